"""The one procedure for tables: lines -> cells -> blocks of numbers -> a proposal for each -> traces."""

from dataclasses import dataclass, replace

from alphabc.errors import ReadError
from alphabc.io import words
from alphabc.io.decoding import TextLines
from alphabc.io.document import Document, Layout, ReadOptions, TooLargeError
from alphabc.io.table import checks, columns, long, pairs, rows, shapes, wrapped
from alphabc.io.table.blocks import Block, find_blocks, with_marked_rows, without_stray_ends
from alphabc.io.table.cells import check_commas_only_separate, choose_dialect
from alphabc.io.table.fields import Table
from alphabc.io.table.header import header_of, titles_over_blocks, without_header_rows
from alphabc.io.table.proposal import Evidence, Proposal, columns_of
from alphabc.io.table.quirks import Quirks
from alphabc.io.table.sheet import Sheet

#: By this factor one way must be longer for that to count.
_CLEARLY_LONGER = 3
#: Smoothness alone does not show that so few values, across a much longer table, are a trace.
_FEW_POINTS = 32


@dataclass
class Progress:
    """How far the procedure got, so that a preview can show it even for a refused file."""

    lines: TextLines | None = None
    sheet: Sheet | None = None
    blocks: tuple[Block, ...] = ()
    proposals: tuple[Proposal, ...] = ()


def _down(block: Block, options: ReadOptions) -> Proposal:
    """The most particular arrangement down the columns that does not decline."""
    data = without_stray_ends(without_header_rows(block))
    table = Table.of(data, header_of(data))
    for propose in (long.propose, wrapped.propose, pairs.propose):
        if proposal := propose(table, options):
            return proposal
    return columns.propose(table, options)


def _way_by_shape(down: Proposal, along: Proposal, smoother: str | None) -> str | None:
    """For proposals with equal evidence. Length decides between two axes, and smoothness between none."""
    height, width = len(along.table.block.lines), len(along.roles)
    longer = "columns" if height > width else "rows"
    is_much_longer = max(height, width) >= _CLEARLY_LONGER * min(height, width)
    disagree = is_much_longer and smoother not in (None, longer)
    if down.evidence == Evidence.LABELLED:
        return smoother or "columns"
    if down.has_x:
        return longer if is_much_longer and not (disagree and down.evidence == Evidence.COUNTED) else None
    if disagree and min(height, width) < _FEW_POINTS:
        return None
    return smoother or ("columns" if down.table.header else None)


def _way(down: Proposal, along: Proposal, smoother: str | None) -> str | None:
    """The better evidence decides; None if nothing does."""
    if down.evidence == along.evidence:
        return _way_by_shape(down, along, smoother)
    if down.evidence != Evidence.COUNTED or along.evidence >= Evidence.LABELLED:
        return "columns" if down.evidence > along.evidence else "rows"
    # The first column counts: points, or spectra?
    name = down.table.name(down.table.numeric[0])
    counts_points = words.axis_rank(name) == words.COUNTER and not words.names_label(name)
    if down.evidence > along.evidence:
        return "columns" if counts_points else smoother or "columns"
    return None if counts_points or (name and smoother == "columns") else "rows"


def choose(block: Block, options: ReadOptions) -> Proposal:
    """Down the columns or along the rows. If both remain, ask."""
    if options.picks_columns and options.orientation == "rows":
        raise ReadError("--x-column and --y-column apply only to traces in columns")
    is_told_columns = options.picks_columns or options.orientation == "columns"
    if is_told_columns or not (along := rows.propose(block, options)):
        return _down(block, options)
    if options.orientation or along.evidence == Evidence.CERTAIN:
        return along
    down = _down(block, replace(options, x_column=None))  # that there is no x says nothing of the way
    smoother = shapes.smoother_way(along.table.block.values[:300, columns_of(along.roles, "trace")[-2000:]])
    if not (way := _way(down, along, smoother)):
        raise ReadError(
            f"its {len(block.lines):,} x {block.values.shape[1]:,} table could hold traces in rows or in "
            "columns; pass --orientation rows or --orientation columns"
        )
    chosen = along if way == "rows" else _down(block, options) if options.no_x else down
    is_sure = down.evidence >= Evidence.LABELLED or along.table.block.label_columns()
    if down.has_x and along.has_x and smoother not in (None, way) and not is_sure:
        warning = f"has an axis both ways; the {way} were taken for traces, but the {smoother} are smoother"
        return replace(chosen, warning=f"{warning}; pass --orientation to choose")
    return chosen


