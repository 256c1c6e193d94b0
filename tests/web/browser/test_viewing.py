"""Opening, looking and marking, and that no work is lost."""

import json
import zipfile
from pathlib import Path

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
    downloaded,
    drag,
    drawn,
    on_pad,
    open_files,
    pixel,
    right_click,
    saved,
    settle,
    shown_peaks,
    sweep,
    upload,
)

pytestmark = pytest.mark.slow


def test_the_usual_job(page, cli, make_known):
    """Open, see what needs review, mend the worst, and download: with a file that cannot be read among them."""
    x, y, _ = make_known()
    hump = np.exp(-0.5 * ((x - 1100) / 210) ** 2) + np.random.default_rng(0).normal(0, 0.005, len(x))
    Path("runs.csv").write_text(table(["x", "<img src=x onerror=alert(1)>", "b", "hump"], x, y, 2 * y, hump))
    Path("notes.txt").write_text("words")
    choose(page, polarity="up", humps="remove")  # the hump looks like a band, so this needs review
    open_files(page, "runs.csv", "notes.txt")
    expect(page.locator("#name")).to_have_text("runs.csv: <img src=x onerror=alert(1)>")
    expect(page.locator("#warnings")).not_to_contain_text("needs review")  # it is another trace that does
    expect(page.locator("#review-count")).to_have_text("1 of 3 traces needs review; 1 file failed")
    expect(page.locator("#teaching")).to_be_hidden()

    click(page, "#review-count")
    expect(page.locator("#warnings")).to_contain_text("notes.txt: holds no table")
    expect(page.locator(".card").first).to_contain_text("runs.csv: hump")
    assert page.locator("img").count() == 0
    report = saved(page, "[data-download=report]").read_text()
    assert "hump" in report and "holds no table" in report
    click(page, ".card")
    expect(page.locator("#warnings")).to_contain_text("This trace needs review")
    dashed = drawn(page, "humps: keep")
    assert_same(dashed[1], alphabc.correct(hump, polarity="up", humps="keep").baseline)
    page.mouse.click(*pixel(page, *dashed[:, 300]))
    expect(page.locator("[data-own=humps]")).to_have_value("keep")
    settle(page)
    assert_same(drawn(page, "baseline"), dashed)
    expect(page.locator("#humps")).to_have_value("remove")  # for the other traces, and for the next file

    with zipfile.ZipFile(downloaded(page, "baseline")) as archive:
        assert archive.namelist() == ["runs.baseline.csv", "not-corrected.txt"]
        baselines = alphabc.read(archive.extract("runs.baseline.csv"))
    expect(page.locator("#message")).to_contain_text("1 of 2 files failed")
    assert_same(baselines[0].y, alphabc.correct(y, polarity="up", humps="remove").baseline)
    assert_same(baselines[2].y, dashed[1])

    page.select_option("#order", "worst")
    settle(page)
    expect(page.locator("#name")).to_have_text("notes.txt")
    page.keyboard.press("ArrowDown")
    click(page, "#more")
    page.select_option("#overlay", "method:arpls")
    settle(page)
    assert_allclose(drawn(page, "arpls")[1], alphabc.correct(drawn(page, "raw")[1], method="arpls").baseline)


@pytest.mark.parametrize("size", [(1366, 640), (900, 640)])
def test_a_small_window_leaves_room_for_the_chart(page, size):
    page.set_viewport_size({"width": size[0], "height": size[1]})
    click(page, "#examples >> text=kinetics", "[data-view=peaks]", "#more")
    expect(page.locator("#settings [name=x_range]")).to_be_in_viewport()
    expect(page.locator("#peaks tbody tr").nth(2)).to_be_in_viewport()
    chart = page.locator("#chart").bounding_box()
    assert chart["width"] > 600 and chart["height"] > 240
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_a_long_trace_is_thinned_for_drawing_and_filled_in_on_zoom(page, make_known):
    known = make_known(100_000)
    upload(page, table("xy", known.x, known.y))
    assert drawn(page, "raw").shape[1] < 3100
    assert drawn(page, "raw")[1].max() == known.y.max()
    drag(page, pixel(page, 1000, 3), pixel(page, 1025, 3))
    page.wait_for_function("() => chart.data[0].x.every(x => x > 990 && x < 1035)")
    assert drawn(page, "raw").shape[1] > 1500


