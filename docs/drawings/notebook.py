"""The pictures of tutorials/notebook.md."""

import warnings
from dataclasses import replace

import alphabc
from drawings import IMAGES, ROOT, browser_page


def draw() -> None:
    files = sorted((ROOT / "examples/powders").glob("*.csv"))
    with warnings.catch_warnings(action="ignore", category=alphabc.ReviewWarning):
        results = alphabc.correct([replace(alphabc.read(file)[0], name=file.stem) for file in files])
    results.plot(["powder-04", "powder-09"]).savefig(IMAGES / "notebook-flagged.png", dpi=80)
    with browser_page(1000, 300) as page:
        page.set_content(f'<main style="font:14px sans-serif;padding:8px">{results._repr_html_()}</main>')
        page.locator("main").screenshot(path=IMAGES / "notebook-display.png")
