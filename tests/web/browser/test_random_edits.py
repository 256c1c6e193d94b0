"""After any sequence of edits, the saved recipe, run by the command, gives the numbers that the page shows and saves.

PAGE_SEEDS=20 tries more sequences, and PAGE_ROUNDS=3 longer ones.
"""

import json
import os
import random
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import alphabc

from ..asking import table
from .driving import (
    SHOWN,
    assert_same_table,
    choose,
    click,
    columns,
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
)

pytestmark = pytest.mark.slow

FILES = ("runs.csv", "one.csv", "notes.txt")
#: As one table names them.
TRACES = ("runs: a", "runs: b", "runs: c", "one")
#: How often each thing is done in a sequence.
ROUNDS = int(os.environ.get("PAGE_ROUNDS", "1"))


def write_files():
    """Chromatograms with a rider, a pair that does not part, and a hump; and a file that cannot be read."""
    rng, x = np.random.default_rng(0), np.linspace(0, 100, 500)
    shapes = ((15, 1, 1), (35, 3, 2.5), (42, 0.4, 0.5), (62, 1.5, 1.2), (66, 1, 1.2), (85, 0.15, 0.8))
    peaks = sum(top * np.exp(-0.5 * ((x - at) / width) ** 2) for at, top, width in shapes)
    rows = [(1 + k / 5) * peaks + np.sin(x / 40 + k / 3) + rng.normal(0, 0.005, len(x)) for k in range(4)]
    Path("runs.csv").write_text(table(["Time (min)", *"abc"], x, *rows[:3]))
    Path("one.csv").write_text(table(["Time (min)", "d"], x, rows[3]).replace(",", ";").replace(".", ","))
    Path("notes.txt").write_text("words")


class User:
    """Each `do_` method is one thing that a user does, by mouse or keyboard."""

    def __init__(self, page, seed):
        self.page, self.random = page, random.Random(seed)

    def place(self):
        low, high = self.page.evaluate("chart.layout.xaxis.range")
        return self.random.uniform(low + 2, high - 10)

    def use(self, view, tool):
        click(self.page, f"#views [data-view={view}]", f"[data-tool={tool}]")

    def press(self, button):
        if self.page.is_visible(button) and self.page.is_enabled(button):
            click(self.page, button)

    def a_peak(self):
        self.use("peaks", "limits")
        peaks = shown_peaks(self.page)
        return self.random.choice(peaks.tolist()) if len(peaks) else None

    def do_select(self):
        click(self.page, f"#traces .item:not(.file) .name >> nth={self.random.randrange(3)}")
        if self.random.random() < 0.3:
            click(self.page, "#traces .name >> text=one.csv")

    def do_anchor(self):
        self.use("trace", "anchors")
        x = self.place()
        self.page.mouse.click(*pixel(self.page, x, np.interp(x, *drawn(self.page, "baseline"))))
        settle(self.page)

    def do_move_or_remove_anchor(self):
        self.use("trace", "anchors")
        points = [*drawn(self.page, "anchors").T.tolist(), *drawn(self.page, "shared anchors").T.tolist()]
        if not points:
            return self.do_anchor()
        x, y = self.random.choice(points)
        if self.random.random() < 0.3:
            return right_click(self.page, pixel(self.page, x, y))
        return drag(self.page, pixel(self.page, x, y), pixel(self.page, x + 3, y))

    def do_stretch(self):
        self.use("trace", self.random.choice(["mask", "baseline"]))
        start = self.place()
        sweep(self.page, start, start + self.random.uniform(2, 8))

    def do_apply_to_all(self):
        self.random.choice([self.do_anchor, self.do_stretch])()
        self.press("#apply")

    def do_clear(self):
        self.press("#clear")

    def do_own_setting(self):
        self.use("trace", "zoom")
        name, value = self.random.choice([("humps", "keep"), ("humps", "remove"), ("polarity", "both")])
        self.page.select_option(f"[data-own={name}]", value)
        settle(self.page)

    def do_move_limit(self):
        if peak := self.a_peak():
            limit = peak[SHOWN.index(self.random.choice(["start", "end"]))]
            low, high = self.page.evaluate("chart.layout.xaxis.range")
            limit = np.clip(limit, low + 0.2, high - 0.2)  # the very edge is off the chart
            sweep(self.page, limit, limit + self.random.choice([-1, 1]) * self.random.uniform(0.8, 4))

    def do_type_limit(self):
        if peak := self.a_peak():
            field = self.page.locator("#peaks input[name=end]")
            if field.count():
                field.first.fill(f"{peak[SHOWN.index('end')] + 0.5:.2f}")
                field.first.press("Enter")
                settle(self.page)

    def do_draw_peak(self):
        self.use("peaks", "limits")
        start = self.place()
        sweep(self.page, start, start + self.random.uniform(2, 8))

    def do_remove_peak(self):
        if peak := self.a_peak():
            right_click(self.page, on_pad(self.page, peak[0]))

    def do_window(self):
        if self.page.is_visible("#chips [name=windows]"):
            return self.press("#chips [name=windows]")
        self.use("peaks", "window")
        return sweep(self.page, 30, 30 + self.random.uniform(5, 15))

    def do_threshold(self):
        self.use("peaks", "zoom")
        choose(self.page, **self.random.choice([{"threshold": "60"}, {"threshold": "4"}, {"min_area": "5"}]))

    def do_x_range(self):
        if self.page.is_visible("#chips [name=x_range]"):
            return self.press("#chips [name=x_range]")
        click(self.page, "#more")
        choose(self.page, x_range=self.random.choice(["0:64", "25:100"]))
        return click(self.page, "#more")

    def do_series(self):
        click(self.page, "[name=series]")

    def do_shared_setting(self):
        choose(self.page, **self.random.choice([{"humps": "keep"}, {"humps": "auto"}, {"polarity": "up"}]))

    def do_undo(self):
        if "open" not in self.page.get_attribute("#undo", "title"):
            self.page.keyboard.press("Control+z")
            settle(self.page)
        if self.random.random() < 0.3:
            self.press("#redo")

    def do_load_what_was_saved(self):
        self.page.set_input_files("#recipe", saved(self.page, "#save-recipe"))
        settle(self.page)


