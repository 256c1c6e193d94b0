"""Where a corrected trace's peaks are: the summits that stand clear of its noise."""

from bisect import bisect_left
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import signal, special

from alphabc.peaks.noise import Noise
from alphabc.peaks.smoothing import block_length, smoothing_gain
from alphabc.types import Floats

#: Valleys are low by chance as summits are high, so a summit must rise this much more above them.
PROMINENCE = 1.3
#: No noise rises this many times the threshold above its valleys.
CLEAR_PROMINENCE = 2.0
#: Most of the wander of a crowded trace is its peaks. So a valley that anyone would see need only be this many
#: times the threshold deep: one that takes these shares of a clear summit, and of the tallest.
PLAIN_PROMINENCE, PLAIN_OF_HEIGHT, PLAIN_OF_TALLEST = 0.7, 0.2, 0.02
#: The widest smoothing, as a share of the trace. What needs more is no narrower than the baseline's errors.
MOST_SMOOTHING = 0.01
#: A summit's valleys are sought this many smoothing widths away, which keeps the search linear.
HORIZON = 500
#: A dip is a notch in one peak's top if it is no deeper than this share of the height, and its lips are within this
#: share of the width. Two like peaks with a valley of 2% between them have their tops further apart.
DEEPEST_NOTCH, WIDEST_NOTCH = 0.15, 0.28
#: Under this transmittance, the noise of absorbance is over three times that at the baseline.
DARK = 0.3


class Summit(NamedTuple):
    """Lengths are in points."""

    place: int
    width: float  # halfway up from the higher of its valleys


@lru_cache(256)
def _margin(points: int, sigma: int) -> float:
    """What the noise's estimate is multiplied by, as few independent values are left to judge it by."""
    # On a short trace five sigmas are Student's, not Gauss's; a median uses 37% of the points.
    students = float(special.stdtrit(0.37 * points, special.ndtr(5))) / 5
    return max(students, 1 + 4 * ((1 + 4 * sigma) / points) ** 0.5)


def _valley_depth(z: Floats, one: int, other: int) -> float:
    return min(z[one], z[other]) - z[min(one, other) : max(one, other) + 1].min()


