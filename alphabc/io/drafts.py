"""The hidden `.part` files in which outputs are drafted, and the removal of those that a killed run left."""

import os
import re
import shutil
import socket
import time
import uuid
import zlib
from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path

#: A draft whose writer cannot be looked up counts as abandoned when it has lain untouched for this long.
ABANDONED_SECONDS = 86_400
_DRAFT = re.compile(r"\.(?:(?P<host>[0-9a-f]{8})-(?P<process>\d{1,9})-)?[0-9a-f]{12}\.part")


@cache
def _host() -> str:
    """Stands for the machine, or the container, in which a process's number has its meaning."""
    namespace = ""
    with suppress(OSError):
        namespace = str(Path("/proc/self/ns/pid").readlink())
    return f"{zlib.crc32(os.fsencode(socket.gethostname() + namespace)):08x}"


def _is_abandoned(draft: Path, host: str | None, process: str) -> bool:
    if host != _host() or os.name != "posix":  # on Windows the call below would end the process
        return draft.stat().st_mtime < time.time() - ABANDONED_SECONDS
    try:
        os.kill(int(process), 0)
    except ProcessLookupError:
        return True
    return False


@lru_cache(maxsize=1024)
def _remove_abandoned(folder: Path) -> None:
    """Once for each folder, since a run may write thousands of files there."""
    names: list[str] = []
    with suppress(OSError):
        names = os.listdir(folder)  # noqa: PTH208
    for match in filter(None, map(_DRAFT.fullmatch, names)):
        draft = folder / match.string
        with suppress(OSError):  # another run is tidying too, or the draft is another user's
            if _is_abandoned(draft, match["host"], match["process"]):
                if draft.is_dir():
                    shutil.rmtree(draft)
                else:
                    draft.unlink()


def new_draft(folder: Path) -> Path:
    """An unused name in `folder`, which says who is writing it."""
    _remove_abandoned(folder.absolute())
    return folder / f".{_host()}-{os.getpid()}-{uuid.uuid4().hex[:12]}.part"
