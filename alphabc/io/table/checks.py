"""Signs that the chosen proposal does not account for its file.

Each is a refusal where the proposal is probably wrong, and a warning where it is only unsure.
"""

import re

import numpy as np

from alphabc.core.grid import MIN_POINTS
from alphabc.errors import ReadError
from alphabc.io import axes, words
from alphabc.io.document import Document, ReadOptions
from alphabc.io.table import shapes
from alphabc.io.table.blocks import Block
from alphabc.io.table.fields import Table
from alphabc.io.table.header import without_header_rows
from alphabc.io.table.proposal import Proposal
from alphabc.io.table.sheet import BLANK, TEXT
from alphabc.types import Trace

_AS_THEY_STAND = "pass --x-column none to read the values as they stand"
_DATE = re.compile(r"((19|20)\d\d \d\d? \d\d?|\d\d? \d\d? (19|20)\d\d)( |$)")
#: How many of a file's traces are looked at.
_SAMPLE = 20


def _check_short_rows(table: Table) -> None:
    """Refuse spectra in rows that are too short, whose axis was taken for names or for a row of data."""
    sheet, first = table.block.sheet, int(table.block.lines[0])
    for line in range(max(0, first - 1), first + 1):
        axis, start = sheet.numbers(line), sheet.starts[line]
        under_labels = sheet.starts[line + 1] - start == len(table.counts) and np.isnan(sheet.values[start])
        if (
            under_labels
            and 5 <= len(axis) < MIN_POINTS
            and axes.is_even_axis(axis)
            and not axes.is_counter(axis)
        ):
            raise ReadError(
                f"line {line + 1} looks like the axis of traces in rows, but they need {MIN_POINTS} points "
                f"and have {len(axis)}; if the columns are the traces, {_AS_THEY_STAND}"
            )


def _is_like_its_neighbour(table: Table, x: int, ys: list[int]) -> bool:
    """A featureless trace rises or falls throughout, as an axis does; but then so does the next, close by."""
    y = min(ys, key=lambda column: abs(column - x))
    if table.is_marked(y) or axes.is_index(table[x]) or not axes.is_monotonic(table[y]):
        return False
    both = np.isfinite(table[x]) & np.isfinite(table[y])
    return bool(both.any() and np.median(np.abs(table[x] - table[y])[both]) < np.ptp(table[x][both]))


def about_gaps_in_x(table: Table, x: int) -> list[str]:
    lost = int(np.isfinite(table.block.values[~np.isfinite(table[x])]).any(axis=1).sum())
    return [f"{lost:,} {'row' if lost == 1 else 'rows'} with no x left out"] if lost else []


def check_not_results(table: Table, columns: list[int]) -> None:
    names = " ".join(table.role_name(column) for column in columns[:_SAMPLE]).replace("_", " ")
    if len({word.lower() for word in words.RESULTS.findall(names)}) > 1:
        raise ReadError("looks like a list of peaks or results, not a trace; if it is one, pass --y-column")