def _proposals(sheet: Sheet, options: ReadOptions, progress: Progress) -> tuple[list[Proposal], list[str]]:
    """A proposal for each block, with notes on other numbers. Values that a header accounts for come first."""
    is_free = not options.orientation and not options.picks_columns
    try:
        blocks, notes = find_blocks(sheet)
        progress.blocks = tuple(blocks)
        options.check_size(len(blocks), 0)
        proposals = [choose(block, options) for block in blocks]
        for block, proposal in zip(blocks, proposals, strict=True):
            notes += checks.about_stray_rows(block, proposal)
    except ReadError as problem:
        may_be_wrapped = is_free and not isinstance(problem, TooLargeError)
        if may_be_wrapped and (whole := wrapped.propose_by_header(sheet, options)):
            return [whole], []
        raise
    # The first column of a wrapped trace that only rises passes for an axis.
    unsure = not all(one.has_x for one in proposals) or shapes.continue_each_other(blocks[0].values[:200])
    if is_free and unsure and (whole := wrapped.propose_by_header(sheet, options)):
        return [whole], []
    for place, (block, proposal) in enumerate(zip(blocks, proposals, strict=True)):
        if not options.orientation and not options.y_columns and checks.is_wrapped(block, proposal):
            if not options.no_x:
                raise ReadError(
                    "its values run on from line to line, but no header gives an axis that fits them; pass "
                    f"--x-column none to read them as one trace, or --orientation {proposal.arrangement}"
                )
            proposals[place] = wrapped.without_axis(sheet, int(block.lines[0]))
    return proposals, notes


def _document(proposal: Proposal, options: ReadOptions) -> Document:
    document = proposal.build()
    notes = [*proposal.warnings(), *document.cautions]
    if document.traces and not options.no_x and proposal.arrangement != "wrapped":
        notes += checks.about_block(proposal.table.block, document, options)
    return replace(document, cautions=tuple(notes))


def _joined(blocks: list[Block], parts: list[Document], options: ReadOptions) -> Document:
    titles, traces = titles_over_blocks(blocks), []
    for number, (block, title, part) in enumerate(zip(blocks, titles, parts, strict=True), 1):
        for trace in part.traces:
            name = f"{title} {trace.name}" if title else f"{trace.name} {number}"
            traces.append(replace(trace, name=block.section().strip("[],;\t") or name.strip()))
    without_x = [part for part in parts if not part.layout.has_x]
    lengths = {len(part.traces[0].y) for part in without_x}
    if without_x and not options.no_x and (len(without_x) < len(parts) or len(lengths) > 1):
        raise ReadError(
            f"holds {len(parts)} unlike blocks of numbers, not all with an axis; "
            "pass --x-column none to read each as it stands"
        )
    cautions = tuple(dict.fromkeys(note for part in parts for note in part.cautions))
    return Document(
        traces, f"{len(parts)} blocks, {parts[0].how}", Layout(x_name=parts[0].layout.x_name), cautions
    )


def read_table(lines: TextLines, options: ReadOptions, quirks: Quirks, progress: Progress) -> Document:
    progress.lines = lines
    dialect = choose_dialect(lines, options.separator, options.decimal)
    progress.sheet = with_marked_rows(Sheet.parse(lines, dialect, quirks, options))
    try:
        proposals, notes = _proposals(progress.sheet, options, progress)
        progress.proposals = tuple(proposals)
        parts = [_document(proposal, options) for proposal in proposals]
    except ReadError as problem:
        if dialect.separator == "," and not options.separator and not isinstance(problem, TooLargeError):
            check_commas_only_separate(lines)
        raise
    document = parts[0] if len(parts) == 1 else _joined(list(progress.blocks), parts, options)
    return replace(document, cautions=(*notes, *document.cautions))
