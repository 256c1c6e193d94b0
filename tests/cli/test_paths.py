import os
from pathlib import Path

import pytest

import alphabc
from alphabc.batch import paths
from alphabc.batch.paths import InputFile
from alphabc.cli.inputs import expand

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
    assert expand([tmp_path / "a*.csv"]) == [InputFile(tmp_path / "a*.csv")]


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


def test_a_name_costs_a_few_tries_however_many_are_taken(tmp_path, monkeypatch):
    candidates, tried = paths._Namer._candidates, []

    def counting(*arguments):
        for name in candidates(*arguments):
            tried.append(name)
            yield name

    monkeypatch.setattr(paths._Namer, "_candidates", counting)
    sources = [InputFile(tmp_path / f"{number}/data/{'aA'[number % 2]}.csv") for number in range(300)]
    places = paths.plan(sources, "out", "corrected", SUFFIXES).places.values()
    assert len({str(place.main).casefold() for place in places}) == 300
    assert [place.stem.name for place in places][:4] == ["a", "data-A", "a-2", "A-3"]
    assert len(tried) <= 3 * 300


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
        expand([tmp_path], recursive=True)
