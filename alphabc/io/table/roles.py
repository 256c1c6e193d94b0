"""Which of the columns beside an x are traces. Every arrangement down the columns asks here."""

import numpy as np

from alphabc.core.grid import MIN_POINTS
from alphabc.io import axes, words
from alphabc.io.table import shapes
from alphabc.io.table.fields import Table
from alphabc.io.table.proposal import TRACE, Role, Roles, columns_of

#: Among more columns than these, a flat one is a blank sample and not a setting.
_FEW = 4
#: Only so many columns are judged by their values, so that the time does not grow with a map.
_JUDGED = 32
MARKS = Role("unused", "marks or a few results", warns=True)


def _unused(columns: list[int], looks_like: str) -> Roles:
    return dict.fromkeys(columns, Role("unused", looks_like))


def _other_axes(table: Table, x: int, ys: list[int]) -> Roles:
    named = [y for y in ys if words.axis_rank(table.role_name(y)) is not None and axes.is_even_axis(table[y])]
    index = [y for y in ys[:1] if y == table.numeric[0] and axes.is_index(table[y])]
    # Under x's own name, other values may be the axis of some of the traces.
    rivals = [
        y for y in named if table.name(y) == table.name(x) and np.nanmax(np.abs(table[y] - table[x])) > 0
    ]
    if word := words.axis_word(table.role_name(x)):
        alike = [y for y in ys[:_JUDGED] if y not in named and words.axis_word(table.role_name(y)) == word]
        rivals += [y for y in alike if axes.runs_one_way(table[y])]
    roles = _unused(named, "another axis") | _unused(index, "row numbers")
    return roles | dict.fromkeys(rivals, Role("unused", "the x of other traces", warns=True))


def _logged(table: Table, x: int, ys: list[int]) -> Roles:
    roles = _unused([y for y in ys if words.LOGGED.fullmatch(table.role_name(y))], "a setting")
    for column in roles:
        if table.name(column).lower().startswith("att") and len(np.unique(table[column])) > 1:
            roles[column] = Role("unused", "attenuation factors (not applied)", warns=True)
    return roles


def _holds_marks(table: Table, x: int, y: int, is_judged: bool) -> bool:
    """Whether a column has marks beside a few points, or belongs to a short table set apart at the side."""
    filled, points, name = table.counts[y], table.counts[x], table.name(y)
    is_short = 0 < filled < points / 2
    has_text = y in table.block.text_columns
    if not is_short and not has_text:
        return False
    is_apart = not table.counts[min(x, y) : max(x, y)].all()
    if words.EVENTS.fullmatch(name) or (is_short and filled < MIN_POINTS and (is_judged or is_apart)):
        return True
    if not has_text:
        return is_apart and y > x
    is_scattered = is_short and np.isnan(table[y][:filled]).mean() > 0.5
    return bool(is_scattered or (is_apart and filled < points - 1) or words.SETTING.fullmatch(name))


def _scraps(table: Table, x: int, ys: list[int]) -> Roles:
    """Marks, and flags that stand before x, hold a letter, or are named as events."""
    roles = {}
    for place, y in enumerate(ys):
        if table.is_marked(y):
            continue
        if _holds_marks(table, x, y, place < _JUDGED):
            roles[y] = MARKS
        elif place < _JUDGED:
            is_odd = y in table.block.text_columns or words.EVENTS.fullmatch(table.name(y))
            if (is_odd or y < x < table.numeric[-1]) and shapes.is_flag(table[y]):
                roles[y] = Role("unused", "status flags", warns=True)
    return roles


def _refinement(table: Table, x: int, ys: list[int]) -> Roles:
    """Beside an observed pattern stand the weights of its points, and short lists of reflections."""
    if not any(words.OBSERVED.fullmatch(table.role_name(y)) for y in ys[:_JUDGED]):
        return {}
    weights = [y for y in ys if words.WEIGHTS.fullmatch(table.role_name(y))]
    lists = [y for y in ys if table.counts[y] < table.counts[x] / 2 and not table.is_marked(y)]
    return _unused(weights, "weights") | dict.fromkeys(lists, MARKS)


def _earlier_stages(table: Table, x: int, ys: list[int]) -> Roles:
    if any("pixel" in table.role_name(column).lower() for column in table.numeric[:8]):
        for stage in words.STAGES:
            if len(others := [y for y in ys if not stage.match(table.role_name(y))]) < len(ys):
                return _unused(others, "another stage of processing")
    return {}


def _errors(table: Table, x: int, ys: list[int]) -> Roles:
    names = [table.role_name(y).lower() for y in ys]
    if len(ys) == 2 and not table.is_marked(ys[1]):
        lettered = names in (["y", "e"], ["i", "e"]) or words.SHORT_ERRORS.fullmatch(names[1])
        if lettered or table.block.sheet.quirks.has_errors:
            return _unused(ys[1:], "errors")
    errors = [y for y, name in zip(ys, names, strict=True) if words.ERRORS.fullmatch(name)]
    # Only where each trace has one beside it: among many samples, "SD" is just a name.
    return _unused(errors, "errors") if 2 * len(errors) == len(ys) else {}


def _looks_like(table: Table, column: int, ys: list[int]) -> str:
    values = table[column]
    if shapes.is_constant(values):
        return "a constant"
    if axes.is_index(values):
        return "row numbers"
    if axes.is_ramp(values):
        return "another axis"
    if words.SETTING.fullmatch(table.name(column)) and shapes.is_flag(values):
        return "status flags"
    if shapes.is_factor(values):
        return "attenuation factors"
    if column == ys[1] and shapes.are_errors_of(values, table[ys[0]]):
        return f"the errors of {table.title(ys[0])}"
    return ""


def _by_values(table: Table, x: int, ys: list[int]) -> Roles:
    """A column whose values are unlike a trace's is left out if it has no name, or a setting's."""
    roles, named = {}, table.named_like_axis(ys)
    for place, y in enumerate(ys):
        name, is_judged = table.name(y), place < _JUDGED
        is_setting = words.SETTING.fullmatch(name)
        if table.is_marked(y):
            continue
        if (len(ys) <= _FEW or is_setting) and (looks_like := _looks_like(table, y, ys)):
            roles[y] = Role("trace" if name and not is_setting else "unused", looks_like, warns=True)
        if is_judged and not axes.is_index(table[y]) and axes.is_conversion(table[y], table[x]):
            roles[y] = Role("unused", "another axis", warns=True)
        elif is_judged and y not in roles:
            is_next_axis = not place and not name and axes.is_even_axis(table[y])
            if is_next_axis or y == named or axes.sweeps(table[y]):
                roles[y] = Role("trace", "another axis", warns=True)
    return roles


def beside(table: Table, x: int, columns: list[int]) -> Roles:
    """Each rule judges the columns that are still traces. One that would leave none only warns."""
    roles = dict.fromkeys(columns, TRACE)
    for rule in (_other_axes, _logged, _scraps, _refinement, _earlier_stages, _errors, _by_values):
        if len(ys := columns_of(roles, "trace")) < 2:
            break
        found = rule(table, x, ys)
        if len(found) == len(ys):
            found = {y: Role("trace", role.looks_like, warns=True) for y, role in found.items()}
        roles |= found
    return roles
