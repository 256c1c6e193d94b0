"""Values that run on from line to line: in one column, wrapped, or channel after channel.

Their x comes from a header whose numbers predict how many values follow, or from numbers on their own lines.
A named start and step with no count or end cannot be checked, and is believed.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from alphabc.core.grid import MIN_POINTS
from alphabc.io import axes
from alphabc.io.document import Document, Layout, ReadOptions, traces_of
from alphabc.io.table import pairs, shapes
from alphabc.io.table.blocks import Block
from alphabc.io.table.cells import lenient_number
from alphabc.io.table.fields import Table
from alphabc.io.table.preamble import Preamble, Scale
from alphabc.io.table.proposal import TRACE, Evidence, Proposal, X
from alphabc.io.table.sheet import BLANK, WIDE, Sheet
from alphabc.types import Floats, Ints, Trace

#: How many lines of a header's bare numbers may stand directly on the values.
_MOST_HEADER_LINES = 12
#: Before the first trace, a run of up to so many lines of numbers may be the settings in its header.
_LONGEST_SETTINGS = 200
#: With more runs than these unexplained, the file is of another kind.
_MOST_UNEXPLAINED = 4
#: A line that only announces the values, and so is not their name.
_MARKER = re.compile(r"\W|_|.*([=:\t;,]|data|rawscan|\d +[-\d])", re.I)


class _Sequence(NamedTuple):
    scale: Scale
    channels: list[Floats]
    preamble: Preamble
    wrapped: bool
    has_errors: bool = False
    skipped: int = 0  # lines at the start of its run that are header


def _runs(sheet: Sheet) -> list[Ints]:
    """The runs of lines that hold nothing but numbers, and enough of them."""
    plain = np.isin(sheet.kinds, (0, WIDE))
    plain[list(sheet.text_cells)] = False
    filled = np.flatnonzero(sheet.kinds != BLANK)
    places = np.flatnonzero(plain[filled])
    lines, widths = filled[places], sheet.widths(filled[places])
    starts = np.diff(places, prepend=-2) > 1
    # After a stretch of values, a wider line is the header of the next.
    since_start = np.arange(len(lines)) - np.maximum.accumulate(np.where(starts, np.arange(len(lines)), 0))
    starts |= (since_start > _MOST_HEADER_LINES + 2) & (
        widths > np.maximum(np.roll(widths, 1), np.roll(widths, 2))
    )
    runs = np.split(lines, np.flatnonzero(starts))
    return [run for run in runs if len(run) and sheet.widths(run).sum() >= MIN_POINTS]


def _flattened(sheet: Sheet, lines: Ints) -> tuple[Floats, Ints]:
    """The lines' values in reading order, less the empty cells at their ends; and how many each line has."""
    first, widths = sheet.starts[lines[0]], sheet.widths(lines)
    values, starts = sheet.values[first : first + widths.sum()], sheet.starts[lines] - first
    places = np.arange(len(values)) - np.repeat(starts, widths)
    lengths = np.maximum.reduceat(np.where(np.isnan(values), 0, places), starts) + 1
    return values[places < np.repeat(lengths, widths)], lengths


def _words(sheet: Sheet, line: str) -> list[float]:
    """The numbers among a header line's words; NaN for the other words."""
    commas_separate = "." in line or (sheet.dialect.separator == "," and " " not in line.strip())
    words = re.split(r"[\s;,]+" if commas_separate else r",?[\s;]+|,$", line.strip())
    return [
        np.nan if (number := lenient_number(word.strip('"'))) is None else number for word in words if word
    ]


def _bare_scales(lines: list[list[float]]) -> Iterator[tuple[Scale, int]]:
    """Every axis that a header's unnamed numbers could give, with the line that completes it. Nearest first."""
    numbers = [number for line in lines for number in line]
    line_of = [place for place, line in enumerate(lines) for _ in line]
    for at in reversed(range(len(numbers) - 2)):
        start, second, third = numbers[at : at + 3]
        later = [end for end in range(at + 3, min(at + 7, len(numbers))) if line_of[end] == line_of[at]]
        orders = [(second, third, at + 2), (third, second, at + 2)]
        for step, end, last in orders + [(second, numbers[end], end) for end in later]:
            steps = abs((end - start) / step) if step else 0
            if MIN_POINTS - 1.5 < steps < 1e9 and abs(steps - round(steps)) < 0.1:  # the step is rounded
                yield Scale.between(start, end, round(steps) + 1), line_of[last]


