"""What the registry and a format's file share: the file being read, and the entry that describes a format."""

import zipfile
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path, PurePath
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from alphabc.io.decoding import TextLines, decode
from alphabc.io.document import Declared, Document, ReadOptions, traces_of
from alphabc.io.limits import Budget, open_archive, open_compound
from alphabc.io.meaning import declared_by
from alphabc.io.table.procedure import Progress
from alphabc.types import Floats, Trace

if TYPE_CHECKING:
    from olefile import OleFileIO

#: Every signature lies within this many bytes of a file's start.
HEAD_BYTES = 8192
_PARSING_GROWTH = 10
ZIP_MAGIC = b"PK\x03\x04"
COMPOUND_MAGIC = b"\xd0\xcf\x11\xe0"


class Words(NamedTuple):
    """A file's own words for what it holds. Kind and polarity follow from them."""

    x_label: str = ""
    y_label: str = ""
    technique: str = ""

    def declared(self, x: Floats | None) -> Declared:
        return declared_by(self.x_label, self.y_label, self.technique, x)


@dataclass
class Source:
    """One file's bytes, with the views of them that several formats need, each made at most once."""

    content: bytes
    name: PurePath
    options: ReadOptions = field(default_factory=ReadOptions)
    path: Path | None = None  # None for an upload or a pipe, which has no neighbours
    stem: str = ""  # names the traces that have no name, if the file's own stem does not
    cautions: tuple[str, ...] = ()  # about the choice of this file
    # What the reading has found so far, for a preview:
    format: str = ""
    progress: Progress = field(default_factory=Progress)  # of a table
    sheets: tuple[str, ...] = ()  # of a workbook
    sheet: str = ""  # the one that `progress` is of
    _traces: int = 0
    _values: int = 0

    @cached_property
    def suffix(self) -> str:
        return self.name.suffix.lower()

    @cached_property
    def head(self) -> bytes:
        """The start, with ASCII left as ASCII in any of the Unicode encodings."""
        return self.content[:HEAD_BYTES].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe").lstrip()

    @cached_property
    def budget(self) -> Budget:
        return Budget(len(self.content))

    @cached_property
    def decoded(self) -> tuple[TextLines, str]:
        """The lines, and the name of their encoding."""
        return decode(self.content, self.options.encoding)

    @property
    def lines(self) -> TextLines:
        return self.decoded[0]

    @cached_property
    def archive(self) -> zipfile.ZipFile:
        return open_archive(self.content)

    @cached_property
    def members(self) -> Collection[str]:
        """The names in a zip archive, in order and quick to look up; none for any other file."""
        return dict.fromkeys(self.archive.namelist() if self.content.startswith(ZIP_MAGIC) else [])

    def text_member(self, name: str) -> bytes:
        """A member of the archive that is to be parsed, which takes many times its size for a while."""
        size = self.archive.getinfo(name).file_size
        Budget(len(self.content)).spend(_PARSING_GROWTH * size)
        self.budget.spend(size)
        return self.archive.read(name)

    @cached_property
    def compound(self) -> "OleFileIO":
        return open_compound(self.content)

    def has_stream(self, name: str) -> bool:
        """Whether this is an OLE compound file with such a stream."""
        return self.content.startswith(COMPOUND_MAGIC) and bool(self.compound.exists(name))

    def traces(
        self, x: Floats, rows: Floats, said: Words | Declared, names: list[str] | None = None
    ) -> list[Trace]:
        """As `traces_of`, but refused before the work once the file has given more than the options allow."""
        rows = np.atleast_2d(rows)
        self._traces += len(rows)
        self._values += rows.size
        self.options.check_size(self._traces, self._values)
        x = np.asarray(x, float)
        return traces_of(x, rows, names, said.declared(x) if isinstance(said, Words) else said)


class Format(NamedTuple):
    """A format's entry in the registry."""

    name: str
    suffixes: tuple[str, ...]
    recognises: Callable[[Source], bool]
    read: Callable[[Source], Document]


def starts_with(*magics: bytes) -> Callable[[Source], bool]:
    return lambda source: source.content.startswith(magics)


def with_unit(name: str, unit: str) -> str:
    """An axis's label, such as "Energy (eV)", from parts of which either may be empty."""
    if name and unit and f"({unit.lower()})" not in name.lower() and name.lower() != unit.lower():
        return f"{name} ({unit})"
    return name or unit


def text_at(content: bytes, offset: int, size: int, encoding: str = "cp1252") -> str:
    """A field of fixed size that holds text up to its first zero byte."""
    return content[offset : offset + size].partition(b"\0")[0].decode(encoding, "replace").strip()
