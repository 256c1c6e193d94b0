"""Draw the manual's pictures, all of synthetic traces. Needs the dev extra, and Chromium on the PATH."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from playwright.sync_api import sync_playwright

import alphabc
from alphabc.bench.measures import gaussian
from alphabc.results import plot
from alphabc.synthetic.traces import draw_trace
from alphabc.types import Floats

IMAGES = Path(__file__).with_name("images")
FAMILIES = "raman infrared bio_raman diffraction chromatogram line_spectrum nmr glass blank"
WINDOWS = "region voltammogram ultraviolet"
T = np.linspace(0, 1, 1500)


def before_and_after() -> None:
    (trace,) = alphabc.read(IMAGES.parents[1] / "examples/raman.csv")
    result = alphabc.correct(trace.y, trace.x, kind=trace.kind)
    figure = Figure(figsize=(10, 2.5), layout="constrained")
    before, after = figure.subplots(1, 2)
    plot.draw_fit(before, trace, result, "Before: a synthetic Raman spectrum, and the baseline found")
    plot.draw_corrected(after, trace, result, ())
    after.set_title("After", loc="left", fontsize=10)
    plot.save(figure, IMAGES / "before-after.png")


def panels(cases: dict[str, tuple[Floats, Floats]], columns: int, name: str) -> None:
    rows = len(cases) // columns
    figure = Figure(figsize=(11, 2.4 * rows), layout="constrained")
    for axes, (title, (y, truth)) in zip(figure.subplots(rows, columns).flat, cases.items(), strict=True):
        t = np.linspace(0, 1, len(y))
        plot.draw_fit(axes, alphabc.Trace(t, y), alphabc.correct(y), title)
        axes.plot(t, truth, "--", color="#2b8a3e", linewidth=1.2, label="true baseline")
        axes.set(xticks=[], yticks=[])
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False)
    plot.save(figure, IMAGES / name)


def families() -> None:
    rng = np.random.default_rng(0)
    cases = {name.replace("_", " "): tuple(draw_trace(rng, len(T), name)) for name in FAMILIES.split()}
    cases |= {name: tuple(draw_trace(rng, 300, name)) for name in WINDOWS.split()}
    panels(cases, 3, "families.png")


def failures() -> None:
    rng, drift = np.random.default_rng(0), 0.6 * T + 0.2 * np.sin(4 * T)

    def peaks(count: int, sigma: float) -> Floats:
        return sum(rng.uniform(0.3, 1) * gaussian(T, at, sigma) for at in rng.uniform(0.05, 0.95, count))

    parts = {
        "A band as wide as the drift": (0.6 * gaussian(T, 0.45, 0.13) + peaks(5, 0.004), drift),
        "A drift that looks like one band": (0 * T, gaussian(T, 0.5, 0.1)),
        "Lines that never part": (0.25 * peaks(250, 0.006), drift),
        "Wide bands crowded on fluorescence": (0.6 * peaks(12, 0.025), 3 * gaussian(T, 0.45, 0.3)),
    }
    cases = {title: (a + b + rng.normal(0, 0.01, len(T)), b) for title, (a, b) in parts.items()}
    panels(cases, 2, "failures.png")


def screenshot() -> None:
    command = [sys.executable, "-m", "alphabc", "serve", "--port", "0"]
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as server,
        sync_playwright() as playwright,
    ):
        try:
            flags = ["--enable-unsafe-swiftshader", "--disable-background-networking"]
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=flags)
            page = browser.new_page(viewport={"width": 1280, "height": 680})
            page.goto(server.stdout.readline().split()[-1])

            def click(*selectors: str) -> None:
                for selector in selectors:
                    page.click(selector)
                    page.wait_for_selector("#busy", state="hidden")

            click("#examples >> text=kinetics", "#save", "#traces .member >> nth=5", "[data-view=peaks]")
            page.mouse.move(0, 0)  # off the buttons, which light up under the pointer
            page.screenshot(path=IMAGES / "page.png")
        finally:
            server.terminate()


if __name__ == "__main__":
    before_and_after()
    families()
    failures()
    screenshot()