def _counted_scales(lines: list[list[float]], total: int) -> Iterator[Scale]:
    """The axes of headers that state a count: first and last channel, or count, first x and last x."""
    if lines and len(lines[-1]) == 2 and lines[-1][0].is_integer():
        first, last = lines[-1]
        if first >= 0 and (last - first + 1 == total or (first == 0 and last == total)):
            yield Scale(first, 1.0, (total,))
    numbers = [line[0] for line in lines[-7:] if len(line) == 1]
    if lines and len(numbers) == len(lines) and numbers[0] == total and not np.isnan(numbers).any():
        if len(numbers) == 1:
            yield Scale(counts=(total,))
        elif len(numbers) in (3, 6):  # three settings may follow
            start, end = numbers[1:3]
            could_be_step = end <= start / 20
            if start > 0 and end != start and not could_be_step:
                yield Scale.between(start, end, total)


def _fitted(scale: Scale, values: Floats, lengths: Ints, preamble: Preamble) -> _Sequence | None:
    """The values as the scale's channels, if it accounts for all of them."""
    width, total = int(lengths.max()), sum(scale.counts)
    if (lengths[:-1] != width).sum() > max(1, len(scale.counts) - 1) or not np.isfinite(scale.step):
        return None
    if not scale.counts:
        table = values[: len(values) // width * width].reshape(-1, width)
        runs_on = width == 1 or shapes.continue_each_other(table)
        return _Sequence(scale, [values], preamble, width > 1) if runs_on else None
    padded = total < len(values) < total + width and not values[total:].any()
    if len(values) == total or padded:
        return _Sequence(scale, np.split(values[:total], np.cumsum(scale.counts)[:-1]), preamble, width > 1)
    if len(values) == 2 * total and len(scale.counts) == 1 and not axes.is_axis(values[::2]):
        for measured, errors in (np.split(values, 2), (values[::2], values[1::2])):
            if shapes.are_errors_of(errors, measured):
                return _Sequence(scale, [measured.copy()], preamble, width > 1, has_errors=True)
    return None


def _is_unlike(head: Floats, body: Floats) -> bool:
    """Lines that are laid out like the values are a header only if they hold a number unlike those."""
    low, high = np.fmin.reduce(body), np.fmax.reduce(body)
    margin = (high - low) / 10 if len(head) == 1 else 0  # a trace's first value is often its highest
    return bool(((head < low - margin) | (head > high + margin)).any())


def _read_run(sheet: Sheet, run: Ints, header_start: int) -> _Sequence | None:
    if sheet.widths(run[len(run) // 2 :][:1])[0] > shapes.WIDEST_WRAP:
        return None
    values, lengths = _flattened(sheet, run)
    above = Preamble(sheet, header_start, int(run[0]))
    named = above.scale()
    if named and named.counts and (found := _fitted(named, values, lengths, above)):
        return found
    lines = [_words(sheet, line) for line in above.lines if line]
    for taken in range(min(_MOST_HEADER_LINES, len(run) - 1) + 1):
        if taken:
            lines.append(_words(sheet, sheet.lines.head(run[taken - 1], 300)))
        body, body_lengths = values[lengths[:taken].sum() :], lengths[taken:]
        if len(body) < MIN_POINTS or (taken and lengths[taken - 1] > MIN_POINTS):
            break
        scales = [*_counted_scales(lines[-1:] if not taken else lines[-taken:], len(body))]
        set_apart = not taken or lengths[taken - 1] != body_lengths[0]
        if not set_apart and not _is_unlike(values[: -len(body)], body):
            continue
        counted = any(len(body) in line for line in lines)
        bare = _bare_scales(lines)
        scales += [scale for scale, line in bare if set_apart or counted or line == len(lines) - 1]
        for scale in scales:
            if len(body) // 2 <= scale.counts[0] <= len(body) and (
                found := _fitted(scale, body, body_lengths, above)
            ):
                return found._replace(skipped=taken)
    return _fitted(named, values, lengths, above) if named and not named.counts else None


def _traces(sequence: _Sequence, options: ReadOptions) -> list[Trace]:
    preamble, traces = sequence.preamble, []
    title = preamble.lines[-1] if preamble.lines else ""
    name = "" if _MARKER.match(title) or len(sequence.channels) > 1 or lenient_number(title) else title
    for channel, y in enumerate(sequence.channels):
        x = (Scale() if options.no_x else sequence.scale).x(len(y), channel)
        declared = preamble.declared(x, channel=channel)
        traces += traces_of(x, y, [name], declared._replace(x_label="") if options.no_x else declared)
    return traces


def _all_values(sheet: Sheet, runs: list[Ints], document: Document) -> Proposal:
    lines = runs[0]
    table = Table.of(Block(sheet, lines, sheet.matrix(lines, int(sheet.widths(lines).max()))), None)
    return Proposal(
        "wrapped", table, dict.fromkeys(table.numeric, TRACE), lambda: document, lines=np.concatenate(runs)
    )


def propose_by_header(sheet: Sheet, options: ReadOptions) -> Proposal | None:
    """Declines unless headers account for the file's values."""
    found: list[_Sequence] = []
    passed_over: list[Ints] = []
    header_start, read_lines = 0, []
    for number, run in enumerate(_runs(sheet), 1):
        if sequence := _read_run(sheet, run, header_start):
            read_lines.append(run[sequence.skipped :])
            found.append(sequence)
            header_start = int(run[-1]) + 1
        elif found or len(run) > _LONGEST_SETTINGS:
            passed_over.append(run)
            header_start = int(run[-1]) + 1
        if number - len(found) > _MOST_UNEXPLAINED + len(found):
            return None
    read = sum(len(y) for sequence in found for y in sequence.channels)
    unread = sum(int(sheet.widths(run).sum()) for run in passed_over)
    if unread >= read / 2 or (unread and not all(sequence.scale.counts for sequence in found)):
        return None
    options.check_size(sum(len(sequence.channels) for sequence in found), read)
    traces = [trace for sequence in found for trace in _traces(sequence, options)]
    has_x = not options.no_x and any((one.scale.start, one.scale.step) != (0, 1) for one in found)
    how = [f"x from the header, {traces[0].x[0]:g} to {traces[0].x[-1]:g}" if has_x else "no x column"]
    if found[0].wrapped:
        how.append("y wrapped over the lines")
    if len(found[0].channels) > 1:
        how.append("channels end to end")
    if found[0].has_errors:
        how.append("its errors left out")
    notes = tuple(f"the numbers on lines {run[0] + 1} to {run[-1] + 1} were left out" for run in passed_over)
    layout = Layout(has_x=has_x or len(traces) > 1, x_name=traces[0].x_label or "x")
    return _all_values(sheet, read_lines, Document(traces, ", ".join(how), layout, notes))


def without_axis(sheet: Sheet, first_line: int) -> Proposal:
    """The values from this line on as one trace, where the user has said that there is no x."""
    run = next(run for run in _runs(sheet) if run[-1] >= first_line)
    y = _flattened(sheet, lines := run[run >= first_line])[0]
    how = "no x column, y wrapped over the lines"
    return _all_values(sheet, [lines], Document(traces_of(Scale().x(len(y)), y), how, Layout(has_x=False)))


def _numbered_lines(table: Table) -> tuple[list[int], Floats, Floats] | None:
    """The channel of each line's first value stands before it, as analysers write."""
    first, *rest = table.numeric
    if len(rest) < 2 or not (np.diff(table[first]) == len(rest)).all() or table[first][0] not in (0, 1):
        return None
    values, is_known = table.block.values[:, rest], table.block.sheet.quirks.numbers_its_lines
    if not is_known and (table.name(rest[-1]) or not shapes.continue_each_other(values)):
        return None
    y = values.ravel()[: np.flatnonzero(np.isfinite(values))[-1] + 1]
    # The last line may be filled up with zeros, beyond the count that the header gives.
    stated = {int(word) for line in table.block.preamble.lines for word in re.findall(r"\b\d{2,9}\b", line)}
    counts = range(len(y) - len(rest) + 1, len(y))
    y = y[: next((count for count in counts if count in stated and not y[count:].any()), None)]
    return [first], table[first][0] + np.arange(len(y)), y


def _wrapped_pairs(table: Table) -> tuple[list[int], Floats, Floats] | None:
    if table.header or not (xs := pairs.xs_by_values(table)):
        return None
    x, y = (table.block.values[:, columns] for columns in (xs, table.numeric[1::2]))
    listed = np.isfinite(x)
    steps = np.diff(x[listed])
    runs_on = (np.abs(steps / np.median(steps) - 1) < 0.2).all() and shapes.continue_each_other(y)
    return (xs, x[listed], y[listed]) if runs_on else None


def propose(table: Table, options: ReadOptions) -> Proposal | None:
    """One trace whose lines hold its x as well."""
    if options.x_column is not None or options.y_columns:
        return None
    if not (found := _wrapped_pairs(table) or (None if options.orientation else _numbered_lines(table))):
        return None
    xs, x, y = found

    def build() -> Document:
        table.block.require_numbers(table.numeric)
        traces = traces_of(x, y, declared=table.block.preamble.declared(x))
        how = f"{len(xs)} pairs of x and y to a line"
        if len(xs) == 1:
            how = "x from the lines' channel numbers, y wrapped over the lines"
        return Document(traces, how, Layout(has_header=len(xs) == 1))

    given = dict.fromkeys(table.numeric, TRACE) | dict.fromkeys(xs, X)
    return Proposal("wrapped", table, given, build, Evidence.STEADY)
