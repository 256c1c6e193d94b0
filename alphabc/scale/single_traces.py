"""Single traces of a streamed array: those that have exceptions, and those that a report draws."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from alphabc.batch.exceptions import ExceptionRule, merged
from alphabc.batch.marks import marked_settings
from alphabc.batch.report.gathering import mended_baseline
from alphabc.batch.report.rows import Drawn, Input, Part, Row, advice_on_trace, encodable
from alphabc.batch.report.selection import Selection
from alphabc.batch.report.sketch import Sketch
from alphabc.core.diagnostics import Diagnostic, by_trace
from alphabc.core.settings import Settings
from alphabc.engine.job import Job, Reference, warn
from alphabc.engine.results import split
from alphabc.engine.traces import as_declared, correct_own, stays_in_series
from alphabc.errors import InputError
from alphabc.peaks.table import unit_of
from alphabc.scale.findings import Findings, numbers_in
from alphabc.scale.outputs import Output
from alphabc.scale.stores import Contents, Region
from alphabc.types import Floats, Trace, TraceCorrection


def check_trace_rules(rules: Sequence[ExceptionRule]) -> None:
    for rule in rules:
        if isinstance(rule.trace, str):
            raise InputError(
                f"the exception for {rule.subject}: a streamed array's traces are numbered from 1"
            )


@dataclass(frozen=True, eq=False)
class SingleTraces:
    """Traces are numbered from 0 here, as `numpy.ravel` counts them, and from 1 for the user."""

    contents: Contents
    settings: Settings  # of the whole array
    rules: Sequence[ExceptionRule]
    job: Job
    reference: Reference | None

    def _region(self, number: int) -> Region:
        *others, points = self.contents.shape
        return (*(slice(int(at), int(at) + 1) for at in np.unravel_index(number, others)), slice(0, points))

    def _own_rules(self, number: int) -> list[ExceptionRule]:
        return [rule for rule in self.rules if rule.trace == number + 1]

    def _plain(self, numbers: Sequence[int]) -> list[tuple[Floats, TraceCorrection]]:
        """The values of these traces, and what they give with no exceptions of their own."""
        rows = np.array(
            [np.ravel(self.contents.source.read(self._region(number))) for number in numbers], float
        )
        return list(zip(rows, split(self.job.run(rows, self.reference)), strict=True)) if numbers else []

    def _fitted(
        self, number: int, values: Floats, fit: TraceCorrection
    ) -> tuple[Trace, TraceCorrection, Settings]:
        contents = self.contents
        declared = contents.declared._replace(x_label=contents.x_label, y_label=contents.y_label)
        y = values[None]
        x = np.arange(y.size, dtype=float) if contents.x is None else contents.x
        trace = Trace(x, y[0], **declared._asdict())
        own = marked_settings(trace, self._own_rules(number), self.settings)
        if own is not self.settings and stays_in_series(own, self.settings):
            (fit,) = split(Job.of(y.shape, x, 1, as_declared(own, declared)).run(y, self.reference))
        elif own is not self.settings:
            fit = correct_own(trace, fit, own, self.settings)
        return trace, fit, own

    def mend(self, targets: Mapping[str, Output], findings: Findings) -> None:
        """Correct again the traces that have exceptions, in the finished results and in their blocks' notes."""
        source = self.contents.source
        for number in sorted({rule.trace - 1 for rule in self.rules if isinstance(rule.trace, int)}):
            if number >= findings.total:
                subject = self._own_rules(number)[0].subject
                warn(f"the recipe's exception for {subject} matches no trace of this file")
                continue
            try:
                _, fit, _ = self._fitted(number, *self._plain([number])[0])
            except InputError as problem:
                raise InputError(f"the exception for trace {number + 1}: {problem}") from None
            region = self._region(number)
            for field, output in targets.items():
                values = getattr(fit, field).reshape([part.stop - part.start for part in region])
                output.write(source.as_stored(region), np.moveaxis(values, -1, source.axis))
            findings.replace_trace(number, fit)

    def _name(self, number: int) -> str:
        """Its number, and in a cube its indices too."""
        others = self.contents.shape[:-1]
        indices = f" at {[int(at) for at in np.unravel_index(number, others)]}" if len(others) > 1 else ""
        return f"trace {number + 1}{indices}"

    def _rows(self, findings: Findings, common: str) -> Iterator[list[Row]]:
        """Block by block. `common` is the usual polarity, if the traces were found to differ in it."""
        x_unit = encodable(unit_of(self.contents.x_label))
        shared = [rule for rule in self.rules if rule.trace is None]
        numbered = {rule.trace for rule in self.rules}
        shared_words = encodable(whole.describe(self.settings)) if (whole := merged(shared)) else ""
        for region, fields, diagnostics in findings.by_block():
            numbers, rows = numbers_in(region, findings.shape).tolist(), []
            absent = [None] * len(numbers)
            names = "needs_review", "review_score", "polarity", "spikes", "blank_amount"
            columns = (
                numbers,
                by_trace(diagnostics, [""] * len(numbers)),
                *(fields.get(n, absent) for n in names),
            )
            for number, found, flagged, score, polarity, spikes, amount in zip(*columns, strict=True):
                if common not in ("", polarity) and all(each.code != "no_data" for each in found):
                    found = (*found, Diagnostic("mixed_polarity"))
                own = merged([*shared, *self._own_rules(number)]) if number + 1 in numbered else None
                words = encodable(own.describe(self.settings)) if own else shared_words
                codes, advice = [each.code for each in found], advice_on_trace(found)
                name = self._name(number)
                rows.append(
                    Row(
                        number + 1,
                        name,
                        flagged,
                        score,
                        codes,
                        advice,
                        polarity,
                        spikes,
                        amount,
                        words,
                        x_unit,
                    )
                )
            yield rows

    def parts(self, findings: Findings, diagnostics: Sequence[Diagnostic], source: Input) -> Iterator[Part]:
        """For a report: the rows of each block, and then the pictures."""
        source = replace(source, traces=math.prod(self.contents.shape[:-1]), by_number=True)
        ways = next((each.details for each in diagnostics if each.code == "mixed_polarity"), {"": 0})
        selection = Selection[Row]()
        for rows in self._rows(findings, max(ways, key=ways.__getitem__)):
            for row in rows:
                selection.offer(source.file, row, row)
            yield Part(source, rows)
        chosen, drawn = {row.number - 1: row for row in selection.items()}, []
        for (number, row), plain in zip(chosen.items(), self._plain(list(chosen)), strict=True):
            trace, fit, own = self._fitted(number, *plain)
            drawn.append(Drawn(row, Sketch.of(trace, fit, mended_baseline(trace, fit, row, own))))
        yield Part(source, drawn=drawn)
