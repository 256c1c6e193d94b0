"""The page in a real headless Chromium: ALPHABC_CHROMIUM names it, or it is found on the PATH."""

import json
import os
import shutil

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from playwright.sync_api import expect, sync_playwright

import alphabc

FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--enable-unsafe-swiftshader",
]
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def browser():
    found = (shutil.which(name) for name in ("chromium", "chromium-browser", "google-chrome"))
    path = os.environ.get("ALPHABC_CHROMIUM") or next(filter(None, found), None)
    if path is None:
        pytest.skip("no Chromium on the PATH or in ALPHABC_CHROMIUM")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=FLAGS)


@pytest.fixture
def page(browser, server):
    page, faults = browser.new_page(viewport={"width": 1366, "height": 720}), []
    page.on("pageerror", lambda error: faults.append(error.message))
    page.on(
        "request", lambda sent: sent.url.startswith((server.url, "blob:", "data:")) or faults.append(sent.url)
    )
    page.on("dialog", lambda dialog: dialog.accept())
    page.goto(server.url)
    expect(page.locator("#labels")).not_to_be_empty()
    yield page
    page.close()
    assert not faults


def settle(page):
    expect(page.locator("#busy")).to_have_attribute("hidden", "")


def upload(page, text, name="run.csv"):
    with page.expect_response("**/api/open"):
        page.set_input_files("#files", {"name": name, "mimeType": "text/csv", "buffer": text.encode()})
    settle(page)


def table(names, *columns):
    return "\n".join(
        [",".join(names), *(",".join(map(str, row)) for row in np.column_stack(columns).tolist())]
    )


def drawn(page, name):
    found = page.evaluate(
        "name => { const t = chart.data.find(t => t.name === name); return [t.x, t.y]; }", name
    )
    return np.array(found, float)


def pixel(page, x, y):
    box = page.locator("#chart .nsewdrag").first.bounding_box()
    (x0, x1), (y0, y1) = page.evaluate("[chart.layout.xaxis.range, chart.layout.yaxis.range]")
    return box["x"] + box["width"] * (x - x0) / (x1 - x0), box["y"] + box["height"] * (y1 - y) / (y1 - y0)


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=3)
    page.mouse.up()
    settle(page)


def download(page, what):
    with page.expect_download() as started:
        page.click(f"[data-download={what}]")
    return alphabc.read(started.value.path())


def test_see_fix_teach_use(page, server, make_known):
    x, rows = make_known().x, [make_known(seed=seed).y for seed in range(3)]
    upload(page, table(["x", "<img src=x onerror=alert(1)>", "b", "c"], x, *rows))
    expect(page.locator("#name")).to_have_text("<img src=x onerror=alert(1)>")
    assert page.locator("img").count() == 0
    plain = alphabc.correct(rows[0], x).baseline
    assert_allclose(drawn(page, "baseline")[1], plain)

    page.click("[data-view=waterfall]")
    settle(page)
    expect(page.locator("#waterfall canvas").first).to_be_visible()
    camera = "JSON.stringify(waterfall.layout.scene.camera.eye)"
    before = page.evaluate(camera)
    drag(page, (600, 400), (700, 430))
    assert page.evaluate(camera) != before
    page.click("[data-view=trace]")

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
    assert_array_equal(
        [trace.y for trace in download(page, "baseline")], [fixed, *alphabc.correct(rows[1:], x).baseline]
    )

    page.click("#save")
    expect(page.locator("#labels li")).to_have_count(1)
    (stored,) = (json.loads(path.read_text()) for path in (server.folder / "labels").iterdir())
    assert [len(stored["marks"][kind]) for kind in ("anchors", "peak", "wrong", "baseline")] == [1, 1, 1, 0]
    assert stored["marks"]["peak"][0] == pytest.approx([570, 650], abs=4)
    assert_array_equal(stored["baseline"], fixed)

    page.keyboard.press("ArrowDown")
    expect(page.locator("#name")).to_have_text("b")
    page.select_option("#steps", "30")
    page.click("#train")
    expect(page.locator("#report")).to_contain_text("unmeasured", timeout=240_000)
    page.click("#use")
    settle(page)
    tuned = alphabc.correct(rows[1], x, model=server.folder / "models/mine").corrected
    assert_array_equal(download(page, "corrected")[1].y, tuned)
    assert not np.allclose(tuned, alphabc.correct(rows[1], x).corrected, atol=1e-4)

    page.click("#labels li button >> nth=0")
    expect(page.locator("#count")).to_have_text("1 trace")
    settle(page)
    assert_allclose(drawn(page, "baseline")[1], fixed)
    page.click("#labels li button >> nth=1")
    expect(page.locator("#labels li")).to_have_count(0)


def test_errors_examples_overlay_and_order_of_doubt(page):
    upload(page, "words", "<b>notes</b>.txt")
    expect(page.locator("#message")).to_contain_text("<b>notes</b>.txt: holds no table")
    page.click("#examples >> text=kinetics")
    expect(page.locator("#count")).to_have_text("12 traces")
    page.select_option("#order", "doubt")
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
