"""The numbers in JCAMP-DX tables: plain, packed, SQZ, DIF and DUP."""

import re
from array import array

import numpy as np

from alphabc.errors import ReadError
from alphabc.types import Floats

_PLAIN = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|\?")
_COMPRESSED = re.compile(r"[-+@%A-Za-s?][\d.]*|[\d.]+")
#: What a letter stands for: the kind of token, and its sign and first digit.
_LETTERS = {
    letter: (kind, f"{sign}{digit}")
    for kind, sign, first, letters in (
        ("value", "", 0, "@ABCDEFGHI"),
        ("value", "-", 1, "abcdefghi"),
        ("difference", "", 0, "%JKLMNOPQR"),
        ("difference", "-", 1, "jklmnopqr"),
        ("repeat", "", 1, "STUVWXYZs"),
    )
    for digit, letter in enumerate(letters, first)
}


def _plain(token: str) -> float:
    return np.nan if token == "?" else float(token)


def _expand(line: str, room: int) -> tuple[list[float], bool]:
    """A compressed line's numbers, and whether it ends in a difference."""
    values: list[float] = []
    step = None
    for token in _COMPRESSED.findall(line):
        kind, digit = _LETTERS.get(token[0], ("value", token[0]))
        number = _plain(digit + token[1:])
        if kind == "value":
            values.append(number)
            step = None
            continue
        count = int(number) - 1 if kind == "repeat" else 1
        # Beside its new values, a line holds its X, the repeated Y and perhaps one that was miscounted.
        if len(values) < 2 or len(values) + count > room + 3:
            raise ReadError("its table repeats or continues values that are not there")
        step = number if kind == "difference" else step
        last = values[-1]
        values.extend(last + (step or 0) * times for times in range(1, count + 1))
    return values, step is not None


def evenly_spaced(body: list[str], points: int) -> Floats:
    """Decode (X++(Y..Y)), verifying the Y that DIF lines repeat and the X that starts each line.

    The caller checks the count, which may be one more or less than `points`.
    """
    text = "\n".join(body)
    if stray := re.search(r"[^-+@%A-Za-s?\d.,;\s]", text):
        raise ReadError(f"its table holds the character {stray[0]!r}")
    # E is both an exponent and a digit; it is an exponent if no other letter occurs.
    compressed = bool(re.search(r"[@%A-DF-Za-df-s]|[eE](?![-+]?\d)", text))
    if not compressed and re.search("[eE]", text):
        missing = abs(len(_PLAIN.findall(text)) - len(body) - points)
        compressed = missing > (1 if len(re.findall("[eE]", text)) > 1 else 0)
    y, starts, checked = array("d"), [], False
    for number, line in enumerate(body, 1):
        values, ends_in_difference = (
            _expand(line, points - len(y)) if compressed else ([*map(_plain, _PLAIN.findall(line))], False)
        )
        if len(values) < 2:
            continue
        repeated = 1 if checked else 0  # after a difference, a line starts with the last value again
        starts.append((len(y) - repeated, values[0]))
        closing_zero = number == len(body) and len(y) == points and values[1:] == [0]  # some writers end so
        if checked and abs(values[1] - y[-1]) > 1e-6 * max(1, abs(y[-1])) and not closing_zero:
            raise ReadError(
                f"its check value fails on line {number} of the table: {values[1]:g} after {y[-1]:g}"
            )
        y.extend(values[1 + repeated :])
        checked = ends_in_difference
    if abs(len(y) - points) > 1 or not y:
        raise ReadError(f"declares {points:,} points but holds {len(y):,}")
    index, x = np.array(starts).T
    if index[-1] > index[0]:
        step = (x[-1] - x[0]) / (index[-1] - index[0])
        # Writers round X, and disagree by a point on whether it belongs to the repeated Y.
        rounding = 1.01 if (x % 1 == 0).all() else 0.11
        wrong = np.abs(x - x[0] - step * (index - index[0])) > 2.01 * abs(step) + rounding
        if wrong.any():
            raise ReadError(f"its X check fails on line {wrong.argmax() + 1} of the table")
    return np.array(y)


def plain_numbers(text: str) -> Floats:
    if stray := re.search(r"[^-+?\d.eE,;()\s]", text):
        raise ReadError(f"its table holds the character {stray[0]!r}")
    return np.array([_plain(token) for token in _PLAIN.findall(text)])


def leading_number(text: str) -> float | None:
    """The number that a label's value starts with."""
    found = _PLAIN.match(text.replace(",", ".").replace(" ", ""))
    return _plain(found[0]) if found else None
