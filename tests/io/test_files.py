import signal
import subprocess
import sys
from pathlib import Path

import pytest

from alphabc.io.files import atomic_file, move_folder

WRITER = """
import signal, sys
from pathlib import Path
from alphabc.io.files import atomic_file, atomic_folder, orderly_termination
with orderly_termination(), atomic_folder(Path("model")), atomic_file(Path("out.csv")) as stream:
    stream.write(b"new")
    signal.raise_signal(signal.SIGTERM)
"""


def test_sigterm_leaves_the_old_file_and_no_draft(tmp_path):
    (tmp_path / "out.csv").write_text("old")
    assert subprocess.run([sys.executable, "-c", WRITER], cwd=tmp_path).returncode == 128 + signal.SIGTERM
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"out.csv": "old"}


def test_an_interrupted_move_puts_the_old_folder_back(tmp_path, monkeypatch):
    for name in ("new", "old"):
        (tmp_path / name / f"{name} content").mkdir(parents=True)
    real = Path.rename

    def rename(source, target):
        if source.name == "new":
            raise KeyboardInterrupt
        real(source, target)

    monkeypatch.setattr(Path, "rename", rename)
    with pytest.raises(KeyboardInterrupt):
        move_folder(tmp_path / "new", tmp_path / "old")
    assert (tmp_path / "old/old content").exists()


def test_a_file_in_the_place_of_a_folder(tmp_path):
    (tmp_path / "results").write_text("kept")
    with (
        pytest.raises(OSError, match="is a file, not a folder"),
        atomic_file(tmp_path / "results/a.csv"),
    ):
        pass
    assert (tmp_path / "results").read_text() == "kept"
