"""What the command says of how a file was corrected."""

import heapq
from collections import Counter
from collections.abc import Sequence

import numpy as np

from alphabc.batch.applying import Applied
from alphabc.core.wording import counted
from alphabc.engine.methods import choose
from alphabc.engine.traces import doubt
from alphabc.results.cautions import blank_note, polarity_notes
from alphabc.results.transmittance import is_transmittance
from alphabc.types import Correction, Trace

MOST_AMOUNTS = 12
#: So many of the least certain traces are named at the end of a run that had more.
WORTH_A_LOOK = 3


def _holds_transmittance(traces: list[Trace], fits: Sequence[Correction]) -> bool:
    """By one trace's word, or by the look of them all."""
    alike = [trace for trace, fit in zip(traces, fits, strict=True) if is_transmittance(trace, fit)]
    return len(alike) == len(traces) or any(trace.polarity == "down" for trace in alike)


def notes(applied: Applied) -> list[str]:
    """What was decided for the user, and what the flags did."""
    traces, fits, recipe = applied.document.traces, applied.fits, applied.recipe
    settings, lines = recipe.settings, []
    declared = Counter(trace.kind for trace in traces if trace.kind != "auto")
    if declared and settings.kind == "auto" and choose(settings).abilities.kinds:
        lines.append(f"kind {' and '.join(declared)}, as the file declares; --kind overrides it")
    lines += polarity_notes(Counter(fit.polarity for fit in fits), settings)
    if settings.despike:
        lines.append(f"removed {counted(sum(fit.spikes or 0 for fit in fits), 'spike')}")
    if recipe.convert:
        lines.append(f"as {recipe.convert}")
    elif _holds_transmittance(traces, fits):
        lines.append(
            "the result is a difference from the baseline; for transmittance, "
            "pass --as absorbance or --as transmittance"
        )
    return lines


def blank_lines(applied: Applied, verbose: bool) -> list[str]:
    """How much of the blank the file holds, and each of its traces if they are few or the user asked."""
    traces, amounts = applied.document.traces, [fit.blank_amount for fit in applied.fits]
    lines = [f"  {blank_note(amounts)}"]
    if len(traces) > 1 and (verbose or len(traces) <= MOST_AMOUNTS):
        lines += [f"  {amount:10.4g}  {trace.name}" for trace, amount in zip(traces, amounts, strict=True)]
    elif len(traces) > 1:
        lines[0] += "; --verbose lists each trace's amount"
    return lines


def emptiness(traces: list[Trace]) -> list[str]:
    empty = sum(not np.isfinite(trace.y).any() for trace in traces)
    return [f"{empty:,} of the traces hold no numbers"] if empty else []


def least_certain(applied: Applied) -> list[tuple[float, str]]:
    """Each with its name, unless it is the file's only trace."""
    traces = applied.document.traces
    shares = (
        (doubt(fit), trace.name if len(traces) > 1 else "")
        for trace, fit in zip(traces, applied.fits, strict=True)
    )
    return heapq.nlargest(WORTH_A_LOOK, ((share, name) for share, name in shares if share))
