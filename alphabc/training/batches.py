"""Endless batches of synthetic traces in the form that each network takes."""

from collections.abc import Iterator
from typing import TypeAlias

import numpy as np

from alphabc.neural.paper.windows import scale_windows
from alphabc.neural.standard.bins import split, to_bins
from alphabc.neural.standard.features import gather_evidence, high_pass
from alphabc.synthetic.draw import Rng, chance, log_uniform
from alphabc.synthetic.paper import PaperRanges, draw_windows
from alphabc.synthetic.traces import draw_length, draw_trace
from alphabc.types import Bools, Floats

#: Named float32 arrays whose first axis is the sample.
Batch: TypeAlias = dict[str, Floats]

SAME_LENGTH = 8  # traces that are binned together
POOL = 8192


def joined(parts: list[Batch]) -> Batch:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def paper_batch(y: Floats, baseline: Floats, trusted: Bools | None = None) -> Batch:
    """Windows (rows, 100) and their baselines, scaled alike. Only `trusted` points are taught."""
    windows, low, span = scale_windows(y)
    return {
        "windows": windows,
        "truth": ((baseline - low) / np.where(span > 0, span, 1)).astype(np.float32),
        "trusted": np.ones_like(windows) if trusted is None else trusted.astype(np.float32),
    }


def paper_batches(rng: Rng, size: int, ranges: PaperRanges) -> Iterator[Batch]:
    while True:
        yield paper_batch(*draw_windows(rng, size, ranges))


def standard_batch(
    y: Floats,
    baseline: Floats,
    both_signs: Bools,
    upright: Bools,
    valid: Bools | None = None,
    trusted: Bools | None = None,
) -> Batch:
    """Bin traces (rows, points) whose peaks point up; those not `upright` are shown upside down."""
    signs = np.where(upright, 1.0, -1.0)[:, None]
    bins, frame = to_bins(y * signs, valid)
    seen = gather_evidence(bins, high_pass(bins.mean), both_signs[:, None].astype(np.float32))
    truth = split(frame.enter(baseline * signs, np.arange(y.shape[1], dtype=float))).mean(axis=1)
    scale = np.where(frame.scale > 0, frame.scale, 1)
    # Spikes are capped so that they do not excuse a poor baseline.
    area = np.minimum(np.abs(y - baseline) / scale, 2).mean(axis=1) + 3e-4
    batch = {
        **seen._replace(inputs=seen.inputs.transpose(1, 0, 2))._asdict(),
        "truth": truth,
        "area": area,
        "trusted": bins.cover if trusted is None else split(1.0 - trusted).max(axis=1) == 0,
        "upright": upright,
        "one_sign": ~both_signs,
    }
    return {name: values.astype(np.float32, copy=False) for name, values in batch.items()}


def fresh_standard_batch(rng: Rng, size: int) -> Batch:
    parts = []
    for start in range(0, size, SAME_LENGTH):
        rows, points = min(SAME_LENGTH, size - start), draw_length(rng)
        both_signs = rng.random(rows) < 0.05
        samples = [draw_trace(rng, points, both_signs=both) for both in both_signs]
        y, baseline = (np.array(field) for field in zip(*samples, strict=True))
        valid, index = np.ones(y.shape, bool), np.arange(points)
        for row in range(rows):
            if points > 100 and chance(rng, 0.06):  # masked stretches
                for place in rng.uniform(-0.05, 1, rng.integers(1, 4)) * points:
                    valid[row] &= (index < place) | (index > place + log_uniform(rng, 0.005, 0.2) * points)
                y[row] = np.interp(index, index[valid[row]], y[row, valid[row]])
        parts.append(standard_batch(y, baseline, both_signs, both_signs | (rng.random(rows) > 0.08), valid))
    return joined(parts)


def standard_batches(rng: Rng, size: int, reuse: int) -> Iterator[Batch]:
    """Draw batches from a pool that is renewed as it goes, each trace serving about `reuse` times.

    A trace costs more to make than to learn from, and a few repeats teach nearly as well as new ones.
    """
    fresh = fresh_standard_batch(rng, size)
    pool = {name: np.empty((POOL, *values.shape[1:]), np.float32) for name, values in fresh.items()}
    made = 0
    while True:
        slots = np.arange(made, made + len(fresh["truth"])) % POOL
        for name, values in fresh.items():
            pool[name][slots] = values
        made += len(slots)
        picked = rng.choice(min(made, POOL), size, replace=size > POOL)
        yield {name: values[picked] for name, values in pool.items()}
        fresh = fresh_standard_batch(rng, max(1, size // reuse))
