"""Steps of the baseline. A smooth curve cannot follow one, and what it leaves has summits that are no peaks.

Only abrupt steps are told apart: what a gradual one leaves has the shape of a peak.
"""

from typing import NamedTuple

import numpy as np

from alphabc.results.peak_layers import Layer
from alphabc.results.peak_limits import guide, reach
from alphabc.results.peak_search import Noise, Summit
from alphabc.types import Floats

#: The shape of a cliff is judged only if it is this many times the noise.
LEAST_CLIFF = 20
#: A curve through the middle of a step leaves a trough, a cliff and a crest. A trough counts if it is this deep
#: beside the summit's height.
TROUGH = 0.3
#: Trough and crest together last this many times as long as the cliff takes to climb its middle half.
#: A peak beside a dip, or a ripple, comes to about 4.
TROUGH_AND_CREST = 8
#: A curve that passes under a step leaves a ledge, which lasts this many such climbs ...
LEDGE = 30
#: ... and is as wide as the baseline is stiff: at least this share of the trace.
LEAST_LEDGE = 0.02
#: A curve rings beside a step for this many of the crest's lengths, with lobes under this share of the cliff.
RINGING_REACH, RINGING_HEIGHT = 10, 0.15


class Step(NamedTuple):
    height: float
    ringing: int  # how far to each side, in points


def _step(y: Floats, summit: Summit, noise: Noise) -> Step | None:
    """The step that `summit` is the crest of, if it is one."""
    top, height = summit.place, float(y[summit.place])
    least = LEAST_CLIFF * noise.local[top]
    if height < least / 2:
        return None
    span = int(3 * summit.width) + 16
    first, last = max(top - span, 0), min(top + span, len(y) - 1)
    near, smooth = y[first : last + 1], guide(y, first, last, summit.width / 32)
    for way in (-1, 1):
        steep, gentle = near[top - first :: way], smooth[top - first :: -way]
        edge, fall = reach(steep, 0.25 * height), reach(gentle, height / 2)
        crest, beyond = edge + fall, steep[int(np.ceil(edge)) :]
        on_crest = np.append(steep[: int(edge) + 1], gentle[: int(fall) + 1])
        if beyond[0] > 0.25 * height or on_crest.max() > 1.1 * height + least / 4:
            continue  # it does not come down, or there is a taller peak in the way
        bottom = int(beyond[: int(crest) + 3].argmin())
        depth = -float(beyond[bottom])
        if depth > TROUGH * height:
            cliff = height + depth
            climb = reach(steep, height - 0.75 * cliff) - reach(steep, height - 0.25 * cliff)
            trough = bottom + reach(-beyond[bottom:], depth / 2)
            if cliff > least and crest + trough > TROUGH_AND_CREST * climb and min(crest, trough) > 2 * climb:
                return Step(cliff, int(RINGING_REACH * max(crest, trough)))
        elif crest > LEAST_LEDGE * len(y) and least < height < 0.9 * noise.tallest:
            # Noise on the ledge must not count as its edge, so the climb is timed from below.
            climb = max(reach(-steep[int(np.ceil(edge)) :: -1], -0.75 * height), 1)
            # A tail halves again in the time that it took to halve; a ledge comes down sooner.
            tails = reach(gentle, height / 4) - fall > 0.8 * crest
            stays_down = beyond[: int(crest / 4)].max(initial=0) < 0.3 * height
            stays_up = steep[: max(int(edge - 2 * climb), 1)].min() > 0.7 * height - least / 4
            if crest > LEDGE * climb and stays_down and stays_up and not tails:
                return Step(height, 0)
    return None


def _has_trough(y: Floats, summit: Summit) -> bool:
    span = int(2 * summit.width) + 2
    return bool(y[max(0, summit.place - span) : summit.place + span + 1].min() < -TROUGH * y[summit.place])


def without_steps(layers: list[Layer], noise: Noise) -> list[Layer]:
    """Leave out the crests of steps, and the ringing beside them."""
    crests, highest_lobe = set(), np.zeros(len(noise.local))
    for y, outlines in layers:
        for outline in outlines:
            place = outline.summit.place
            if step := _step(y, outline.summit, noise):
                crests.add(place)
                near = slice(max(0, place - step.ringing), place + step.ringing + 1)
                highest_lobe[near] = np.maximum(highest_lobe[near], RINGING_HEIGHT * step.height)

    def is_peak(y: Floats, summit: Summit) -> bool:
        rings = y[summit.place] < highest_lobe[summit.place] and _has_trough(y, summit)
        return summit.place not in crests and not rings

    return [Layer(y, [peak for peak in outlines if is_peak(y, peak.summit)]) for y, outlines in layers]
