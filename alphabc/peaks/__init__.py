"""Finding peaks and measuring them. `Peak` stands here because pickles name it by this path."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Peak:
    """One peak. Lengths are in x units; height and area are negative where the peak points down.

    Attributes
    ----------
    position, height
        Of the top, above the line that the peak stands on.
    width
        Full width at half height, or between the valleys where those are higher.
    start, end
        Where the trace returns to the baseline or levels off, or the valley towards the next peak.
    area, area_percent
        Between `start` and `end`, less any peaks that ride on this one; and as a share of all peaks' areas.
    snr
        Height over the standard deviation of the noise.
    area_uncertainty
        Half the width of a 90% interval around `area`.
    start_level, end_level
        The ends of the straight line that the peak stands on; 0 where that is the baseline.
    saturated
        The top is cut off at the detector's limit, so height and area are too small, by an unknown amount.
    edited
        Its limits were set by hand, or those of a peak that it touches.
    removed
        It was taken out by hand. The row keeps its position and limits, and has no area.

    Examples
    --------
    >>> import alphabc
    >>> peaks = alphabc.find_peaks(alphabc.correct(alphabc.read("examples/runs/batch-3.csv")[0]))
    >>> main = max(peaks, key=lambda peak: peak.area)
    >>> round(main.position, 2), round(main.area_percent)
    (4.0, 100)
    """

    position: float
    height: float
    width: float
    start: float
    end: float
    area: float
    area_percent: float
    snr: float
    area_uncertainty: float = math.nan
    start_level: float = 0.0
    end_level: float = 0.0
    saturated: bool = False
    edited: bool = False
    removed: bool = False
