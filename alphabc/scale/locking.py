"""One streamed run at a time for each result. The system frees a lock when its process ends, however it ends."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from alphabc.engine.job import warn
from alphabc.errors import InputError
from alphabc.io.files import make_parent


def _lock(descriptor: int) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _is_still_at(descriptor: int, path: Path) -> bool:
    try:
        return os.path.samestat(os.fstat(descriptor), path.stat())
    except FileNotFoundError:
        return False


def _acquire(path: Path, target: Path) -> int:
    while True:
        try:
            descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
        except OSError as problem:
            raise OSError(problem.errno, problem.strerror, str(target)) from None
        try:
            _lock(descriptor)
        except OSError as problem:
            if problem.errno in (errno.EAGAIN, errno.EACCES):
                os.close(descriptor)
                raise InputError(
                    f"{target}: another run is writing this result; wait for it to end, or choose another -o"
                ) from None
            warn(f"{target}: this disk cannot lock files, so make sure that no other run writes this result")
        if _is_still_at(descriptor, path):
            return descriptor
        os.close(descriptor)  # a run that was ending has removed the file


@contextmanager
def sole_writer(target: Path) -> Iterator[None]:
    """Refuse `target` if another run is writing it, and keep other runs out until the block ends."""
    path = target.resolve().with_name(f".{target.name}.lock")
    make_parent(path)
    descriptor = _acquire(path, target)
    try:
        yield
    finally:
        if sys.platform == "win32":  # which removes no file that a process has open
            os.close(descriptor)
            with suppress(OSError):
                path.unlink()
        else:
            with suppress(OSError):
                path.unlink()
            os.close(descriptor)
