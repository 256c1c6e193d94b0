import io
import os
import sys
from pathlib import Path

import pytest

import alphabc
from alphabc.batch import inputs, paths
from alphabc.batch.inputs import expand
from alphabc.batch.paths import InputFile

SUFFIXES = (".csv",)


def test_wildcards_that_the_shell_left_are_expanded(cli, copy):
    """As on Windows, the patterns reach the command as they were typed."""
    for name in ("run[1]/a.txt", "run[1]/b.txt", "run[1]/c.csv"):
        copy(name)
    ran = cli("correct", "run[1]/*.txt", "run[1]/?.dat")
    assert sorted(path.name for path in Path("run[1]").glob("*corrected*")) == [
        "a.corrected.csv",
        "b.corrected.csv",
    ]
    assert ran.status == 1
    assert "?.dat" in ran.err


@pytest.mark.skipif(os.name == "nt", reason="Windows allows no * in a name")
def test_a_file_whose_name_holds_a_star_is_only_itself(tmp_path):
    for name in ("a*.csv", "ab.csv"):
        (tmp_path / name).touch()
    assert expand([tmp_path / "a*.csv"], False, print) == [InputFile(tmp_path / "a*.csv")]


@pytest.fixture
def mock_flagged_folder(tmp_path, monkeypatch):
    """A mock of a folder that Windows flags read-only: its mode has no write bits, yet it takes files."""
    real_stat = Path.stat

    def mock_stat(path, **options):
        status = real_stat(path, **options)
        return os.stat_result((status.st_mode & ~0o222, *status[1:])) if path == tmp_path else status

    monkeypatch.setattr(Path, "stat", mock_stat)
    return tmp_path


@pytest.mark.parametrize("windows", [True, False])
def test_a_flagged_folder_is_writable_only_on_mock_windows(mock_flagged_folder, monkeypatch, windows):
    monkeypatch.setattr(paths, "WINDOWS", windows)
    (place,) = paths.plan(
        [InputFile(mock_flagged_folder / "a.csv")], None, "corrected", SUFFIXES
    ).places.values()
    assert place.main == (mock_flagged_folder if windows else Path()) / "a.corrected.csv"
    assert not list(mock_flagged_folder.iterdir())


def test_a_folder_that_mock_windows_denies_is_not_written(tmp_path, monkeypatch):
    def mock_denied(*_, **__):
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(paths, "WINDOWS", True)
    monkeypatch.setattr(Path, "touch", mock_denied)
    (place,) = paths.plan([InputFile(tmp_path / "a.csv")], None, "corrected", SUFFIXES).places.values()
    assert place.main == Path("a.corrected.csv")


@pytest.mark.parametrize(
    ("files", "stems"),
    [
        ("a/run.ch b/run.ch b/other.ch", "a-run b-run other"),
        ("b/run.ch a/RUN.ch", "b-run a-RUN"),
        ("mon/1.D/run.ch tue/1.D/run.ch tue/2.D/run.ch", "mon-1.D-run tue-1.D-run tue-2.D-run"),
        ("a/run.ch b/run.ch a-run.ch", "a-run-2 b-run a-run"),
        ("a/x.csv a/X.csv", "x X-2"),
        ("a/run.ch", "run"),
    ],
)
def test_namesakes_are_all_named_by_their_folders(tmp_path, files, stems):
    sources = [InputFile(tmp_path / file) for file in files.split()]
    places = paths.plan(sources, "out", "peaks", SUFFIXES).places.values()
    assert [place.main for place in places] == [Path(f"out/{stem}.peaks.csv") for stem in stems.split()]


def test_names_stay_short_and_distinct_under_deep_folders(tmp_path):
    sources = [InputFile(tmp_path / f"{number}/{'d' * 200}/{'e' * 200}/a.csv") for number in range(300)]
    names = {place.main.name for place in paths.plan(sources, "out", "peaks", SUFFIXES).places.values()}
    assert len(names) == 300
    assert max(map(len, names)) < 120


def test_names_for_files_that_are_not_on_disk():
    names = paths.result_names(["soil.1", "soil.2", "run.ch", "RUN.ch"], "peaks", ".csv")
    assert names == ["soil.1.peaks.csv", "soil.2.peaks.csv", "run.peaks.csv", "RUN-2.peaks.csv"]


def test_a_second_call_keeps_the_first_ones_results_or_says_whose_it_replaced(cli, copy):
    for folder in "abcd":
        copy(f"{folder}/run.csv")
    flags = ("-o", "out", "--method", "poly", "--polarity", "up")
    for files in ("a/run.csv b/run.csv", "c/run.csv d/run.csv", "a/run.csv", "./a/../a/run.csv"):
        assert "replaced" not in cli("correct", *files.split(), *flags).err
    assert len(list(Path("out").iterdir())) == 5
    said = cli("correct", "b/run.csv", *flags).err
    assert "replaced the result of another input" in said
    assert str(Path("a/run.csv")) in said


def test_standard_input_past_the_limit_is_refused_and_not_cut_short(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"1 2\n" * 100)))
    monkeypatch.setattr(inputs, "MOST_BYTES", 399)
    with pytest.raises(alphabc.ReadError, match="stdin: is larger"):
        inputs.standard_input.__wrapped__()


def test_a_folder_says_what_it_passed_over_and_recursive_keeps_like_names_apart(cli, copy):
    examples = {"in/a.csv": "raman", "in/one/a.csv": "infrared", "in/two/one/a.csv": "chromatogram"}
    lengths = {name: len(copy(name, example).y) for name, example in examples.items()}
    Path("in/photo.jpg").write_bytes(b"\xff\xd8\xff")
    assert (
        "in: 1 file to read; passed over 1 other file (photo.jpg) and 2 subfolders (one, two); --recursive"
        in (cli("correct", "in").out)
    )
    assert "--recursive" in cli("correct", "in/two").err
    for _ in range(2):  # the second run must not take the first one's results for inputs
        ran = cli("correct", "in", "--recursive", "-o", "in/out")
        assert (ran.status, ran.out.count("wrote")) == (0, 3)
    for name, length in lengths.items():
        result = name.replace("in/", "in/out/").replace(".csv", ".corrected.csv")
        assert len(alphabc.read(result)[0].y) == length


def test_numbered_nmr_experiments_are_named_by_their_samples(cli, known):
    for sample in ("urine", "serum"):
        (folder := Path(f"in/{sample}/10/pdata/1")).mkdir(parents=True)
        (1e6 * known.y).astype("<i4").tofile(folder / "1r")
        fields = {"SI": 600, "BYTORDP": 0, "DTYPP": 0, "NC_proc": 0, "OFFSET": 12, "SW_p": 6000, "SF": 500}
        (folder / "procs").write_text("".join(f"##${name}= {value}\n" for name, value in fields.items()))
    assert cli("correct", "in", "--recursive", "-o", "all.csv").status == 0
    assert [trace.name for trace in alphabc.read("all.csv")] == ["serum-10", "urine-10"]
    assert cli("correct", "in/urine/10").status == 0
    assert Path("in/urine/urine-10.corrected.csv").exists()


def test_a_store_in_a_folder_is_named_with_what_to_do(tmp_path):
    (tmp_path / "map.zarr").mkdir()
    with pytest.raises(alphabc.ReadError, match=r"1 Zarr store \(map.zarr\), which .* takes by name$"):
        expand([tmp_path], True, print)
