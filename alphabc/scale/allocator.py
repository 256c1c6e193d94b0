"""Keep a Dask worker from handing memory back to the system between one temporary array and the next.

Dask starts workers with MALLOC_TRIM_THRESHOLD_=65536, under which glibc maps and unmaps every array of
128 kB or more. The page faults then take about as long as the fit itself.
"""

import ctypes
import os
import platform
import threading
from collections.abc import Iterator
from contextlib import contextmanager

#: The parameters of mallopt, from malloc.h.
M_TRIM_THRESHOLD, M_MMAP_THRESHOLD = -1, -3
#: glibc maps arrays from this size at first. Left to itself it raises that, up to the second size.
FIRST_MAPPED, MOST_UNMAPPED = 2**17, 2**25

_lock = threading.Lock()
_users = 0  # the threshold is the whole process's, so the last thread to leave puts it back


@contextmanager
def keeping_memory() -> Iterator[None]:
    """Reuse freed memory within the block, and afterwards give it back as Dask asked."""
    global _users
    asked = os.environ.get("MALLOC_TRIM_THRESHOLD_", "")
    if not asked.isdecimal() or "MALLOC_MMAP_THRESHOLD_" in os.environ or platform.libc_ver()[0] != "glibc":
        yield
        return
    glibc = ctypes.CDLL(None)
    with _lock:
        _users += 1
        glibc.mallopt(M_MMAP_THRESHOLD, MOST_UNMAPPED)
        glibc.mallopt(M_TRIM_THRESHOLD, 2 * MOST_UNMAPPED)
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if not _users:
                glibc.mallopt(M_MMAP_THRESHOLD, FIRST_MAPPED)
                glibc.mallopt(M_TRIM_THRESHOLD, int(asked))
                glibc.malloc_trim(0)