def test_files_add_up_and_no_mark_is_lost(page, make_known):
    names = [f"2026-03-01 batch 7 reactor {which} filtered, second injection.csv" for which in "AB"]
    for seed, name in enumerate(names):
        upload(page, table("xy", *make_known(seed=seed)[:2]), name)
    listed = page.locator("#traces .name")
    assert listed.all_inner_texts() == names
    assert listed.evaluate_all("names => names.every(name => name.scrollWidth <= name.clientWidth)")
    click(page, "[data-tool=mask]")
    sweep(page, 570, 650)
    marked = drawn(page, "baseline")

    page.agrees = False
    with page.expect_event("dialog"):
        page.evaluate("setTimeout(() => location.reload())")
    click(page, "#close-all")
    expect(page.locator("#message")).to_contain_text("Undo brings them back")
    click(page, "#undo")
    expect(page.locator("#traces .status").last).to_contain_text("edited")
    assert_same(drawn(page, "baseline"), marked)
    assert page.asked == ["beforeunload"]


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


def test_the_waterfall_draws_a_readable_few_raw_or_corrected(page, make_known):
    rows = [make_known(200, seed).y for seed in range(120)]
    upload(page, table(["cm-1", *(f"t{number}" for number in range(120))], make_known(200).x, *rows))
    upload(page, table(["Time (min)", "y"], make_known(200).x, rows[0]), "unlike.csv")
    click(page, "#traces .member", "[data-view=waterfall]")
    page.select_option("#layer", "corrected")
    settle(page)
    expect(page.locator("#sampled")).to_contain_text("25 of 120 traces")
    expect(page.locator("#sampled")).to_contain_text("Left out: 1 trace")
    number, z = np.array(page.evaluate("[waterfall.data[0].y, waterfall.data[0].z]"), float)
    assert (len(set(number)), number.min(), number.max()) == (25, 1, 120)
    assert_allclose(z[:200], alphabc.correct(rows[0]).corrected, atol=1e-4)
    camera = "JSON.stringify(waterfall._fullLayout.scene._scene.getCamera().eye)"  # the layout lags
    before = page.evaluate(camera)
    drag(page, (600, 400), (700, 430))
    page.wait_for_function(f"before => {camera} !== before", arg=before)


def test_warnings_have_the_pages_remedies_and_never_move_the_chart_under_a_tool(page, known):
    upload(page, table("xab", known.x, known.y, -known.y))
    expect(page.locator("#warnings")).to_contain_text("run.csv: peaks point down in 1 of 2 traces")
    click(page, "[data-tool=mask]")
    sweep(page, 800, 350)
    sweep(page, 1200, 1850)
    place = page.locator("#pad").bounding_box()
    sweep(page, 700, 1300)  # this leaves the pointer on the chart
    expect(page.locator("#warnings .problem")).to_contain_text("leaves no point")
    assert page.locator("#pad").bounding_box() == place
    click(page, "#undo", "#close-all")

    choose(page, polarity="up")
    upload(page, table(["cm-1", "%T"], known.x, 110 - 8 * known.y))
    expect(page.locator("#warnings")).to_contain_text("declares that its peaks point down")
    choose(page, polarity="auto")
    expect(page.locator("#warnings")).not_to_contain_text("declares")
    click(page, "#more")
    choose(page, fitter="method:asls", kind="region")
    expect(page.locator("#warnings")).to_contain_text("asls makes no use of the kind")


def test_what_was_placed_on_one_axis_does_not_meet_the_next_file(page, known):
    text = table("xab", known.x, known.y, 2 * known.y)
    click(page, "#more")
    choose(page, x_range="500:1500", windows="600:700", mask="600:700")
    upload(page, text)
    assert drawn(page, "raw")[0].max() <= 1500
    click(page, "#close-all")
    upload(page, text)
    expect(page.locator("#chips button")).to_have_count(0)
    assert_array_equal(drawn(page, "raw")[0], known.x)


