"""Batches for fine-tuning: varied copies of the user's labels, mixed with synthetic traces."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from alphabc.core.grid import Grid
from alphabc.core.kinds import NAMES
from alphabc.core.numerics.noise import white_noise
from alphabc.core.numerics.resampling import shrink, stretch
from alphabc.core.wavenumbers import span_of
from alphabc.labels.label import Label
from alphabc.neural.folder import ModelFolder
from alphabc.neural.paper.model import seen_lengths
from alphabc.neural.paper.windows import WINDOW
from alphabc.neural.standard.model import StandardModel
from alphabc.neural.standard.padding import measured_spans
from alphabc.neural.standard.parts import LONGEST_VIEW
from alphabc.neural.standard.steps import find_steps, staircase
from alphabc.synthetic.draw import Rng, chance, log_uniform, random_field
from alphabc.training.batches import Batch, Hints, TrainingRows, joined, paper_batch, standard_batch
from alphabc.training.modules import BaselineModule
from alphabc.types import SIGNS, Bools, Floats, Rows

#: More would forget less, but synthetic baselines pull against the convention being taught.
SYNTHETIC_SHARE = 0.125
LONGEST = 16384


class Example(NamedTuple):
    """A label on an even grid, peaks up."""

    y: Floats
    baseline: Floats
    trusted: Bools
    both_signs: bool
    hints: Hints
    window: int  # the points that the model fits at once

    @classmethod
    def of(cls, label: Label, base: ModelFolder) -> "Example":
        """As `base` will see such a trace: without its padding and steps, and in windows if it is long."""
        grid, sign = Grid.of(label.x, len(label.y)), SIGNS[label.polarity] or 1
        pair = np.array([label.y, label.baseline])
        pair, _ = grid.enter(sign * pair, np.isfinite(pair))
        untrusted, _ = grid.enter(1.0 - label.trusted()[None], None)
        rows, window = np.concatenate([pair, untrusted]), grid.size
        hints = Hints(label.kind)
        if base.architecture.abilities.humps:
            hints = Hints(label.kind, label.humps, span_of(label.x, label.kind, label.x_label))
        if base.architecture.design != "paper":
            start, end = measured_spans(Rows(rows[:1])).get(0, (0, grid.size))
            rows, window = rows[:, start:end], end - start
            rows[:2] -= staircase(rows[:1], find_steps(rows[:1]).get(0, []))
        if base.architecture.design == "standard":
            polarity = "both" if label.polarity == "both" else "up"
            window = StandardModel(base, "cpu", *hints).window(Rows(rows[:1]), polarity)
        shrinking = min(1.0, LONGEST / window)
        y, baseline, distrust = shrink(rows, int(rows.shape[1] * shrinking))
        return cls(y, baseline, distrust < 1e-6, label.polarity == "both", hints, int(window * shrinking))


def _varied(rng: Rng, example: Example, points: int) -> tuple[Floats, Floats, Bools]:
    """A stretch, often with a real end, whose drift and noise are changed as a like measurement's might be."""
    spare = len(example.y) - points
    start = round(np.clip(rng.uniform(-1, 2) * spare if spare < points else rng.uniform(0, spare), 0, spare))
    y, baseline, trusted = (values[start : start + points] for values in example[:3])
    signal = y - baseline
    # Where some of the baseline is wrong, scaling it would carry the fault into the trace.
    drift = (baseline - baseline.mean()) * (log_uniform(rng, 0.6, 1.6) - 1) * trusted.all()
    if chance(rng, 0.6):
        size = log_uniform(rng, 0.01, 0.25) * (np.ptp(baseline) + np.abs(signal).mean())
        drift = drift + size * random_field(rng, points, log_uniform(rng, 0.15, 0.5))
    noise = white_noise(y) * rng.uniform(0, 0.7) * rng.standard_normal(points)
    return y + drift + noise, baseline + drift, trusted


def _standard(rng: Rng, example: Example, rows: int) -> Batch:
    points = max(16, min(len(example.y), int(example.window * rng.uniform(0.7, 1.12))))
    if example.window < len(example.y) and chance(rng, 0.15):  # so that such traces are still zoomed into
        points = min(len(example.y), LONGEST_VIEW)
    y, baseline, trusted = map(
        np.array, zip(*(_varied(rng, example, points) for _ in range(rows)), strict=True)
    )
    # A file may declare a kind that the label lacks, or the reverse: the convention must hold either way.
    kind = str(rng.choice([example.hints.kind, "auto", rng.choice(NAMES)], p=[0.5, 0.3, 0.2]))
    # The word that helped to draw a label should not be needed once it is learned.
    humps = example.hints.humps if chance(rng, 0.4) else "auto"
    span = example.hints.span if chance(rng, 0.75) else None
    examples = TrainingRows.plain(y, baseline, Hints(kind, humps, span), example.both_signs)
    if example.both_signs and chance(rng, 0.2):  # so that polarity "auto" learns to see them
        examples = examples._replace(told_both=np.zeros(rows, bool))
    spectra = points / example.window if points > 1.2 * example.window else 1.0
    return standard_batch(examples._replace(trusted=trusted, spectra=np.full(rows, spectra)))


def _paper(rng: Rng, example: Example, rows: int) -> Batch:
    y, baseline, trusted = _varied(rng, example, len(example.y))
    length = max(WINDOW, int(seen_lengths(example.y[None])[0] * log_uniform(rng, 0.75, 1.33)))
    seen = shrink(np.array([y - y[0], 1.0 - trusted]), length)
    picks = rng.integers(length - WINDOW + 1, size=(rows, 1)) + np.arange(WINDOW)
    return paper_batch(
        seen[0][picks], stretch(baseline[None] - y[0], length)[0][picks], seen[1][picks] < 1e-6
    )


def mixed_batches(rng: Rng, module: BaselineModule, examples: list[Example]) -> Iterator[Batch]:
    synthetic = int(SYNTHETIC_SHARE * module.batch_size)
    make, groups = (_paper if module.architecture.design == "paper" else _standard), 8
    for batch in module.source(synthetic)(rng):
        picked = rng.choice(len(examples), groups, replace=len(examples) < groups)
        yield joined(
            [batch, *(make(rng, examples[n], (module.batch_size - synthetic) // groups) for n in picked)]
        )
