"""The sentence for each code of a diagnostic, and how each front end tells its user to change a setting.

A sentence names no flag, argument or control. Its remedies are data, which `Advice.worded` puts into words.
"""

import heapq
import math
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeAlias

if TYPE_CHECKING:
    from alphabc.core.diagnostics import Diagnostic

Level: TypeAlias = Literal["warning", "note"]
FrontEnd: TypeAlias = Literal["python", "command", "page"]

#: Of the traces concerned, a message names so many.
MOST_NAMED = 3
#: Where the command and the page do not simply use the name that a setting has in Python.
_FLAGS = {"anchors": "--anchor", "convert": "--as"}
_CONTROLS = {"convert": '"Result as"', "x_range": "the x range"}
_GESTURES = {"mask": "mark the peaks", "anchors": "add anchors", "blank": "choose a blank"}


class Remedy(NamedTuple):
    """A setting to change, by its name in Python."""

    setting: str
    value: str | bool | None = None  # None where only the user can know it

    def worded(self, front_end: FrontEnd) -> str:
        setting, value = self
        if front_end == "python":
            if setting == "x_range":
                return "cut the trace"
            if setting == "convert":
                return f'use alphabc.convert(result, "{value}")'
            shown = f'"{value}"' if isinstance(value, str) else "..." if value is None else value
            return f"pass {setting}={shown}"
        if front_end == "command":
            flag = _FLAGS.get(setting, "--" + setting.replace("_", "-"))
            if isinstance(value, bool):
                return f"pass {flag}" if value else f"leave out {flag}"
            return f"pass {flag}" if value is None else f"pass {flag} {value}"
        control = _CONTROLS.get(setting, setting.capitalize())
        if isinstance(value, bool):
            return f"turn {control} {'on' if value else 'off'}"
        return _GESTURES.get(setting, f"set {control}") if value is None else f"set {control} to {value}"


class Advice(NamedTuple):
    finding: str
    condition: str = ""  # under which the remedies apply: "if they are alike"
    remedies: tuple[Remedy, ...] = ()  # any one of them may do

    def worded(self, front_end: FrontEnd) -> str:
        if not self.remedies:
            return self.finding
        steps = [remedy.worded(front_end) for remedy in self.remedies]
        steps[1:] = [
            step.removeprefix("pass ") if steps[0].startswith("pass ") else step for step in steps[1:]
        ]
        return f"{self.finding}; {f'{self.condition}, ' if self.condition else ''}{' or '.join(steps)}"


Adviser: TypeAlias = Callable[["Diagnostic"], Advice]


class Wording(NamedTuple):
    level: Level
    advise: Adviser


#: By code, in the order in which they are told.
WORDINGS: dict[str, Wording] = {}


def _wording(code: str, level: Level) -> Callable[[Adviser], Adviser]:
    def register(advise: Adviser) -> Adviser:
        WORDINGS[code] = Wording(level, advise)
        return advise

    return register


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def some(names: Sequence[str], noun: str) -> str:
    """How many there are, and the first few."""
    shown = [*names[:MOST_NAMED], "..."] if len(names) > MOST_NAMED else names
    return f"{counted(len(names), noun)} ({', '.join(shown)})"


def shorten(text: str, most: int) -> str:
    """One line of at most `most` characters. The middle goes, since like names differ at their ends."""
    text = " ".join(text.split())
    return text if len(text) <= most else f"{text[: most // 2]}…{text[1 - most // 2 :]}"


def share(found: "Diagnostic") -> str:
    """Such as "3 of 200 traces"."""
    return f"{found.count:,} of {counted(found.total, 'trace')}"


def _where(found: "Diagnostic") -> str:
    return "" if found.count == found.total else f" in {share(found)}"


def name_of(found: "Diagnostic", place: int) -> str:
    """Of the trace at this place in `found.traces`."""
    return (
        repr(shorten(found.names[place], 60))
        if found.names and found.names[place]
        else f"row {found.traces[place]}"
    )


def review_count(flagged: int, total: int) -> str:
    """The one way in which every front end says it."""
    return f"{flagged:,} of {counted(total, 'trace')} {'needs' if 1 in (flagged, total) else 'need'} review"


def blank_note(amounts: Iterable[float]) -> str:
    """From each trace's `blank_amount`."""
    if not (known := [amount for amount in amounts if math.isfinite(amount)]):
        return "no trace has numbers in which to find the blank"
    low, high = f"{min(known):.4g}", f"{max(known):.4g}"
    return f"took off {low if low == high else f'{low} to {high}'} times the blank"


