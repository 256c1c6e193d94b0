"""The networks' inputs and outputs, by their place along the first axis. Stored models depend on this order.

Most inputs are ratios, to the noise or to the size of the signal, and are compressed by asinh.
"""

from enum import IntEnum


class DraftInput(IntEnum):
    BEND = 0  # second differences between bins
    BELOW = 1  # from a bin's mean down to its lowest point
    ROUGHNESS = 2
    MISSING = 3  # -1 in gaps and under masks
    SLOPE = 4
    DETAIL_OVER_NOISE = 5  # the trace less a stiff spline
    DETAIL_OVER_SIZE = 6
    NARROW_PEAKS = 7  # the height over a lower envelope of 16 bins
    WIDE_PEAKS = 8  # and of 64
    LEVEL = 9
    SIGNAL_TO_NOISE = 10
    BOTH_SIGNS = 11  # 1 where peaks are said to point both ways
    ABOVE = 12  # from a bin's mean up to its highest point
    OVER_CHORD_COMPRESSED = 13
    OVER_CHORD = 14


class RefineInput(IntEnum):
    """The first four describe the trace alone, and are the draft network's."""

    BEND = 0
    BELOW = 1
    ROUGHNESS = 2
    MISSING = 3
    RESIDUAL_OVER_NOISE = 4  # the trace less the draft baseline
    RESIDUAL_OVER_SIZE = 5
    LOWEST_RESIDUAL = 6
    DRAFT_BEND = 7
    DRAFT_LEVEL = 8
    SIGNAL_TO_NOISE = 9
    DRAFT_OVER_CHORD = 10
    RUNNING_AREA = 11  # backgrounds in XPS and DSC step with it


class BinOutput(IntEnum):
    """For each bin. The draft network gives the first three."""

    WEIGHT = 0
    OFFSET_BY_SIZE = 1  # how far under the bin's mean the baseline is aimed
    OFFSET_BY_BELOW = 2
    OFFSET_BY_RESIDUAL = 3
    GATE = 4


class KnotOutput(IntEnum):
    """For each segment of the spline. The draft network gives the first two."""

    SECOND_STIFFNESS = 0  # the penalty on second differences
    THIRD_STIFFNESS = 1
    UNCERTAINTY = 2
