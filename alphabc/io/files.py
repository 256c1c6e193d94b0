"""Writing that leaves either the old content or the new, whatever interrupts it."""

import errno
import os
import shutil
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from alphabc.io.drafts import new_draft

PACKAGE = Path(__file__).resolve().parent.parent


def bundled(name: str) -> Path:
    """A folder that the wheel holds inside the package, and a checkout beside it."""
    return PACKAGE / name if (PACKAGE / name).is_dir() else PACKAGE.parent / name


def make_parent(path: Path) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except FileExistsError as problem:
        raise NotADirectoryError(errno.ENOTDIR, "is a file, not a folder", problem.filename) from None


def _beside(path: Path) -> Path:
    make_parent(path)
    return new_draft(path.parent)


@contextmanager
def atomic_file(path: Path) -> Iterator[BinaryIO]:
    """Yield a stream whose content becomes `path` only if the block ends well."""
    draft = _beside(path)
    try:
        with draft.open("wb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(path)
    except OSError as problem:
        raise OSError(problem.errno, problem.strerror or str(problem), str(path)) from None
    finally:
        draft.unlink(missing_ok=True)


def move_folder(source: Path, target: Path) -> None:
    """Put `source` in the place of `target`. The old folder goes only once the new one stands."""
    old = _beside(target).with_suffix(".old")  # not a draft: after a kill it may be the only copy
    try:
        if target.exists():
            target.rename(old)
        source.rename(target)
    finally:
        if old.exists() and not target.exists():
            old.rename(target)
        elif old.is_file():
            old.unlink()
        else:
            shutil.rmtree(old, ignore_errors=True)


@contextmanager
def atomic_folder(path: Path) -> Iterator[Path]:
    """Yield an empty folder that becomes `path` only if the block ends well."""
    path = path.resolve()
    draft = _beside(path)
    try:
        draft.mkdir()
        yield draft
        move_folder(draft, path)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


@contextmanager
def orderly_termination() -> Iterator[None]:
    """Within the block, SIGTERM and SIGHUP unwind the stack as Ctrl-C does, so that no draft is left."""

    def leave(number: int, frame: object) -> None:
        raise SystemExit(128 + number)  # the status that a shell gives to a process killed by the signal

    taken = []
    if threading.current_thread() is threading.main_thread():  # no other may set handlers
        known = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
        taken = [number for number in known if signal.getsignal(number) == signal.SIG_DFL]  # respects nohup
    for number in taken:
        signal.signal(number, leave)
    try:
        yield
    finally:
        for number in taken:
            signal.signal(number, signal.SIG_DFL)
