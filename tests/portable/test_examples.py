"""examples/embedding, run as its page in the manual says, against the command's numbers."""

import ast
import os
import runpy
import shutil
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose
from playwright.sync_api import expect, sync_playwright

import alphabc
from alphabc.core.kinds import HUMPS, NAMES

pytestmark = pytest.mark.slow

DROP = """([name, text]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], name));
    document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true}));
}"""
SIXTEEN = "".join(f"{x},{x % 3}\n" for x in range(16))
REFUSED = [
    ("", "needs two columns"),
    (SIXTEEN.replace("\n", ",1\n"), "needs two columns"),
    (SIXTEEN + "3,1\n", "x must rise or fall"),
    (SIXTEEN + "16,<b>high</b>\n", "<b>high</b>"),
    (SIXTEEN + ",1\n", "a row has no x"),
]
ROWS = [(x + 1, x % 3) for x in range(16)]
PLAIN = "".join(f"{x},{y}\n" for x, y in ROWS)
#: Ways to write ROWS.
DIALECTS = {
    "utf-16": f"x,y\n{PLAIN}".encode("utf-16"),
    "utf-16-be": f"\ufeff{PLAIN}".encode("utf-16-be"),
    "utf-16-unmarked": PLAIN.encode("utf-16-le"),
    "trailing-commas": (PLAIN.replace("\n", ",\r\n") + ",,\r\n,\r\n").encode(),
    "pandas-header": f",0\n{PLAIN}".encode(),
    "quoted": ('"shift, cm-1","y"\n' + "".join(f'"{x}", "{y}"\n' for x, y in ROWS)).encode(),
}


def write(path, x, y):
    path.write_text(
        "x,y\n" + "".join(f"{a:.17g},{b:.17g}\n" for a, b in zip(x, y, strict=True)).replace("nan", "")
    )
    return path


@pytest.fixture
def spectrum(known, tmp_path):
    """With x falling, peaks down and a gap."""
    known.y[100:110] = np.nan
    return write(tmp_path / "spectrum.csv", known.x[::-1], -known.y)


@pytest.fixture
def stepped(known, tmp_path):
    return write(tmp_path / "stepped.csv", known.x**2, known.y + (known.x > 1000))


def check_against_the_command(cli, result, source, *flags):
    assert cli("correct", source, "-o", "command.csv", *flags).status == 0
    (command,) = alphabc.read("command.csv")
    found = np.genfromtxt(result, delimiter=",", names=True)
    assert_allclose(found["x"], command.x, rtol=1e-6)
    assert_allclose(found["corrected"], command.y, atol=1e-4 * np.nanmax(abs(command.y)))
    assert_allclose(found["baseline"] + found["corrected"], found["y"], rtol=1e-9)
    assert np.nanmin(found["uncertainty"]) > 0


@pytest.fixture
def script(root, portable, tmp_path):
    def run(source, target="out.csv"):
        command = [sys.executable, root / "examples/embedding/correct.py", portable, source, target]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=400)

    return run


