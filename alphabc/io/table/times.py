"""Clock times, durations and dates as an axis."""

import re
from contextlib import suppress
from datetime import datetime

import numpy as np

from alphabc.types import Floats

_DAY = 86_400
_CLOCK = re.compile(
    r"(?P<date>\d{1,4}[-./]\d{1,2}[-./]\d{1,4}[ T]+)?(?P<hours>\d{1,6}:)?(?P<minutes>\d{1,6}):"
    r"(?P<seconds>\d\d([.,]\d+)?) ?(?P<half>[ap]m)?",
    re.I | re.A,
)


def _iso_seconds(cells: list[str]) -> Floats | None:
    with suppress(ValueError, TypeError):
        moments = [datetime.fromisoformat(cell) for cell in cells]
        return np.array([(moment - moments[0]).total_seconds() for moment in moments])
    return None


def _clock_seconds(cells: list[str]) -> Floats | None:
    seconds, dates = [], []
    for cell in cells:
        # 10:30 could be hours or minutes; only a fraction shows that its last part is seconds.
        if not (clock := _CLOCK.fullmatch(cell)) or not (clock["hours"] or len(clock["seconds"]) > 2):
            return None
        hours = int(clock["hours"][:-1]) if clock["hours"] else 0
        if clock["half"]:
            hours = hours % 12 + (12 if clock["half"].lower() == "pm" else 0)
        seconds.append(3600 * hours + 60 * int(clock["minutes"]) + float(clock["seconds"].replace(",", ".")))
        dates.append(clock["date"] or "")
    midnights = np.diff(seconds) < -_DAY / 2
    # Whether 01/02 is in January or February need not be known while the date turns only at midnight.
    if dates[0] and (midnights != (np.array(dates[1:]) != np.array(dates[:-1]))).any():
        return None
    unwrapped = np.array(seconds) + _DAY * np.append(0, midnights.cumsum())
    return unwrapped - unwrapped[0] if dates[0] else unwrapped


def seconds_of(cells: list[str]) -> Floats | None:
    """Times as seconds: from the first if they have dates. NaN for an empty cell; None if any is no time."""
    filled = [cell for cell in cells if cell]
    found = _iso_seconds(filled) if filled and re.match(r"\d{4}-\d\d-", filled[0]) else None
    if found is None and (not filled or (found := _clock_seconds(filled)) is None):
        return None
    seconds = np.full(len(cells), np.nan)
    seconds[[bool(cell) for cell in cells]] = found
    return seconds
