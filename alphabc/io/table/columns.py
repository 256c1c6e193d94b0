"""Traces side by side, with one column of x or none."""

from alphabc.core.grid import MIN_POINTS
from alphabc.errors import ReadError
from alphabc.io import axes, words
from alphabc.io.document import Document, Layout, ReadOptions
from alphabc.io.table import checks, roles
from alphabc.io.table.channels import about_numbers
from alphabc.io.table.fields import Table
from alphabc.io.table.proposal import TRACE, Evidence, Proposal, X, columns_of


def find_x(table: Table) -> int | None:
    """The best-named column that runs like an axis; else the first, the one after an index, or the last."""
    columns = table.numeric
    if len(columns) < 2:
        return None
    first, second, last = *columns[:2], columns[-1]
    if table.is_marked(second) and not table.is_marked(first) and axes.is_axis(table[first]):
        return first
    ranks = {column: words.axis_rank(table.role_name(column)) for column in columns}
    named = [c for c in columns if ranks[c] in range(words.COUNTER) and axes.is_axis(table[c])]
    if named:
        return min(named, key=lambda column: ranks[column] or 0)

    def could_be(column: int) -> bool:
        return axes.is_even_axis(table[column]) and not words.names_intensity(table.role_name(column))

    if not words.names_intensity(table.role_name(first)):
        if len(columns) > 2 and axes.is_counter(table[first]):
            if could_be(second):
                return second
            if not table.name(last) and axes.is_ramp(table[last]) and not axes.is_index(table[last]):
                return last
        has_own_name = ranks[first] not in (None, ranks[second])
        if axes.is_axis(table[first]) or has_own_name or axes.is_shuffled_axis(table[first]):
            return first
    return last if could_be(last) else None


def _with_x(table: Table, options: ReadOptions) -> tuple[Table, int | None]:
    """The column of x. Where that holds clock times or dates, the table has them as seconds."""
    if options.no_x:
        return table, None
    if options.x_column is not None:
        chosen = table.find(options.x_column)
        return (table.with_times(chosen) if chosen in table.textual else None) or table, chosen
    x = find_x(table)
    for column in table.textual[:3]:
        if x is not None and (words.names_axis(table.name(x)) or Evidence.of(table[x]) == Evidence.STEADY):
            break
        if (timed := table.with_times(column)) and axes.is_axis(timed[column]):
            return timed, column
    return table, x


def evidence_of(table: Table, x: int | None) -> Evidence:
    rows, width = table.block.values.shape
    if width < MIN_POINTS:
        return Evidence.CERTAIN
    if table.header and len(table.header.marked) > width / 3:
        return Evidence.CERTAIN
    if x is None or not (axes.is_axis(table[x]) or axes.is_shuffled_axis(table[x])):
        return Evidence.NONE
    name = "" if words.names_point(table.name(x)) else table.name(x)
    if x != table.numeric[0]:
        if words.names_spectral_axis(name) and not axes.is_counter(table[x]):
            return Evidence.LABELLED
        return Evidence.LAST if x == table.numeric[-1] else Evidence.COUNTED
    if words.names_spectral_axis(name):
        return Evidence.SPECTRAL
    # Spectra taken one after another are often listed by their time.
    could_list_spectra = "time" in name.lower() and rows < width
    return Evidence.NAMED if words.names_axis(name) and not could_list_spectra else Evidence.of(table[x])


def propose(table: Table, options: ReadOptions) -> Proposal:
    """Never declines: it is what remains when no other arrangement down the columns fits."""
    table, x = _with_x(table, options)
    picked = [table.find(column) for column in options.y_columns]
    if options.x_column is None and x in picked:
        x = None
    rest = [column for column in table.numeric if column != x]
    given = dict.fromkeys(picked or rest, TRACE) if picked or x is None else roles.beside(table, x, rest)
    ys = picked or columns_of(given, "trace")
    above = None if x is not None or options.no_x else table.block.axis_above(len(table.block.lines))
    has_x = x is not None or above is not None

    def build() -> Document:
        if not ys:
            raise ReadError("has no column of intensities beside x")
        options.check_size(len(ys), len(ys) * len(table.block.lines))
        traces = table.traces(above if x is None else x, ys, table.trace_names(ys, share_x=True))
        notes = [] if x is None else checks.about_gaps_in_x(table, x)
        if picked and table.header:
            notes += about_numbers(options.y_columns, table.header.names)
        if options.x_column is None and not picked and len(table.block.lines) >= MIN_POINTS:
            notes += checks.about_columns(table, x, ys)
        if x is None:
            how, x_name = "x from the header" if has_x else "no x column", traces[0].x_label
        else:
            how, x_name = f"x {table.title(x)}", table.name(x)
        layout = Layout("columns", has_x, has_header=table.header is not None, x_name=x_name or "x")
        return Document(traces, f"{how}, y {table.titles(ys)}", layout, tuple(notes))

    return Proposal(
        "columns", table, given if x is None else given | {x: X}, build, evidence_of(table, x), x is not None
    )
