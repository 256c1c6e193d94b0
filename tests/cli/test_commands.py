import csv
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import alphabc
from alphabc.errors import require_extra
from alphabc.synthetic.examples import EXAMPLES, example_csv


@pytest.mark.slow
def test_correct_says_what_it_read_and_wrote(cli, copy):
    trace = copy("a.csv")
    ran = cli("correct", "a.csv", "--plot", "--baseline")
    assert (ran.status, ran.err) == (0, "")
    assert "1 trace of 1,024 points (x 'Raman shift (cm-1)'" in ran.out
    assert all(f"wrote a.{name}" in ran.out for name in ("corrected.csv", "baseline.csv", "corrected.png"))
    expected = alphabc.correct(trace.y, trace.x, kind="raman")  # as the file's header declares
    assert_allclose(alphabc.read("a.corrected.csv")[0].y, expected.corrected, atol=1e-3)
    assert_allclose(alphabc.read("a.baseline.csv")[0].y, expected.baseline, atol=1e-3)
    assert Path("a.corrected.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.slow
def test_flags_reach_the_fit(cli, copy):
    trace = copy("a.csv")
    flags = "--method asls -O lam=1e7 --mask 900:1100 --anchor 600 --polarity up -o out.xlsx"
    assert cli("correct", "a.csv", *flags.split()).status == 0
    expected = alphabc.correct(trace.y, trace.x, method="asls", lam=1e7, mask=[(900, 1100)], anchors=[600])
    assert_allclose(alphabc.read("out.xlsx")[0].y, expected.corrected, atol=1e-3)


def test_a_bad_file_does_not_stop_the_others(cli, copy):
    copy("in/a.csv")
    copy("in/z.csv", "kinetics")
    Path("in/m.csv").write_text("no numbers")
    for _ in range(2):  # the second run must not take the first one's results for inputs
        ran = cli("correct", "in")
        assert ran.status == 1
        assert ran.err.splitlines() == [
            f"error: {Path('in/m.csv')}: holds no table of at least 16 numbers",
            "1 of 3 files failed",
        ]
        assert " of 13 traces need" in ran.out
        assert "`alphabc inspect`" in ran.out
    assert sorted(path.name for path in Path("in").glob("*corrected*")) == [
        "a.corrected.csv",
        "z.corrected.csv",
    ]


def test_inputs_with_one_stem_keep_their_own_results(cli, copy):
    (
        copy("one/a.csv"),
        copy("one/a.txt", "infrared"),
        copy("two/a.csv", "chromatogram"),
        copy("three/a.csv", "kinetics"),
    )
    assert cli("correct", "one", "two", "three", "-o", "out").status == 0
    assert sorted(len(alphabc.read(path)[0].y) for path in Path("out").iterdir()) == [512, 1024, 1751, 2001]
    cli("correct", "one/a.csv"), cli("correct", "one/a.txt")
    assert len(list(Path("one").glob("*corrected*"))) == 2


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("correct missing.csv", "missing.csv: No such file"),
        ("correct a.csv -o a.csv", "is an input"),
        ("correct a.csv -o a.docx", "cannot write .docx"),
        ("correct a.csv b.csv -o a.csv", "is an input"),
        ("correct a.csv -o a.csv/b.csv", "a.csv"),
        ("correct a.csv --model stanard", "did you mean 'standard'"),
        ("correct a.csv --method snipp", "did you mean 'snip'"),
        ("correct a.csv -O lam", "NAME=VALUE"),
        ("correct a.csv --mask 5", "FROM:TO"),
        ("correct a.csv --anchor 5", "a.csv: anchor 5 is outside x"),
        ("correct a.csv -o b.zarr", "itself .zarr or .npy"),
        ("correct a.csv --kind ramen", "did you mean 'raman'"),
        ("correct a.csv --humps kep", "did you mean 'keep'"),
        ("correct a.csv -o - --resume", "--resume needs a result file"),
        ("compare a.csv --humps kep", "did you mean 'keep'"),
        ("correct a.csv --as absorbence", "did you mean 'absorbance'"),
        ("correct a.csv --as absorbance --polarity up", "a.csv: cannot convert"),
        ("correct --record a.csv b.csv", "--record takes the name of a JSON file"),
        ("correct a.csv --recipe a.csv", "a.csv: is not a recipe"),
        ("correct a.csv --recipe r.json", "r.json: No such file"),
        ("correct b.csv --record r.json", "b.csv: No such file"),
        ("peaks a.csv --window 1:2", "a.csv: window 1 to 2"),
        ("peaks a.csv --window nan:2", "FROM:TO"),
        ("peaks a.csv --min-area 101", "from 0 to 100"),
        ("peaks a.csv -o a.npz", "cannot write .npz"),
        ("compare a.csv --kind ramen", "unknown kind"),
        ("compare a.csv --trace 2", "no trace 2"),
        ("methods wavlet", "did you mean 'wavelet'"),
        ("bench lui", "unknown benchmark"),
        ("label a.csv -o labels", "either --baseline"),
    ],
)
def test_mistakes_get_one_line_and_lose_nothing(cli, copy, words, cause):
    copy("a.csv")
    before = Path("a.csv").read_bytes()
    ran = cli(*words.split())
    assert ran.status == 1
    assert len(ran.err.splitlines()) == 1
    assert cause in ran.err
    assert [(path.name, path.read_bytes()) for path in Path().iterdir()] == [("a.csv", before)]


