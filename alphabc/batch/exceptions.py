"""A recipe's exceptions: settings for named files or traces, and which inputs each applies to."""

import hashlib
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from fnmatch import fnmatch
from functools import cached_property
from pathlib import PurePath
from typing import Any, Literal, NamedTuple, TypeAlias

from alphabc.batch import recipe_format
from alphabc.batch.recipe_format import Anchors, Ranges
from alphabc.core import kinds
from alphabc.core.settings import Settings
from alphabc.engine.traces import stays_in_series
from alphabc.errors import InputError, unknown
from alphabc.io.document import ReadOptions
from alphabc.types import SIGNS

#: A file's SHA-256, or a function that gives it, so that it is worked out only if an exception asks for it.
Sha256: TypeAlias = str | Callable[[], str]

#: These replace the recipe's value.
REPLACED = ("polarity", "kind", "humps", "despike", "series")
#: These are added to the recipe's own, and to those of other exceptions.
MARKS = ("mask", "baseline", "anchors")
PEAK_EDITS = ("limits", "removed")

_CHOICES = {"polarity": ("auto", *SIGNS), "kind": kinds.NAMES, "humps": kinds.HUMPS}


def sha256_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


@dataclass(frozen=True, eq=False)
class ExceptionRule:
    """One entry of a recipe's "exceptions", which docs/recipes.md describes. None leaves a setting as it is."""

    file: str
    trace: str | int | None = None  # a name, or a number from 1
    sha256: str = ""
    reading: Mapping[str, Any] = field(default_factory=dict)
    polarity: str | None = None
    kind: str | None = None
    humps: str | None = None
    despike: bool | None = None
    series: bool | None = None
    shared_marks: bool = True
    mask: Ranges = ()
    baseline: Ranges = ()
    anchors: Anchors = ()
    limits: Ranges = ()
    removed: tuple[float, ...] = ()
    note: str = ""

    @classmethod
    def of(cls, entries: "Mapping[str, Any] | ExceptionRule") -> "ExceptionRule":
        """From the entries that a recipe's file has for it, which are checked."""
        if isinstance(entries, ExceptionRule):
            entries = entries.plain()
        checked = recipe_format.checked_exception(entries)
        if not checked.get("file", "").strip("/\\."):
            raise InputError('an exception must name its "file"; "*" stands for every file')
        rule = cls(**checked)
        try:
            rule._check()
        except InputError as problem:
            raise InputError(f"the exception for {rule.subject}: {problem}") from None
        return rule

    def _check(self) -> None:
        for name, choices in _CHOICES.items():
            if getattr(self, name) not in (None, *choices):
                raise InputError(unknown(name, getattr(self, name), choices))
        ReadOptions(**self.reading)
        if self.reading and self.trace is not None:
            raise InputError('"reading" is for a whole file; put it in an exception with no "trace"')
        if isinstance(self.trace, int) and self.trace < 1:
            raise InputError("traces are numbered from 1")
        if self.series:
            raise InputError('"series" can only be false here, to leave a trace out of the series')
        if any(start == end for start, end in self.limits):
            raise InputError("a peak's limits must differ")

    def plain(self) -> dict[str, Any]:
        """The entries that say something, as in a recipe's file."""
        usual = ExceptionRule(file="")
        values = {each.name: getattr(self, each.name) for each in fields(self)}
        return {name: value for name, value in values.items() if value != getattr(usual, name)}

    @property
    def subject(self) -> str:
        return self.file if self.trace is None else f"trace {self.trace!r} of {self.file}"

    @property
    def has_marks(self) -> bool:
        return not self.shared_marks or any(getattr(self, name) for name in MARKS)

    @property
    def changes_baseline(self) -> bool:
        return self.has_marks or any(getattr(self, name) is not None for name in REPLACED)

    def replacing(self, shared: Settings) -> Settings:
        """The settings with this rule's values in place of theirs. Marks are left to `marks.py`."""
        own = {name: getattr(self, name) for name in REPLACED if getattr(self, name) is not None}
        return replace(shared, **own)

    def describe(self, shared: Settings | None = None) -> str:
        """What it sets, such as "humps keep; mask 980:1020", and whether that takes it out of the `shared` series."""
        said = {**self.reading, **self.plain()}
        if said.get("x_range"):
            said["x_range"] = [said["x_range"]]
        if self.note:
            said["note"] = f"'{self.note}'"
        if shared and shared.series and not stays_in_series(self.replacing(shared), shared):
            said["series"] = False
        return "; ".join(
            f"{name} {in_words(value)}"
            for name, value in said.items()
            if name not in ("file", "trace", "sha256", "reading")
        )

    @cached_property
    def _parts(self) -> list[str]:
        return [part for part in self.file.replace("\\", "/").split("/") if part not in ("", ".")]

    @cached_property
    def is_pattern(self) -> bool:
        return "*" in self.file or "?" in self.file

    def names(self, parts: Sequence[str]) -> bool:
        """Whether `file` is the end of the path that has these parts. Brackets are no wildcards."""
        if len(self._parts) > len(parts):
            return False
        pairs = zip(reversed(parts), reversed(self._parts), strict=False)
        if self.is_pattern:
            return all(fnmatch(part, wanted.replace("[", "[[]")) for part, wanted in pairs)
        return all(os.path.normcase(part) == os.path.normcase(wanted) for part, wanted in pairs)

    def applies_to(self, name: str, number: int) -> bool:
        """To this trace, numbered from 1, of a file that it names."""
        return self.trace in (None, name, number)

    def accepts(self, sha256: Sha256) -> bool:
        """Whether a file has the content that the exception was made for, if that is recorded."""
        return not self.sha256 or self.sha256.lower() == (sha256() if callable(sha256) else sha256)


