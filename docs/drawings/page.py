"""Screenshots of the page that `alphabc serve` opens."""

import subprocess
import sys
import tempfile

from playwright.sync_api import Page

from drawings import IMAGES, ROOT, browser_page

EXAMPLES = ROOT / "examples"


def settle(page: Page) -> None:
    page.wait_for_selector("#busy", state="hidden")


def click(page: Page, *selectors: str) -> None:
    for selector in selectors:
        page.click(f"{selector} >> visible=true")
        settle(page)


def click_chart(page: Page, across: float, down: float) -> None:
    """At these shares of the panel that the tool works on."""
    box = page.locator("#pad").bounding_box()
    assert box is not None
    page.mouse.click(box["x"] + across * box["width"], box["y"] + down * box["height"])
    settle(page)


def save(page: Page, name: str) -> None:
    page.mouse.move(0, 0)  # off the buttons, which light up under the pointer
    page.screenshot(path=IMAGES / name)


def draw() -> None:
    command = [sys.executable, "-m", "alphabc", "serve", "--port", "0"]
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as server,
        browser_page() as page,
    ):
        try:
            page.set_default_timeout(120_000)
            page.goto(server.stdout.readline().split()[-1])
            page.wait_for_selector("#examples button")

            page.set_input_files("#files", sorted(EXAMPLES.glob("calibration/*.csv")))
            click(page, "[data-view=peaks]", "#traces .name >> nth=3")
            save(page, "page.png")

            click(page, "#close-all")
            page.set_input_files("#files", sorted(EXAMPLES.glob("powders/*.csv")))
            click(page, "#views [data-view=review]")
            save(page, "page-gallery.png")

            click(page, "#close-all", "#examples >> text=kinetics", "[name=series]", "[data-view=curve]")
            for across in (0.43, 0.75):
                click_chart(page, across, 0.5)
            click(page, "#traces .member >> nth=7")
            save(page, "page-track.png")

            click(page, "[name=series]", "[data-view=trace]", "#teach", "#save")
            click(page, "#traces .member >> nth=4", "[data-tool=anchors]")
            for across, down in ((0.31, 0.325), (0.69, 0.695)):
                click_chart(page, across, down)
            save(page, "page-teaching.png")
        finally:
            server.terminate()
