"""What an arrangement proposes: a role for each column. The summary, warnings and preview come from these."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import IntEnum, auto
from typing import Literal, NamedTuple

from alphabc.io import axes
from alphabc.io.document import Document
from alphabc.io.table.fields import Table
from alphabc.types import Floats, Ints

Part = Literal["x", "trace", "label", "unused"]


class Role(NamedTuple):
    part: Part
    looks_like: str = ""  # why a column is unused, or why a trace may be none
    warns: bool = False  # the user is warned


Roles = dict[int, Role]
X, TRACE, LABEL = Role("x"), Role("trace"), Role("label")


class Evidence(IntEnum):
    """What speaks for the way that a proposal's traces run, the weakest first."""

    NONE = auto()
    LAST = auto()  # the last column runs like an axis, as a featureless trace does too
    COUNTED = auto()  # its axis may as well number the traces
    MONOTONIC = auto()
    NUMBERED_NAMES = auto()  # such as "950 nm"
    STEADY = auto()
    NAMED = auto()
    LABELLED = auto()  # its axis stands beside labels or an index
    SPECTRAL = auto()  # its axis has a name that is hardly ever a label's
    CERTAIN = auto()

    @classmethod
    def of(cls, x: Floats) -> "Evidence":
        if axes.is_counter(x):
            return cls.COUNTED
        return cls.STEADY if axes.is_steady(x) else cls.MONOTONIC


def columns_of(roles: Roles, part: Part) -> list[int]:
    return sorted(column for column, role in roles.items() if role.part == part)


@dataclass(frozen=True)
class Proposal:
    arrangement: Literal["columns", "pairs", "long", "rows", "wrapped"]
    table: Table  # its block holds only the rows of data
    roles: Roles  # a column with none is empty, text, or was not chosen
    build: Callable[[], Document]  # the work, and any refusal, wait until the proposal is chosen
    evidence: Evidence = Evidence.NONE
    has_x: bool = True  # in the table itself
    lines: Ints | None = None  # all that it reads, where they are more than the table's
    warning: str = ""  # about the choice of this proposal

    def role(self, column: int) -> Role:
        return self.roles.get(column) or Role("unused", "text" if column in self.table.textual else "")

    def like(self, columns: Iterable[int]) -> dict[Role, list[int]]:
        """These columns, gathered by their roles."""
        found: dict[Role, list[int]] = {}
        for column in sorted(columns):
            found.setdefault(self.role(column), []).append(column)
        return found

    def warnings(self) -> list[str]:
        notes = [self.warning] if self.warning else []
        for role, columns in self.like(c for c, role in self.roles.items() if role.warns).items():
            is_one = len(columns) == 1
            kept = ", but was read as a trace" if is_one else ", but were read as traces"
            left = " and was left out" if is_one else " and were left out"
            what = f"{self.table.titles(columns)} {'looks' if is_one else 'look'} like {role.looks_like}"
            notes.append(f"{what}{left if role.part == 'unused' else kept}; pass --y-column to choose")
        return notes