def test_the_script_imports_only_numpy_and_onnxruntime(root):
    nodes = list(ast.walk(ast.parse((root / "examples/embedding/correct.py").read_text())))
    modules = {name.name for node in nodes if isinstance(node, ast.Import) for name in node.names}
    modules |= {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    assert modules - sys.stdlib_module_names == {"numpy", "onnxruntime"}


def test_the_script_gives_the_commands_numbers_and_no_noise(script, cli, spectrum):
    done = script(spectrum)
    assert done.returncode == 0
    assert "graph" not in done.stderr and "alphabc" not in done.stderr
    check_against_the_command(cli, "out.csv", spectrum)


def test_the_script_cautions_and_overwrites_nothing(script, stepped):
    before, done = stepped.read_text(), script(stepped, stepped)
    assert "partial" in done.stderr and "uneven" in done.stderr and "File exists" in done.stderr
    assert (done.returncode, stepped.read_text()) == (1, before)


@pytest.mark.parametrize(("text", "cause"), REFUSED)
def test_the_script_refuses_in_a_line(script, tmp_path, text, cause):
    (tmp_path / "bad.csv").write_text(text)
    done = script("bad.csv")
    assert done.returncode == 1 and "Traceback" not in done.stderr
    assert done.stderr.splitlines()[-1].startswith("bad.csv: ") and cause in done.stderr


@pytest.mark.parametrize("dialect", DIALECTS)
def test_the_script_reads_common_dialects(root, tmp_path, dialect):
    (tmp_path / "a.csv").write_bytes(DIALECTS[dialect])
    read = runpy.run_path(root / "examples/embedding/correct.py")["read"]
    assert_allclose(read(tmp_path / "a.csv").T, ROWS)


@pytest.fixture(scope="module")
def page(root, portable, tmp_path_factory):
    """The built page, opened from the disk with no server and no network."""
    found = (shutil.which(name) for name in ("chromium", "chromium-browser", "google-chrome"))
    chromium, npm = os.environ.get("ALPHABC_CHROMIUM") or next(filter(None, found), None), shutil.which("npm")
    if chromium is None:
        pytest.skip("no Chromium on the PATH or in ALPHABC_CHROMIUM")
    if npm is None:
        pytest.skip("no npm on the PATH, to fetch onnxruntime-web")
    folder, faults = tmp_path_factory.mktemp("page") / "embedding", []
    shutil.copytree(root / "examples/embedding", folder, ignore=shutil.ignore_patterns("node_modules"))
    shutil.copy(portable, folder)
    for words in (["install", "--prefer-offline", "--no-audit", "--ignore-scripts"], ["run", "build"]):
        done = subprocess.run([npm, *words], cwd=folder, capture_output=True, text=True, timeout=600)
        assert done.returncode == 0, done.stderr
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        page = browser.new_context(offline=True).new_page()
        page.set_default_timeout(120_000)
        page.on("pageerror", lambda error: faults.append(error.message))
        page.on(
            "request",
            lambda sent: sent.url.startswith(("file:", "blob:", "data:")) or faults.append(sent.url),
        )
        page.goto((folder / "index.html").as_uri())
        expect(page.locator("#status")).not_to_contain_text("Loading", timeout=120_000)
        assert page.inner_text("#status") == "Ready."
        yield page
    assert not faults


def drop(page, name, text):
    page.evaluate("() => { document.getElementById('status').textContent = '' }")
    page.evaluate(DROP, [name, text])
    expect(page.locator("#status")).to_contain_text(name, timeout=120_000)


def download(page):
    with page.expect_download() as started:
        page.click("#download")
    return started.value


def test_the_page_plots_and_downloads_the_commands_numbers(page, cli, spectrum):
    drop(page, "spectrum.csv", spectrum.read_text())
    assert page.inner_text("#status") == "spectrum.csv: 600 points; peaks point down."
    assert page.inner_text("#cautions") == ""
    for curve in ("measured", "baseline", "corrected"):
        path = page.get_attribute(f"#{curve}", "d")
        assert (path.count("M"), path.count("L"), "NaN" in path) == (2, 588, False)
    saved = download(page)
    assert saved.suggested_filename == "spectrum.corrected.csv"
    check_against_the_command(cli, saved.path(), spectrum)


def test_the_page_tells_the_model_the_kind_and_span(page, cli, root):
    assert page.locator("#kind option").all_inner_texts() == list(NAMES)
    assert page.locator("#humps option").all_inner_texts() == list(HUMPS)
    page.select_option("#kind", "raman")
    page.set_input_files("#file", root / "examples/raman.csv")
    expect(page.locator("#status")).to_contain_text("raman.csv: 1024 points", timeout=120_000)
    check_against_the_command(cli, download(page).path(), root / "examples/raman.csv")
    page.select_option("#kind", "auto")


def test_the_page_takes_a_long_trace(page, cli, make_known, tmp_path):
    source = write(tmp_path / "long.csv", *make_known(100_000)[:2])
    drop(page, "long.csv", source.read_text())
    check_against_the_command(cli, download(page).path(), source)


@pytest.mark.parametrize("dialect", DIALECTS)
def test_the_page_reads_common_dialects(page, dialect):
    name = f"{dialect}.csv"
    page.set_input_files("#file", {"name": name, "mimeType": "text/csv", "buffer": DIALECTS[dialect]})
    expect(page.locator("#status")).to_contain_text(f"{name}: 16 points", timeout=120_000)
    assert_allclose(np.loadtxt(download(page).path(), delimiter=",", skiprows=1)[:, :2], ROWS)


def test_the_page_cautions(page, stepped):
    drop(page, "stepped.csv", stepped.read_text())
    assert "Partial" in page.inner_text("#cautions") and "uneven" in page.inner_text("#cautions")


@pytest.mark.parametrize(("text", "cause"), REFUSED)
def test_the_page_refuses_in_a_line_and_shows_no_earlier_result(page, text, cause):
    drop(page, "good.csv", SIXTEEN)
    assert page.is_visible("#download")
    drop(page, "bad.csv", text)
    assert cause in page.inner_text("#status") and not page.is_visible("#download")
