"""The report's pictures in tutorials/batch.md."""

import re
from pathlib import Path

from drawings import IMAGES, ROOT, browser_page, run, scratch_checkout

WIDTH = 860
COMMAND = "alphabc correct examples/powders -o results --report"


def photograph(page, name, first, last):
    """The part of the report from the top of one element to the bottom of another."""
    page.goto(Path("results/report.html").resolve().as_uri())
    top, bottom = (page.locator(selector).first.bounding_box() for selector in (first, last))
    clip = {
        "x": 0,
        "y": top["y"] - 12,
        "width": WIDTH,
        "height": bottom["y"] + bottom["height"] - top["y"] + 24,
    }
    page.screenshot(path=IMAGES / f"batch-{name}.png", full_page=True, clip=clip)


def draw():
    tutorial = (ROOT / "docs/tutorials/batch.md").read_text("utf-8")
    with scratch_checkout(), browser_page(WIDTH) as page:
        run(COMMAND)
        photograph(page, "report", "h1", "figure")
        photograph(page, "review", "#review", "#review ~ .gallery")
        Path("recipe.json").write_text(re.search(r"```json\n(.*?)```", tutorial, re.S)[1])
        run(f"{COMMAND} --recipe recipe.json")
        photograph(page, "mended", "#mended", "#mended ~ .gallery")