@pytest.mark.slow
def test_infer_py_in_a_pipe(python, root, copy):
    trace = copy("a.csv")
    lines = python(root / "infer.py", "-", input=example_csv("raman")).splitlines()
    expected = alphabc.correct(trace.y, trace.x, kind="raman").corrected
    assert_allclose(np.loadtxt(lines[1:], delimiter=",")[:, 1], expected, atol=1e-3)


def test_a_series_spans_files(cli, root):
    traces = alphabc.read(root / "examples/kinetics.csv")[:3]
    for number, trace in enumerate(traces):
        np.savetxt(f"{number}.txt", np.column_stack([trace.x, trace.y]))
    assert cli("correct", ".", "--series").status == 0
    expected = alphabc.correct([trace.y for trace in traces], series=True).corrected
    assert_allclose(
        [alphabc.read(f"{number}.corrected.csv")[0].y for number in range(3)], expected, atol=1e-3
    )


@pytest.mark.slow
def test_peaks_compare_methods_version_and_help(cli, copy):
    copy("a.csv", "chromatogram")
    assert cli("peaks", "a.csv", "--plot").status == 0
    rows = list(csv.DictReader(Path("a.peaks.csv").read_text().splitlines()))
    assert [float(row["position"]) for row in rows] == pytest.approx(
        [2.1, 4.6, 7.4, 7.8, 11.2, 15.9], abs=0.06
    )
    assert sum(float(row["area_percent"]) for row in rows) == pytest.approx(100)
    assert "paper model" in cli("compare", "a.csv").out
    assert Path("a.compare.png").exists()
    assert Path("a.peaks.png").exists()
    assert all(word in cli("methods").out for word in ("ssd", "Jia", "max_scale=33", "rubberband"))
    assert cli("--version").out == f"alphabc {alphabc.__version__}\n"
    assert "alphabc correct spectrum.csv --plot" in cli("correct", "--help").out


def test_a_missing_extra_says_what_to_install_wherever_alphabc_came_from(monkeypatch):
    listed = ["numpy>=2", "a[b]>=1; extra == 'web'", 'c; extra == "web"', "d; extra == 'dask'"]
    monkeypatch.setattr("importlib.metadata.requires", lambda _: listed)  # a mock of a wheel's metadata
    with pytest.raises(alphabc.MissingExtraError, match=r'pip install "a\[b\]>=1" "c"$'):
        require_extra("web", "a_module_that_is_absent")
    listed.clear()
    with pytest.raises(alphabc.MissingExtraError, match=r'pip install "\.\[web\]"'):
        require_extra("web", "a_module_that_is_absent")


@pytest.mark.parametrize("name", EXAMPLES)
def test_examples_are_the_generators(root, name):
    made = np.loadtxt(example_csv(name).splitlines()[1:], delimiter=",")
    assert_allclose(np.loadtxt(root / f"examples/{name}.csv", delimiter=",", skiprows=1), made, rtol=1e-4)


def test_help_lists_each_flag_once_under_a_heading(cli):
    shown = cli("peaks", "--help").out
    listed = [line.split()[0] for line in shown.splitlines() if line.startswith("  --")]
    assert len(listed) == len(set(listed)) > 25
    assert shown.index("What to measure:") < shown.index("  --threshold") < shown.index("Many files:")