def test_long_names_stay_apart(page, make_known):
    names = [f"2026-03-01_reactor_B_sample_taken_at_minute_{minute}" for minute in (10, 15)]
    upload(page, table(["x", *names], make_known().x, *(make_known(seed=seed).y for seed in range(2))))
    assert page.locator("#traces .member .name").all_inner_texts() == ["\u2026minute_10", "\u2026minute_15"]
    expect(page.locator("#name")).to_have_text(names[0])


def test_each_file_keeps_the_way_that_it_is_read(page, make_known, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    x, y, _ = make_known()
    either_way = np.random.default_rng(0).normal(size=(40, 24)).round(3)
    texts = {
        "notes.txt": "words",
        "bare.txt": "\n".join(" ".join(map(str, line)) for line in either_way.tolist()),
        "a.csv": table(["B_G", "<b>signal</b>", "B_mT"], x, y, x / 10),
        "b.csv": table(["B_G", "other", "B_mT"], x, 2 * y, x / 10),
        "unlike.csv": table(["nm", "first", "second"], x, y, 3 * y),
    }
    for name, text in texts.items():
        Path(name).write_text(text)
    open_files(page, *texts)
    page.keyboard.press("ArrowDown")  # past a file that cannot be mended
    expect(page.locator("#warnings")).to_contain_text('set "orientation" to rows')
    expect(page.locator("#warnings")).not_to_contain_text("--")
    page.select_option("#preview [data-option=orientation]", "columns")
    expect(page.locator("#traces .member")).to_have_count(24 + 2)

    click(page, "#traces .name >> text=a.csv")
    expect(page.locator("#preview th").nth(2)).to_contain_text("<b>signal</b>")
    click(page, "#preview [aria-label='Column 3: x']", "#read-all")
    expect(page.locator("#message")).to_contain_text("left alone: notes.txt, bare.txt, unlike.csv")
    alphabc.Recipe.of(humps="keep").save("other.json")
    page.set_input_files("#recipe", "other.json")
    upload(page, texts["a.csv"], "later.csv")
    assert_allclose(drawn(page, "raw")[0], x)
    for name, expected in (("a.csv", [x / 10, y]), ("b.csv", [x / 10, 2 * y]), ("unlike.csv", [x, y])):
        click(page, f"#traces .name >> text={name}")
        assert_allclose(drawn(page, "raw"), expected)
    expect(page.locator("#humps")).to_have_value("keep")

    click(page, "#close-all")
    open_files(page, "a.csv")
    click(page, "#preview [aria-label='Column 3: x']")
    recipe = json.loads(saved(page, "#save-recipe").read_text())  # of one file, and so for all like it
    assert (recipe["reading"], recipe["exceptions"]) == ({"x_column": 3, "y_columns": [2]}, [])


def test_the_page_goes_on_after_a_loss_of_the_server(page, root):
    open_files(page, root / "examples/chromatogram.csv")
    click(page, "[data-view=peaks]", "[data-tool=limits]")
    found = shown_peaks(page)
    page.route("**/api/**", lambda route: route.abort())
    choose(page, humps="remove")
    right_click(page, on_pad(page, found[0, 0]))
    expect(page.locator("#offline")).to_be_visible()
    expect(page.locator("#message")).to_contain_text("not done")
    page.unroute("**/api/**")
    # As a restarted server would, it has forgotten the file.
    page.evaluate(
        "async () => (await import('./static/api.js')).release((await import('./static/state.js')).dataFiles())"
    )
    expect(page.locator("#offline")).to_be_hidden()
    right_click(page, on_pad(page, found[0, 0]))
    expect(page.locator("#message")).not_to_contain_text("not done")
    edited = shown_peaks(page)
    assert np.isnan(edited[0, 4]) and np.isfinite(edited[1:, 4]).all() and len(edited) >= len(found) - 1
