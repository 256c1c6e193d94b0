"""Measure a call in a process of its own, so that its peak memory is its alone."""

import multiprocessing
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any


def _peak_megabytes() -> float:
    """NaN where the system does not tell."""
    with suppress(OSError):
        for line in Path("/proc/self/status").read_text().splitlines():
            if line.startswith("VmHWM"):
                return int(line.split()[1]) / 1024
    return float("nan")


def _measured(action: Callable[..., Any], *arguments: Any) -> tuple[Any, float, float]:
    start = time.perf_counter()
    return action(*arguments), time.perf_counter() - start, _peak_megabytes()


def in_child(action: Callable[..., Any], *arguments: Any) -> tuple[Any, float, float]:
    """The call's result, its seconds, and the process's peak resident megabytes."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measured, action, *arguments).result()
