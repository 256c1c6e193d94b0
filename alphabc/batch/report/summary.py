"""The summary of a run: a row for each trace and each failed file, gathered in bounded memory."""

import math
import tempfile
import weakref
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import BinaryIO, NamedTuple

from alphabc.batch.applying import Applied
from alphabc.batch.report.gathering import part_of
from alphabc.batch.report.rows import Input, Part, Row, encodable
from alphabc.batch.report.selection import Largest, Selection, severity
from alphabc.batch.report.sketch import Sketch
from alphabc.io.summaries import SUMMARY_COLUMNS
from alphabc.io.write.writing import Cells, Lines, write_table

#: Rows beyond so many bytes wait on disk.
MOST_HELD_BYTES = 2**22
#: A report names so many of the traces to look at.
MOST_LISTED = 160
#: And counts so many different reasons.
MOST_REASONS = 40


class Entry(NamedTuple):
    source: Input
    row: Row
    sketch: Sketch | None = None


class Summary:
    """Add each input as its turn ends. With `draws`, it keeps the pictures that a report needs."""

    def __init__(self, draws: bool = True) -> None:
        self.draws = draws
        self.files: set[str] = set()  # that were corrected
        self.is_scored = False
        self.failures: list[tuple[str, str]] = []
        self.warnings: dict[str, list[str]] = {}  # the files of each; none for a warning of the whole run
        self.statuses = Counter[str]()
        self.reasons = Counter[str]()
        self.with_exceptions = 0
        self.blank_amounts: list[float] = []  # the least and the greatest
        self.selection = Selection[Entry]()
        self.to_look_at = Largest[Entry](MOST_LISTED)
        self._spool = tempfile.SpooledTemporaryFile(MOST_HELD_BYTES)  # noqa: SIM115
        weakref.finalize(self, self._spool.close)

    def add(
        self,
        file: str,
        applied: Applied,
        sha256: str = "",
        output: str = "",
        warnings: Sequence[str] | None = None,
    ) -> None:
        """`warnings` are those of the file as a whole; by default, of reading and converting it."""
        if warnings is None:
            warnings = [*applied.document.cautions, *applied.cautions]
        self.add_part(self.part_of(file, applied, sha256, output))
        for text in warnings:
            self.add_warning(text, file)

    def part_of(self, file: str, applied: Applied, sha256: str, output: str) -> Part:
        """To try a mend costs another fit, so that is done only for traces that are among the worst so far."""
        is_among_worst = self.selection.is_among_worst if self.draws else None
        return part_of(file, applied, sha256, output, is_among_worst)

    def add_failure(self, file: str, cause: str, sha256: str = "") -> None:
        self.add_part(Part(Input(encodable(file), sha256), failure=encodable(cause)))

    def add_warning(self, text: str, file: str = "") -> None:
        """Of a file as a whole, or else of the whole run."""
        files = self.warnings.setdefault(encodable(text), [])
        if file:
            files.append(encodable(file))

    def add_part(self, part: Part) -> None:
        source = part.source
        self._spool.seek(0, 2)
        self._spool.write(replace(part, drawn=()).to_line())
        if part.failure:
            self.failures.append((source.file, part.failure))
        for text in part.warnings:
            self.add_warning(text, source.file)
        for row in part.rows:
            self._count(source, row)
        for row, sketch in part.drawn:
            self.selection.offer(source.file, row, Entry(source, row, sketch))

    def _count(self, source: Input, row: Row) -> None:
        self.files.add(source.file)
        self.is_scored |= row.score is not None
        self.statuses[row.status] += 1
        self.with_exceptions += bool(row.own_settings)
        if (amount := row.blank_amount) is not None and math.isfinite(amount):
            self.blank_amounts = [min([amount, *self.blank_amounts]), max([amount, *self.blank_amounts])]
        if row.advice:
            self.to_look_at.offer(severity(row), Entry(source, row))
            if row.advice[0].finding in self.reasons or len(self.reasons) < MOST_REASONS:
                self.reasons[row.advice[0].finding] += 1

    def table(self) -> Iterator[Cells]:
        """The headings, and then the rows. A file's own warnings stand in its first row only."""
        yield SUMMARY_COLUMNS
        for_file: dict[str, list[str]] = {}
        for text, files in self.warnings.items():
            for file in files:
                for_file.setdefault(file, []).append(text)
        self._spool.seek(0)
        for part in map(Part.from_line, self._spool):
            source = part.source
            if part.failure:
                cells = {"file": source.file, "sha256": source.sha256, "status": "failed"}
                cells |= {"message": part.failure, "file_warnings": " | ".join(for_file.pop(source.file, ()))}
                yield [cells.get(column) for column in SUMMARY_COLUMNS]
            for row in part.rows:
                yield _cells(source, row, for_file.pop(source.file, ()))

    def write_csv(self, stream: BinaryIO) -> None:
        lines = (Lines(["" if cell is None else str(cell) for cell in cells]) for cells in self.table())
        write_table(stream, lines, ".csv")


def _cells(source: Input, row: Row, file_warnings: Sequence[str]) -> Cells:
    return [
        source.file,
        row.name,
        source.sha256,
        source.output,
        row.status,
        None if row.score is None else float(f"{row.score:.4g}"),
        " ".join(row.codes),
        row.polarity,
        row.spikes,
        row.blank_amount,
        row.own_settings,
        row.x_unit,
        " | ".join(advice.finding for advice in row.advice),
        " | ".join(file_warnings),
    ]
