"""What the command says of how a file was corrected."""

import heapq
from collections.abc import Iterable, Sequence

from alphabc.batch.applying import Applied
from alphabc.core.diagnostics import Diagnostic, worded
from alphabc.core.wording import Level, blank_note
from alphabc.results.transmittance import is_transmittance
from alphabc.types import Correction, Trace

MOST_AMOUNTS = 12
#: So many of the least certain traces are named at the end of a run that had more.
WORTH_A_LOOK = 3


def _holds_transmittance(traces: list[Trace], fits: Sequence[Correction]) -> bool:
    """By one trace's word, or by the look of them all."""
    alike = [trace for trace, fit in zip(traces, fits, strict=True) if is_transmittance(trace, fit)]
    return len(alike) == len(traces) or any(trace.polarity == "down" for trace in alike)


def worded_with_topics(diagnostics: Iterable[Diagnostic], level: Level) -> list[tuple[str, str]]:
    """Each message, with a topic that it shares with other files' messages of the same code and causes."""

    def topic(found: Diagnostic) -> str:
        return repr((found.code, sorted(set(found.values.get("cause", ()))), found.details.get("kind")))

    return [(worded(each, "command"), topic(each)) for each in diagnostics if each.level == level]


def notes(applied: Applied) -> list[tuple[str, str]]:
    """What was decided for the user, and what the flags did, each with its topic."""
    traces, fits, recipe = applied.document.traces, applied.fits, applied.recipe
    # The blank has lines of its own.
    lines = worded_with_topics(
        (each for each in applied.diagnostics if each.code != "blank_subtracted"), "note"
    )
    others = []
    if recipe.settings.despike and not any(fit.spikes for fit in fits):
        others.append("removed 0 spikes")
    if recipe.convert:
        others.append(f"as {recipe.convert}")
    elif _holds_transmittance(traces, fits):
        others.append(
            "the result is a difference from the baseline; for transmittance, "
            "pass --as absorbance or --as transmittance"
        )
    return lines + [(text, "") for text in others]


def blank_lines(applied: Applied, verbose: bool) -> list[str]:
    """How much of the blank the file holds, and each of its traces if they are few or the user asked."""
    traces, amounts = applied.document.traces, [fit.blank_amount for fit in applied.fits]
    lines = [f"  {blank_note(amounts)}"]
    if len(traces) > 1 and (verbose or len(traces) <= MOST_AMOUNTS):
        lines += [f"  {amount:10.4g}  {trace.name}" for trace, amount in zip(traces, amounts, strict=True)]
    elif len(traces) > 1:
        lines[0] += "; --verbose lists each trace's amount"
    return lines


def worst_traces(applied: Applied) -> list[tuple[float, str]]:
    """The highest scores among those that need review, each with its name unless it is the file's only trace."""
    flagged = [fit for fit in applied.fits if fit.needs_review]
    is_alone = len(applied.fits) == 1
    return heapq.nlargest(WORTH_A_LOOK, ((fit.review_score, "" if is_alone else fit.name) for fit in flagged))
