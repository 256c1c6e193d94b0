"""The page in a real headless Chromium: ALPHABC_CHROMIUM names it, or it is found on the PATH."""

import csv
import json
import os
import shutil
from pathlib import Path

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


@pytest.fixture(scope="module")
def window(browser):
    return browser.new_context(viewport={"width": 1366, "height": 720})  # shared, for its cache of Plotly


@pytest.fixture
def page(window, server):
    """A fresh page. `page.asked` lists its questions, and `page.agrees` is the answer that they get."""
    page, faults = window.new_page(), []
    page.asked, page.agrees = [], True
    page.set_default_timeout(120_000)

    def answer(dialog):
        page.asked.append(dialog.type)
        dialog.accept() if page.agrees else dialog.dismiss()

    page.on("pageerror", lambda error: faults.append(error.message))
    page.on(
        "request", lambda sent: sent.url.startswith((server.url, "blob:", "data:")) or faults.append(sent.url)
    )
    page.on("dialog", answer)
    page.goto(server.url)
    expect(page.locator("#labels")).not_to_be_empty()
    settle(page)
    yield page
    page.close()
    shutil.rmtree(server.folder / "labels", ignore_errors=True)
    assert not faults


def settle(page):
    page.wait_for_function("() => document.querySelector('#busy').hidden")


def click(page, *selectors):
    for selector in selectors:
        page.locator(f"{selector} >> visible=true").first.click()
        settle(page)


def choose(page, **values):
    """Set controls by their names."""
    for name, value in values.items():
        control = page.locator(f"[data-choice][name={name}]")
        if value is True:
            control.check()
        elif control.evaluate("control => control.type") == "text":
            control.fill(value)
            control.blur()
        else:
            control.select_option(value)
        settle(page)


def upload(page, text, name="run.csv"):
    page.set_input_files("#files", {"name": name, "mimeType": "text/csv", "buffer": text.encode()})
    settle(page)


def open_files(page, *paths):
    page.set_input_files("#files", paths)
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


def on_pad(page, x):
    """The pixel at `x` in the panel that the tool works on."""
    box = page.locator("#pad").bounding_box()
    return pixel(page, x, 0)[0], box["y"] + box["height"] / 2


def sweep(page, start, end):
    drag(page, on_pad(page, start), on_pad(page, end))


def right_click(page, place):
    page.mouse.click(*place, button="right")
    settle(page)


def saved(page, button):
    with page.expect_download() as started:
        page.click(button)
    settle(page)
    return started.value.path()


def downloaded(page, what):
    return saved(page, f"[data-download={what}]")


def download(page, what):
    return alphabc.read(downloaded(page, what))


def run(cli, *arguments):
    done = cli(*arguments)
    assert done.status == 0, done.err


def columns(path, *names):
    rows = list(csv.DictReader(Path(path).read_text().splitlines()))
    return np.array([[float(row[name]) for name in names] for row in rows])


SHOWN = ("position", "height", "start", "end", "area")


def shown_peaks(page):
    rows = [line.split("\t") for line in page.locator("#peaks tr").all_inner_texts()]
    return np.array([[float(row[rows[0].index(name)]) for name in SHOWN] for row in rows[1:]])


def test_see_fix_teach_use(page, server, make_known):
    x, rows = make_known().x, [make_known(seed=seed).y for seed in range(3)]
    upload(page, table(["x", "<img src=x onerror=alert(1)>", "b", "c"], x, *rows))
    expect(page.locator("#name")).to_have_text("<img src=x onerror=alert(1)>")
    assert page.locator("img").count() == 0
    plain = alphabc.correct(rows[0], x).baseline
    assert_allclose(drawn(page, "baseline")[1], plain)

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

    click(page, "#labels .name")
    expect(page.locator("#count")).to_have_text("4 traces")
    assert_allclose(drawn(page, "baseline")[1], fixed)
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


