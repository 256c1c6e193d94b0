import numpy as np
import pytest
from numpy.testing import assert_allclose

import alphabc
from alphabc.io.document import ReadOptions
from alphabc.io.reading import parse

from .samples import TABLES, X, Y, jcamp, ntuples, pairs

PAIRS = "XYPOINTS=(XY..XY)"
NMR = "##DATA TYPE=NMR SPECTRUM\n##XUNITS=HZ\n##.OBSERVE FREQUENCY=50\n"


@pytest.mark.parametrize(
    "content",
    [
        *(jcamp(pairs(separator, ","), form=PAIRS) for separator in (", ", " ", ";", "\t")),
        jcamp("100,0 " + " ".join(map(str, Y)).replace(".", ",")),
        jcamp(TABLES["sqz"].replace("00A", "00,0A")),
        ntuples().replace(b"100,1,1", b"100,0, 1, 1"),
        # Here the commas separate whole numbers.
        jcamp(" ".join(f"{x:.0f},{y:.0f}" for x, y in zip(X, Y, strict=True)), form=PAIRS),
        jcamp("100," + ",".join(f"{y:.0f}" for y in Y)),
    ],
    ids=range(9),
)
def test_commas_are_decimal_marks_only_where_the_count_says_so(content):
    trace = parse(content, "a").traces[0]
    assert_allclose([trace.x, trace.y], [X, Y])


@pytest.mark.parametrize("points", [19, 21])
def test_a_count_off_by_one_is_a_caution_where_all_else_agrees(points):
    for content in (
        *(jcamp(TABLES[name], points, "##DELTAX=10") for name in ("affn", "difdup")),
        jcamp(pairs(), points, form=PAIRS),
    ):
        document = parse(content, "a")
        assert_allclose([document.traces[0].x, document.traces[0].y], [X, Y])
        assert f"declares {points} points" in document.cautions[0]


def test_a_lost_point_is_no_miscount():
    for content in (
        jcamp(TABLES["pac"][:-2], labels="##DELTAX=10"),
        jcamp(pairs().rpartition("\n")[0], form=PAIRS),
    ):
        with pytest.raises(alphabc.ReadError, match="declares 20 points but holds 19"):
            parse(content, "a")


def test_a_fid_beside_its_spectrum_is_left_out():
    fid = jcamp(labels="##DATA TYPE=NMR FID")
    document = parse(b"##TITLE=both\n##DATA TYPE=LINK\n" + fid + jcamp(labels=NMR) + b"##END=\n", "a")
    assert [trace.kind for trace in document.traces] == ["nmr"]
    assert "FID" in document.cautions[0]
    with pytest.raises(alphabc.ReadError, match="FID"):
        parse(fid, "a")
    assert parse(jcamp(labels="##DATA TYPE=GC-FID CHROMATOGRAM"), "a").traces[0].kind == "chromatogram"


@pytest.mark.parametrize(
    ("reference", "start"),
    [
        ("##.SHIFT REFERENCE=INTERNAL, CDCl3, 3, 7.26", 6.86),
        ("##.SHIFT REFERENCE=(INTERNAL, 1,4-dioxane, 0, -1.5)", -1.5),
        ("##.SHIFT REFERENCE=INTERNAL, CDCl3, 3, 7,26", 6.86),
        ("##.SHIFT REFERENCE=INTERNAL, TMS, 0, 0\n##$OFFSET=12.5", 12.5),
    ],
)
def test_nmr_is_in_hertz_unless_ppm_is_asked_for(tmp_path, reference, start):
    (path := tmp_path / "a.jdx").write_bytes(jcamp(labels=NMR + reference))
    hertz, ppm = alphabc.read(path)[0], alphabc.read(path, ppm=True)[0]
    assert (hertz.x_label, ppm.x_label) == ("Frequency (Hz)", "Chemical shift (ppm)")
    assert_allclose([hertz.x, ppm.x], [X, start + 0.2 * np.arange(20)], atol=1e-9)


def test_ppm_says_when_it_has_no_reference_or_no_effect():
    document = parse(jcamp(labels=NMR), "a", ReadOptions(ppm=True))
    assert_allclose(document.traces[0].x, X / 50)
    assert "no shift reference" in document.cautions[0]
    assert "--ppm changed nothing" in parse(jcamp(), "a", ReadOptions(ppm=True)).cautions[0]
