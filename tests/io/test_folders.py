import pytest
from numpy.testing import assert_allclose

import alphabc
from alphabc.io.folders import find_files, stem_of
from alphabc.io.reading import read_document

from .formats.samples import FILES, Y, bruker_nmr
from .formats.test_envi import cube


def fill(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def names(folder, paths):
    return {path.relative_to(folder).as_posix() for path in paths}


def test_a_folder_gives_every_file_that_is_read(tmp_path):
    fill(tmp_path, FILES)
    found = find_files(tmp_path)
    assert names(tmp_path, found.files) == FILES.keys()


def test_what_is_taken_and_what_is_passed_over(tmp_path):
    table = FILES["columns.csv"]
    taken = {"a.CSV": table, "damaged.wdf": b"WDF1", "renamed.bak": FILES["a.sp"]}
    others = {
        "notes.md": table,
        "thermo.raw": b"\x01\xa1F\0i\0n\0",
        "scan.hdr": b"other",
        "a.bmp": b"BM" + bytes(999),
    }
    ignored = {".hidden.csv": table, "a.corrected.csv": table, "a.windows.csv": table, ".git/b.csv": table}
    deeper = {"day/b.csv": table, "day/c.log": b"", "store.zarr/0.0": b"1"}
    experiment = {f"10/pdata/1/{name}": content for name, content in bruker_nmr().items()}
    fill(tmp_path, taken | others | ignored | deeper | experiment)
    cube(tmp_path)
    (tmp_path / "day/loop").symlink_to(tmp_path)
    inputs = {*taken, "10", "cube.hdr"}
    assert [names(tmp_path, paths) for paths in find_files(tmp_path)] == [
        inputs,
        set(others),
        {"day"},
        {"store.zarr"},
    ]
    assert [names(tmp_path, paths) for paths in find_files(tmp_path, recursive=True)] == [
        {*inputs, "day/b.csv"},
        {*others, "day/c.log"},
        set(),
        {"store.zarr"},
    ]


def test_text_under_any_suffix_is_taken_if_it_is_clearly_a_trace(tmp_path):
    table = "".join(f"{10 + place / 50} {100 + place * 37 % 11}\n" for place in range(40)).encode()
    taken = {"scan.xrd": table, "SCAN2": table, "scan3.raw": table}
    others = {"scan4.bak": table, "scan5.xrd~": table, "run.par": b"gain 3\n", "counts.lst": b"3\n9\n4\n" * 9}
    fill(tmp_path, taken | others)
    found = find_files(tmp_path)
    assert (names(tmp_path, found.files), names(tmp_path, found.passed_over)) == (set(taken), set(others))


@pytest.mark.parametrize(("order", "doubles"), [("<", False), (">", False), ("<", True)])
def test_a_bruker_experiment_is_read_by_any_of_its_paths(tmp_path, order, doubles):
    fill(tmp_path / "ester/10/pdata/1", bruker_nmr(order, doubles))
    for path in (tmp_path / "ester/10", tmp_path / "ester/10/pdata/1", tmp_path / "ester/10/pdata/1/1r"):
        (trace,) = alphabc.read(path)
        assert (trace.name, stem_of(path), trace.x[0], trace.x[-1]) == ("ester-10", "ester-10", 290, 100)
        assert_allclose(trace.y, Y[::-1])
    assert find_files(tmp_path / "ester/10").files == (tmp_path / "ester/10",)


def test_other_processings_are_named(tmp_path):
    for number in (1, 999):
        fill(tmp_path / f"pdata/{number}", bruker_nmr())
    assert read_document(tmp_path).cautions == ("read pdata/1; for pdata/999, give that folder",)
