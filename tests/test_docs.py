"""The manual's examples run, and its links lead somewhere."""

import csv
import re
import runpy
import shlex
import shutil
import tomllib
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import typer.main
from numpy.testing import assert_allclose

import alphabc
from alphabc.cli import app

ROOT = Path(__file__).resolve().parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"(<!-- parsed only -->\n)?```(sh|python)\n(.*?)```", re.S)


def check_flags(words, cli):
    if words[0] == "train":
        ran = cli(*words, "--print_config")
        assert (ran.status, "max_steps" in ran.out) == (0, True), ran.err
    else:
        typer.main.get_command(app).commands[words[0]].make_context(words[0], words[1:])


@pytest.mark.parametrize(
    "page", [p for p in PAGES if BLOCK.search(p.read_text("utf-8"))], ids=lambda p: p.name
)
@pytest.mark.slow
def test_examples(page, cli, tmp_path):
    for folder in ("examples", "configs"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    extras = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["optional-dependencies"]
    names = {}
    for parsed_only, language, code in BLOCK.findall(page.read_text("utf-8")):
        if language == "python":
            exec(code, names)
            continue
        for line in re.split(r"\n|&&", code.strip()):
            program, *words = shlex.split(line, comments=True)
            if program == "pip":
                assert set(re.findall(r"\w+", words[-1])) <= extras.keys()
            elif program == "alphabc" and parsed_only:
                check_flags(words, cli)
            elif program == "alphabc":
                ran = cli(*words)
                assert ran.status == 0, f"{line}\n{ran.err}"
    if page.name == "examples.md":
        check_worked_examples()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for path, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]


def test_the_readme_lists_every_page_and_ci_runs_its_test_command():
    readme = PAGES[0].read_text("utf-8")
    assert all(f"(docs/{page.name})" in readme for page in PAGES[1:])
    if not (ROOT / ".ci").is_dir():
        pytest.skip("the sdist has no .ci")
    assert re.search(r"^pip .*pytest$", readme, re.M)[0] in (ROOT / ".ci/run").read_text()


def test_the_example_files_are_their_generators():
    for name, lines in runpy.run_path(str(ROOT / "docs/example_files.py"))["files"]().items():
        stored = (ROOT / "examples" / name).read_text().splitlines()
        assert stored[0] == lines[0]
        assert_allclose(*(np.loadtxt(text[1:], delimiter=",") for text in (stored, lines)), rtol=0.02)


def check_worked_examples():
    """What docs/examples.md says of its results, which are in the current folder."""
    page = (ROOT / "docs/examples.md").read_text("utf-8")
    shown = re.findall(r"\| (batch\S+) \| (\S+) \| (\S+) \|", page)
    header, *rows = openpyxl.load_workbook("impurities.xlsx").active.values
    rows = [dict(zip(header, row, strict=True)) for row in rows]
    assert [row["file"] for row in rows] == [file for file, *_ in shown]
    found = [(row["position"], row["area_percent"]) for row in rows]
    assert_allclose(found, np.array(shown)[:, 1:].astype(float), atol=0.05)

    (spectrum,) = alphabc.read("absorbance.jdx")
    assert spectrum.x[spectrum.y.argmax()] == pytest.approx(1740, abs=3)
    assert spectrum.y.max() == pytest.approx(0.9, abs=0.05)

    first_window = list(csv.DictReader(Path("grain.csv").read_text().splitlines()))[::2]
    area, x, y = (np.array([row[key] for row in first_window], float) for key in ("area", "X (um)", "Y (um)"))
    assert (np.average(x, weights=area), np.average(y, weights=area)) == pytest.approx((14, 8), abs=0.5)
    assert all(Path(name).exists() for name in re.findall(r"`(\S+\.png)`", page))
