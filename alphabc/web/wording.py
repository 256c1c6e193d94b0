"""Messages in the words of the page, whose user has controls where the command has flags."""

import re
from collections.abc import Iterable

from alphabc.core.diagnostics import Diagnostic, advice_on
from alphabc.core.wording import CAUSES, Advice, Remedy

#: A line above the chart: its `level`, `text` and any `remedies`, which are buttons.
Message = dict[str, object]

#: The readers' messages name flags. These are the controls that do the same, in the file's layout.
_CONTROLS = {
    "x-column": "x column",
    "y-column": "y columns",
    "x-range": "x range",
    **{name: name for name in ("orientation", "separator", "decimal", "encoding", "sheet", "ppm")},
}
_FLAG = re.compile(
    rf"(?<![\w-])(?P<verb>pass (?:another )?)?--(?P<flag>{'|'.join(_CONTROLS)})\b"
    r"(?: (?P<value>none\b|rows\b|columns\b|comma\b|\d+\b|,))?"
)
_PHRASES = {
    "--record writes one": "Save writes one",
    "write .xlsx, or leave out --keep-dialect": "download as Excel, or do not keep the file's encoding",
}
#: Findings about a file's traces together. They are told once for the file, and not with each trace.
FILE_CODES = ("mixed_polarity", "read_differently", "series_separate", "series_groups", "series_unlike")
#: What an exception can set for one trace.
_OWN = ("humps", "polarity", "kind")
_BUTTONS = {
    "humps": "{} humps",
    "polarity": "peaks point {}",
    "kind": "treat it as a {}",
    "convert": "show {}",
}


def without_flags(text: str) -> str:
    def control(found: re.Match[str]) -> str:
        name = f'"{_CONTROLS[found["flag"]]}"'
        if found["value"]:
            return f"{'set ' if found['verb'] else ''}{name} to {found['value']}"
        return f"use {name}" if found["verb"] else name

    for phrase, plain in _PHRASES.items():
        text = text.replace(phrase, plain)
    text, count = _FLAG.subn(control, text)
    return f"{text} (under File layout)" if count else text


def warnings_of(texts: Iterable[str]) -> list[Message]:
    return [{"level": "warning", "text": without_flags(text)} for text in texts]


def _button(remedy: Remedy, for_trace: bool) -> dict[str, object]:
    setting, value = remedy
    label = _BUTTONS[setting].format(value) if setting in _BUTTONS else remedy.worded("page")
    is_own = for_trace and setting in _OWN
    return {"label": label[0].upper() + label[1:], "setting": setting, "value": value, "is_own": is_own}


def message_of(advice: Advice, level: str, for_trace: bool = False) -> Message:
    """Remedies whose value is known become buttons. Those `for_trace` change the selected trace alone."""
    buttons = [_button(remedy, for_trace) for remedy in advice.remedies if remedy.value is not None]
    worded = tuple(remedy for remedy in advice.remedies if remedy.value is None)
    text = advice._replace(remedies=worded).worded("page")
    if buttons:
        text += ", or:" if worded else f"; {advice.condition}:" if advice.condition else ":"
    return {"level": level, "text": text, "remedies": buttons}


def file_messages(diagnostics: Iterable[Diagnostic]) -> list[Message]:
    """From the diagnostics of all of a file's traces."""
    return [message_of(advice_on(each), "warning") for each in diagnostics if each.code in FILE_CODES]


def _is_own(found: Diagnostic) -> bool:
    return found.level == "warning" and found.code not in FILE_CODES


def _own_advice(found: Diagnostic) -> Advice:
    return CAUSES[found.values["cause"][0]] if found.code == "needs_review" else advice_on(found)


def trace_messages(diagnostics: Iterable[Diagnostic]) -> list[Message]:
    """From the diagnostics of the selected trace."""
    found = []
    for each in diagnostics:
        if _is_own(each):
            advice = _own_advice(each)
            start = "This trace needs review" if each.code == "needs_review" else "This trace"
            found.append(message_of(advice._replace(finding=f"{start}: {advice.finding}"), "warning", True))
    return found


def reason_of(diagnostics: Iterable[Diagnostic]) -> str:
    """Why one trace is worth a look, without the remedies."""
    return "; ".join(_own_advice(each).finding for each in diagnostics if _is_own(each))
