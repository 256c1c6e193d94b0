"""The code that draws the manual's pictures. Each module has a `draw()`; this one has what they share."""

import contextlib
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

ROOT = Path(__file__).resolve().parents[2]
IMAGES = ROOT / "docs" / "images"


@contextlib.contextmanager
def scratch_checkout() -> Iterator[None]:
    """Work in a temporary folder that holds a copy of `examples/`, as the manual's commands expect."""
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        shutil.copytree(ROOT / "examples", "examples")
        yield


def run(command: str) -> None:
    """Run a line such as "alphabc correct examples/raman.csv --plot"."""
    subprocess.run([sys.executable, "-m", *shlex.split(command)], check=True)


@contextlib.contextmanager
def browser_page(width: int = 1280, height: int = 680) -> Iterator[Page]:
    """An empty page in Chromium, for screenshots."""
    with sync_playwright() as playwright:
        flags = ["--enable-unsafe-swiftshader", "--disable-background-networking"]
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=flags)
        yield browser.new_page(viewport={"width": width, "height": height})
