"""From a corrected file to its part of a summary."""

import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache

from alphabc.batch.applying import Applied
from alphabc.batch.exceptions import REPLACED
from alphabc.batch.marks import marked_settings
from alphabc.batch.report.rows import Drawn, Input, Part, Row, advice_on_trace, encodable, file_warnings
from alphabc.batch.report.selection import Selection
from alphabc.batch.report.sketch import Sketch
from alphabc.batch.units import x_unit_of
from alphabc.core.diagnostics import by_trace
from alphabc.core.settings import Settings
from alphabc.core.wording import Remedy
from alphabc.engine.traces import correct_own
from alphabc.errors import InputError
from alphabc.io.write.arrangement import x_label_of
from alphabc.types import Correction, Floats, Trace


def suggested_mend(row: Row) -> Remedy | None:
    """The first remedy for the trace's first warning, if an exception can hold it as it stands."""
    for remedy in row.advice[0].remedies[:1] if row.advice else ():
        if remedy.setting in REPLACED and remedy.value is not None and remedy != Remedy("series", True):
            return remedy
    return None


def mended_baseline(trace: Trace, fit: Correction, row: Row, settings: Settings) -> Floats | None:
    """What the suggested mend would give. `settings` are those that gave `fit`."""
    if (remedy := suggested_mend(row)) is None:
        return None
    mended = replace(settings, series=False, **{remedy.setting: remedy.value})  # type: ignore[arg-type]
    with suppress(InputError), warnings.catch_warnings():  # of a fit that the user did not ask for
        warnings.simplefilter("ignore")
        return correct_own(trace, fit, mended, settings).baseline
    return None


def _rows(applied: Applied) -> list[Row]:
    traces, layout = applied.document.traces, applied.document.layout
    units = {trace.x_label: trace for trace in traces}
    unit_by_label = {label: encodable(x_unit_of(trace, layout)) for label, trace in units.items()}
    described = cache(lambda rule: rule.describe(applied.recipe.settings))
    diagnostics = by_trace(applied.diagnostics, [""] * len(traces))
    return [
        Row(
            number,
            encodable(trace.name),
            fit.needs_review,
            fit.review_score,
            [each.code for each in found],
            advice_on_trace(found),
            fit.polarity,
            fit.spikes,
            fit.blank_amount,
            encodable(described(rule)) if rule else "",
            unit_by_label[trace.x_label],
        )
        for number, (trace, fit, rule, found) in enumerate(
            zip(traces, applied.fits, applied.own, diagnostics, strict=True), 1
        )
    ]


def _drawn(applied: Applied, row: Row, try_mend: bool) -> Drawn:
    place, recipe = row.number - 1, applied.recipe
    trace, mended = applied.document.traces[place], None
    if try_mend:
        rules = [rule for rule in recipe.exceptions if rule.applies_to(trace.name, row.number)]
        settings = marked_settings(trace, rules, recipe.settings)
        mended = mended_baseline(trace, applied.fits[place], row, settings)
    x_label = encodable(x_label_of(trace, applied.document.layout))
    labelled = replace(trace, x_label=x_label, y_label=encodable(trace.y_label))
    return Drawn(row, Sketch.of(labelled, applied.results[place], mended))


def part_of(
    file: str, applied: Applied, sha256: str, output: str, is_among_worst: Callable[[Row], bool] | None
) -> Part:
    """With no `is_among_worst`, nothing is drawn."""
    file, rows = encodable(file), _rows(applied)
    source = Input(file, sha256, encodable(output), len(rows), len({row.name for row in rows}) < len(rows))
    selection = Selection[int]()
    for place, row in enumerate(rows if is_among_worst else ()):
        selection.offer(file, row, place)
    chosen = [rows[place] for place in sorted(set(selection.items()))]
    drawn = [_drawn(applied, row, is_among_worst(row)) for row in chosen] if is_among_worst else []
    return Part(source, rows, drawn, file_warnings(applied.diagnostics))
