"""What a user must be told about a file's corrections, worded for the command or for the page."""

from collections import Counter
from collections.abc import Callable, Mapping

import numpy as np
from numpy.typing import ArrayLike

from alphabc.core.settings import Settings
from alphabc.engine.blank import mismatch_caution
from alphabc.engine.methods import choose
from alphabc.engine.traces import doubt, is_doubtful, look_alike
from alphabc.results.readings import OtherReading, other_reading
from alphabc.types import SIGNS, Correction, Trace

OtherOf = Callable[[int], OtherReading | None]
MOST_NAMED = 3
_HUMP_TAKEN = {
    "keep": "a wide hump was kept as signal; if it is background",
    "remove": "a wide hump was removed as background; if it is signal",
}


def _remedies(trace: Trace, settings: Settings, page: bool) -> str:
    remedies = ["mark peaks or add anchors" if page else "pass --mask or --anchor"]
    if settings.kind == "auto" and choose(settings).abilities.kinds:
        way = "choose the kind" if page else "pass --kind"
        if trace.kind == "auto":
            remedies.insert(0, f"{way} (region, if the window is cut round its bands)")
        elif trace.kind != "region":
            remedies.insert(0, f"{way} region if the window is cut round its bands")
    return ", or ".join(remedies)


def _doubtful(
    traces: list[Trace],
    results: list[Correction],
    settings: Settings,
    page: bool,
    other_of: OtherOf | None,
) -> str | None:
    shares = {number: doubt(result) or 0.0 for number, result in enumerate(results) if is_doubtful(result)}
    if not (found := sorted(shares, key=shares.__getitem__, reverse=True)):
        return None
    worst = found[0]
    if len(traces) == 1:
        subject = f"the baseline is doubtful (its uncertainty is {shares[worst]:.0%} of the signal's area)"
    else:
        names = ", ".join(repr(traces[number].name) for number in found[:MOST_NAMED])
        subject = f"the baseline is doubtful in {len(found):,} of {len(traces):,} traces, most of all {names}"
    other = other_of(worst) if other_of else other_reading(traces[worst], results[worst], settings)
    if other is None:
        look = "Look at the uncertainty" if page else "Look at it with --plot"
        return f"{subject}. {look}; if it is wrong, {_remedies(traces[worst], settings, page)}"
    where = ", where" if len(found) == 1 < len(traces) else ". In the first," if len(found) > 1 else ":"
    remedy = (
        f"set Humps to {other.word} (the dashed line)"
        if page
        else f"pass --humps {other.word} (dashed in --plot)"
    )
    return f"{subject}{where} {_HUMP_TAKEN[other.taken]}, {remedy}"


def polarity_notes(counts: Mapping[str, int], settings: Settings, page: bool = False) -> list[str]:
    """What is worth saying of how many traces point each way."""
    total = sum(counts.get(way, 0) for way in SIGNS)
    where = {
        way: "" if count == total else f" in {count:,} of the traces"
        for way, count in counts.items()
        if count
    }
    lines = [f"peaks point down{where['down']}"] if "down" in where else []
    if "both" in where and settings.polarity == "auto":
        lines.append(
            f"peaks point both ways{where['both']}; {'the polarity' if page else '--polarity'} overrides it"
        )
    return lines


def series_hint(traces: list[Trace], settings: Settings, page: bool = False) -> str | None:
    """For many like traces that were each corrected on their own."""
    if settings.series or not choose(settings).abilities.series or not look_alike(traces):
        return None
    way = "Series" if page else "--series"
    return f"the traces look alike; if they are one map or time series, {way} gives steadier baselines"


def extremes(amounts: ArrayLike) -> list[float]:
    """The least and the greatest, which are all that `blank_note` needs; none if all are NaN."""
    known = np.asarray(amounts, float)[np.isfinite(amounts)]
    return [float(known.min()), float(known.max())] if known.size else []


def blank_note(amounts: ArrayLike) -> str:
    """From each trace's `blank_amount`."""
    if not (ends := extremes(amounts)):
        return "no trace has numbers in which to find the blank"
    low, high = (f"{end:.4g}" for end in ends)
    return f"took off {low if low == high else f'{low} to {high}'} times the blank"


def mixed_polarities(counts: Mapping[str, int], remedy: str) -> str | None:
    """From how many traces were found to point each way."""
    words = {"down": "down", "both": "both ways", "up": "up"}
    found = [(words[way], counts[way]) for way in words if counts.get(way)]
    if len(found) < 2:
        return None
    (first, count), *between, (last, _) = found
    parts = [f"{first} in {count:,} of the traces", *(f"{way} in {count:,}" for way, count in between)]
    return f"peaks point {', '.join(parts)} and {last} in the rest; if they are alike, {remedy}"


def cautions(
    traces: list[Trace],
    results: list[Correction],
    settings: Settings,
    page: bool = False,
    other: OtherOf | None = None,
) -> list[str]:
    """One line for each reservation, with its remedy: flags, or the page's controls.

    `other` gives a doubtful trace's other reading by its number. Without it, one trace is fitted twice more.
    """
    ways = Counter(
        result.polarity for trace, result in zip(traces, results, strict=True) if trace.polarity == "auto"
    )
    lines = (
        mixed_polarities(ways, "set the polarity" if page else "pass --polarity or --series"),
        mismatch_caution(sum(result.blank_matches is False for result in results), len(results)),
        _doubtful(traces, results, settings, page, other),
    )
    return [line for line in lines if line]
