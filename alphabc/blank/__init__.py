"""A measured blank, and how much of it each trace holds."""

from alphabc.blank.amounts import BlankFinder, Held, mismatch_caution
from alphabc.blank.measured import Blank, BlankLike

__all__ = ["Blank", "BlankFinder", "BlankLike", "Held", "mismatch_caution"]
