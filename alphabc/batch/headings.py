"""The names of traces whose headings also gave their quantity, once that has changed."""

import re
from collections import Counter
from collections.abc import Sequence

from alphabc.io.words import quantity_of
from alphabc.types import Trace

_BRACKETS = re.compile(r"[(\[][^()\[\]]*[)\]]")
_WORD = re.compile(r"(% ?)?[^\s_()\[\]]+")


def _without_quantity(heading: str) -> str:
    """What names the sample in "Sample A (%T)" or "Transmittance B"; "" for "Transmittance (%)"."""

    def dropped(found: re.Match[str]) -> str:
        return "" if quantity_of(found[0].strip("()[]")) or found[0].strip("()[]") == "%" else found[0]

    name = _BRACKETS.sub(dropped, heading)
    if name == heading or quantity_of(name):
        name = _WORD.sub(dropped, name)
    has_name = any(map(str.isalnum, _BRACKETS.sub("", name)))
    return " ".join(name.split()).strip(" _-,:/") if has_name else ""


def new_headings(raw: Sequence[Trace], corrected: Sequence[Trace]) -> dict[str, str]:
    """By the old heading. One that gave the quantity alone becomes the new label. Different ones stay different."""
    headings = {}
    for old, new in zip(raw, corrected, strict=True):
        if old.y_label and old.y_label not in headings:
            is_kept = old.y_label in new.y_label  # as in "%T - baseline"
            headings[old.y_label] = new.y_label if is_kept else _without_quantity(old.y_label) or new.y_label
    sharers = Counter(headings.values())
    return {old: new if sharers[new] == 1 else old for old, new in headings.items()}
