"""How strongly an array shows peaks along one axis: detail that is narrower than drift, and smoother than noise."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from alphabc.core.grid import bridge
from alphabc.types import Floats

Reader = Callable[[tuple[slice, ...]], Any]
#: The most values that are read, and the most planes that they are taken from.
MOST_VALUES, MOST_PLANES = 2**22, 4
#: So many of the roughest lines are looked at, and as many again that stand for the rest.
LINES = 24
#: Drift is what a running median over this share of a line keeps.
DRIFT_WINDOW = 0.4
#: Neighbours that correlate by less than this many standard errors may do so by chance.
CHANCE = 5.0


def _region(shape: tuple[int, ...], axis: int) -> tuple[slice, ...]:
    """The middle of a few planes through `axis` and the last axis."""
    lengths = {axis: shape[axis], len(shape) - 1: shape[-1]}
    while math.prod(lengths.values()) > MOST_VALUES:
        lengths[max(lengths, key=lengths.__getitem__)] //= 2
    planes, region = min(MOST_PLANES, MOST_VALUES // math.prod(lengths.values())), []
    for number, size in enumerate(shape):
        if number in lengths:
            start = (size - lengths[number]) // 2
            region.append(slice(start, start + lengths[number]))
        else:
            step = math.ceil(size / planes)
            region.append(slice(step // 2, size, step))
            planes = max(1, planes // min(size, planes))
    return tuple(region)


def _without_drift(line: Floats) -> Floats:
    from scipy.ndimage import median_filter

    window = max(15, int(DRIFT_WINDOW * len(line)) | 1)
    # At the ends, one mode makes a false hump of a slope, and the other of a stray value.
    detail = min(
        (line - median_filter(line, window, mode=mode) for mode in ("mirror", "nearest")), key=np.var
    )
    return detail - detail.mean()


def _strength(values: Floats, axis: int) -> float:
    points = values.shape[axis]
    lines = np.moveaxis(values, axis, -1).reshape(-1, points).copy()
    bridge(lines, np.isfinite(lines))
    ranked = np.argsort(-np.diff(lines).var(axis=1))
    step = 1 + len(ranked[LINES:]) // LINES
    chosen = np.append(ranked[:LINES], ranked[LINES + step // 2 :: step])
    detail = np.array([_without_drift(line) for line in lines[chosen]])
    detail[LINES:] *= step**0.5
    # What the lines share is judged as one shape, so that faint peaks count and a shared accident counts once.
    _, sizes, shapes = np.linalg.svd(detail, full_matrices=False)
    correlations = (shapes[:, 1:] * shapes[:, :-1]).sum(axis=1)
    chance = min(CHANCE / points**0.5, 0.72)
    return float((sizes**2 * (correlations - chance).clip(0)).sum() / (1 - chance))


def peak_strengths(read: Reader, shape: tuple[int, ...], axis: int) -> tuple[float, float]:
    """The energy of the peaks along `axis`, and along the last axis, in one sample of the array."""
    values = np.asarray(read(_region(shape, axis)), float)
    values = values / (np.abs(values[np.isfinite(values)]).max(initial=0) or 1)
    return _strength(values, axis), _strength(values, -1)
