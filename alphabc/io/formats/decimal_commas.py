"""Decimal commas in formats whose standards use the comma as a separator."""

import re


def with_decimal_points(text: str) -> str | None:
    """The text with each comma between digits made a point; None if they cannot be decimal marks."""
    if "." in text or not re.search(r"\d,\d", text) or re.search(r"\d,\d+,\d", text):
        return None
    return re.sub(r"(?<=\d),(?=\d)", ".", text)
