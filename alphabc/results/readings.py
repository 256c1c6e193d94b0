"""The other reading of a doubtful trace: its wide hump taken for signal, or for background."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from alphabc.methods import choose
from alphabc.results.batch import correct_traces, is_doubtful
from alphabc.settings import Settings
from alphabc.types import Correction, Floats, Trace

#: A reading is another only if it moves the baseline by this share of the corrected trace's area.
LEAST_CHANGE = 0.2


class OtherReading(NamedTuple):
    taken: str  # the value of `humps` that the result is nearer to: "keep" or "remove"
    word: str  # the other value
    baseline: Floats  # what that one gives, at the trace's x and in its units


def other_reading(trace: Trace, result: Correction, settings: Settings) -> OtherReading | None:
    """None, at no cost, unless `result` is doubtful; also if `humps` would change little, or cannot be used.

    `result` is the trace's fit by `settings`, not converted. A trace of a series is read on its own here.
    """
    if not is_doubtful(result) or not choose(settings).abilities.humps:
        return None
    alone = replace(settings, polarity=result.polarity, series=False)
    words = [word for word in ("keep", "remove") if word != settings.humps]
    baselines = {word: correct_traces([trace], replace(alone, humps=word))[0].baseline for word in words}
    apart = {word: np.nansum(np.abs(baseline - result.baseline)) for word, baseline in baselines.items()}
    word = max(words, key=apart.__getitem__)
    if not apart[word] > LEAST_CHANGE * np.nansum(np.abs(result.corrected)):
        return None
    return OtherReading("keep" if word == "remove" else "remove", word, baselines[word])