def test_peaks_limits_and_windows(page, cli, root):
    path = root / "examples/chromatogram.csv"
    open_files(page, path)
    click(page, "[data-view=peaks]")
    every = shown_peaks(page)
    choose(page, min_area="10")
    run(cli, "peaks", path, "--min-area", "10", "-o", "large.csv")
    assert downloaded(page, "peaks").read_text() == Path("large.csv").read_text()
    found = shown_peaks(page)
    assert_allclose(found, columns("large.csv", *SHOWN), rtol=1e-4)
    assert 0 < len(found) < len(every)
    assert np.nanmin(drawn(page, "odd peaks")[0]) == pytest.approx(found[0, 2])

    click(page, "[data-tool=limits]")
    sweep(page, found[-1, 3], 17.5)
    right_click(page, on_pad(page, found[0, 0]))
    edited = shown_peaks(page)
    assert_allclose(edited[:-1], found[1:-1])
    assert edited[-1, 3] == pytest.approx(17.5, abs=0.04)
    by_hand = columns(downloaded(page, "peaks"), *SHOWN)
    assert_allclose(edited, by_hand, rtol=1e-4)
    run(cli, "peaks", path, "--window", f"{by_hand[-1, 2]}:{by_hand[-1, 3]}", "-o", "moved.csv")
    assert by_hand[-1, 4] == pytest.approx(columns("moved.csv", "area").item())
    click(page, "#clear")
    assert_array_equal(shown_peaks(page), found)

    click(page, "[data-tool=window]")
    sweep(page, 4, 5.5)
    sweep(page, 10.5, 12)
    windows = page.input_value("input[name=windows]").split()
    run(cli, "peaks", path, "--window", windows[0], "--window", windows[1], "-o", "windows.csv")
    assert downloaded(page, "peaks").read_text() == Path("windows.csv").read_text()
    assert_allclose(shown_peaks(page), columns("windows.csv", *SHOWN), rtol=1e-4)
    assert_allclose(shown_peaks(page)[:, 2:4], [[4, 5.5], [10.5, 12]], atol=0.04)


def test_no_edit_of_limits_counts_a_stretch_twice(page):
    def after(name, *arguments):
        call = "async ([name, given]) => (await import('./static/limits.js'))[name](...given)"
        return sorted(page.evaluate(call, [name, [[[0, 4], [4, 8], [10, 20], [14, 16]], *arguments]]))

    assert after("withLimitMoved", 4, 5) == [[0, 5], [5, 8], [10, 20], [14, 16]]  # a valley
    assert after("withLimitMoved", 8, 12) == [[0, 4], [4, 12], [12, 20], [14, 16]]  # into a neighbour
    assert after("withLimitMoved", 16, 17) == [[0, 4], [4, 8], [10, 20], [14, 17]]  # a rider, on its parent
    assert after("withPeak", [3, 9]) == [[0, 3], [3, 9], [10, 20], [14, 16]]


def test_a_map(page, cli, known):
    band = np.exp(-0.5 * ((known.x - 980) / 8) ** 2)
    places = [(2.0 * column, 5.0 * row) for row in range(3) for column in range(4)]
    rows = np.array([known.y + (number + 1) * band for number in range(12)])
    rows[5, (known.x > 880) & (known.x < 960)] = np.nan  # a gap across the window's edge
    lines = [["X", "Y", *known.x], *([*place, *row] for place, row in zip(places, rows, strict=True))]
    Path("map.csv").write_text("\n".join(",".join(map(str, line)) for line in lines))
    open_files(page, "map.csv")
    click(page, "[data-view=map]")
    image = "document.querySelector('#map').data[0].z"
    doubts = [float(text.rstrip("%")) for text in page.locator("#traces .note").all_inner_texts()]
    assert_allclose(100 * np.ravel(page.evaluate(image)), doubts, atol=0.5)

    sweep(page, 950, 1020)
    run(cli, "peaks", "map.csv", "--window", page.input_value("input[name=windows]"), "-o", "areas.csv")
    assert_allclose(page.evaluate(image), columns("areas.csv", "area").reshape(3, 4), rtol=1e-12)
    assert downloaded(page, "peaks").read_text() == Path("areas.csv").read_text()

    box = page.locator("#map .nsewdrag").bounding_box()
    page.mouse.click(box["x"] + box["width"] * 5 / 8, box["y"] + box["height"] / 6)  # third column, top row
    expect(page.locator("#traces .member").nth(10)).to_have_attribute("aria-current", "true")
    settle(page)
    assert_array_equal(drawn(page, "raw")[1], rows[10])


