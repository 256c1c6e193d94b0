"""What the page must tell its user about a file: the command's cautions, and any warning of the work."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from alphabc.batch.applying import Applied
from alphabc.core.diagnostics import messages
from alphabc.results.transmittance import is_transmittance

DIFFERENCE = (
    "this looks like transmittance, and the result is its difference from the baseline; "
    'to divide by the baseline, set "Result as"'
)

_heard: ContextVar[list[str] | None] = ContextVar("heard", default=None)


@contextmanager
def relaying_warnings() -> Iterator[None]:
    """For the server's lifetime. Requests cannot catch warnings themselves, as threads share Python's filters."""
    with warnings.catch_warnings():
        show = warnings.showwarning

        def relay(message: Warning | str, category: type[Warning], *place: Any) -> None:
            heard = _heard.get()
            if heard is None or not issubclass(category, UserWarning):
                show(message, category, *place)
            elif str(message) not in heard:
                heard.append(str(message))

        warnings.simplefilter("always", UserWarning)  # or only the first request would hear of it
        warnings.showwarning = relay  # type: ignore[assignment]
        yield


@contextmanager
def hearing_warnings() -> Iterator[list[str]]:
    """A list that fills with the warnings of this request alone."""
    heard: list[str] = []
    token = _heard.set(heard)
    try:
        yield heard
    finally:
        _heard.reset(token)


def _overridden(applied: Applied) -> list[str]:
    """A setting that was made for one file holds for the next too, which may be of another sort."""
    lines = []
    for name, says in (("polarity", "that its peaks point"), ("kind", "the kind")):
        chosen = getattr(applied.recipe.settings, name)
        declared = {getattr(trace, name) for trace in applied.document.traces} - {"auto", chosen}
        # A region may be cut from any kind, and peaks of both signs include the declared one.
        if declared and chosen not in ("auto", "region", "both"):
            lines.append(
                f"the file declares {says} {' and '.join(sorted(declared))}, but the {name} is set to {chosen}; "
                "set it to auto to follow the file"
            )
    return lines


def file_notices(applied: Applied) -> list[str]:
    """Those that no mark on a trace can mend."""
    traces = applied.document.traces
    lines = [*_overridden(applied), *applied.cautions]
    if any(map(is_transmittance, traces, applied.results)):
        lines.append(DIFFERENCE)
    return lines


def file_notes(applied: Applied) -> list[str]:
    """What was found, and is no sign of a fault. A lone trace's amount of blank stands with its other facts."""
    fits = applied.fits
    told = ("peaks_both_ways", "blank_subtracted") if len(fits) > 1 else ("peaks_both_ways",)
    whole = [each for each in applied.diagnostics if each.code in told and each.count == len(fits)]
    return messages(whole, "page", "note")
