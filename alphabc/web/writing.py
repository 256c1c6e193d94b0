"""A batch's results as the files that the command would write. A file that fails is named, and stops no other."""

import io
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from typing import TypeVar

from fastapi import Response

from alphabc.batch.applying import Applied
from alphabc.batch.combined import combine, common_dialect, short_names
from alphabc.batch.paths import result_names
from alphabc.batch.report.summary import Summary
from alphabc.batch.units import mixed_units_warning, x_units_of
from alphabc.core.wording import counted
from alphabc.errors import AlphaBCError, InputError
from alphabc.io.document import Document, TextDialect
from alphabc.io.write.writing import SEPARATORS, TABLE_SUFFIXES, Cells, Lines, write_stream, write_table
from alphabc.peaks import Peak
from alphabc.peaks.table import FilePeaks, peak_table, unit_cautions
from alphabc.results.peaks import file_peaks
from alphabc.web import schemas
from alphabc.web.answers import attachment
from alphabc.web.batch import Batch, OpenFile
from alphabc.web.wording import without_flags

Part = TypeVar("Part")

#: One table holds all of its traces in memory at once.
MOST_COMBINED_POINTS = 2 * schemas.MOST_POINTS
#: In a zip that lacks some file's result, this says why.
FAILURES_NAME = "not-corrected.txt"


def safe_name(name: str) -> str:
    """Without folders, or characters that some system forbids."""
    return re.sub(r'[\x00-\x1f<>:"/\\|?*]', "_", PurePosixPath(name).name).strip(". ") or "traces"


def summary_of(
    batch: Batch, files: list[OpenFile], failures: dict[OpenFile, str], draws: bool = False
) -> Summary:
    """`failures` are those that are known already, such as of a window that misses a file."""
    summary, units = Summary(draws), {}
    for file, title in zip(files, short_names([file.name for file in files]), strict=True):
        if file not in failures:
            for _, applied in batch.each([file], failures):
                said = [*applied.document.cautions, *batch.heard(file), *applied.cautions]
                summary.add(title, applied, file.held.sha256, warnings=[*map(without_flags, said)])
                units[title] = x_units_of(applied.document)
        if file in failures:
            cause = without_flags(failures[file].removeprefix(f"{file.name}: "))
            summary.add_failure(title, cause, file.held.sha256)
    if mixed := mixed_units_warning(units, batch.recipe):
        summary.add_warning(mixed)
    return summary


