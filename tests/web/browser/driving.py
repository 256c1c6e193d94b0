"""Working the page by mouse, and reading what it shows."""

import csv
import re
from pathlib import Path

import numpy as np
from numpy.testing import assert_allclose

import alphabc


def assert_same(found, expected):
    """For values near 1 from a model, whose last digits depend on the size of the batch and on the processor."""
    assert_allclose(found, expected, rtol=1e-5, atol=1e-5)


def assert_same_table(path, expected):
    """The same text, but for the last digits of its numbers."""
    number = (
        r"(-?\d+[.,]?\d*(?:e[-+]?\d+)?)" if ";" in Path(path).read_text() else r"(-?\d+\.?\d*(?:e[-+]?\d+)?)"
    )
    found, wanted = (re.split(number, Path(each).read_text()) for each in (path, expected))
    assert found[::2] == wanted[::2]
    values = [[float(text.replace(",", ".")) for text in parts[1::2]] for parts in (found, wanted)]
    assert_allclose(*values, rtol=1e-4, atol=1e-5)


def settle(page):
    page.wait_for_function("() => document.querySelector('#busy').hidden")


def click(page, *selectors):
    for selector in selectors:
        page.locator(f"{selector} >> visible=true").first.click()
        settle(page)


def choose(page, **values):
    """Set controls by their names."""
    for name, value in values.items():
        control = page.locator(f"[data-setting][name={name}]")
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


def columns(path, *names, trace=None):
    """Of a table of peaks, or of one trace's rows in it. An empty cell is NaN."""
    rows = [
        row for row in csv.DictReader(Path(path).read_text().splitlines()) if trace in (None, row["trace"])
    ]
    return np.array([[float(row[name] or "nan") for name in names] for row in rows]).reshape(-1, len(names))


SHOWN = ("position", "height", "start", "end", "area")


def shown_peaks(page):
    titles, *rows = page.locator("#peaks tr").evaluate_all(
        "rows => rows.map(row => [...row.cells].map(cell => cell.firstChild?.value ?? cell.firstChild?.textContent))"
    )
    values = [[float(row[titles.index(name)] or "nan") for name in SHOWN] for row in rows]
    return np.reshape(values, (-1, len(SHOWN)))