def check(page, cli):
    recipe = saved(page, "#save-recipe")
    for command, what in (("correct", "corrected"), ("peaks", "peaks")):
        done = cli(command, *FILES, "--recipe", recipe, "-o", f"{what}.csv")
        assert "1 of 3 files failed" in done.err
        assert "matches no" not in done.err
        assert_same_table(downloaded(page, what), f"{what}.csv")

    name = page.inner_text("#name").replace(".csv", "")
    trace = alphabc.read("corrected.csv", x_column=1)[TRACES.index(name)]
    assert_allclose(drawn(page, "corrected"), [trace.x, trace.y], atol=1e-4)
    if page.is_visible("#peaks"):
        expected = columns("peaks.csv", *SHOWN, trace=name[-1] if ":" in name else "d")
        assert_allclose(shown_peaks(page), expected, rtol=1e-3, atol=1e-4)
    return json.loads(recipe.read_text())


@pytest.mark.parametrize("seed", range(int(os.environ.get("PAGE_SEEDS", "2"))))
def test_the_saved_recipe_gives_the_pages_numbers_after_every_edit(page, cli, seed):
    write_files()
    open_files(page, *FILES)
    click(page, "#combine")
    user = User(page, seed)
    deeds = sorted(name for name in vars(User) if name.startswith("do_"))
    recipes = [check(page, cli)]
    for deed in user.random.sample(deeds * ROUNDS, len(deeds) * ROUNDS):
        print(deed)  # shown if the test fails
        getattr(user, deed)()
        recipes.append(check(page, cli))
    assert (
        len({json.dumps(recipe) for recipe in recipes}) > len(recipes) / 3
    )  # an undo or a selection makes no new one
    assert any(recipe.get("exceptions") for recipe in recipes)

    while "open" not in page.get_attribute("#undo", "title"):
        click(page, "#undo")
    assert check(page, cli) == recipes[0]
