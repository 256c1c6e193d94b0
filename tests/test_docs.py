"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
import shutil
import tomllib
from pathlib import Path

import pytest
import typer.main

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


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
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
