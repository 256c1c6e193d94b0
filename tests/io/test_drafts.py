import os
import subprocess
import sys

import pytest

from alphabc.io import drafts, states
from alphabc.io.files import atomic_file


@pytest.mark.skipif(os.name != "posix", reason="only there can a process be looked up")
def test_a_write_removes_abandoned_drafts_and_no_other_file(tmp_path):
    ended = subprocess.Popen([sys.executable, "-S", "-c", ""])
    ended.wait()
    tail, elsewhere = "0123456789ab.part", f"{int(drafts._host(), 16) ^ 1:08x}"
    gone = [f".{drafts._host()}-{ended.pid}-{tail}", f".{tail}"]
    kept = [f".{drafts._host()}-{os.getpid()}-{tail}", f".{elsewhere}-{ended.pid}-{tail}", ".mine.part"]
    for name in gone + kept:
        (tmp_path / name).touch()
    for name in (gone[1], kept[2]):
        os.utime(tmp_path / name, (0, 0))
    with atomic_file(tmp_path / "result") as stream:
        stream.write(b"1")
    assert {path.name for path in tmp_path.iterdir()} == {*kept, "result"}


@pytest.mark.parametrize(("budget", "changed"), [(2**20, slice(700, 701)), (1000, slice(600, 700))])
def test_a_fingerprint_sees_content_without_the_help_of_times(tmp_path, monkeypatch, budget, changed):
    monkeypatch.setattr(states, "SAMPLED_BYTES", budget)
    monkeypatch.setattr(states, "PIECE_BYTES", 16)
    content = bytearray(1000)
    for name in "abc":
        (tmp_path / name).write_bytes(content)
    before = states.fingerprint([tmp_path])
    content[changed] = b"x" * len(content[changed])
    (tmp_path / "c").write_bytes(content)
    assert states.fingerprint([tmp_path])[-1] != before[-1]