@_wording("kind_declared", "note")
def _kind_declared(found: "Diagnostic") -> Advice:
    finding = f"kind {found.details['kind']}{_where(found)}, as the file declares"
    return Advice(finding, "to override it", (Remedy("kind"),))


@_wording("peaks_down", "note")
def _peaks_down(found: "Diagnostic") -> Advice:
    return Advice(f"peaks point down{_where(found)}")


@_wording("peaks_both_ways", "note")
def _peaks_both_ways(found: "Diagnostic") -> Advice:
    return Advice(f"peaks point both ways{_where(found)}", "if that is wrong", (Remedy("polarity"),))


@_wording("spikes_removed", "note")
def _spikes_removed(found: "Diagnostic") -> Advice:
    count = sum(found.values["spikes"])
    return Advice("removed 1 spike" if count == 1 else f"removed {count:,} spikes")


@_wording("blank_subtracted", "note")
def _blank_subtracted(found: "Diagnostic") -> Advice:
    return Advice(blank_note(found.values["amount"]))


@_wording("blank_unmeasured", "note")
def _blank_unmeasured(found: "Diagnostic") -> Advice:
    return Advice(
        f"the blank's bands are too few or faint to measure its amount{_where(found)}, so 1 was assumed"
    )


@_wording("read_differently", "warning")
def _read_differently(found: "Diagnostic") -> Advice:
    differences = found.values.get("difference", ())
    worst = heapq.nlargest(MOST_NAMED, range(len(differences)), key=differences.__getitem__)
    names = f" (most of all {', '.join(name_of(found, place) for place in worst)})" if worst else ""
    finding = (
        f"like traces were given unlike baselines{names}, so their peaks differ more than the measurements do"
    )
    return Advice(finding, "to treat them alike", (Remedy("series", True),))


@_wording("series_separate", "warning")
def _series_separate(found: "Diagnostic") -> Advice:
    every = found.details["series"]
    differing = [name for name in ("kind", "polarity") if len({each[name] for each in every}) > 1]
    listed = [
        f"{counted(each['traces'], 'trace')} of {each['points']:,} points from x = {each['x'][0]:g} to {each['x'][1]:g}"
        + "".join(f", {name} {each[name]}" for name in differing)
        for each in every[: 2 * MOST_NAMED]
    ]
    more = "; ..." if len(every) > len(listed) else ""
    return Advice(
        f"the traces make {len(every):,} separate series, as their axes, kinds or polarities differ: "
        f"{'; '.join(listed)}{more}"
    )


def _named(found: "Diagnostic") -> str:
    """Such as "2 of 200 traces (row 3, row 17)"."""
    if found.total == 1:
        return "the trace"
    names = [name_of(found, place) for place in range(min(len(found.traces), MOST_NAMED))]
    return f"{share(found)} ({', '.join(names)}{', ...' if found.count > len(names) else ''})"


@_wording("series_stray", "warning")
def _series_stray(found: "Diagnostic") -> Advice:
    verbs = ("is", "was", "its", "it") if found.count == 1 else ("are", "were", "their", "they")
    return Advice(
        "{} {} unlike the rest of the series, and {} corrected on {} own: {} may be a blank or another "
        "sample, be saturated, have a dropout or hold only noise".format(_named(found), *verbs)
    )


@_wording("series_groups", "warning")
def _series_groups(found: "Diagnostic") -> Advice:
    groups = (
        f"the series falls into {found.details['groups']} groups with unlike bands, each corrected by itself"
    )
    if found.total == 1:
        return Advice(f"{groups}; this trace is in group {found.values['group'][0]}")
    members: dict[int, list[str]] = {}
    for place, group in enumerate(found.values["group"]):
        members.setdefault(group, []).append(name_of(found, place))
    listed = [f"group {group} has {some(names, 'trace')}" for group, names in sorted(members.items())]
    return Advice(groups if found.unlisted else f"{groups}: {'; '.join(listed)}")


@_wording("series_unlike", "warning")
def _series_unlike(found: "Diagnostic") -> Advice:
    return Advice("no two traces of the series have like bands, so each was corrected on its own")


@_wording("cyclic_sweep", "warning")
def _cyclic_sweep(found: "Diagnostic") -> Advice:
    return Advice(
        "x goes one way and comes back, and its sweeps are fitted as one trace; "
        "if they differ, as in a cyclic voltammogram, correct each on its own"
    )


@_wording("no_data", "warning")
def _no_data(found: "Diagnostic") -> Advice:
    return Advice(f"{share(found)} hold{'s' if found.count == 1 else ''} no numbers")


