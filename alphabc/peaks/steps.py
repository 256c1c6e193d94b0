"""Steps of the baseline. A curve that rounds one off leaves a crest, which has the shape of a peak.

The two are told apart on the measured trace: a peak comes down on both sides, and a crest on one.
"""

import numpy as np

from alphabc.peaks.noise import Noise
from alphabc.peaks.search import Summit
from alphabc.peaks.smoothing import smoothed, smoothing_gain
from alphabc.types import Floats

#: A baseline has a step if the lines along its two sides miss each other by this share of the summit's height,
#: and by this many times what either side climbs. The flank of a hump does not.
LEAST_JUMP, JUMP_OVER_CLIMB = 0.7, 3
#: A step may be wider than its crest, but a bend that takes more than this share of the trace is no step.
WIDEST_STEP = 0.03
#: On the upper side of a step, a real peak still comes down by this share of its height.
LEAST_DESCENT = 0.3


def is_crest(y: Floats, baseline: Floats, summit: Summit, noise: Noise) -> bool:
    """Whether `baseline` has a step under `summit`, and the measured trace stays up beyond it."""
    top, width = summit.place, int(summit.width) + 2
    for span in (width, 2 * width, 4 * width):
        if not 2 * span <= top < len(y) - 2 * span or span > max(width, WIDEST_STEP * len(y)):
            break
        far_left, left, _, right, far_right = baseline[top - 2 * span : top + 2 * span + 1 : span].tolist()
        climbs = left - far_left, far_right - right
        jump = right - left - sum(climbs)
        if abs(jump) > max(LEAST_JUMP * y[top], JUMP_OVER_CLIMB * max(map(abs, climbs))):
            near = np.arange(top - 2 * width, top + 2 * width + 1)
            trend = sum(climbs) / (2 * span) * (near - top)
            measured = smoothed(y[near] + baseline[near] - trend, width / 8)
            upper_side = measured[2 * width :: 1 if jump > 0 else -1]
            from_noise = 3 * noise.local[top] * smoothing_gain(width / 8)
            return bool(upper_side[0] - upper_side.min() < max(LEAST_DESCENT * y[top], from_noise))
    return False
