"""The time, temperature or other value of each run, where the names of the runs give one."""

import re
from collections.abc import Sequence

import numpy as np

from alphabc.types import Floats

#: A minus sign counts only where it cannot be a hyphen.
_NUMBER = re.compile(r"((?:(?<![^\s=_(:])-)?\d+(?:[.,]\d+)?(?:[eE][-+]\d+)?)")
_SECONDS = {"ms": 0.001, "s": 1, "sec": 1, "min": 60, "h": 3600, "hr": 3600, "d": 86400}
_QUANTITIES = {
    "time": "|".join(_SECONDS),
    "temperature": "°C|degC|C|K",
    "wavelength": "nm",
    "concentration": "[munµμ]?M|[munµμ]?g/m?[lL]|ppm|ppb",
    "potential": "m?V",
    "pressure": "[kMG]Pa|m?bar",
}
_UNIT = re.compile(rf"[\s_]?({'|'.join(_QUANTITIES.values())})(?![^\W_])")
#: A word before the number that says what it is, where no unit follows.
_NAMED = re.compile(r"(?<![^\W_])(time|temp(?:erature)?|pH|(?<=^)[tT](?=\s*=))[\s_=:]*$", re.IGNORECASE)


def numbers_in(cells: Sequence[str]) -> Floats | None:
    """If every cell holds one."""
    try:
        values = np.array([float(cell.replace(",", ".")) for cell in cells])
    except ValueError:
        return None
    return values if np.isfinite(values).all() else None


def _is_count(values: Floats) -> bool:
    return values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def values_in_names(names: Sequence[str]) -> tuple[str, Floats | None]:
    """A heading and the values, if the names differ in one number that is a quantity, and not merely a count."""
    parts = [_NUMBER.split(name) for name in names]
    if len(names) < 2 or len({len(own) for own in parts}) > 1:
        return "", None
    found = []
    for place in range(1, len(parts[0]), 2):
        values = np.array([float(own[place].replace(",", ".")) for own in parts])
        units = [match[1] if (match := _UNIT.match(own[place + 1])) else "" for own in parts]
        words = {match[1] if (match := _NAMED.search(own[place - 1])) else "" for own in parts}
        if len(set(units)) > 1 and set(units) <= _SECONDS.keys():  # "30 s", "2 min"
            least = min(units, key=_SECONDS.__getitem__)
            values, units = values * [_SECONDS[unit] / _SECONDS[least] for unit in units], [least]
        if not np.ptp(values) or len(set(units)) > 1:
            continue
        if unit := units[0]:
            quantity = next(name for name, forms in _QUANTITIES.items() if re.fullmatch(forms, unit))
            found.append((f"{quantity} ({unit})", values))
        elif len(words) == 1 and (word := words.pop()):
            found.append((word, values))
        elif all(own[::2] == ["", ""] for own in parts) and not _is_count(values):
            found.append(("value", values))
    return found[0] if len(found) == 1 else ("", None)