def in_words(value: Any, separator: str = ", ") -> str:
    """A recipe's entry as a flag would give it: a list of ranges is "980:1020, 2280:2400"."""
    if isinstance(value, dict):
        return ", ".join(f"{name} = {in_words(entry, ':')}" for name, entry in value.items())
    if isinstance(value, tuple | list):
        return separator.join(in_words(part, ":") for part in value)
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, float):
        return f"{value:.8g}"
    return "auto" if value is None else str(value)


def _path_parts(file: str | os.PathLike[str]) -> tuple[str, ...]:
    """A name is taken as it is. A path on disk is completed, so that it matches from any folder."""
    return PurePath(file if isinstance(file, str) else os.path.abspath(file)).parts  # noqa: PTH100


def rules_for_file(
    rules: Sequence[ExceptionRule], file: str | os.PathLike[str], sha256: Sha256
) -> tuple[ExceptionRule, ...]:
    """Those that apply, from the most general to the most particular, which has the last word."""
    if not rules:
        return ()
    parts = _path_parts(file)
    found = [rule for rule in rules if rule.names(parts) and rule.accepts(sha256)]
    return tuple(sorted(found, key=lambda rule: (not rule.is_pattern, rule.trace is not None)))


def rules_by_trace(
    rules: Sequence[ExceptionRule], names: Sequence[str]
) -> tuple[list[tuple[ExceptionRule, ...]], list[ExceptionRule]]:
    """From a file's rules and its traces' names: each trace's rules, and the rules that match no trace."""
    own: list[tuple[ExceptionRule, ...]] = [()] * len(names)
    unmatched = []
    for rule in rules:
        numbers = [number for number, name in enumerate(names) if rule.applies_to(name, number + 1)]
        for number in numbers:
            own[number] += (rule,)
        if not numbers:
            unmatched.append(rule)
    return own, unmatched


def merged(rules: Sequence[ExceptionRule]) -> ExceptionRule | None:
    """All that several rules say of one trace, as one."""
    if not rules:
        return None
    whole = rules[0]
    for rule in rules[1:]:
        kept = {name: getattr(whole, name) for name in REPLACED if getattr(rule, name) is None}
        added = PEAK_EDITS + MARKS if rule.shared_marks else PEAK_EDITS
        whole = replace(
            rule,
            **kept,
            **{name: getattr(whole, name) + getattr(rule, name) for name in added},
            reading={**whole.reading, **rule.reading},
            shared_marks=whole.shared_marks and rule.shared_marks,
            note="; ".join(filter(None, [whole.note, rule.note])),
        )
    return whole


class UnusedException(NamedTuple):
    """An exception that applied to none of a run's files."""

    rule: ExceptionRule
    cause: Literal["no file", "changed"]
    file: str = ""  # the one that has its name, and other content

    @property
    def message(self) -> str:
        if self.cause == "no file":
            return f"the recipe's exception for {self.rule.subject} matches no input"
        return (
            f"the recipe's exception for {self.rule.subject} was not applied, as the file has changed since it "
            'was made; if it still holds, delete its "sha256"'
        )


def unused_rules(
    rules: Sequence[ExceptionRule], files: Iterable[tuple[str | os.PathLike[str], Sha256]]
) -> list[UnusedException]:
    """Files of one name are told apart by their content, so one has changed only if no other fits the rule."""
    changed: dict[ExceptionRule, list[str]] = {rule: [] for rule in rules}
    for file, sha256 in files if rules else ():
        parts = _path_parts(file)
        for rule in [rule for rule in changed if rule.names(parts)]:
            if rule.accepts(sha256):
                del changed[rule]
            else:
                changed[rule].append(os.fspath(file))
    unused = []
    for rule, names in changed.items():
        unused += [UnusedException(rule, "changed", name) for name in names] or [
            UnusedException(rule, "no file")
        ]
    return unused
