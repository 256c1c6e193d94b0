"""Screenshots of the page that `alphabc serve` opens."""

import subprocess
import sys
import tempfile

from drawings import IMAGES, browser_page


def draw() -> None:
    command = [sys.executable, "-m", "alphabc", "serve", "--port", "0"]
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as server,
        browser_page() as page,
    ):
        try:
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
