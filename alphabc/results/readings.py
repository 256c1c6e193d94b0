"""The alternative baseline of a trace that needs review: with its wide hump taken the other way."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from alphabc.core.settings import Settings
from alphabc.engine.methods import choose
from alphabc.engine.review import Review
from alphabc.engine.traces import correct_traces
from alphabc.types import SIGNS, Correction, Floats, Rows, Trace

#: There is an alternative only if it moves the baseline by this share of the corrected trace's area.
LEAST_CHANGE = 0.2
OPPOSITES = {"keep": "remove", "remove": "keep"}


class OtherReading(NamedTuple):
    taken: str  # the value of `humps` that the result is nearer to: "keep" or "remove"
    word: str  # the other value
    baseline: Floats  # what that one gives, at the trace's x and in its units


def _needs_review(trace: Trace, result: Correction) -> bool:
    """Also for a result that was put together from its arrays."""
    if result.needs_review is not None or result.uncertainty is None:
        return bool(result.needs_review)
    order = np.argsort(trace.x, kind="stable")
    corrected, baseline, uncertainty = (
        each[None, order] for each in (result.corrected, result.baseline, result.uncertainty)
    )
    signs, fitted = np.array([SIGNS[result.polarity]]), Rows(np.nan_to_num(corrected + baseline))
    return bool(Review(corrected, baseline, uncertainty, signs, fitted).flags[0])


def other_readings(
    traces: Sequence[Trace], results: Sequence[Correction], settings: Settings
) -> list[OtherReading | None]:
    """None, at no cost, for a trace that needs no review; also where `humps` would change little, or cannot be used.

    `results` are the traces' fits by `settings`, not converted. A trace of a series is read on its own here.
    """
    readings: list[OtherReading | None] = [None] * len(traces)
    flagged = [number for number, result in enumerate(results) if _needs_review(traces[number], result)]
    if not flagged or not choose(settings).abilities.humps:
        return readings
    farthest = {number: LEAST_CHANGE * np.nansum(np.abs(results[number].corrected)) for number in flagged}
    words = [word for word in OPPOSITES if word != settings.humps]
    for polarity, word in product({results[number].polarity for number in flagged}, words):
        numbers = [number for number in flagged if results[number].polarity == polarity]
        alone = replace(settings, polarity=polarity, humps=word, series=False)
        for number, other in zip(numbers, correct_traces([traces[n] for n in numbers], alone), strict=True):
            if (apart := np.nansum(np.abs(other.baseline - results[number].baseline))) > farthest[number]:
                farthest[number], readings[number] = (
                    apart,
                    OtherReading(OPPOSITES[word], word, other.baseline),
                )
    return readings


def other_reading(trace: Trace, result: Correction, settings: Settings) -> OtherReading | None:
    return other_readings([trace], [result], settings)[0]
