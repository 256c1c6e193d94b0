"""A recipe's JSON: plain values out, checked values in. docs/recipes.md describes the format."""

import json
import math
import os
import sys
import textwrap
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal, get_args, get_origin, get_type_hints

import numpy as np

from alphabc.errors import InputError, ReadError
from alphabc.io.document import ReadOptions
from alphabc.types import Floats

FORMAT, FORMAT_VERSION = "alphabc recipe", 3
#: Room for a blank of half a million points, and little enough to parse unasked.
MOST_BYTES = 2**25
#: Long lists of numbers are wrapped at this column, for JCAMP-DX.
WIDTH = 80
#: JSON opens its brace within these, after any byte-order mark.
_OPENING_BYTES = 8

Ranges = tuple[tuple[float, float], ...]
Anchors = tuple[float | tuple[float, float], ...]  # each as x, or as (x, y)
#: Limits of the machine that reads, which do not change a number.
_NOT_RECORDED = ("most_traces", "most_values")
_READING = {name: kind for name, kind in get_type_hints(ReadOptions).items() if name not in _NOT_RECORDED}
_EXCEPTION: dict[str, Any] = {
    "file": str,
    "trace": str | int,
    "sha256": str,
    "reading": _READING,
    "polarity": str,
    "kind": str,
    "humps": str,
    "despike": bool,
    "series": bool,
    "shared_marks": bool,
    "mask": Ranges,
    "baseline": Ranges,
    "anchors": Anchors,
    "limits": Ranges,
    "removed": tuple[float, ...],
    "note": str,
}

#: Each entry's type, by section; a list stands for any number of sections. Any entry but the first two may be
#: absent, as those that later versions added are from earlier ones: their defaults give the earlier numbers.
ENTRIES: dict[str, Any] = {
    "format": str,
    "format_version": int,
    "alphabc": str,
    "model": {"name": str, "sha256": str, "folder": str},
    "fitting": {
        "method": str,
        "options": dict,
        "polarity": str,
        "kind": str,
        "humps": str,
        "mask": Ranges,
        "anchors": tuple[float, ...] | Ranges,
        "series": bool,
        "despike": bool,
        "kind_sets_polarity": bool,  # written only where it is false, as it is for versions 1 and 2
        "smooth_anchors": bool,  # likewise, where they have several anchors and no series
    },
    "reading": _READING,
    "as": Literal["absorbance", "transmittance"] | None,
    "peaks": {"threshold": float, "min_area": float, "windows": Ranges},
    "track": {
        "peaks": dict[str, float],
        "windows": dict[str, tuple[float, float]],
        "relative_to": str | None,
    },
    "exceptions": [_EXCEPTION],
    "by_hand": tuple[str, ...],
    "blank": {
        "name": str,
        "x": tuple[float, ...] | None,
        "y": tuple[float, ...],
        "quantity": Literal["absorbance", "milliabsorbance", "transmittance"],
        "gaps": Ranges,
    },
}


def _plain(value: Any, where: str) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(entry, str(key)) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(entry, where) for entry in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, float) and math.isinf(value):
        return math.copysign(sys.float_info.max, value)  # JSON has no infinity, and a range may end there
    if value is None or isinstance(value, str | int) or (isinstance(value, float) and math.isfinite(value)):
        return value
    shown = "NaN" if isinstance(value, float) else f"a {type(value).__name__}"
    raise InputError(f"a recipe cannot hold {shown} as {where}")


def in_x_units(marks: Any, name: str) -> Floats:
    """A mask or anchors as an array of places."""
    values = np.atleast_1d([] if marks is None else marks)
    if values.size and values.dtype.kind == "b":
        raise InputError(f"a recipe holds {name} in x units, not as booleans")
    return values.astype(float)


def _checked_for_writing(
    content: Mapping[str, Any], entries: Mapping[str, Any], where: str
) -> dict[str, Any]:
    """So that nothing is written that would not load."""
    try:
        return _checked(_plain(content, where), entries, where)
    except ReadError as problem:
        raise InputError(str(problem).removeprefix("damaged recipe: ")) from None


def checked_exception(entries: Mapping[str, Any]) -> dict[str, Any]:
    return _checked_for_writing(entries, _EXCEPTION, "an exception")


