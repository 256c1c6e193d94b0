"""What a summary holds of each trace, as plain data."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import orjson

from alphabc.batch.report.sketch import Sketch
from alphabc.core.diagnostics import Diagnostic, advice_on, messages
from alphabc.core.wording import CAUSES, Advice, Remedy

Status = Literal["needs_review", "warning", "ok", "unscored"]


class Row(NamedTuple):
    number: int  # in its file, from 1
    name: str
    needs_review: bool | None
    score: float | None
    codes: Sequence[str]
    advice: Sequence[Advice]  # on its warnings, with the reason for review first
    polarity: str
    spikes: int | None
    blank_amount: float | None
    own_settings: str
    x_unit: str

    @property
    def status(self) -> Status:
        if self.needs_review:
            return "needs_review"
        if self.advice:
            return "warning"
        return "unscored" if self.needs_review is None else "ok"


class Drawn(NamedTuple):
    row: Row
    sketch: Sketch


@dataclass(frozen=True)
class Input:
    """The input that some rows are from."""

    file: str
    sha256: str = ""
    output: str = ""
    traces: int = 0
    by_number: bool = False  # whether an exception must give a trace's number, as its name will not do


@dataclass(frozen=True)
class Part:
    """Some or all of one input's rows, and pictures of the few that a report may show."""

    source: Input
    rows: Sequence[Row] = ()
    drawn: Sequence[Drawn] = ()
    warnings: Sequence[str] = ()  # of its baselines, but of no trace in particular
    failure: str = ""

    def to_line(self) -> bytes:
        return orjson.dumps(self, default=list, option=orjson.OPT_APPEND_NEWLINE)

    @classmethod
    def from_line(cls, line: bytes) -> "Part":
        plain = orjson.loads(line)
        drawn = [Drawn(_row(row), Sketch(**sketch)) for row, sketch in plain["drawn"]]
        rows = [_row(row) for row in plain["rows"]]
        return cls(Input(**plain["source"]), rows, drawn, plain["warnings"], plain["failure"])


def _row(plain: list[Any]) -> Row:
    row = Row(*plain)
    if not row.advice:
        return row
    advice = [
        Advice(finding, condition, tuple(Remedy(*remedy) for remedy in remedies))
        for finding, condition, remedies in row.advice
    ]
    return row._replace(advice=advice)


def encodable(text: str) -> str:
    """A file's name need not be valid Unicode."""
    return text if text.isascii() else text.encode(errors="replace").decode()


#: The warnings that single a trace out. Any other is about its file, its blank or its series.
_OF_ONE_TRACE: dict[str, Advice | None] = {
    "needs_review": None,
    "no_data": Advice("it holds no numbers"),
    "series_stray": Advice(
        "it is unlike the rest of the series, and was corrected on its own; it may be another sample, "
        "be saturated, have a dropout or hold only noise"
    ),
    "mixed_polarity": Advice(
        "its peaks were taken to point another way than in most traces of its file",
        "if they do not",
        (Remedy("polarity"),),
    ),
    "blank_mismatch": None,
    "blank_itself": None,
    "blank_opaque": None,
}


def advice_on_trace(diagnostics: Sequence[Diagnostic]) -> list[Advice]:
    """From one trace's own diagnostics. The usual sentences of some count a file's traces, and are replaced."""
    found = {each.code: each for each in diagnostics if each.code in _OF_ONE_TRACE}
    return [
        CAUSES[found[code].values["cause"][0]] if code == "needs_review" else own or advice_on(found[code])
        for code, own in _OF_ONE_TRACE.items()
        if code in found
    ]


def file_warnings(diagnostics: Iterable[Diagnostic]) -> list[str]:
    """From a file's diagnostics, the warnings that no row gives."""
    others = (each for each in diagnostics if each.code not in _OF_ONE_TRACE)
    return [encodable(text) for text in messages(others, "command")]