def _summits_at(y: Floats, sigma: int, noise: Noise, threshold: float, known: list[int]) -> Iterator[Summit]:
    """The summits that stand clear after smoothing by `sigma`, but for those at the ascending places `known`."""
    threshold *= _margin(len(y), sigma)
    z, block = noise.smoothed(y, sigma), block_length(sigma)
    above_white = threshold * smoothing_gain(sigma) * noise.local[::block][: len(z)]
    # From here on, lengths are in the points of `z`.
    whole_sigma, sigma, known = sigma, sigma // block, [place // block for place in known]
    horizon = HORIZON * max(sigma, 1)
    # With no `distance`, a regular train of peaks leaves a ripple, each top of which is followed to the horizon.
    places, shape = signal.find_peaks(
        z,
        height=above_white,
        distance=sigma if sigma > 1 else None,
        prominence=PROMINENCE * above_white,
        width=0,
        wlen=2 * horizon + 1,
    )
    names = "peak_heights", "prominences", "widths", "left_ips", "right_ips"
    last_height = None
    for number, (place, height, prominence, width, left, right) in enumerate(
        zip(places.tolist(), *(shape[name].tolist() for name in names), strict=True)
    ):
        if height == last_height:
            # SciPy measures each of two equal tops as if it were the higher, and clipped readings give many.
            prominence = min(prominence, height - z[places[number - 1] : place].min())
        last_height, left, right = height, int(left), int(right) + 2
        if width > horizon / 4 and horizon < len(z):
            continue  # its valleys may lie further off: more smoothing will find it whole
        following = bisect_left(known, place - 2 * sigma)
        if following < len(known) and known[following] < place + 2 * sigma:
            continue
        held = [other for other in known[max(following - 1, 0) : following + 1] if left <= other < right]
        valley = min([prominence, *(_valley_depth(z, place, other) for other in held)])
        least = above_white.item(place)
        if held and valley < CLEAR_PROMINENCE * least:
            continue  # it is that summit, smoothed
        harmless = max(least, min(valley / CLEAR_PROMINENCE, 3 * height)) / threshold
        least = max(least, threshold * noise.wander(whole_sigma, width * block, harmless))
        if held and valley < CLEAR_PROMINENCE * least:
            continue
        is_plain = height >= PROMINENCE * least and prominence >= max(
            PLAIN_OF_HEIGHT * height, PLAIN_OF_TALLEST * noise.tallest, CLEAR_PROMINENCE * above_white[place]
        )
        if prominence >= CLEAR_PROMINENCE * least:
            stands = height >= least / 3  # the baseline may run too high here
        elif height >= least and prominence >= (PLAIN_PROMINENCE if is_plain else PROMINENCE) * least:
            # Noise on top of something wider is high and has deep valleys, but is not far above its neighbours.
            span = int(3 * width) + 16
            before = z[max(left - span, shape["left_bases"][number]) : left + 1]
            after = z[right - 1 : min(right + span, shape["right_bases"][number] + 1)]
            stands = height - min(before.mean(), after.mean() if len(after) else z[right - 2]) >= least
        else:
            stands = False
        if stands:
            yield Summit(place * block + block // 2, width * block)


def find_summits(y: Floats, noise: Noise, threshold: float) -> list[Summit]:
    """In ascending order. Sharp ones are found first; smoothing then brings out weak, wide ones."""
    found: list[Summit] = []
    sigma = 0
    while sigma <= MOST_SMOOTHING * len(y):
        found = sorted([*found, *_summits_at(y, sigma, noise, threshold, [summit.place for summit in found])])
        sigma = max(1, 2 * sigma)
    return _join_notched(y, found)


def _notched_width(y: Floats, left: Summit, right: Summit) -> float | None:
    """If the two summits are the lips of a notch in one peak's top, that peak's width."""
    apart, lower = right.place - left.place, min(y[left.place], y[right.place])
    if y[left.place : right.place].min() < (1 - DEEPEST_NOTCH) * lower:
        return None
    if not apart <= left.place < right.place < len(y) - apart or min(left.width, right.width) < apart / 5:
        return None
    # Outside the lips a round top falls ever faster. Beside two sharp peaks on a wide band, the trace levels off.
    for place, way in ((left.place, -1), (right.place, 1)):
        near, far = y[place] - y[place + way * (apart // 2)], y[place] - y[place + way * apart]
        if not far > 1.8 * near > 0:
            return None
    width = max(left.width, right.width)
    return width if apart < WIDEST_NOTCH * width else None


def _join_notched(y: Floats, summits: list[Summit]) -> list[Summit]:
    joined = summits[:1]
    for summit in summits[1:]:
        if width := _notched_width(y, joined[-1], summit):
            joined[-1] = Summit(max(joined[-1].place, summit.place, key=y.item), width)
        else:
            joined.append(summit)
    return joined


def join_dark_summits(y: Floats, summits: list[Summit], noise: Noise, threshold: float) -> list[Summit]:
    """Of absorbance: summits are one band if the valley between them lets through no more light than noise would."""
    light = 10 ** -y.clip(min=0)
    least = PROMINENCE * threshold * np.log(10) * noise.white
    bands = summits[:1]
    for summit in summits[1:]:
        last = bands[-1]
        lower, higher = sorted((last, summit), key=lambda one: y[one.place])
        if light[last.place : summit.place].max() - light[lower.place] < least and light[lower.place] < DARK:
            width = max(last.width, summit.width, summit.place - last.place + lower.width)
            bands[-1] = Summit(higher.place, width)
        else:
            bands.append(summit)
    return bands
