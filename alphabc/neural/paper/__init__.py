"""The model of Liu (2020)."""

# Stored pickles name the class by this path.
from alphabc.neural.paper.model import PaperModel

__all__ = ["PaperModel"]
