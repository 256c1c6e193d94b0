"""A result as a pandas table."""

from collections import Counter
from typing import Any

import numpy as np

from alphabc.engine.results import POINT_FIELDS, TRACE_FIELDS, Corrections, singles, trace_of
from alphabc.errors import InputError, MissingExtraError, unknown
from alphabc.types import Correction, TraceCorrection


def _labels(results: list[TraceCorrection]) -> list[str] | list[int]:
    """Names that tell the traces apart, or their numbers if they have none."""
    if not any(result.name for result in results):
        return list(range(len(results)))
    labels, seen = [], Counter[str]()
    for number, result in enumerate(results):
        name = result.name or f"row {number}"
        seen[name] += 1
        labels.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return labels


def as_frame(result: Correction | Corrections, per: str) -> Any:
    if per not in ("point", "trace"):
        raise InputError(unknown("per", per, ("point", "trace")))
    try:
        import pandas
    except ImportError:
        raise MissingExtraError("to_frame needs pandas; run  pip install pandas") from None
    results = singles(result)
    by_trace = {name: [getattr(each, name) for each in results] for name in TRACE_FIELDS}
    table = pandas.DataFrame(
        {"trace": _labels(results)} | {k: v for k, v in by_trace.items() if None not in v}
    )
    if per == "trace":
        codes = [" ".join(found.code for found in each.diagnostics) for each in results]
        warnings = [
            "; ".join(found.message for found in each.diagnostics if found.level == "warning")
            for each in results
        ]
        return table.assign(diagnostics=codes, warnings=warnings).set_index("trace")
    traces = [trace_of(each) for each in results]
    by_point = {"x": [trace.x for trace in traces], "y": [trace.y for trace in traces]}
    by_point |= {name: [getattr(each, name) for each in results] for name in POINT_FIELDS}
    columns = {
        name: np.concatenate([np.empty(0), *arrays])
        for name, arrays in by_point.items()
        if all(array is not None for array in arrays)
    }
    repeated = table.take(np.repeat(np.arange(len(traces)), [len(trace.x) for trace in traces]))
    flags = {name: repeated[name].array for name in ("needs_review", "review_score") if name in table}
    return pandas.DataFrame({"trace": repeated["trace"].array, **columns, **flags})
