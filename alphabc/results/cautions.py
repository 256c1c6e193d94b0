"""What a user must be told about a file's corrections, worded for the command or for the page."""

from alphabc.methods import choose
from alphabc.results.batch import doubt
from alphabc.settings import Settings
from alphabc.types import Correction, Trace

#: A trace is doubtful when the band's area is more than this share of the corrected trace's. On measured
#: traces that catches most of those that are wrong by 30%, and few of those that are right within 10%.
DOUBTFUL = 0.6
MOST_NAMED = 3


def _doubtful(traces: list[Trace], results: list[Correction], settings: Settings, page: bool) -> str | None:
    shares = [(doubt(result) or 0.0, trace) for trace, result in zip(traces, results, strict=True)]
    found = sorted((pair for pair in shares if pair[0] > DOUBTFUL), key=lambda pair: -pair[0])
    if not found:
        return None
    if len(traces) == 1:
        subject = f"the baseline is doubtful (its band is {found[0][0]:.0%} of the signal's area)"
    else:
        names = ", ".join(trace.name for _, trace in found[:MOST_NAMED])
        subject = f"the baseline is doubtful in {len(found):,} of {len(traces):,} traces, most of all {names}"
    remedies = ["mark peaks or add anchors" if page else "pass --mask or --anchor"]
    if settings.kind == "auto" and choose(settings).abilities.kinds:
        declared, way = found[0][1].kind, "choose the kind" if page else "pass --kind"
        if declared == "auto":
            remedies.insert(0, f"{way} (region, if the window is cut round its bands)")
        elif declared != "region":
            remedies.insert(0, f"{way} region if the window is cut round its bands")
    look = "Look at the band" if page else "Look at it with --plot"
    return f"{subject}. {look}; if it is wrong, {', or '.join(remedies)}"


def _mixed(traces: list[Trace], results: list[Correction], page: bool) -> str | None:
    found = [r.polarity for t, r in zip(traces, results, strict=True) if t.polarity == "auto"]
    if not 0 < (down := found.count("down")) < len(found):
        return None
    remedy = "set the polarity" if page else "pass --polarity or --series"
    return f"peaks point down in {down:,} of the traces and up in the rest; if they are alike, {remedy}"


def cautions(
    traces: list[Trace], results: list[Correction], settings: Settings, page: bool = False
) -> list[str]:
    """One line for each reservation, with its remedy: flags, or the page's controls."""
    lines = (_mixed(traces, results, page), _doubtful(traces, results, settings, page))
    return [line for line in lines if line]
