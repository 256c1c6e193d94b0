"""What the benchmarks share: the error measure, timing and printing."""

import time
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from alphabc.types import Floats

#: Errors under half a percent are all as good as each other.
FLOOR = 0.005


def area_error(y: Floats, truth: Floats, estimate: Floats) -> float:
    """The area between the two baselines, as a share of the corrected trace's."""
    return float(np.abs(estimate - truth).sum() / np.abs(y - truth).sum())


def typical(errors: Floats) -> Any:
    """The geometric mean over the last axis."""
    return np.exp(np.log(np.maximum(errors, FLOOR)).mean(axis=-1))


def seconds(action: Callable[[], object], repeats: int = 3) -> float:
    """The median time of several runs."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        action()
        times.append(time.perf_counter() - start)
    return float(np.median(times))


def gaussian(x: Floats, centre: float, sigma: float) -> Floats:
    return np.exp(-0.5 * ((x - centre) / sigma) ** 2)


def show(title: str, header: Sequence[str], rows: Iterable[Sequence[object]], digits: int = 3) -> None:
    table = [
        list(header),
        *([f"{cell:.{digits}f}" if isinstance(cell, float) else str(cell) for cell in row] for row in rows),
    ]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    print(f"\n{title}")
    for first, *rest in table:
        print(
            first.ljust(widths[0]),
            *(cell.rjust(width) for cell, width in zip(rest, widths[1:], strict=True)),
            sep="  ",
        )
