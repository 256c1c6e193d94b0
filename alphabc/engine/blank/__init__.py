"""A measured blank, and how much of it each trace holds."""

from alphabc.engine.blank.measured import Blank, BlankLike, quantity_in
from alphabc.engine.blank.removal import BlankRemover, Held

__all__ = ["Blank", "BlankLike", "BlankRemover", "Held", "quantity_in"]
