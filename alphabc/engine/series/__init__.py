"""Correct like traces together, so that they are all read in one way.

One pass keeps a bounded `Sample` of the traces. `grouping.py` finds which of those are alike, and `learning.py` makes a
linear operator for each group. The result is a `Series`, which corrects any trace by itself in a second pass.
"""

from alphabc.engine.series.fitting import Series
from alphabc.engine.series.reference import Reference, fit_by, reference_from_plain, reference_to_plain
from alphabc.engine.series.sample import Sample

__all__ = ["Reference", "Sample", "Series", "fit_by", "reference_from_plain", "reference_to_plain"]
