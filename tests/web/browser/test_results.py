"""Peaks, maps, settings and recipes, each against the command's numbers."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from playwright.sync_api import expect

import alphabc

from ..asking import table
from .driving import (
    SHOWN,
    assert_same,
    assert_same_table,
    choose,
    click,
    columns,
    download,
    downloaded,
    drag,
    drawn,
    on_pad,
    open_files,
    pixel,
    run,
    saved,
    settle,
    shown_peaks,
    sweep,
)

pytestmark = pytest.mark.slow


def test_peaks_limits_and_windows(page, cli, root):
    path = root / "examples/chromatogram.csv"
    open_files(page, path)
    click(page, "[data-view=peaks]")
    every = shown_peaks(page)
    choose(page, min_area="10")
    run(cli, "peaks", path, "--min-area", "10", "-o", "large.csv")
    assert_same_table(downloaded(page, "peaks"), "large.csv")
    found = shown_peaks(page)
    assert_allclose(found, columns("large.csv", *SHOWN), rtol=1e-4)
    assert 0 < len(found) < len(every)
    assert np.nanmin(drawn(page, "odd peaks")[0]) == pytest.approx(found[0, 2])

    expect(page.locator("#peaks th").nth(1)).to_contain_text("min")

    click(page, "[data-tool=limits]")
    sweep(page, found[-1, 3], 17.5)
    page.locator("#peaks tbody tr").nth(1).focus()
    for key in ("ArrowUp", "Delete"):
        page.keyboard.press(key)
    settle(page)
    edited = shown_peaks(page)
    assert_allclose(edited[1 : len(found) - 1], found[1:-1])
    assert edited[-1, 3] == pytest.approx(17.5, abs=0.04)
    assert_allclose(edited, columns(by_hand := downloaded(page, "peaks"), *SHOWN), rtol=1e-4)
    assert "removed" in by_hand.read_text().splitlines()[1]
    expect(page.locator("#peaks td.flags").last).to_have_text("edited")
    assert_array_equal(edited[-1, :2], found[-1, :2])
    expect(page.locator("#message")).to_be_hidden()
    sweep(page, edited[-1, 2], edited[-2, 2] - 0.2)
    expect(page.locator("#message")).to_contain_text("This also changed the area of the peak at 11.2")

    click(page, "#more")
    choose(page, x_range="0:10")
    click(page, "#clear")  # the edits that cannot be seen stay
    click(page, "#chips [name=x_range]", "#more")
    assert shown_peaks(page)[-1, 3] == edited[-1, 3]
    click(page, "#clear")
    assert_array_equal(shown_peaks(page), found)

    click(page, "[data-tool=window]")
    sweep(page, 4, 5.5)
    sweep(page, 10.5, 12)
    windows = page.input_value("input[name=windows]").split()
    run(cli, "peaks", path, "--window", windows[0], "--window", windows[1], "-o", "windows.csv")
    assert_same_table(downloaded(page, "peaks"), "windows.csv")
    assert_allclose(shown_peaks(page), columns("windows.csv", *SHOWN), rtol=1e-4)
    assert_allclose(shown_peaks(page)[:, 2:4], [[4, 5.5], [10.5, 12]], atol=0.04)


def test_tracked_peaks_are_drawn_and_saved_as_the_command_gives_them(page, cli, root):
    path = root / "examples/kinetics.csv"
    open_files(page, path)
    click(page, "[data-view=curve]")
    page.mouse.click(*on_pad(page, 1000))
    settle(page)
    sweep(page, 1400, 1500)
    page.locator("#tracked input").first.fill("ring")
    page.keyboard.press("Enter")
    settle(page)
    run(cli, "track", path, "--recipe", saved(page, "#save-recipe"), "-o", "tracked.csv")
    assert_same_table(downloaded(page, "tracked"), "tracked.csv")
    names, areas = page.evaluate("[curve.data.map(line => line.name), curve.data.map(line => line.y)]")
    assert (names[0], len(names)) == ("ring", 2)
    assert_allclose(areas, columns("tracked.csv", *names).T, rtol=1e-4)


def test_a_map(page, cli, known):
    band = np.exp(-0.5 * ((known.x - 980) / 8) ** 2)
    places = [(2.0 * column, 5.0 * row) for row in range(3) for column in range(4)]
    rows = np.array([known.y + (number + 1) * band for number in range(12)])
    rows[5, (known.x > 880) & (known.x < 960)] = np.nan  # a gap across the window's edge
    lines = [["X", "Y", *known.x], *([*place, *row] for place, row in zip(places, rows, strict=True))]
    Path("map.csv").write_text("\n".join(",".join(map(str, line)) for line in lines))
    open_files(page, "map.csv")
    click(page, "#review-count")
    summary = downloaded(page, "summary").read_text().splitlines()
    click(page, "[data-view=map]")
    image = "document.querySelector('#map').data[0].z"
    scores = [row["review_score"] for row in csv.DictReader(summary)]
    assert_allclose(np.ravel(page.evaluate(image)), np.array(scores, float), rtol=1e-2)

    sweep(page, 950, 1020)
    run(cli, "peaks", "map.csv", "--window", page.input_value("input[name=windows]"), "-o", "areas.csv")
    assert_allclose(page.evaluate(image), columns("areas.csv", "area").reshape(3, 4), rtol=1e-5)
    assert_same_table(downloaded(page, "peaks"), "areas.csv")

    box = page.locator("#map .nsewdrag").bounding_box()
    page.mouse.click(box["x"] + box["width"] * 5 / 8, box["y"] + box["height"] / 6)  # third column, top row
    expect(page.locator("#traces .member").nth(10)).to_have_attribute("aria-selected", "true")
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
    expect(page.locator("#chips button")).to_have_count(3)
    for command, what in (("peaks", "peaks"), ("correct", "corrected")):
        run(cli, command, *both, "--series", "-o", f"{what}.csv")
        assert_same_table(downloaded(page, what), f"{what}.csv")
    assert_same(drawn(page, "corrected")[1], alphabc.read("corrected.csv")[0].y)

    choose(page, fitter="method:asls")
    expect(page.locator("#warnings")).to_contain_text("series needs the standard model")
    assert page.evaluate("chart.data.every(line => line.name !== 'baseline')")
    click(page, "[name=series]")
    choose(page, options="lam=1e5 p=0.02")
    run(cli, "correct", *both, "--method", "asls", "-O", "lam=1e5", "-O", "p=0.02", "-o", "asls.csv")
    assert_same_table(downloaded(page, "corrected"), "asls.csv")
    assert_same(drawn(page, "corrected")[1], alphabc.read("asls.csv")[0].y)


def test_transmittance(page, cli, known):
    Path("ir.csv").write_text(table(["cm-1", "%T"], known.x, 110 - 8 * known.y))
    open_files(page, "ir.csv")
    expect(page.locator("#warnings")).to_contain_text("Result")
    click(page, "#more", "[data-tool=mask]")
    sweep(page, 570, 650)
    ((start, end),) = page.evaluate("chart.layout.shapes.map(shape => [shape.x0, shape.x1])")
    for quantity in ("transmittance", "absorbance"):
        choose(page, convert=quantity)
        flags = ("ir.csv", "--as", quantity, "--mask", f"{start}:{end}")
        run(cli, "correct", *flags, "-o", f"{quantity}.csv")
        assert_same(drawn(page, "corrected")[1], alphabc.read(f"{quantity}.csv")[0].y)
        assert_same_table(downloaded(page, "corrected"), f"{quantity}.csv")
    expect(page.locator("#chart .y2title")).to_have_text("Absorbance")
    click(page, "[data-view=peaks]")
    run(cli, "peaks", *flags, "-o", "bands.csv")
    assert_allclose(shown_peaks(page), columns("bands.csv", *SHOWN), rtol=1e-4)


def test_marks_go_to_all_traces_and_by_recipe_to_the_command_and_back(page, cli, make_known):
    x, rows = make_known().x, [make_known(seed=seed).y for seed in range(3)]
    Path("run.csv").write_text(table("xabc", x, *rows))
    open_files(page, "run.csv")
    plain = download(page, "corrected")[1].y
    click(page, "[data-tool=mask]")
    sweep(page, 560, 760)
    click(page, "[data-tool=baseline]")
    sweep(page, 1700, 1780)
    click(page, "[data-tool=anchors]")
    top = rows[0].argmax()
    for place in ((1000, np.interp(1000, x, rows[0])), (x[top], make_known().baseline[top])):
        page.mouse.click(*pixel(page, *place))
        settle(page)
    click(page, "#apply")
    expect(page.locator("#message")).to_contain_text("1 anchor stayed with this trace")  # that under the band
    drag(page, pixel(page, *drawn(page, "shared anchors")[:, 0]), pixel(page, 900, 2.3))
    click(page, "#traces .name >> text=b")
    ((at,), (height,)) = drawn(page, "shared anchors")
    assert (at, height) == (pytest.approx(900, abs=4), rows[1][x == at].item())
    assert not drawn(page, "anchors").size
    assert page.evaluate("chart.layout.shapes.map(shape => shape.label.text)") == [
        "peak (all)",
        "baseline (all)",
    ]
    run(cli, "correct", "run.csv", "--recipe", saved(page, "#save-recipe"), "-o", "again.csv")
    again = [trace.y for trace in alphabc.read("again.csv")]
    assert_same([trace.y for trace in download(page, "corrected")], again)
    assert_same(drawn(page, "corrected")[1], again[1])
    assert not np.allclose(again[1], plain)
    click(page, "#more", "#exceptions li:has-text('run.csv') button")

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
    assert_same(drawn(page, "corrected")[1], alphabc.read("made.csv")[0].y)
    assert json.loads(saved(page, "#save-recipe").read_text()) == json.loads(Path("made.json").read_text())

    click(page, "#close-all")  # a recipe holds for the next batch too
    open_files(page, "run.csv")
    assert_same_table(downloaded(page, "corrected"), "made.csv")
    click(page, "#chips button[name=y_columns]")
    expect(page.locator("#count")).to_have_text("3 traces")
