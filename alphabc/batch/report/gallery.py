"""The report's pictures of single traces, each with the reason to look at it and the way to mend it."""

import json
from collections import Counter
from collections.abc import Iterable, Sequence
from html import escape
from pathlib import PurePath

from alphabc.batch.exceptions import REPLACED
from alphabc.batch.report.charts import trace_chart
from alphabc.batch.report.gathering import suggested_mend
from alphabc.batch.report.rows import Input
from alphabc.batch.report.summary import Entry
from alphabc.core.wording import Advice, Remedy

STATUS_WORDS = {"needs_review": "Needs review", "warning": "Warning", "ok": "Not flagged", "unscored": ""}
#: How an exception holds the remedies whose values only the user can know.
_BLANKS = {
    "mask": '"mask": [[FROM, TO]]',
    "anchors": '"anchors": [X]',
    "x_range": '"reading": {"x_range": [FROM, TO]}',
    "polarity": '"polarity": "UP or DOWN"',
}
_STEPS = {
    "mask": "mask a range of x",
    "anchors": "give a point that lies on the baseline",
    "x_range": "keep only a range of x",
    "polarity": "say which way the peaks point",
}
_SETTINGS = {
    Remedy("humps", "keep"): "keep wide humps",
    Remedy("humps", "remove"): "remove wide humps",
    Remedy("polarity", "up"): "say that they point up",
    Remedy("polarity", "down"): "say that they point down",
    Remedy("polarity", "both"): "say that they point both ways",
    Remedy("kind", "region"): "say that the trace is a window cut round its bands",
}


def sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:].removesuffix('.')}."


def title_of(entry: Entry) -> str:
    source, row = entry.source, entry.row
    return source.file if source.traces == 1 else f"{source.file}: {row.name or f'trace {row.number}'}"


def _step(remedy: Remedy) -> str:
    steps = _STEPS if remedy.value is None else {}
    return _SETTINGS.get(remedy) or steps.get(remedy.setting) or remedy.worded("command")


def _advice(advice: Advice) -> str:
    steps = ", or ".join(map(_step, advice.remedies))
    joint = ": " if "," in advice.condition else ", "
    remedy = sentence(joint.join(filter(None, [advice.condition, steps]))) if steps else ""
    return f"<p><b>{escape(sentence(advice.finding))}</b> {escape(remedy)}</p>"


def _path_ending(file: str) -> tuple[str, ...]:
    """The part of a path that an exception can name: without its root, and after any ".."."""
    path = PurePath(file)
    parts = path.parts[1:] if path.anchor else path.parts
    return parts[len(parts) - parts[::-1].index("..") :] if ".." in parts else parts


class Gallery:
    def __init__(self, files: Iterable[str]) -> None:
        endings = map(_path_ending, files)
        self._sharers = Counter(parts[start:] for parts in endings for start in range(len(parts)))

    def _file_entries(self, source: Input) -> dict[str, str]:
        """The shortest name that tells the file from the others, or else its content too."""
        parts = _path_ending(source.file)
        for start in reversed(range(len(parts))):
            if self._sharers[parts[start:]] == 1:
                return {"file": "/".join(parts[start:])}
        return {"file": "/".join(parts), "sha256": source.sha256}

    def exception(self, entry: Entry) -> str:
        """The line of a recipe that tries the first remedy; "" if there is none that an exception can hold."""
        source, row = entry.source, entry.row
        remedy = suggested_mend(row) or next(
            (each for advice in row.advice for each in advice.remedies), None
        )
        if remedy is None or (remedy.setting not in _BLANKS and remedy != suggested_mend(row)):
            return ""
        named: dict[str, str | int] = dict(self._file_entries(source))
        if source.traces > 1 and remedy.setting != "x_range":
            named["trace"] = row.number if source.by_number else row.name
        if remedy.value is not None and remedy.setting in REPLACED:
            return json.dumps({**named, remedy.setting: remedy.value}, ensure_ascii=False)
        return f"{json.dumps(named, ensure_ascii=False)[:-1]}, {_BLANKS[remedy.setting]}}}"

    def _card(self, entry: Entry) -> str:
        assert entry.sketch is not None
        row = entry.row
        facts = (
            [f'<b class="{row.status}">{STATUS_WORDS[row.status]}</b>'] if STATUS_WORDS[row.status] else []
        )
        if row.score is not None:
            facts.append(f"score {row.score:.2f}")
        if row.polarity != "up":
            facts.append("peaks point down" if row.polarity == "down" else "peaks point both ways")
        if row.spikes:
            facts.append(f"spikes removed: {row.spikes}")
        if row.blank_amount is not None:
            facts.append(f"{row.blank_amount:.3g} times the blank")
        parts = [f"<h3>{escape(title_of(entry))}</h3>", f'<p class="soft">{" · ".join(facts)}</p>']
        parts += [trace_chart(entry.sketch), *map(_advice, row.advice)]
        if row.own_settings:
            parts.append(f"<p>Settings of its own: {escape(row.own_settings[:400])}</p>")
        if line := self.exception(entry):
            parts.append(f"<pre>{escape(line)}</pre>")
        return f"<article>{''.join(parts)}</article>"

    def cards(self, entries: Sequence[Entry]) -> str:
        return '<div class="gallery">' + "\n".join(map(self._card, entries)) + "</div>"