@_wording("mixed_polarity", "warning")
def _mixed_polarity(found: "Diagnostic") -> Advice:
    words = {"down": "down", "both": "both ways", "up": "up"}
    (first, count), *between, (last, _) = [
        (words[way], found.details[way]) for way in words if found.details[way]
    ]
    parts = [f"{first} in {count:,} of {found.total:,} traces", *(f"{way} in {n:,}" for way, n in between)]
    finding = f"peaks point {', '.join(parts)} and {last} in the rest"
    return Advice(finding, "if they are alike", (Remedy("polarity"), Remedy("series", True)))


@_wording("blank_mismatch", "warning")
def _blank_mismatch(found: "Diagnostic") -> Advice:
    which = "the trace" if found.total == 1 else share(found)
    return Advice(
        f"the blank does not match {which}: its bands are missing there, moved, or in other proportions"
    )


@_wording("blank_itself", "warning")
def _blank_itself(found: "Diagnostic") -> Advice:
    which = "the trace" if found.total == 1 else name_of(found, 0)
    others = f", as are {found.count - 1:,} more" if found.count > 1 else ""
    return Advice(f"{which} is the blank itself{others}, so its result is zero and has no peaks")


@_wording("blank_sharper", "warning")
def _blank_sharper(found: "Diagnostic") -> Advice:
    return Advice(
        f"the blank's bands are sharper than the sample's{_where(found)}, so it was broadened to match; "
        "small false peaks may remain, unless it is measured at the sample's resolution"
    )


@_wording("blank_wider", "warning")
def _blank_wider(found: "Diagnostic") -> Advice:
    return Advice(
        f"the blank's bands are wider than the sample's{_where(found)}, and could only partly be sharpened; "
        "false peaks may remain, unless it is measured at the sample's resolution"
    )


@_wording("blank_gap", "warning")
def _blank_gap(found: "Diagnostic") -> Advice:
    ranges = found.details["ranges"]
    places = ", ".join(f"from {start:g} to {end:g}" for start, end in ranges[:MOST_NAMED])
    more = f" and in {len(ranges) - MOST_NAMED:,} more gaps" if len(ranges) > MOST_NAMED else ""
    return Advice(f"the blank has no values {places}{more}, so a peak there may be the blank's own")


@_wording("blank_opaque", "warning")
def _blank_opaque(found: "Diagnostic") -> Advice:
    return Advice(
        f"the blank's strongest bands let too little light through to see the sample{_where(found)}; "
        f"up to {max(found.values['points']):,} points are left as gaps"
    )


_MARKS = (Remedy("mask"), Remedy("anchors"))
#: The likely causes of a high review score.
CAUSES = {
    "saturated": Advice(
        "the trace is saturated, flat at its extreme over many points, which hides the baseline there",
        "if it cannot be measured again with less signal, leave that stretch out",
        (Remedy("mask"), Remedy("x_range")),
    ),
    "peaks_point_down": Advice(
        "the peaks were taken to point up, but seem to point down",
        "if they do",
        (Remedy("polarity", "down"), Remedy("polarity", "both")),
    ),
    "peaks_point_up": Advice(
        "the peaks were taken to point down, but seem to point up",
        "if they do",
        (Remedy("polarity", "up"), Remedy("polarity", "both")),
    ),
    "hump_removed": Advice(
        "a wide hump was removed as background", "if it is signal", (Remedy("humps", "keep"),)
    ),
    "hump_kept": Advice(
        "a wide hump was kept as signal", "if it is background", (Remedy("humps", "remove"),)
    ),
    "weak_peaks": Advice(
        "the peaks are weak, so a small error in the baseline would change them much",
        "if it looks wrong",
        _MARKS,
    ),
    "little_baseline": Advice(
        "little of the trace is plainly baseline",
        "if the baseline looks wrong",
        (Remedy("kind", "region"), *_MARKS),
    ),
    "uncertain": Advice("little of the trace is plainly baseline", "if the baseline looks wrong", _MARKS),
}


@_wording("needs_review", "warning")
def _needs_review(found: "Diagnostic") -> Advice:
    scores = found.values["score"]
    worst = heapq.nlargest(MOST_NAMED, range(len(scores)), key=scores.__getitem__)
    cause, subject = CAUSES[found.values["cause"][worst[0]]], review_count(found.count, found.total)
    names = ", ".join(name_of(found, place) for place in worst)
    if found.total == 1:
        return cause._replace(finding=f"{subject}: {cause.finding}")
    if found.count == 1:
        return cause._replace(finding=f"{subject} ({names}): {cause.finding}")
    return cause._replace(finding=f"{subject}, most of all {names}. In the first, {cause.finding}")
