"""The other reading of a doubtful trace: its wide hump taken for signal, or for background."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from alphabc.core.settings import Settings
from alphabc.engine.methods import choose
from alphabc.engine.traces import correct_traces, is_doubtful
from alphabc.types import Correction, Floats, Trace

#: A reading is another only if it moves the baseline by this share of the corrected trace's area.
LEAST_CHANGE = 0.2
OPPOSITES = {"keep": "remove", "remove": "keep"}


class OtherReading(NamedTuple):
    taken: str  # the value of `humps` that the result is nearer to: "keep" or "remove"
    word: str  # the other value
    baseline: Floats  # what that one gives, at the trace's x and in its units


def other_readings(
    traces: Sequence[Trace], results: Sequence[Correction], settings: Settings
) -> list[OtherReading | None]:
    """None, at no cost, for a trace that is not doubtful; also where `humps` would change little, or cannot be used.

    `results` are the traces' fits by `settings`, not converted. A trace of a series is read on its own here.
    """
    readings: list[OtherReading | None] = [None] * len(traces)
    doubtful = [number for number, result in enumerate(results) if is_doubtful(result)]
    if not doubtful or not choose(settings).abilities.humps:
        return readings
    farthest = {number: LEAST_CHANGE * np.nansum(np.abs(results[number].corrected)) for number in doubtful}
    words = [word for word in OPPOSITES if word != settings.humps]
    for polarity, word in product({results[number].polarity for number in doubtful}, words):
        numbers = [number for number in doubtful if results[number].polarity == polarity]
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
