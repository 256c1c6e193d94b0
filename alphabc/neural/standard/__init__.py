"""The standard model."""

# Stored pickles name the class by this path.
from alphabc.neural.standard.model import StandardModel

__all__ = ["StandardModel"]
