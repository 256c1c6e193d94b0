"""Opening, looking and marking, and that no work is lost."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from playwright.sync_api import expect

import alphabc

from ..asking import table
from .driving import (
    assert_same,
    choose,
    click,
    download,
    drag,
    drawn,
    open_files,
    pixel,
    saved,
    settle,
    sweep,
    upload,
)

pytestmark = pytest.mark.slow


def test_see_fix_teach_use(page, server, make_known):
    x, rows = make_known().x, [make_known(seed=seed).y for seed in range(3)]
    upload(page, table(["x", "<img src=x onerror=alert(1)>", "b", "c"], x, *rows))
    expect(page.locator("#name")).to_have_text("<img src=x onerror=alert(1)>")
    assert page.locator("img").count() == 0
    plain = alphabc.correct(rows[0], x).baseline
    assert_same(drawn(page, "baseline")[1], plain)

    page.click("[data-tool=anchors]")
    settle(page)
    page.mouse.click(*pixel(page, 1000, 2.3))
    settle(page)
    assert drawn(page, "anchors")[:, 0] == pytest.approx([1000, 2.3], rel=0.01)
    drag(page, pixel(page, *drawn(page, "anchors")[:, 0]), pixel(page, 1200, 2.4))
    ((at,), (height,)) = drawn(page, "anchors")
    assert (at, height) == pytest.approx((1200, 2.4), rel=0.01)
    assert np.interp(at, *drawn(page, "baseline")) == pytest.approx(height)
    for tool, start in (("peak", 570), ("wrong", 1650), ("baseline", 700)):
        page.click(f"[data-tool={tool}]")
        drag(page, pixel(page, start, 3), pixel(page, start + 80, 3))
    page.keyboard.press("Control+z")
    settle(page)
    fixed = drawn(page, "baseline")[1]
    assert_same(
        [trace.y for trace in download(page, "baseline")], [fixed, *alphabc.correct(rows[1:], x).baseline]
    )

    page.click("#save")
    expect(page.locator("#labels li")).to_have_count(1)
    (stored,) = (json.loads(path.read_text()) for path in (server.folder / "labels").iterdir())
    assert [len(stored["marks"][kind]) for kind in ("anchors", "peak", "wrong", "baseline")] == [1, 1, 1, 0]
    assert stored["marks"]["peak"][0] == pytest.approx([570, 650], abs=4)
    assert_same(stored["baseline"], fixed)

    page.keyboard.press("ArrowDown")
    expect(page.locator("#name")).to_have_text("b")
    page.select_option("#steps", "30")
    page.click("#train")
    expect(page.locator("#report")).to_contain_text("unmeasured", timeout=240_000)
    page.click("#use")
    settle(page)
    tuned = alphabc.correct(rows[1], x, model=server.folder / "models/mine").corrected
    assert_same(download(page, "corrected")[1].y, tuned)
    assert not np.allclose(tuned, alphabc.correct(rows[1], x).corrected, atol=1e-4)

    click(page, "#labels .name")
    expect(page.locator("#count")).to_have_text("4 traces")
    assert_same(drawn(page, "baseline")[1], fixed)
    assert page.evaluate("chart.data.every(line => line.name !== 'saved baseline')")
    page.click("#labels li button >> nth=1")
    expect(page.locator("#labels li")).to_have_count(0)


def test_errors_examples_overlay_and_order_of_doubt(page):
    upload(page, "words", "<b>notes</b>.txt")
    expect(page.locator("#message")).to_contain_text("<b>notes</b>.txt: holds no table")
    page.click("#examples >> text=kinetics")
    expect(page.locator("#count")).to_have_text("12 traces")
    page.select_option("#order", "doubt")
    settle(page)
    doubts = [float(text.rstrip("%")) for text in page.locator("#traces .note").all_inner_texts()]
    assert doubts == sorted(doubts, reverse=True)
    page.select_option("#overlay", "method:arpls")
    settle(page)
    assert_allclose(drawn(page, "arpls")[1], alphabc.correct(drawn(page, "raw")[1], method="arpls").baseline)


def test_a_long_trace_is_thinned_for_drawing_and_filled_in_on_zoom(page, make_known):
    known = make_known(100_000)
    upload(page, table("xy", known.x, known.y))
    assert drawn(page, "raw").shape[1] < 3100
    assert drawn(page, "raw")[1].max() == known.y.max()
    drag(page, pixel(page, 1000, 3), pixel(page, 1025, 3))
    page.wait_for_function("() => chart.data[0].x.every(x => x > 990 && x < 1035)")
    assert drawn(page, "raw").shape[1] > 1500


def test_a_reopened_label_keeps_its_settings_to_itself(page, known):
    upload(page, table("xy", known.x, known.y))
    click(page, "#more")
    choose(page, polarity="up", kind="region", fitter="method:arpls")
    click(page, "#more", "#save", "#chips button")
    choose(page, polarity="auto", fitter="model:standard")
    click(page, "#labels .name")
    settings = "['fitter', 'polarity', 'kind'].map(id => document.getElementById(id).value)"
    assert page.evaluate(settings) == ["method:arpls", "up", "region"]
    assert_allclose(drawn(page, "baseline")[1], alphabc.correct(known.y, method="arpls").baseline)

    upload(page, table("xy", known.x, -known.y), "dips.csv")
    assert page.evaluate(settings) == ["model:standard", "auto", "auto"]
    expect(page.locator("#facts")).to_contain_text("peaks down")


def test_files_add_up_and_no_mark_is_lost_unasked(page, make_known):
    names = [f"2026-03-01 batch 7 reactor {which} filtered, second injection.csv" for which in "AB"]
    for seed, name in enumerate(names):
        upload(page, table("xy", *make_known(seed=seed)[:2]), name)
    listed = page.locator("#traces .name")
    assert listed.all_inner_texts() == names
    assert listed.evaluate_all("names => names.every(name => name.scrollWidth <= name.clientWidth)")
    click(page, "[data-tool=peak]")
    sweep(page, 570, 650)

    page.agrees = False
    click(page, "#traces .close >> nth=1")
    with page.expect_event("dialog"):
        page.evaluate("setTimeout(() => location.reload())")
    click(page, "#traces .close >> nth=0")
    assert (page.asked, listed.all_inner_texts()) == (["confirm", "beforeunload"], names[1:])
    expect(page.locator("#traces .note")).to_have_text("edited")
    click(page, "#save", "#close-all")
    expect(page.locator("#empty")).to_be_visible()
    assert len(page.asked) == 2


def test_the_axes_are_titled_and_hold_still(page, make_known):
    x, rows = make_known().x, [make_known(seed=seed).y for seed in range(2)]
    upload(page, table(["Raman shift (cm-1)", "a", "b"], x, *rows))
    expect(page.locator("#chart .xtitle")).to_have_text("Raman shift (cm-1)")
    drag(page, pixel(page, 800, 4), pixel(page, 1200, 2.05))
    ranges = "[chart.layout.xaxis.range, chart.layout.yaxis.range]"
    zoomed = page.evaluate(ranges)
    assert zoomed[0] == pytest.approx([800, 1200], abs=4)
    click(page, "#traces .name >> text=b")
    assert page.evaluate(ranges) == zoomed

    page.mouse.dblclick(*pixel(page, 1000, 3))
    page.wait_for_function("() => chart.layout.xaxis.range[0] === 400")
    click(page, "[data-tool=anchors]")
    whole = page.evaluate(ranges)
    page.mouse.click(*pixel(page, 1000, whole[1][0] + 0.02))  # takes the baseline below every reading
    settle(page)
    assert page.evaluate(ranges) == whole


def test_cautions_are_shown_with_the_pages_remedies(page, known):
    upload(page, table("xab", known.x, known.y, -known.y))
    expect(page.locator("#cautions")).to_contain_text("peaks point down in 1 of the traces")
    choose(page, polarity="up")
    expect(page.locator("#cautions")).not_to_contain_text("point down")


def test_a_declared_kind_is_named_and_saved_in_the_label(page, server, known, tmp_path):
    alphabc.write(tmp_path / "a.jdx", alphabc.Trace(known.x, known.y, kind="raman"))
    open_files(page, tmp_path / "a.jdx")
    expect(page.locator("#facts")).to_contain_text("kind raman, as the file declares")
    click(page, "#save")
    (stored,) = (json.loads(path.read_text()) for path in (server.folder / "labels").iterdir())
    assert stored["kind"] == "raman"


def test_the_waterfall_draws_a_readable_few_raw_or_corrected(page, make_known):
    rows = [make_known(200, seed).y for seed in range(120)]
    upload(page, table(["x", *(f"t{number}" for number in range(120))], make_known(200).x, *rows))
    click(page, "[data-view=waterfall]")
    page.select_option("#layer", "corrected")
    settle(page)
    expect(page.locator("#sampled")).to_contain_text("25 of 120 traces")
    number, z = np.array(page.evaluate("[waterfall.data[0].y, waterfall.data[0].z]"), float)
    assert (len(set(number)), number.min(), number.max()) == (25, 1, 120)
    assert_allclose(z[:200], download(page, "corrected")[0].y)
    camera = "JSON.stringify(waterfall._fullLayout.scene._scene.getCamera().eye)"  # the layout lags
    before = page.evaluate(camera)
    drag(page, (600, 400), (700, 430))
    page.wait_for_function(f"before => {camera} !== before", arg=before)


def test_a_lone_doubtful_trace_is_cautioned_before_and_after_marks(page):
    x = np.arange(600.0)
    y = np.sin(x / 40) + np.random.default_rng(0).normal(0, 0.003, 600)  # may be bands, or all drift
    choose(page, polarity="up", humps="remove")
    upload(page, table("xy", x, y))
    expect(page.locator("#cautions")).to_contain_text("the baseline is doubtful")
    expect(page.locator("#traces .note.warning")).to_have_count(1)

    click(page, "[data-tool=baseline]")
    place = page.locator("#pad").bounding_box()
    sweep(page, 20, 580)
    expect(page.locator("#hint")).to_contain_text("the baseline is doubtful")
    expect(page.locator("#hint")).to_contain_text("add anchors")
    expect(page.locator("#cautions")).to_be_empty()
    assert page.locator("#pad").bounding_box() == place


def test_a_setting_that_contradicts_the_file_is_cautioned(page, known):
    choose(page, polarity="up")
    upload(page, table(["cm-1", "%T"], known.x, 110 - 8 * known.y))
    expect(page.locator("#cautions")).to_contain_text("declares that its peaks point down")
    choose(page, polarity="auto")
    expect(page.locator("#cautions")).not_to_contain_text("declares")
    click(page, "#more")
    choose(page, fitter="method:asls", kind="raman")
    expect(page.locator("#cautions")).to_contain_text("asls makes no use of the kind")


def test_what_served_one_file_does_not_meet_the_next(page, known):
    text = table("xab", known.x, known.y, 2 * known.y)
    click(page, "#more", "#reading summary")
    choose(page, y_columns="b", x_range="500:1500", windows="600:700", mask="600:700")
    upload(page, text)
    expect(page.locator("#count")).to_have_text("1 trace")
    upload(page, text)
    expect(page.locator("#count")).to_have_text("3 traces")
    assert drawn(page, "raw")[0].max() <= 1500

    click(page, "#close-all")
    assert page.asked == ["confirm"]  # the marks on all traces are in no recipe
    upload(page, text)
    expect(page.locator("#chips button")).to_have_count(0)
    assert_array_equal(drawn(page, "raw")[0], known.x)


def test_long_names_stay_apart(page, make_known):
    names = [f"2026-03-01_reactor_B_sample_taken_at_minute_{minute}" for minute in (10, 15)]
    upload(page, table(["x", *names], make_known().x, *(make_known(seed=seed).y for seed in range(2))))
    assert page.locator("#traces .member .name").all_inner_texts() == ["\u2026minute_10", "\u2026minute_15"]
    expect(page.locator("#name")).to_have_text(names[0])
    click(page, "#save", "#traces .member >> nth=1", "#save")
    labels = page.locator("#labels .name")
    assert labels.all_inner_texts() == [f"run.csv: {name}\naccepted" for name in reversed(names)]
    assert labels.evaluate_all("names => names.every(name => name.scrollWidth <= name.clientWidth)")


def test_the_preview_opens_for_a_refusal_or_a_doubt_and_a_click_changes_the_reading(page, make_known):
    x, y, _ = make_known()
    either_way = np.random.default_rng(0).normal(size=(40, 24)).round(3)
    upload(page, "\n".join(" ".join(map(str, line)) for line in either_way.tolist()), "bare.txt")
    expect(page.locator("#message")).to_contain_text("in rows or in columns")
    page.select_option("#preview [data-option=orientation]", "columns")
    expect(page.locator("#count")).to_have_text("24 traces")
    click(page, "#close-all")

    upload(page, table(["B_G", "<b>signal</b>", "B_mT"], x, y, x / 10))
    expect(page.locator("#preview th").nth(2)).to_contain_text("<b>signal</b>")
    click(page, "#preview [aria-label='Column 3: x']")
    assert_allclose(drawn(page, "raw"), [x / 10, y])
    click(page, "#close-preview", "#more")
    expect(page.locator("#preview")).to_be_hidden()
    assert json.loads(saved(page, "#save-recipe").read_text())["reading"] == {"x_column": 3, "y_columns": [2]}


def test_a_click_takes_the_other_reading_of_a_hump(page):
    x = np.arange(600.0)
    y = np.exp(-0.5 * ((x - 300) / 90) ** 2) + np.random.default_rng(0).normal(0, 0.005, 600)
    choose(page, polarity="up", humps="remove")  # the hump looks like a band, so this is doubtful
    upload(page, table("xy", x, y))
    expect(page.locator("#cautions")).to_contain_text("set Humps to keep")
    dashed = drawn(page, "humps: keep")
    assert_same(dashed[1], alphabc.correct(y, polarity="up", humps="keep").baseline)
    page.mouse.click(*pixel(page, *dashed[:, 300]))
    expect(page.locator("#humps")).to_have_value("keep")
    settle(page)
    assert_same(drawn(page, "baseline"), dashed)
    page.keyboard.press("Control+z")
    expect(page.locator("#humps")).to_have_value("remove")
