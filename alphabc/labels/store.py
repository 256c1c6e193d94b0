"""Users' corrections, stored as one JSON file each. docs/page.md describes the format."""

import hashlib
import re
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np
import orjson

from alphabc.errors import InputError, ReadError
from alphabc.grid import Grid
from alphabc.io.files import atomic_file
from alphabc.types import SIGNS, Bools, Floats, Trace

FORMAT_VERSION = 1
VERDICTS = ("accepted", "fixed", "wrong", "imported")
_IDENTITY = re.compile(r"[\w-]{1,100}", re.A)

Pairs = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Marks:
    """Stretches as (start, end) in x units, and anchors as (x, y)."""

    wrong: Pairs = ()
    peak: Pairs = ()
    baseline: Pairs = ()
    anchors: Pairs = ()

    @property
    def verdict(self) -> str:
        return (
            "fixed" if self.peak or self.baseline or self.anchors else "wrong" if self.wrong else "accepted"
        )


def within(x: Floats, stretches: Pairs) -> Bools:
    flags = np.zeros(len(x), bool)
    for stretch in stretches:
        flags |= (x >= min(stretch)) & (x <= max(stretch))
    return flags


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

    def __post_init__(self) -> None:
        if self.y.ndim != 1 or self.baseline.shape != self.y.shape:
            raise InputError("y and baseline must be lists of the same length")
        Grid.of(self.x, len(self.y))
        if self.verdict not in VERDICTS or self.polarity not in SIGNS:
            raise InputError("its verdict or polarity is unknown")

    @property
    def trace_key(self) -> str:
        """Equal for two labels of the same trace."""
        return _digest(self.x.tobytes(), self.y.tobytes())

    @property
    def identity(self) -> str:
        """The file's stem. Made from the content, so that saving never replaces different work."""
        return self.stored_as or _digest(
            self.trace_key.encode(), self.baseline.tobytes(), repr(self.marks).encode()
        )

    def trusted(self) -> Bools:
        """Where the baseline may be taught: everywhere but in stretches marked only as wrong."""
        marks, places = self.marks, np.array([x for x, _ in self.marks.anchors])
        doubted = within(self.x, marks.wrong) & ~within(self.x, marks.peak + marks.baseline)
        for stretch in marks.wrong:
            if len(inside := places[within(places, (stretch,))]):
                doubted &= ~within(self.x, ((inside.min(), inside.max()),))
        return ~doubted & np.isfinite(self.y) & np.isfinite(self.baseline)

    def record(self) -> dict[str, Any]:
        plain = {key: getattr(self, key) for key in ("name", "created", "verdict", "polarity", "model")}
        arrays = {key: np.ascontiguousarray(getattr(self, key), float) for key in ("x", "y", "baseline")}
        return {"format_version": FORMAT_VERSION, **plain, "marks": asdict(self.marks), **arrays}


def _from_record(record: dict[str, Any], stem: str) -> Label:
    marks = {kind: tuple((float(a), float(b)) for a, b in pairs) for kind, pairs in record["marks"].items()}
    x, y, baseline = (np.array(record[key], float) for key in ("x", "y", "baseline"))
    return Label(
        str(record["name"]), x, y, baseline, record["verdict"], record["polarity"], Marks(**marks),
        record["model"], str(record["created"]), stem,
    )  # fmt: skip


@dataclass(frozen=True)
class LabelStore:
    folder: Path

    def _path(self, identity: str) -> Path:
        path = self.folder / f"{identity}.json"
        if not _IDENTITY.fullmatch(identity) or not path.is_file():
            raise InputError(f"there is no label {identity!r}")
        return path

    def save(self, label: Label) -> None:
        with atomic_file(self.folder / f"{label.identity}.json") as stream:
            stream.write(
                orjson.dumps(label.record(), option=orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_APPEND_NEWLINE)
            )

    @staticmethod
    def _read(path: Path) -> Label:
        try:
            record = orjson.loads(path.read_bytes())
            if (version := record["format_version"]) <= FORMAT_VERSION:
                return _from_record(record, path.stem)
        except (ValueError, KeyError, TypeError, AttributeError) as problem:
            cause = f"it has no {problem}" if isinstance(problem, KeyError) else problem
            raise ReadError(f"{path}: damaged, or not a label: {cause}") from None
        raise ReadError(f"{path}: label format {version} is newer than this AlphaBC reads; upgrade AlphaBC")

    def load(self, identity: str) -> Label:
        return self._read(self._path(identity))

    def delete(self, identity: str) -> None:
        self._path(identity).unlink()

    def load_all(self) -> tuple[list[Label], list[str]]:
        """The labels, oldest first, and a line for each file that is not a usable one."""
        labels, problems = [], []
        for path in sorted(self.folder.glob("[!.]*.json")):
            try:
                labels.append(self._read(path))
            except ReadError as problem:
                problems.append(str(problem))
        return sorted(labels, key=lambda label: label.created), problems


def _on_axis(trace: Trace, other: Trace, has_x: bool) -> Floats:
    """The other file's values at the trace's x; NaN beyond its ends."""
    if len(other.x) == len(trace.x) and (
        not has_x or np.allclose(other.x, trace.x, rtol=0, atol=1e-5 * np.ptp(trace.x))
    ):
        return other.y
    if not has_x:
        raise InputError(
            f"has {len(other.y):,} points for {len(trace.y):,} raw ones, and no x to match them by"
        )
    order = np.argsort(other.x, kind="stable")
    values = np.interp(trace.x, other.x[order], other.y[order], left=np.nan, right=np.nan)
    if np.isfinite(values).mean() < 0.25:
        raise InputError("its x covers too little of the raw trace's")
    return values


def imported_labels(raw: list[Trace], drawn: list[Trace], subtracted: bool, has_x: bool) -> list[Label]:
    """Pair raw traces with their baselines, or with their corrected forms: by name if those agree, else in order."""
    if len(raw) != len(drawn):
        raise InputError(f"has {len(drawn):,} traces, but the raw file has {len(raw):,}")
    by_name = {trace.name: trace for trace in drawn}
    if len(by_name) == len(drawn) and by_name.keys() == {trace.name for trace in raw}:
        drawn = [by_name[trace.name] for trace in raw]
    labels = []
    for trace, other in zip(raw, drawn, strict=True):
        values = _on_axis(trace, other, has_x)
        baseline = trace.y - values if subtracted else values
        signal = trace.y - baseline
        if not np.isfinite(signal).any() or not np.nansum(np.abs(signal)):
            raise InputError(f"leaves no signal in {trace.name!r}")
        lean = np.nansum(signal * np.abs(signal)) / np.nansum(signal * signal)
        polarity = "up" if lean > 0.3 else "down" if lean < -0.3 else "both"
        labels.append(Label(trace.name, trace.x, trace.y, baseline, "imported", polarity))
    return labels