def about_columns(table: Table, x: int | None, ys: list[int]) -> list[str]:
    """For traces in columns that the user has not chosen."""
    check_not_results(table, ys)
    is_counted = x is None or (axes.is_counter(table[x]) and not words.names_axis(table.name(x)))
    named = table.named_like_axis(ys)
    if is_counted and named is not None and words.names_axis(table.name(named)):
        other_way = ", --orientation rows" if len(ys) >= MIN_POINTS else ""
        raise ReadError(
            f"{table.title(named)} is named like an axis, but its values do not run like one; "
            f"pass --x-column {named + 1} to use it{other_way}, or --x-column none"
        )
    if x is None:
        _check_short_rows(table)
    labels = table.block.label_columns()
    if is_counted and labels:
        cause = f"has no x axis, and {table.title(labels[0])} labels its rows as in a table of results"
        if not any(shapes.is_like_trace(table[y]) for y in ys[:_SAMPLE]):
            raise ReadError(f"{cause}; if it holds a trace, pass --y-column")
        if x is None:
            return [f"{cause}; pass --y-column to choose the traces"]
    if x is None:
        rising = [y for y in ys[:_SAMPLE] if axes.is_even_axis(table[y]) and not table.is_marked(y)]
        if rising and len(ys) == 1:
            return ["its only column of numbers looks like an axis, but was read as intensities"]
        if (odd := rising[0] if len(rising) == 1 else named) is not None:
            return [f"{table.title(odd)} looks like an axis, but was read as a trace; pass --x-column"]
        return []
    if not axes.is_axis(table[x]) and not axes.is_shuffled_axis(table[x]):
        steps = axes.steps_of(table[x])
        how = "runs back over itself" if (steps < 0).any() and (steps > 0).any() else "mostly repeats itself"
        return [f"x ({table.title(x)}) {how}; if that is not the axis, pass --x-column"]
    if not words.names_axis(table.name(x)) and _is_like_its_neighbour(table, x, ys):
        return [
            f"{table.title(x)} was taken for x, but looks like the traces beside it; "
            "pass --x-column to confirm it, or --x-column none"
        ]
    beside = table.block.values[:, ys] if 4 <= len(ys) < MIN_POINTS and not table.header else None
    if beside is not None and shapes.continue_each_other(beside):
        return [
            "its columns continue one another, as if one trace were wrapped over them; pass --y-column if not"
        ]
    return []


def _short_line_follows(block: Block) -> bool:
    sheet, after = block.sheet, block.lines[-1] + 1
    if after == len(sheet.lines) or sheet.kinds[after] < 0:
        return False
    numbers = len(sheet.numbers(after))
    return bool(numbers < len(block.used_columns) and (sheet.kinds[after] == 0 or numbers > 1))


def about_stray_rows(block: Block, proposal: Proposal) -> list[str]:
    """Rows at a block's ends that are not in the table; and a refusal of a row that sticks out of it."""
    if proposal.arrangement == "rows":
        return []
    table = proposal.table
    last, data = table.numeric[-1], table.block.lines
    if not table.header and 0 < table.counts[last] < min(3, table.counts.max()):
        raise ReadError(f"line {data[~np.isnan(table[last])][0] + 1} has more numbers than the other rows")
    lines = without_header_rows(block).lines if len(data) < len(block.lines) else data
    strays = lines[(lines < data[0]) | (lines > data[-1])]
    return [f"line {line + 1} is out of line with x and was not read as data" for line in strays]


def is_wrapped(block: Block, proposal: Proposal) -> bool:
    """Whether what would be read as several traces with no x is one, running on from line to line."""
    if proposal.has_x or block.text_columns or len(block.lines) < 3:
        return False
    if not 2 <= len(block.used_columns) <= shapes.WIDEST_WRAP:
        return False
    values = block.values[:, block.used_columns]
    gaps = np.isnan(values)
    ends_short = gaps[-1, -1] or _short_line_follows(block)
    if ends_short and not gaps[:-1].any() and not any(map(proposal.table.name, block.used_columns)):
        return True
    return shapes.continue_each_other(values)


def _bare_numbers_above(block: Block, points: int) -> int | None:
    """A line of numbers close above the block that is neither its names nor a count of its points."""
    sheet, preamble = block.sheet, block.preamble
    lines = [line for line in preamble.numbered if sheet.kinds[line] != BLANK]
    for line in reversed(lines[-3:]):
        cells = re.split(r"[\s;]+|,(?!\d+(?:\s|$))", sheet.lines.head(line, 200).strip())
        numbers = [word for word in cells if re.fullmatch(r"[-+]?\d*[.,]?\d+\.?([eE][-+]?\d+)?", word)]
        leading = len(numbers) >= 3 and cells[:3] == numbers[:3]
        bare = (
            line == lines[-1]
            and len(numbers) == 2 == len(list(filter(None, cells)))
            and str(points) not in numbers
        )
        is_names = sheet.kinds[line] != TEXT and len(cells) == block.values.shape[1]
        is_date = _DATE.match(" ".join(cells))
        if (leading or bare) and not is_names and not is_date:
            return line
    return None


