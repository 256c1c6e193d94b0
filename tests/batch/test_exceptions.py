import json
from pathlib import Path

import numpy as np
import pytest

import alphabc
from alphabc import AlphaBCWarning, Recipe, Trace
from alphabc.batch.applying import apply_recipe
from alphabc.batch.exceptions import sha256_of
from alphabc.io.document import Document


@pytest.fixture
def plate(make_known):
    known = [make_known(seed=seed) for seed in range(3)]
    return Document([Trace(each.x, each.y, name) for each, name in zip(known, "ABC", strict=True)], "")


def applied(document, *exceptions, **keywords):
    return apply_recipe(document, Recipe.of(exceptions=exceptions, **keywords).for_file("plate.csv", ""))


def height(result, number, x):
    return np.interp(x, result.document.traces[number].x, result.fits[number].baseline)


@pytest.mark.parametrize(
    ("named", "file", "matches"),
    [
        ("run.ch", "a/run.ch", True),
        ("a/run.ch", "data/a/run.ch", True),
        ("a\\run.ch", "data/a/run.ch", True),
        ("./a/run.ch", "a/run.ch", True),
        ("a/run.ch", "b/run.ch", False),
        ("run.ch", "rerun.ch", False),
        ("*", "a/run.ch", True),
        ("a/*.ch", "a/run.ch", True),
        ("a/*.ch", "a/b/run.ch", False),
        ("run[1].ch", "run[1].ch", True),
        ("run[1]*", "run1.ch", False),
    ],
)
def test_a_file_is_named_by_the_end_of_its_path(named, file, matches):
    assert bool(Recipe.of(exceptions=[{"file": named}]).for_file(file, "").exceptions) == matches


@pytest.mark.parametrize("series", [False, True])
def test_an_exception_for_one_trace_leaves_the_others_as_they_were(plate, series):
    plain = applied(plate, series=series)
    for trace in ("B", 2):
        mended = applied(
            plate, {"file": "plate.csv", "trace": trace, "anchors": [[1000, 1.5]]}, series=series
        )
        assert height(mended, 1, 1000) == pytest.approx(1.5, abs=1e-3)
        for other in (0, 2):
            np.testing.assert_allclose(mended.fits[other].baseline, plain.fits[other].baseline)
        assert [rule is not None for rule in mended.own] == [False, True, False]


@pytest.mark.parametrize(
    "own", [{"polarity": "down"}, {"humps": "remove"}, {"mask": [[500, 900]]}, {"anchors": [610]}]
)
@pytest.mark.parametrize("which", [{}, {"trace": "B"}])
def test_an_exception_gives_the_numbers_of_the_same_flag(plate, own, which):
    mended = applied(plate, {"file": "plate.csv", **which, **own})
    np.testing.assert_allclose(mended.fits[1].baseline, applied(plate, **own).fits[1].baseline, atol=1e-5)
    assert np.abs(mended.fits[1].baseline - applied(plate).fits[1].baseline).max() > 1e-4


def test_marks_add_up_and_the_more_particular_anchor_wins(plate):
    mended = applied(
        plate,
        {"file": "plate.csv", "trace": "A", "anchors": [[1003, 1.0]]},
        {"file": "plate.csv", "trace": "C", "shared_marks": False},
        {"file": "*", "anchors": [[1000, 2.0]]},
        anchors=[1400],
    )
    assert [height(mended, 0, 1003), height(mended, 1, 1000)] == pytest.approx([1, 2], abs=1e-3)
    nearest = np.abs(plate.traces[0].x - 1400).argmin()
    assert mended.fits[0].corrected[nearest] == pytest.approx(0, abs=1e-6)
    np.testing.assert_allclose(mended.fits[2].baseline, applied(plate).fits[2].baseline, atol=1e-5)


def test_a_shared_baseline_stretch_follows_each_trace(plate):
    mended = applied(plate, {"file": "*", "baseline": [[1700, 1800]]}, method="line")
    for trace, fit in zip(plate.traces, mended.fits, strict=True):
        assert abs(fit.corrected[trace.x > 1710].mean()) < 0.005


def test_what_misses_is_warned_of(plate):
    mended = applied(
        plate,
        {"file": "plate.csv", "trace": "D", "humps": "keep"},
        {"file": "plate.csv", "trace": "A", "anchors": [5000, [1000, 1.5]]},
    )
    first, second = mended.cautions
    assert "'D' of plate.csv matches no trace" in first
    assert "outside x" in second
    assert height(mended, 0, 1000) == pytest.approx(1.5, abs=1e-3)


def test_a_setting_that_the_method_ignores_is_warned_of(plate):
    (warning,) = applied(plate, {"file": "*", "humps": "keep"}, method="line").cautions
    assert "ignores" in warning


