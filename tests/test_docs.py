"""The manual's examples and the docstrings' run, and the manual's links lead somewhere.

The `sh` and `python` blocks of a page run in order, in a folder that holds a copy of `examples/` and
`configs/`. CONTRIBUTING.md describes the comments that may stand above a block.
"""

import doctest
import glob
import importlib
import importlib.util
import re
import runpy
import shlex
import shutil
import subprocess
import sys
import tomllib
import warnings
from pathlib import Path

import matplotlib
import numpy as np
import pytest
import typer.main
from numpy.testing import assert_allclose

from alphabc.cli import app

ROOT = Path(__file__).resolve().parent.parent
README = ROOT / "README.md"
MANUAL = sorted((ROOT / "docs").rglob("*.md"))
PAGES = [*sorted(ROOT.glob("*.md")), *MANUAL]
BLOCK = re.compile(
    r"^<!-- check\n(?P<check>.*?)^-->"
    r"|(?:^<!-- (?P<note>[^\n]*) -->\n)?^```(?P<language>\w*)\n(?P<code>.*?)^```",
    re.S | re.M,
)
SHELL_TOOLS = {"cat", "cp", "head", "ls", "mkdir", "mv", "rm"}
#: Programs that wait for ever, or that CI runs itself.
NOT_RUN = {"dask", "npm", "pytest", "ruff", "mypy", "lint-imports", "zensical", ".ci/run"}


def name_of(page):
    return page.relative_to(ROOT).as_posix().removeprefix("docs/")


@pytest.fixture
def checkout(cli, tmp_path):
    """The current folder, with the files of a checkout that the examples use."""
    matplotlib.use("agg")
    for folder in ("examples", "configs"):
        shutil.copytree(ROOT / folder, tmp_path / folder)


def check_flags(words, cli):
    if words[0] == "train":
        ran = cli(*words, "--print_config")
        assert (ran.status, "max_steps" in ran.out) == (0, True), ran.err
    else:
        typer.main.get_command(app).commands[words[0]].make_context(words[0], words[1:])


def check_extras(requirement):
    extras = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["optional-dependencies"]
    if requirement.startswith("."):
        assert set(re.findall(r"\w+", requirement)) <= extras.keys()


def expand(words):
    """The words as a shell hands them on, with patterns replaced by the files that they match."""
    return [name for word in words for name in sorted(glob.glob(word)) or [word]]  # noqa: PTH207


def run_commands(code, note, cli):
    """Run a block of commands, and return what they printed."""
    printed = ""
    for line in re.split(r"\n|&&", code.replace("\\\n", " ")):
        if not (words := expand(shlex.split(line, comments=True))):
            continue
        program, *words = words
        if program == "pip":
            check_extras(words[-1])
        elif note == "parsed only":
            if program == "alphabc":
                check_flags(words, cli)
        elif program == "alphabc":
            ran = cli(*words)
            assert (ran.status != 0) == (note == "fails"), f"{line}\n{ran.err}"
            printed += ran.out + ran.err
        elif program not in NOT_RUN:
            assert program in {"python", *SHELL_TOOLS}, f"the test cannot run this: {line}"
            command = [sys.executable if program == "python" else program, *words]
            done = subprocess.run(command, capture_output=True, text=True, timeout=300)
            assert done.returncode == 0, f"{line}\n{done.stderr}"
            printed += done.stdout
    return printed


def has_examples(page):
    return any(block["language"] in ("sh", "python") for block in BLOCK.finditer(page.read_text("utf-8")))


@pytest.mark.parametrize("page", [page for page in PAGES if has_examples(page)], ids=name_of)
@pytest.mark.slow
def test_examples(page, cli, checkout):
    text = page.read_text("utf-8")
    names, printed = {}, ""
    for block in BLOCK.finditer(text):
        note, code = block["note"] or "", block["code"]
        if block["check"]:
            exec(block["check"], {**names, "printed": printed, "page": text})
        elif note.startswith("file: "):
            Path(note.removeprefix("file: ")).write_text(code, "utf-8")
        elif block["language"] == "sh":
            printed = run_commands(code, note, cli)
        elif block["language"] == "python":
            compiled = compile(code, name_of(page), "exec")
            needed = note.removeprefix("needs: ").split() if note.startswith("needs: ") else []
            if not all(map(importlib.util.find_spec, needed)):
                warnings.warn(f"{name_of(page)}: a block was not run, as it {note}", stacklevel=1)
            elif note != "parsed only":
                exec(compiled, names)


def modules_with_examples():
    paths = [path for path in sorted((ROOT / "alphabc").rglob("*.py")) if ">>> " in path.read_text("utf-8")]
    return [
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__") for path in paths
    ]


@pytest.mark.parametrize("module", modules_with_examples())
def test_docstring_examples(module, checkout):
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    report = []
    # No names are given, so that an example works when it is pasted.
    for test in doctest.DocTestFinder().find(importlib.import_module(module), globs={}):
        runner.run(test, out=report.append)
    assert runner.tries, "doctest does not find the examples"
    assert not runner.failures, "".join(report)


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links(page):
    for path, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert page not in MANUAL or target.resolve().is_relative_to(ROOT / "docs"), f"the site lacks {path}"
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]


@pytest.mark.parametrize("page", MANUAL, ids=name_of)
def test_the_readme_and_the_site_list_every_page(page):
    assert f'"{name_of(page)}"' in (ROOT / "zensical.toml").read_text("utf-8")
    assert f"(docs/{name_of(page)})" in README.read_text("utf-8") or page.name == "index.md"


def test_ci_runs_the_readmes_test_command():
    readme = README.read_text("utf-8")
    if not (ROOT / ".ci").is_dir():
        pytest.skip("the sdist has no .ci")
    assert re.search(r"^pip .*pytest$", readme, re.M)[0] in (ROOT / ".ci/run").read_text()


def test_the_example_files_are_their_generators():
    for name, lines in runpy.run_path(str(ROOT / "docs/example_files.py"))["files"]().items():
        stored = (ROOT / "examples" / name).read_text().splitlines()
        assert stored[0] == lines[0]
        assert_allclose(*(np.loadtxt(text[1:], delimiter=",") for text in (stored, lines)), rtol=0.02)