def test_every_setting_gives_the_commands_numbers(page, cli, make_known):
    for seed, name in enumerate(("a.csv", "b.csv")):
        x, y, _ = make_known(seed=seed)
        y[300 + seed] += 9
        Path(name).write_text(table("xy", x, y).replace(",", ";").replace(".", ","))
    open_files(page, "a.csv", "b.csv")
    click(page, "#more", "#combine", "#dialect")
    both = ("a.csv", "b.csv", "--keep-dialect", "--x-range", "500:1700", "--despike", "--kind", "raman")
    choose(page, x_range="500:1700", despike=True, kind="raman", series=True)
    expect(page.locator("#facts")).to_contain_text("1 spike removed")
    expect(page.locator("#chips button")).to_have_count(4)
    for command, what in (("peaks", "peaks"), ("correct", "corrected")):
        run(cli, command, *both, "--series", "-o", f"{what}.csv")
        assert downloaded(page, what).read_text() == Path(f"{what}.csv").read_text()
    assert_array_equal(drawn(page, "corrected")[1], alphabc.read("corrected.csv")[0].y)

    choose(page, fitter="method:asls")
    expect(page.locator("#cautions")).to_contain_text("series needs the standard model")
    assert page.evaluate("chart.data.every(line => line.name !== 'baseline')")
    click(page, "#chips button[name=series]")
    choose(page, options="lam=1e5 p=0.02")
    run(cli, "correct", *both, "--method", "asls", "-O", "lam=1e5", "-O", "p=0.02", "-o", "asls.csv")
    assert downloaded(page, "corrected").read_text() == Path("asls.csv").read_text()
    assert_array_equal(drawn(page, "corrected")[1], alphabc.read("asls.csv")[0].y)


def test_transmittance(page, cli, known):
    Path("ir.csv").write_text(table(["cm-1", "%T"], known.x, 110 - 8 * known.y))
    open_files(page, "ir.csv")
    expect(page.locator("#cautions")).to_contain_text("set Result as")
    click(page, "#more", "[data-tool=peak]")
    sweep(page, 570, 650)
    ((start, end),) = page.evaluate("chart.layout.shapes.map(shape => [shape.x0, shape.x1])")
    for quantity in ("transmittance", "absorbance"):
        choose(page, convert=quantity)
        flags = ("ir.csv", "--as", quantity, "--mask", f"{start}:{end}")
        run(cli, "correct", *flags, "-o", f"{quantity}.csv")
        assert_allclose(drawn(page, "corrected")[1], alphabc.read(f"{quantity}.csv")[0].y, rtol=1e-12)
        assert downloaded(page, "corrected").read_text() == Path(f"{quantity}.csv").read_text()
    expect(page.locator("#chart .y2title")).to_have_text("Absorbance")
    click(page, "[data-view=peaks]")
    run(cli, "peaks", *flags, "-o", "bands.csv")
    assert_allclose(shown_peaks(page), columns("bands.csv", *SHOWN), rtol=1e-4)


def test_marks_go_to_all_traces_and_by_recipe_to_the_command_and_back(page, cli, make_known):
    x, rows = make_known().x, [make_known(seed=seed).y for seed in range(3)]
    Path("run.csv").write_text(table("xabc", x, *rows))
    open_files(page, "run.csv")
    plain = download(page, "corrected")[1].y
    click(page, "[data-tool=peak]")
    sweep(page, 560, 760)
    click(page, "[data-tool=anchors]")
    page.mouse.click(*pixel(page, 1000, 2.3))
    click(page, "#apply", "#traces .name >> text=b", "#more")
    ((at,), (height,)) = drawn(page, "shared anchors")
    assert (at, height) == (pytest.approx(1000, abs=4), rows[1][x == at].item())
    recipe = saved(page, "#save-recipe")
    expect(page.locator("#message")).to_contain_text("set by hand on 1 trace")
    assert json.loads(recipe.read_text())["fitting"]["mask"] == [pytest.approx([560, 760], abs=4)]
    run(cli, "correct", "run.csv", "--recipe", recipe, "-o", "again.csv")
    again = [trace.y for trace in alphabc.read("again.csv")]
    assert_array_equal([trace.y for trace in download(page, "corrected")][1:], again[1:])
    assert_array_equal(drawn(page, "corrected")[1], again[1])
    assert not np.allclose(again[1], plain)

    flags = (
        "--method",
        "arpls",
        "-O",
        "lam=1e5",
        "--x-range",
        "500:1500",
        "--y-column",
        "c",
        "--anchor",
        "700",
    )
    run(cli, "correct", "run.csv", *flags, "--record", "made.json", "-o", "made.csv")
    page.set_input_files("#recipe", "made.json")
    settle(page)
    assert_array_equal(drawn(page, "corrected")[1], alphabc.read("made.csv")[0].y)
    assert saved(page, "#save-recipe").read_text() == Path("made.json").read_text()
