"""A measured blank, and how much of it each trace holds."""

from alphabc.engine.blank.amounts import BlankFinder, Held
from alphabc.engine.blank.measured import Blank, BlankLike

__all__ = ["Blank", "BlankFinder", "BlankLike", "Held"]