def dump(content: Mapping[str, Any]) -> str:
    """ASCII, with an entry to a line. `json.dumps` would give each number of a mask a line of its own."""

    def line(name: str, entry: Any) -> str:
        text = f"    {json.dumps(name)}: {json.dumps(entry)}"
        is_numbers = isinstance(entry, list) and all(type(each) is float for each in entry)
        return (
            textwrap.fill(text, WIDTH, subsequent_indent=" " * 6, break_on_hyphens=False)
            if is_numbers
            else text
        )

    def shown(value: Any) -> str:
        if isinstance(value, list) and value and isinstance(value[0], dict):
            return "[\n" + ",\n".join(f"    {json.dumps(entry)}" for entry in value) + "\n  ]"
        if not isinstance(value, dict) or not value:
            return json.dumps(value)
        return "{\n" + ",\n".join(line(name, entry) for name, entry in value.items()) + "\n  }"

    whole = {"format": FORMAT, "format_version": FORMAT_VERSION, **content}
    whole = _plain(_checked_for_writing(whole, ENTRIES, ""), "")
    text = "{\n" + ",\n".join(f'  "{name}": {shown(value)}' for name, value in whole.items()) + "\n}\n"
    if len(text) > MOST_BYTES:
        raise InputError("the blank or the marks are too long for a recipe to hold")
    return text


def _as_type(value: Any, wanted: Any) -> Any:
    """`value` as the type `wanted`, or a TypeError."""
    origin, parts = get_origin(wanted), get_args(wanted)
    if origin is Literal:
        if value in parts:
            return value
    elif origin is tuple:
        if isinstance(value, list) and (parts[-1] is ... or len(value) == len(parts)):
            return tuple(_as_type(entry, parts[0]) for entry in value)
    elif origin is dict:
        if isinstance(value, dict):
            return {name: _as_type(entry, parts[1]) for name, entry in value.items()}
    elif parts:  # a union
        for part in parts:
            try:
                return _as_type(value, part)
            except TypeError:
                continue
    elif wanted is float and type(value) is int and abs(value) <= sys.float_info.max:
        return float(value)
    elif type(value) is wanted:
        return value
    raise TypeError


def _checked(section: object, entries: Mapping[str, Any], where: str) -> dict[str, Any]:
    if not isinstance(section, dict):
        raise ReadError(f'damaged recipe: "{where}" must hold named entries')
    checked: dict[str, Any] = {}
    for name, value in section.items():
        if name not in entries:
            # To pass over a setting would change the numbers in silence.
            raise ReadError(f"has the unknown entry {name[:40]!r}; it is mistyped, or from a newer AlphaBC")
        if isinstance(entries[name], dict):
            checked[name] = _checked(value, entries[name], name)
            continue
        if isinstance(entries[name], list):
            if not isinstance(value, list):
                raise ReadError(f'damaged recipe: "{name}" must be a list, in square brackets')
            checked[name] = [_checked(each, entries[name][0], name) for each in value]
            continue
        try:
            checked[name] = _as_type(value, entries[name])
        except TypeError:
            raise ReadError(f'damaged recipe: "{name}" cannot be {json.dumps(value)[:40]}') from None
    return checked


def _refuse_constant(word: str) -> None:
    raise ValueError(f"{word} is not JSON")


def read(path: Path) -> bytes:
    with path.open("rb") as stream:
        return stream.read(MOST_BYTES + 1)


def holds_recipe(path: Path) -> bool:
    """Whether a file is a recipe of any version, sound or not, which a new one may replace."""
    return path.is_file() and f'"{FORMAT}"'.encode() in read(path)[:1000]


def load(content: bytes) -> dict[str, Any]:
    """The entries that are present, each of its proper type."""
    if len(content) > MOST_BYTES:
        raise ReadError("is too large to be a recipe")
    try:
        whole = json.loads(content, parse_constant=_refuse_constant)
    except (ValueError, RecursionError) as problem:
        if b"{" not in content[:_OPENING_BYTES]:  # such as a result, whose record must be saved apart
            raise ReadError("is not a recipe: it is not JSON; --record writes one") from None
        raise ReadError(f"is not a recipe: it is not JSON ({str(problem)[:80]})") from None
    if not isinstance(whole, dict) or whole.get("format") != FORMAT:
        raise ReadError("is not a recipe; --record writes one")
    version = whole.get("format_version")
    if type(version) is not int or version < 1:
        raise ReadError("damaged recipe: it has no format_version")
    if version > FORMAT_VERSION:
        raise ReadError(f"recipe format {version} is newer than this AlphaBC reads; upgrade AlphaBC")
    return _checked(whole, ENTRIES, "")
