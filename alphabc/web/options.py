"""A method's options as a request may give them. Some methods open files, and a request must not name one."""

import re
from collections.abc import Mapping

from alphabc.classical.catalogue import entry_for
from alphabc.classical.libraries import pybaselines_options
from alphabc.errors import InputError

#: A file on the server, and the server's own hardware.
NOT_OFFERED = ("dictionaries", "device", "threads")
_WORD = re.compile(r"[a-z][a-z0-9_]*(\.\d+)?")  # as in asymmetric_huber or bior2.2


def offered_options(method: str) -> list[str]:
    return [name for name in entry_for(method).option_names() if name not in NOT_OFFERED]


def _takes_a_word(method: str, name: str) -> bool:
    if method == "neural":
        return False
    entry = entry_for(method)
    inherited = pybaselines_options()[entry.library_name] if entry.library_name else {}
    return isinstance({**inherited, **entry.defaults(1000)}.get(name), str)


def _holds_text(value: object) -> bool:
    if isinstance(value, dict):
        return any(map(_holds_text, value.values()))
    return any(map(_holds_text, value)) if isinstance(value, list) else isinstance(value, str)


def checked_options(method: str, options: Mapping[str, object]) -> Mapping[str, object]:
    """Text is taken only as one word, and only for an option whose default is a word. So none can be a path."""
    for name, value in options.items():
        if name in NOT_OFFERED:
            raise InputError(f"the option {name} is for the command line only")
        is_word = isinstance(value, str) and _WORD.fullmatch(value)
        if _holds_text(value) and not (is_word and _takes_a_word(method, name)):
            raise InputError(f"the option {name} cannot be {str(value)[:40]!r} on the page")
    return options
