"""Only for pickles from the first release, which name `Peak` by this path."""

from alphabc.results.peaks import Peak

__all__ = ["Peak"]
