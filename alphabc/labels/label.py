"""A label: a trace, and the baseline that its user wants for it."""

import hashlib
from dataclasses import dataclass, field
from datetime import UTC, datetime

import numpy as np

from alphabc.errors import InputError
from alphabc.grid import Grid
from alphabc.kinds import check_kind
from alphabc.labels.marks import Marks, within
from alphabc.types import SIGNS, Bools, Floats

VERDICTS = ("accepted", "fixed", "wrong", "imported")


def _digest(*parts: bytes) -> str:
    return hashlib.sha256(b"".join(parts)).hexdigest()[:16]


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
    created: str = field(default_factory=lambda: datetime.now(UTC).isoformat(timespec="milliseconds"))
    stored_as: str = ""
    kind: str = "auto"  # as `alphabc.correct` takes it

    def __post_init__(self) -> None:
        if self.y.ndim != 1 or self.baseline.shape != self.y.shape:
            raise InputError("y and baseline must be lists of the same length")
        Grid.of(self.x, len(self.y))
        if self.verdict not in VERDICTS or self.polarity not in SIGNS:
            raise InputError("its verdict or polarity is unknown")
        check_kind(self.kind)

    @property
    def trace_key(self) -> str:
        """Equal for two labels of the same trace."""
        return _digest(self.x.tobytes(), self.y.tobytes())

    @property
    def identity(self) -> str:
        """The file's stem. Made from the content, so that saving never replaces different work."""
        if self.stored_as:
            return self.stored_as
        # Work with no kind keeps the identity that it had before labels had kinds.
        kind = "" if self.kind == "auto" else self.kind
        return _digest(
            self.trace_key.encode(), self.baseline.tobytes(), repr(self.marks).encode(), kind.encode()
        )

    def trusted(self) -> Bools:
        """Where the baseline may be taught: everywhere but in stretches marked only as wrong."""
        marks, places = self.marks, np.array([x for x, _ in self.marks.anchors])
        doubted = within(self.x, marks.wrong) & ~within(self.x, marks.peak + marks.baseline)
        for stretch in marks.wrong:
            if len(inside := places[within(places, (stretch,))]):
                doubted &= ~within(self.x, ((inside.min(), inside.max()),))
        return ~doubted & np.isfinite(self.y) & np.isfinite(self.baseline)
