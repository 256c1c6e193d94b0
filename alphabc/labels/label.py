"""A label: a trace, and the baseline that its user wants for it."""

import hashlib
import re
from dataclasses import dataclass, field
from datetime import UTC, datetime

import numpy as np

from alphabc.core.grid import Grid
from alphabc.core.kinds import HUMPS, check_kind
from alphabc.errors import InputError, unknown
from alphabc.labels.marks import Marks, within
from alphabc.types import SIGNS, Bools, Floats, Trace

VERDICTS = ("accepted", "fixed", "wrong", "imported")


def _digest(*parts: bytes) -> str:
    return hashlib.sha256(b"".join(parts)).hexdigest()[:16]


def _as_stored(values: Floats) -> bytes:
    """A file has one kind of gap, where an array has infinities and many kinds of NaN."""
    return np.where(np.isfinite(values), values, np.nan).astype(float).tobytes()


def trace_key(x: Floats, y: Floats) -> str:
    """Equal for two traces with the same numbers."""
    return _digest(_as_stored(x), _as_stored(y))


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="milliseconds")


@dataclass(frozen=True, eq=False)
class Label:
    name: str
    x: Floats
    y: Floats
    baseline: Floats
    verdict: str
    polarity: str
    marks: Marks = field(default_factory=Marks)
    model: dict[str, str] | None = None  # the one that was corrected; None for imported work
    created: str = field(default_factory=now)
    stored_as: str = ""
    kind: str = "auto"  # as `alphabc.correct` takes it
    humps: str = "auto"  # likewise
    x_label: str = ""  # as the file declares it, which tells whether x is in cm-1

    def __post_init__(self) -> None:
        if self.y.ndim != 1 or self.baseline.shape != self.y.shape:
            raise InputError("y and baseline must be lists of the same length")
        Grid.of(self.x, len(self.y))
        if self.verdict not in VERDICTS or self.polarity not in SIGNS:
            raise InputError("its verdict or polarity is unknown")
        check_kind(self.kind)
        if self.humps not in HUMPS:
            raise InputError(unknown("humps", self.humps, HUMPS))

    @property
    def trace_key(self) -> str:
        """Equal for two labels of the same trace."""
        return trace_key(self.x, self.y)

    def trace(self) -> Trace:
        return Trace(self.x, self.y, self.name, kind=self.kind, x_label=self.x_label)

    @property
    def identity(self) -> str:
        """The file's stem. Made from the content, so that saving never replaces different work."""
        return self.stored_as or self._content_identity()

    @property
    def is_altered(self) -> bool:
        """Whether its file was changed after it was saved. One that its user renamed makes no claim."""
        is_hash = re.fullmatch(r"[0-9a-f]{16}", self.stored_as)
        return bool(is_hash) and self.stored_as != self._content_identity()

    def _content_identity(self) -> str:
        # Work with no kind or humps keeps the identity that it had before labels had those.
        stated = "".join(word for word in (self.kind, self.humps) if word != "auto")
        return _digest(
            self.trace_key.encode(), _as_stored(self.baseline), repr(self.marks).encode(), stated.encode()
        )

    def trusted(self) -> Bools:
        """Where the baseline may be taught: everywhere but in stretches marked only as wrong."""
        marks, places = self.marks, np.array([x for x, _ in self.marks.anchors])
        doubted = within(self.x, marks.wrong) & ~within(self.x, marks.peak + marks.baseline)
        for stretch in marks.wrong:
            if len(inside := places[within(places, (stretch,))]):
                doubted &= ~within(self.x, ((inside.min(), inside.max()),))
        return ~doubted & np.isfinite(self.y) & np.isfinite(self.baseline)