def test_peaks_are_edited_only_where_the_exception_says(plate):
    before = applied(plate, threshold=20).peaks()[0]
    first, second, *rest = before[0]
    edits = {"removed": [first.position], "limits": [[second.start - 9, second.end + 9]]}
    after = applied(plate, {"file": "plate.csv", "trace": 1, **edits}, threshold=20).peaks()[0]
    removed, drawn, *kept = after[0]
    assert removed.removed
    assert (drawn.start, drawn.edited) == (pytest.approx(second.start - 9), True)
    assert drawn.area == pytest.approx(second.area, rel=0.05)
    assert [peak.area for peak in kept] == [peak.area for peak in rest]
    assert after[1:] == before[1:]


@pytest.fixture
def runs(cli, plate):
    for folder, trace in zip("abc", plate.traces, strict=True):
        alphabc.write(f"{folder}/run.csv", trace)
    return ["a/run.csv", "b/run.csv", "c/run.csv"]


def baseline_at(path, x):
    (trace,) = alphabc.read(path)
    return np.interp(x, trace.x, trace.y)


def test_the_command_tells_namesakes_apart_and_warns_of_a_changed_file(cli, runs):
    rule = {"file": "run.csv", "sha256": sha256_of(Path(runs[1]).read_bytes()), "anchors": [[1000, 1.5]]}
    Recipe.of(exceptions=[rule, {"file": "lost.csv", "humps": "keep"}]).save("r.json")
    ran = cli("correct", *runs, "--recipe", "r.json", "--baseline")
    assert [baseline_at(f"{name}/run.baseline.csv", 1000) < 1.6 for name in "abc"] == [False, True, False]
    assert "lost.csv matches no input" in ran.err
    assert "changed" not in ran.err

    Path(runs[1]).write_bytes(Path(runs[1]).read_bytes() + b"\n")
    assert "has changed" in cli("correct", runs[1], "--recipe", "r.json", "--baseline").err
    assert baseline_at("b/run.baseline.csv", 1000) > 1.6
    with pytest.warns(AlphaBCWarning, match="has changed"):
        Recipe.load("r.json").correct(runs[1])


def test_a_new_exception_redoes_only_its_file_on_resume(cli, runs):
    cli("correct", *runs)
    Recipe.of(exceptions=[{"file": "b/run.csv", "reading": {"x_range": [500, 900]}}]).save("r.json")
    assert "2 up to date" in cli("correct", *runs, "--recipe", "r.json", "--resume").out
    assert alphabc.read("b/run.corrected.csv")[0].x.max() <= 900


def test_a_result_records_only_its_own_exceptions(cli, runs):
    Recipe.of(exceptions=[{"file": run, "humps": "keep"} for run in runs[:2]]).save("r.json")
    cli("correct", runs[0], "--recipe", "r.json", "-o", "one.npz")
    cli("correct", *runs, "--recipe", "r.json", "-o", "all.npz")
    for name, files in (("one.npz", runs[:1]), ("all.npz", runs[:2])):
        assert [rule["file"] for rule in json.loads(str(np.load(name)["record"]))["exceptions"]] == files


def test_a_streamed_array_takes_an_exception_for_the_whole_file(cli, plate):
    np.save("map.npy", [trace.y for trace in plate.traces])
    Recipe.of(exceptions=[{"file": "map.npy", "anchors": [[300, 1.5]]}]).save("r.json")
    assert cli("correct", "map.npy", "--recipe", "r.json", "-o", "out.npy").status == 0
    np.testing.assert_allclose((np.load("map.npy") - np.load("out.npy"))[:, 300], 1.5, atol=1e-3)


def test_record_does_not_erase_exceptions(cli, runs):
    Recipe.of(exceptions=[{"file": "run.csv", "humps": "keep"}]).save("r.json")
    mine = Path("r.json").read_text()
    for text in (mine.replace('"keep"}', '"keep"},'), mine):
        Path("r.json").write_text(text)
        assert "would erase" in cli("correct", runs[0], "--record", "r.json").err
        assert Path("r.json").read_text() == text
    assert cli("correct", runs[0], "--recipe", "r.json", "--despike", "--record", "r.json").status == 0
    assert len(Recipe.load("r.json").exceptions) == 1


def test_a_file_stays_in_the_series_with_marks_and_says_when_it_leaves(cli, runs):
    cli("correct", *runs, "--series", "-o", "plain.npz")
    rules = [{"file": runs[0], "mask": [[400, 401]], "despike": True}]
    Recipe.of(series=True, exceptions=rules).save("r.json")
    assert "series off" not in cli("correct", *runs, "--recipe", "r.json", "-o", "marked.npz").out
    np.testing.assert_allclose(np.load("marked.npz")["y"][1:], np.load("plain.npz")["y"][1:], atol=1e-6)
    Recipe.of(series=True, exceptions=[{"file": runs[0], "humps": "keep"}]).save("r.json")
    assert "series off" in cli("correct", *runs, "--recipe", "r.json", "-o", "left.npz").out
