"""A write that is cut off, in a process of its own: one line at most, the old result, and no draft."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = [pytest.mark.slow, pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals and limits")]


def run(folder, setup, *words):
    code = f"import os, resource, signal\nfrom alphabc.cli import main\n{setup}\nmain()"
    environment = {**os.environ, "TMPDIR": str(folder)}  # where a workbook's sheets are drafted
    return subprocess.run(
        [sys.executable, "-c", code, *words],
        cwd=folder,
        env=environment,
        capture_output=True,
        text=True,
        timeout=200,
    )


@pytest.fixture
def folder(copy, tmp_path):
    copy("a.csv")
    (tmp_path / "b.xlsx").write_text("old")
    yield tmp_path
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.csv", "b.xlsx"]
    assert Path(tmp_path / "b.xlsx").read_text() == "old"


def test_a_workbook_that_cannot_be_written(folder):
    done = run(
        folder, "resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000))", "correct", "a.csv", "-o", "b.xlsx"
    )
    (line,) = done.stderr.splitlines()
    assert done.returncode == 1
    assert line.startswith("error: b.xlsx: ")


def test_sigterm_in_the_middle_of_a_write(folder):
    setup = (
        "from alphabc.io.write import workbook\n"
        "workbook._add_record = lambda *_: os.kill(os.getpid(), signal.SIGTERM)"
    )
    done = run(folder, setup, "correct", "a.csv", "-o", "b.xlsx")
    assert (done.returncode, done.stderr) == (128 + signal.SIGTERM, "")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_disk_behind_standard_output(folder):
    done = run(folder, "os.dup2(os.open('/dev/full', os.O_WRONLY), 1)", "correct", "a.csv", "-o", "-")
    assert done.returncode != 0
    assert "error: standard output: No space left" in done.stderr
    assert "Traceback" not in done.stderr
