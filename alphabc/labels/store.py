"""Labels on disk, one JSON file each, named by its identity.

The keys:
    format_version: 3. `_ADDED` has the keys that earlier versions lack.
    name, created: The trace's name; an ISO 8601 time.
    verdict: "accepted", "fixed", "wrong" or "imported".
    polarity, kind, humps, x_label: As fitted.
    model: Its `name`, and `sha256` unless classical; null if imported.
    marks: `wrong`, `peak` and `baseline` as lists of [start, end]; `anchors` of [x, y].
    x, y, baseline: Lists; null is a gap.
"""

import re
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np
import orjson

from alphabc.errors import InputError, ReadError
from alphabc.io.files import atomic_file
from alphabc.labels.imported import imported_labels  # noqa: F401
from alphabc.labels.label import Label
from alphabc.labels.marks import Marks, within  # noqa: F401

FORMAT_VERSION = 3
#: The entries that earlier formats lack, each with the version that brought it.
_ADDED = {"kind": 2, "humps": 3, "x_label": 3}
_IDENTITY = re.compile(r"[\w-]{1,100}", re.A)


def to_json(label: Label) -> bytes:
    plain = {key: getattr(label, key) for key in ("name", "created", "verdict", "polarity", *_ADDED, "model")}
    arrays = {key: np.ascontiguousarray(getattr(label, key), float) for key in ("x", "y", "baseline")}
    record = {"format_version": FORMAT_VERSION, **plain, "marks": asdict(label.marks), **arrays}
    return orjson.dumps(record, option=orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_APPEND_NEWLINE)


def _from_record(record: dict[str, Any], stem: str) -> Label:
    marks = {kind: tuple((float(a), float(b)) for a, b in pairs) for kind, pairs in record["marks"].items()}
    return Label(
        name=str(record["name"]),
        x=np.array(record["x"], float),
        y=np.array(record["y"], float),
        baseline=np.array(record["baseline"], float),
        verdict=record["verdict"],
        polarity=record["polarity"],
        marks=Marks(**marks),
        model=record["model"],
        created=str(record["created"]),
        stored_as=stem,
        **{key: str(record[key]) for key, since in _ADDED.items() if record["format_version"] >= since},
    )


def from_record(record: Any, source: object, stem: str = "") -> Label:
    """From the JSON of a label's file. An error names the `source`."""
    try:
        if (version := record["format_version"]) <= FORMAT_VERSION:
            return _from_record(record, stem)
    except (ValueError, KeyError, TypeError, AttributeError) as problem:
        cause = f"it has no {problem}" if isinstance(problem, KeyError) else problem
        raise ReadError(f"{source}: damaged, or not a label: {cause}") from None
    raise ReadError(f"{source}: label format {version} is newer than this AlphaBC reads; upgrade AlphaBC")


def cautions(labels: list[Label]) -> list[str]:
    """A line for each label that opens, but is not what was saved."""
    return [
        f"the label {label.identity} ({label.name}) no longer matches its ID: its file was changed after it "
        "was saved; delete it, or give the file another name to accept the change"
        for label in labels
        if label.is_altered
    ]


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
            stream.write(to_json(label))

    @staticmethod
    def _read(path: Path) -> Label:
        try:
            record = orjson.loads(path.read_bytes())
        except ValueError as problem:
            raise ReadError(f"{path}: damaged, or not a label: {problem}") from None
        return from_record(record, path, path.stem)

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
