"""What the general rules may be told of the program that wrote a table. `formats/exports.py` knows it."""

from collections.abc import Callable
from typing import NamedTuple


class Quirks(NamedTuple):
    #: The technique that shows in the lines above a table, given also their label for x.
    technique: Callable[[list[str], str], str]
    is_aside: Callable[[str], bool]  # whether a "[title]" heads numbers that are no traces
    has_errors: bool  # the third of three columns
    numbers_its_lines: bool  # one trace is wrapped, with a channel's number before each line