@dataclass(eq=False)
class Writer:
    """Writes one download."""

    batch: Batch
    what: str  # "corrected", "baseline", or the name of a table
    suffix: str
    keep_dialect: bool = False
    peaks_of: Callable[[Applied], tuple[list[list[Peak]], list[str]]] = Applied.peaks
    warnings: list[str] = field(default_factory=list)
    failures: dict[OpenFile, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.what not in ("corrected", "baseline") and self.suffix not in TABLE_SUFFIXES:
            raise InputError(f"this table cannot be {self.suffix[1:]}; choose csv, tsv or xlsx")
        files = self.batch.files
        self.titles = dict(zip(files, short_names([file.name for file in files]), strict=True))

    def download(self, combined: bool, names: list[str] | None = None) -> Response:
        """One file's result, one table of all, or a zip. `names` are those of the files' results."""
        files = self.batch.files
        names = names or result_names([safe_name(file.name) for file in files], self.what, self.suffix)
        if len(files) == 1:
            return self.sent(dict(self.parts(self._alone))[files[0]], names[0])
        if combined:
            return self.sent(self._combined(), f"alphabc.{self.what}{self.suffix}")
        named = dict(zip(files, names, strict=True))
        with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
            for file, content in self.parts(self._alone):
                archive.writestr(named[file], content)
            if self.failures:
                archive.writestr(FAILURES_NAME, "".join(f"{cause}\n" for cause in self.failures.values()))
        return self.sent(stream.getvalue(), f"alphabc.{self.what}.zip")

    def sent(self, content: bytes, name: str) -> Response:
        lines = [*self.failures.values(), *self.warnings]
        if self.failures:
            total = counted(len(self.batch.files), "file")
            lines.insert(0, f"{len(self.failures):,} of {total} failed; the download holds the others")
        return attachment(content, name, [*map(without_flags, dict.fromkeys(lines))])

    def parts(
        self, make: Callable[[OpenFile, Applied], Part], held_together: bool = False
    ) -> Iterator[tuple[OpenFile, Part]]:
        """What `make` gives for each file that does not fail. If all do, the first one's cause is raised."""
        points = 0
        for file, applied in self.batch.each(self.batch.files, self.failures):
            points += sum(len(trace.y) for trace in applied.document.traces)
            if held_together and points > MOST_COMBINED_POINTS:
                raise InputError(
                    f"the page takes {MOST_COMBINED_POINTS:,} points at once; use the alphabc command for more"
                )
            try:
                part = make(file, applied)
            except AlphaBCError as problem:
                self.failures[file] = f"{file.name}: {problem}"
            else:
                yield file, part
        if len(self.failures) == len(self.batch.files):
            raise InputError(next(iter(self.failures.values()), "no file is open"))

    def dialect(self, dialects: list[TextDialect | None]) -> TextDialect | None:
        if not self.keep_dialect or self.suffix not in SEPARATORS:
            return None
        if not common_dialect(dialects):
            self.warnings.append("a table whose inputs are not text in one dialect is in the usual dialect")
        return common_dialect(dialects)

    def _traces(self, _: OpenFile, applied: Applied) -> Document:
        return applied.corrected() if self.what == "corrected" else applied.baselines()

    def _peaks(self, file: OpenFile, applied: Applied) -> FilePeaks:
        rows, warnings = self.peaks_of(applied)
        self.warnings += [f"{file.name}: {text}" for text in warnings]
        return file_peaks(applied.corrected(), rows, self.titles[file])

    def _summary(self, files: list[OpenFile]) -> Iterable[Cells] | None:
        return summary_of(self.batch, files, self.failures).table() if self.suffix == ".xlsx" else None

    def table(
        self, lines: Iterable[Lines], dialects: list[TextDialect | None], alone: OpenFile | None = None
    ) -> bytes:
        """With the record and summary of one file `alone`, or else of all."""
        record, summary = (
            (alone or self.batch).recipe.to_json(),
            self._summary([alone] if alone else self.batch.files),
        )
        write_table(
            stream := io.BytesIO(),
            lines,
            self.suffix,
            record=record,
            dialect=self.dialect(dialects),
            summary=summary,
        )
        return stream.getvalue()

    def _document(self, document: Document, alone: OpenFile | None = None) -> bytes:
        record, summary = (
            (alone or self.batch).recipe.to_json(),
            self._summary([alone] if alone else self.batch.files),
        )
        dialect = self.dialect([document.layout.dialect])
        write_stream(
            stream := io.BytesIO(), document, self.suffix, record=record, dialect=dialect, summary=summary
        )
        return stream.getvalue()

    def _alone(self, file: OpenFile, applied: Applied) -> bytes:
        if self.what == "peaks":
            return self.table(
                peak_table([self._peaks(file, applied)]), [applied.document.layout.dialect], file
            )
        return self._document(self._traces(file, applied), file)

    def _combined(self) -> bytes:
        if self.what != "peaks":
            parts = self.parts(self._traces, held_together=True)
            return self._document(combine([(file.name, document) for file, document in parts]))
        measured = self.parts(
            lambda file, applied: (self._peaks(file, applied), applied.document.layout.dialect)
        )
        tables, dialects = zip(*(part for _, part in measured), strict=True)
        self.warnings += unit_cautions(tables)
        return self.table(peak_table(tables, file_column=True), list(dialects))
