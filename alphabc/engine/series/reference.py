"""What makes a series of some rows: today's `Series`, or what a pickle of an earlier release holds."""

from typing import Any, TypeAlias

from alphabc.core.diagnostics import Diagnostic
from alphabc.core.grid import Grid
from alphabc.engine.methods import Method
from alphabc.engine.series.fitting import Series
from alphabc.engine.series.grouping import Groups
from alphabc.engine.series.operator import Operator
from alphabc.legacy.operator import StoredOperator
from alphabc.types import Fit, Rows

#: `Rows` is a mean trace.
Reference: TypeAlias = Series | StoredOperator | Rows


def fit_by(
    reference: Reference | None, method: Method, rows: Rows, polarity: str, grid: Grid
) -> tuple[Fit, list[Diagnostic]]:
    """As part of a series, or without a `reference` each row alone."""
    if isinstance(reference, Series):
        return reference.fit(method, rows, polarity, grid)
    if isinstance(reference, StoredOperator):
        return reference.fit(rows), []
    return method.fit(rows, polarity, reference), []


def reference_to_plain(reference: Reference | None) -> dict[str, Any]:
    """Its entries in a pickle, which names none of our classes."""
    if isinstance(reference, Series):
        operators = [operator._asdict() for operator in reference.operators]
        return {
            "learnt": {**reference._asdict(), "groups": reference.groups._asdict(), "operators": operators}
        }
    if isinstance(reference, StoredOperator):
        return {"operator": reference._asdict()}
    return {} if reference is None else {"reference": {"y": reference.y, "valid": reference.valid}}


def reference_from_plain(plain: dict[str, Any]) -> Reference | None:
    if learnt := plain.get("learnt"):
        operators = tuple(Operator(**operator) for operator in learnt["operators"])
        return Series(**{**learnt, "groups": Groups(**learnt["groups"]), "operators": operators})
    if "operator" in plain:
        return StoredOperator(**plain["operator"])
    return Rows(**plain["reference"]) if "reference" in plain else None
