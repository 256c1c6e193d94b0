"""A measured blank, and how much of it each trace holds."""

from alphabc.engine.blank.amounts import BlankFinder, Held, mismatch_caution
from alphabc.engine.blank.measured import Blank, BlankLike

__all__ = ["Blank", "BlankFinder", "BlankLike", "Held", "mismatch_caution"]
