"""Labels and fine-tuning, and that neither loses work."""

import json
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect

import alphabc

from ..asking import table
from .driving import assert_same, choose, click, download, drag, drawn, pixel, run, settle, sweep, upload

pytestmark = pytest.mark.slow


def stored_labels(server):
    return [json.loads(path.read_text()) for path in (server.folder / "labels").iterdir()]


def test_fix_teach_use(page, server, make_known):
    x, rows = make_known().x, [make_known(seed=seed).y for seed in range(3)]
    upload(page, table("xabc", x, *rows))
    click(page, "#teach", "[data-tool=anchors]")
    page.mouse.click(*pixel(page, 1000, 2.3))
    settle(page)
    drag(page, pixel(page, *drawn(page, "anchors")[:, 0]), pixel(page, 1200, 2.4))
    ((at,), (height,)) = drawn(page, "anchors")
    assert (at, height) == pytest.approx((1200, 2.4), rel=0.01)
    assert np.interp(at, *drawn(page, "baseline")) == pytest.approx(height)
    for tool, start in (("mask", 570), ("wrong", 1650), ("baseline", 700)):
        click(page, f"[data-tool={tool}]")
        sweep(page, start, start + 80)
    page.keyboard.press("Control+z")
    settle(page)
    fixed = drawn(page, "baseline")[1]

    page.keyboard.press("s")
    expect(page.locator("#save")).to_have_text("Saved as a label")
    (stored,) = stored_labels(server)
    assert [len(stored["marks"][kind]) for kind in ("anchors", "peak", "wrong", "baseline")] == [1, 1, 1, 0]
    assert_same(stored["baseline"], fixed)

    page.select_option("#steps", "30")
    page.click("#train")
    expect(page.locator("#report")).to_contain_text("unmeasured", timeout=400_000)
    click(page, "#labels .name", "#use")  # with a reopened label selected
    assert_same(drawn(page, "baseline")[1], fixed)
    tuned = alphabc.correct(rows[1], x, model=server.folder / "models/mine").corrected
    assert_same(download(page, "corrected")[1].y, tuned)
    assert not np.allclose(tuned, alphabc.correct(rows[1], x).corrected, atol=1e-4)

    page.reload()
    expect(page.locator("#fitter")).to_have_value("model:mine")
    choose(page, fitter="model:standard")
    upload(page, table("xabc", x, *rows))
    expect(page.locator("#traces .member .status").first).to_contain_text("labelled")
    assert_same(drawn(page, "saved label")[1], fixed)
    page.agrees, page.asked[:] = False, []
    click(page, "#teach", "#save", "#train")  # neither the label nor the model is replaced unasked
    assert (page.asked, stored_labels(server)) == (["confirm", "confirm"], [stored])
    expect(page.locator("#cancel")).to_be_hidden()

    page.agrees = True
    click(page, "#labels .close")
    expect(page.locator("#traces .member .status").first).not_to_contain_text("labelled")


def test_a_reopened_label_keeps_its_baseline(page, server, cli, known):
    Path("raw.csv").write_text(table("xy", known.x, known.y))
    Path("drawn.csv").write_text(table("xy", known.x, house := known.baseline - 0.3))
    run(cli, "label", "raw.csv", "--baseline", "drawn.csv", "-o", server.folder / "labels")
    click(page, "#teach", "#labels .name", "[data-tool=wrong]")
    sweep(page, 1650, 1700)
    assert_same(drawn(page, "baseline")[1], house)

    click(page, "[data-tool=anchors]")
    page.mouse.click(*pixel(page, 500, np.interp(500, known.x, house) + 0.2))
    click(page, "#save")
    expect(page.locator("#save")).to_have_text("Saved as a label")
    imported, changed = sorted(stored_labels(server), key=lambda label: label["created"])
    assert_same(imported["baseline"], house)
    moved = np.array(changed["baseline"]) - house
    assert np.interp(500, known.x, moved) == pytest.approx(0.2, abs=0.03)
    assert_same(moved[known.x > 1100], 0)