def _about_values_alone(block: Block, document: Document, chosen: bool) -> list[str]:
    traces, preamble = document.traces[:_SAMPLE], block.preamble
    points, parts, stated = len(traces[0].y), preamble.axis_parts(), preamble.points()
    if stated and points not in stated:
        raise ReadError(
            f"its header declares {sum(stated):,} points, but {points:,} follow; {_AS_THEY_STAND}"
        )
    if "start" in parts and ("step" in parts or preamble.scale()):
        raise ReadError(f"its header gives an axis that does not fit the {points:,} values; {_AS_THEY_STAND}")
    if (line := _bare_numbers_above(block, points)) is not None:
        raise ReadError(
            f"the numbers on line {line + 1} may give an axis, but none that fits the values; {_AS_THEY_STAND}"
        )
    if len(traces) == 1 and (turns := shapes.interleaved_count(traces[0].y)) > 1:
        raise ReadError(f"its values look like {turns} quantities that take turns; {_AS_THEY_STAND}")
    notes = []
    if parts:
        notes.append(f"x counts the points: its header gives only the {' and '.join(parts)} of an axis")
    outliers = shapes.leading_outliers(traces[0].y) if len(traces) == 1 else 0
    cause = "starts with values far out of scale with the rest, which may be a header"
    if outliers > 1:
        raise ReadError(f"{cause}; {_AS_THEY_STAND}")
    if outliers or (len(traces) == 1 and shapes.starts_abruptly(traces[0].y)):
        notes.append(f"{cause}; pass --x-range to leave them out, or --x-column none to keep them")
    elif not chosen and _are_unlike_traces(traces):
        other_way = " or --orientation columns" if document.layout.orientation == "rows" else ""
        cause = "has no x axis, and its values do not look like a trace"
        notes.append(f"{cause}; pass --x-column none if they are one, else --x-column{other_way}")
    return notes


def _are_unlike_traces(traces: list[Trace]) -> bool:
    varied = [trace.y for trace in traces if not shapes.is_constant(trace.y)]
    return sum(map(shapes.is_like_trace, varied)) < len(varied) / 2


def _about_extent(block: Block, document: Document) -> list[str]:
    """Whether the data ends before its header says it does, as in a file that was cut."""
    x, preamble = document.traces[0].x, block.preamble
    counts = {len(trace.x) for trace in document.traces[:_SAMPLE]} | {len(block.lines)}
    if (stated := preamble.points()) and all(abs(count - one) > 1 for count in counts for one in stated):
        return [f"its header declares {stated[0]:,} points, but it holds {len(x):,}"]
    if (ends := preamble.ends()) and len(x) >= MIN_POINTS:
        slack = 2 * np.ptp(x) / len(x) + 0.01 * np.ptp(x)
        one_end_agrees = (np.abs(np.sort(ends) - [x.min(), x.max()]) < slack).sum() == 1
        # Else the header is of another axis, or in other units, which also leave a start at 0 as it is.
        if one_end_agrees and 0.1 < np.ptp(x) / np.ptp(ends) < 1:
            declared = f"{ends[0]:g} to {ends[1]:g}"
            return [f"its header declares x from {declared}, but x runs from {x[0]:g} to {x[-1]:g}"]
    return []


def about_block(block: Block, document: Document, options: ReadOptions) -> list[str]:
    """For any proposal for a block, unless the user has said that there is no x."""
    if document.layout.has_x:
        notes = _about_extent(block, document)
    else:
        notes = _about_values_alone(block, document, chosen=bool(options.y_columns))
    if document.layout.orientation == "rows" and _short_line_follows(block):  # as where a file was cut
        notes.append(f"line {block.lines[-1] + 2} is too short for a trace and was left out")
    return notes
