"""Labels from baselines that were drawn in other software."""

from dataclasses import replace

import numpy as np

from alphabc.errors import InputError
from alphabc.labels.label import Label
from alphabc.types import Floats, Trace

#: Baselines that cover less of the raw trace than this are taken for those of another measurement.
LEAST_COVER = 0.25
#: Peaks have one sign if that side's share of the signal's energy leads the other's by more than this.
ONE_SIDED = 0.3


def _on_axis(trace: Trace, other: Trace, has_x: bool) -> Floats:
    """The other file's values at the trace's x; NaN beyond its ends."""
    if len(other.x) == len(trace.x) and (
        not has_x or np.allclose(other.x, trace.x, rtol=0, atol=1e-5 * np.ptp(trace.x))
    ):
        return other.y
    if not has_x:
        raise InputError(
            f"has {len(other.y):,} points for {len(trace.y):,} raw ones, and no x to match them by"
        )
    order = np.argsort(other.x, kind="stable")
    values = np.interp(trace.x, other.x[order], other.y[order], left=np.nan, right=np.nan)
    if np.isfinite(values).mean() < LEAST_COVER:
        raise InputError("its x covers too little of the raw trace's")
    return values


def _polarity(signal: Floats) -> str:
    lean = np.nansum(signal * np.abs(signal)) / np.nansum(signal * signal)
    if abs(lean) <= ONE_SIDED:
        return "both"
    return "up" if lean > 0 else "down"


def imported_labels(
    raw: list[Trace], drawn: list[Trace], subtracted: bool, has_x: bool, humps: str = "auto"
) -> list[Label]:
    """Pair raw traces with their baselines, or with their corrected forms: by name if those agree, else in order."""
    if len(raw) != len(drawn):
        raise InputError(f"has {len(drawn):,} traces, but the raw file has {len(raw):,}")
    by_name = {trace.name: trace for trace in drawn}
    if len(by_name) == len(drawn) and by_name.keys() == {trace.name for trace in raw}:
        drawn = [by_name[trace.name] for trace in raw]
    labels = []
    for trace, other in zip(raw, drawn, strict=True):
        values = _on_axis(trace, other, has_x)
        baseline = trace.y - values if subtracted else values
        signal = trace.y - baseline
        if not np.isfinite(signal).any() or not np.nansum(np.abs(signal)):
            raise InputError(f"leaves no signal in {trace.name!r}")
        label = Label(trace.name, trace.x, trace.y, baseline, "imported", _polarity(signal))
        labels.append(replace(label, kind=trace.kind, humps=humps, x_label=trace.x_label))
    return labels
