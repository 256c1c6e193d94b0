"""The documented routes take a whole list of limits, where a recipe holds only the edits that lead to it."""

from collections.abc import Sequence

from alphabc.batch.applying import Applied
from alphabc.batch.exceptions import ExceptionRule
from alphabc.peaks.edits import PeakEdits
from alphabc.results.peaks import list_peaks


def rule_for_limits(applied: Applied, number: int, limits: Sequence[tuple[float, float]]) -> ExceptionRule:
    """The exception by which one trace has just the peaks between `limits`. Found peaks among them stay as they are."""
    trace, result = applied.document.traces[number], applied.results[number]

    def ranges(edits: PeakEdits) -> dict[tuple[float, float], float]:
        (rows,), _ = list_peaks([trace], [result], applied.recipe.threshold, edits=[edits])
        return {(peak.start, peak.end): peak.position for peak in rows}

    wanted = set(PeakEdits(limits).limits)
    drawn = PeakEdits(wanted - ranges(PeakEdits()).keys())
    # A range that reaches past an end of the trace comes back cut there.
    low, high = trace.x.min(), trace.x.max()
    wanted |= {(max(start, low), min(end, high)) for start, end in wanted}
    removed = tuple(position for ends, position in ranges(drawn).items() if ends not in wanted)
    return ExceptionRule.of({"file": "*", "trace": number + 1, "limits": drawn.limits, "removed": removed})
