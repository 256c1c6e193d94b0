"""A result as text and as HTML. Neither computes a lazy array, and both stay short however large the result."""

import html
import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from alphabc.core.numerics.resampling import outline
from alphabc.core.wording import CAUSES, counted, review_count, shorten
from alphabc.engine.results import Corrections, origin_of, split, trace_of
from alphabc.types import Correction, Floats, TraceCorrection

Result = Correction | Corrections

#: The HTML display draws so many traces, each in a box of so many pixels.
MOST_SKETCHED, WIDTH, HEIGHT = 3, 300, 110
_WAYS = {"up": "up", "down": "down", "both": "both ways"}


def is_lazy(result: Result) -> bool:
    return isinstance(result, Correction) and not isinstance(result.diagnostics, tuple | list)


def count_of(result: Result) -> int:
    return len(result) if isinstance(result, Corrections) else math.prod(np.shape(result.polarity))


def worst_first(result: Result) -> list[int]:
    """The numbers of the traces by falling review score, or in their own order if there is none."""
    if result.review_score is None:
        return list(range(count_of(result)))
    return np.argsort(-np.ravel(np.asarray(result.review_score)), kind="stable").tolist()


def picked(result: Result, numbers: list[int]) -> list[TraceCorrection]:
    """Each with a name: its own, or its row where that would not tell it from the others."""
    own = (
        [result[number] for number in numbers] if isinstance(result, Corrections) else split(result, numbers)
    )
    if count_of(result) == 1:
        return own
    sharers = Counter(
        [each.name for each in result] if isinstance(result, Corrections) else origin_of(result).names
    )
    return [
        each
        if each.name and sharers[each.name] == 1
        else replace(each, origin=origin_of(each)._replace(names=(f"row {number}",)))
        for number, each in zip(numbers, own, strict=True)
    ]


def _size(result: Result) -> str:
    if isinstance(result, Corrections):
        lengths = sorted({len(each.baseline) for each in result}) or [0]
        points = f"{lengths[0]:,}" + (f" to {lengths[-1]:,}" if len(lengths) > 1 else "")
        return f"{counted(len(result), 'trace')} of {points} points"
    shape, count = np.shape(result.baseline), count_of(result)
    traces = repr(shorten(result.name, 60)) if result.name else counted(count, "trace")
    size = f"{traces} of {shape[origin_of(result).axis]:,} points" if shape else traces
    return f"{size}, shape {shape}" if len(shape) > 2 else size


def _facts(result: Result) -> Iterator[str]:
    yield _size(result)
    if label := getattr(result, "y_label", ""):
        yield f"as {label}"
    if is_lazy(result):
        yield "not computed yet"
        return
    if ways := set(np.ravel(np.asarray(result.polarity)).tolist()):
        yield "peaks " + " or ".join(words for way, words in _WAYS.items() if way in ways)
    if result.needs_review is not None:
        yield review_count(int(np.sum(np.asarray(result.needs_review))), count_of(result))


def _warnings(result: Result) -> list[str]:
    return [] if is_lazy(result) else [each.message for each in result.diagnostics if each.level == "warning"]


def as_text(result: Result) -> str:
    return f"<{type(result).__name__}: {'; '.join(_facts(result))}>"


def _line(x: Floats, y: Floats, low: float, high: float, colour: str, width: float) -> str:
    """`x` ascends or descends. A gap lifts the pen."""
    shown = outline(y, 2 * WIDTH)
    across = (x[shown] - x[0]) / (x[-1] - x[0]) * WIDTH
    down = 2 + (high - y[shown]) / (high - low or 1) * (HEIGHT - 4)
    known = np.isfinite(down)
    pens = np.where(np.append(False, known[:-1]), "L", "M")
    path = "".join(
        f"{p}{a:.1f} {d:.1f}" for p, a, d in zip(pens[known], across[known], down[known], strict=True)
    )
    return f'<path d="{path}" fill="none" stroke="{colour}" stroke-width="{width}"/>'


def _sketch(result: TraceCorrection) -> str:
    trace = trace_of(result)
    if not np.isfinite(trace.y).any():
        return ""
    order = np.argsort(trace.x if trace.x[0] < trace.x[-1] else -trace.x, kind="stable")
    x, y, baseline = trace.x[order], trace.y[order], result.baseline[order]
    low, high = np.nanmin([y, baseline]), np.nanmax([y, baseline])
    lines = _line(x, y, low, high, "#868e96", 0.8) + _line(x, baseline, low, high, "#d9480f", 1.5)
    caption = [shorten(result.name, 30)] if result.name else []
    if result.review_score is not None:
        caption.append(f"review score {result.review_score:.2f}")
    causes = [
        CAUSES[each.values["cause"][0]].finding for each in result.diagnostics if each.code == "needs_review"
    ]
    return (
        f'<div style="display:inline-block;vertical-align:top;width:{WIDTH}px;margin:4px 16px 0 0">'
        f'<svg width="{WIDTH}" height="{HEIGHT}" role="img" aria-label="The trace and its baseline">{lines}</svg>'
        f'<div style="font-size:smaller">{html.escape(": ".join([", ".join(caption), *causes]))}</div></div>'
    )


def as_html(result: Result) -> str:
    """The facts, the warnings, and the traces with the highest review scores."""
    parts = [f"<div><b>{type(result).__name__}</b>: {html.escape('; '.join(_facts(result)))}</div>"]
    style = "border-left:3px solid #f59f00;padding-left:8px;margin:4px 0"
    parts += [f'<div style="{style}">{html.escape(line)}</div>' for line in _warnings(result)]
    if not is_lazy(result):
        parts += map(_sketch, picked(result, worst_first(result)[:MOST_SKETCHED]))
    return f"<div>{''.join(parts)}</div>"
