"""Finding peaks and measuring them."""

# Pickles from the first release name `Peak` by this path.
from alphabc.peaks.finding import Peak

__all__ = ["Peak"]
