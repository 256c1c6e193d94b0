"""OpenDocument workbooks (.ods), whatever their suffix.

Read here because python-calamine allocates a sheet's whole rectangle: one far-off cell can abort the process.
"""

import re
from collections.abc import Iterator
from datetime import timedelta
from functools import partial
from xml.etree.ElementTree import Element

from alphabc.errors import ReadError
from alphabc.io.document import Document
from alphabc.io.formats.worksheets import Cell, Uncalculated, Worksheet, read_worksheets
from alphabc.io.formats.xml_elements import root
from alphabc.io.source import Format, Source

_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
_DURATION = re.compile(r"PT(\d+)H(\d+)M([\d.]+)S")


def _cell(cell: Element, row: int) -> Cell:
    """The stored value, and not the rounded text that shows it."""
    if (value := cell.get(f"{_OFFICE}value")) is not None:
        return int(number) if (number := float(value)).is_integer() and abs(number) < 2**53 else number
    if duration := _DURATION.fullmatch(cell.get(f"{_OFFICE}time-value", "")):
        hours, minutes, seconds = map(float, duration.groups())
        return timedelta(hours=hours, minutes=minutes, seconds=seconds)
    paragraphs = cell.findall("p")
    if not paragraphs and f"{_TABLE}formula" in cell.attrib and f"{_OFFICE}value-type" not in cell.attrib:
        return Uncalculated(f"row {row}")
    return cell.get(f"{_OFFICE}date-value") or " ".join("".join(one.itertext()) for one in paragraphs) or None


def _rows(source: Source, table: Element) -> Iterator[list[Cell]]:
    """A sheet ends in a million repeats of an empty row or cell, so these count only if something follows."""
    number, empty_rows = 0, 0
    for row in table.iter("table-row"):
        cells: list[Cell] = []
        empty_cells = 0
        for cell in row:
            repeats, value = int(cell.get(f"{_TABLE}number-columns-repeated", 1)), _cell(cell, number + 1)
            if value is None:
                empty_cells += repeats
            else:
                source.budget.spend(8 * (empty_cells + repeats))
                cells += [None] * empty_cells + [value] * repeats
                empty_cells = 0
        repeats = int(row.get(f"{_TABLE}number-rows-repeated", 1))
        number += repeats
        if cells:
            yield from ([] for _ in range(empty_rows))
            yield from (cells for _ in range(repeats))
        empty_rows = 0 if cells else empty_rows + repeats


def _read(source: Source) -> Document:
    if b"encryption-data" in source.text_member("META-INF/manifest.xml"):
        raise ReadError("is protected by a password; save a copy without one")
    content = root(source.text_member("content.xml"))
    hidden = {
        style.get(f"{_STYLE}name")
        for style in content.iter("style")
        if any(part.get(f"{_TABLE}display") == "false" for part in style)
    }
    sheets = [
        Worksheet(
            table.get(f"{_TABLE}name", ""),
            table.get(f"{_TABLE}style-name", "") not in hidden,
            partial(_rows, source, table),
        )
        for table in content.iterfind("body/spreadsheet/table")
    ]
    return read_worksheets(sheets, source)


def _recognises(source: Source) -> bool:
    """Texts, slides and drawings have these members too."""
    return (
        "content.xml" in source.members
        and "META-INF/manifest.xml" in source.members
        and source.suffix not in (".odt", ".odp", ".odg")
    )


FORMAT = Format("OpenDocument workbook", (".ods",), _recognises, _read)
