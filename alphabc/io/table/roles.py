"""Which of a table's columns is x, which are traces, and which only stand beside them."""

import re
from typing import NamedTuple

import numpy as np

from alphabc.io import axes, words
from alphabc.io.table import shapes
from alphabc.io.table.fields import Table

_ERROR_WORD = r"(err(or)?s?|e\.?s\.?d\.?|s\.?u\.?|sig(ma)?|std|st\.? ?dev|sd|uncertainty|\u03c3)"
_UNCERTAINTY = re.compile(
    rf"([yi][_ ]?)?{_ERROR_WORD}(\W.*|_?[yi]|_\w+)?|.+[_ ]{_ERROR_WORD}( ?[(\[].*)?", re.I
)
#: Names that mean an error only straight after the one trace.
_SHORT_UNCERTAINTY = re.compile(r"d[yi]( ?[(\[].*)?", re.I)
#: What an instrument logs beside each point.
_BOOKKEEPING = re.compile(
    r"step ?(size)? ?[(\[].*|step ?size|att(n|en\w*)?\.?( ?(factor|coef\w*))?|(count(ing)?|dwell|step) ?time.*"
    r"|time ?per ?step.*",
    re.I,
)
_ATTENUATOR = re.compile("att", re.I)
#: Settings, where they are constant; a sample could have such a name too.
_SETTING = re.compile(
    r"\D*(step|time|monitor|temp|weight|factor|flag|mask|gain|scan|cycle|rate|frame|row|column|roi|width)\D*|[xyz]",
    re.I,
)
#: Where a spectrometer lists each stage of its processing by pixel: the stage wanted, best first.
_STAGES = [re.compile(pattern, re.I) for pattern in ("processed|dark.?subtracted", "raw")]
#: Among more columns than these, a flat one is a blank sample and not a setting.
_FEW = 4


class Chosen(NamedTuple):
    ys: list[int]
    notes: list[str]


def names_no_trace(name: str) -> bool:
    """Whether a column of this name could be left out. A writer marks such a column as a trace."""
    patterns = (_UNCERTAINTY, _SHORT_UNCERTAINTY, _BOOKKEEPING)
    return name.lower() == "e" or any(pattern.fullmatch(name) for pattern in patterns)


def find_x(table: Table) -> int | None:
    columns = table.numeric
    if len(columns) < 2:
        return None
    names = {column: table.role_name(column) for column in columns}
    named = [column for column in columns if words.names_axis(names[column]) and axes.is_axis(table[column])]
    first, second, last = *columns[:2], columns[-1]
    if table.is_marked(second) and not table.is_marked(first) and axes.is_axis(table[first]):
        return first
    if named:
        return min(named, key=lambda column: words.axis_rank(names[column]) or 0)

    def could_be(column: int) -> bool:
        return axes.is_even_axis(table[column]) and not words.names_intensity(names[column])

    if not words.names_intensity(names[first]):
        if axes.is_axis(table[first]):
            if len(columns) == 2 or not axes.is_counter(table[first]):
                return first
            if could_be(second):
                return second
            return (
                last
                if not names[last] and axes.is_ramp(table[last]) and not axes.is_index(table[last])
                else first
            )
        if words.axis_rank(names[first]) not in (None, words.axis_rank(names[second])):
            return first
        if axes.is_shuffled_axis(table[first]):
            return first
    return last if could_be(last) else None


def _is_other_axis(table: Table, column: int) -> bool:
    if words.axis_rank(table.role_name(column)) is not None:
        return axes.is_even_axis(table[column])
    return column == table.numeric[0] and axes.is_index(table[column])


def _without_named_errors(table: Table, columns: list[int], suffix: str) -> list[int]:
    names = [table.role_name(column) for column in columns]
    if len(columns) == 2 and not table.is_marked(columns[1]):
        lettered = [name.lower() for name in names] in (["y", "e"], ["i", "e"])
        if suffix == ".xye" or lettered or _SHORT_UNCERTAINTY.fullmatch(names[1]):
            return columns[:1]
    measured = [
        column for column, name in zip(columns, names, strict=True) if not _UNCERTAINTY.fullmatch(name)
    ]
    # Only where each trace has one beside it: among many samples, "SD" is just a name.
    return measured if 2 * len(measured) == len(columns) else columns


def _doubt(table: Table, column: int, ys: list[int]) -> str:
    """Why a column's values do not look like a trace; empty if they do."""
    values = table[column]
    if shapes.is_constant(values):
        return "is constant"
    if axes.is_index(values):
        return "only numbers the rows"
    if not table.name(column) and axes.is_ramp(values):
        return "looks like another axis"
    if shapes.is_factor(values):
        return "looks like attenuation factors"
    if column == ys[1] and shapes.are_errors_of(values, table[ys[0]]):
        return f"looks like the errors of {table.title(ys[0])}"
    return ""


def _by_values(table: Table, ys: list[int]) -> Chosen:
    """A column that is no trace by its values is left out if it has no name, or a setting's; else it is kept."""
    if len(ys) < 2:
        return Chosen(ys, [])
    suspects = [y for y in ys if len(ys) <= _FEW or _SETTING.fullmatch(table.name(y))]
    doubts = {y: doubt for y in suspects if not table.is_marked(y) and (doubt := _doubt(table, y, ys))}
    if len(doubts) == len(ys):
        return Chosen(ys, [])
    kept, notes = list(ys), []
    for column, doubt in doubts.items():
        if not table.name(column) or _SETTING.fullmatch(table.name(column)):
            kept.remove(column)
            notes.append(
                f"{table.title(column)} {doubt} and was left out; pass --y-column to choose the traces"
            )
        else:
            notes.append(f"{table.title(column)} {doubt}, but was read as a trace; pass --y-column to choose")
    return Chosen(kept, notes)


def find_ys(table: Table, columns: list[int], suffix: str) -> Chosen:
    """The traces among the columns that stand beside an x."""
    ys = [column for column in columns if not _is_other_axis(table, column)] or columns
    logged = {column for column in ys if _BOOKKEEPING.fullmatch(table.role_name(column))}
    notes = []
    if len(logged) < len(ys):
        ys = [column for column in ys if column not in logged]
        for column in sorted(logged):
            if _ATTENUATOR.match(table.name(column)) and len(np.unique(table[column])) > 1:
                notes.append(
                    f"the factors in {table.title(column)} vary, and were not applied to the intensities"
                )
    if any("pixel" in table.role_name(column).lower() for column in table.numeric[:8]):
        for stage in _STAGES:
            if found := [column for column in ys if stage.match(table.role_name(column))]:
                return Chosen(found, notes)
    chosen = _by_values(table, _without_named_errors(table, ys, suffix))
    return Chosen(chosen.ys, notes + chosen.notes)
