"""The page in a real headless Chromium: ALPHABC_CHROMIUM names it, or it is found on the PATH."""

import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from .driving import settle

FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--enable-unsafe-swiftshader",
]
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def browser():
    found = (shutil.which(name) for name in ("chromium", "chromium-browser", "google-chrome"))
    path = os.environ.get("ALPHABC_CHROMIUM") or next(filter(None, found), None)
    if path is None:
        pytest.skip("no Chromium on the PATH or in ALPHABC_CHROMIUM")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=FLAGS)


@pytest.fixture(scope="module")
def window(browser):
    return browser.new_context(viewport={"width": 1366, "height": 640})  # shared, for its cache of Plotly


@pytest.fixture
def page(window, server):
    """A fresh page. `page.asked` lists its questions, and `page.agrees` is the answer that they get."""
    page, faults = window.new_page(), []
    page.asked, page.agrees = [], True
    page.set_default_timeout(120_000)

    def answer(dialog):
        page.asked.append(dialog.type)
        dialog.accept() if page.agrees else dialog.dismiss()

    page.on("pageerror", lambda error: faults.append(error.message))
    page.on(
        "request", lambda sent: sent.url.startswith((server.url, "blob:", "data:")) or faults.append(sent.url)
    )
    page.on("dialog", answer)
    page.goto(server.url)
    expect(page.locator("#examples")).not_to_be_empty()
    settle(page)
    yield page
    page.close()
    shutil.rmtree(server.folder / "labels", ignore_errors=True)
    assert not faults
