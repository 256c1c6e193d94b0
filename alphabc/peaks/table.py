"""The table that lists the peaks of one file or of many."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from functools import partial
from itertools import groupby
from operator import attrgetter

import numpy as np

from alphabc.io.write.arrangement import Number
from alphabc.io.write.writing import Lines
from alphabc.peaks import Peak
from alphabc.types import Bools, Floats

FLAGS = tuple(field.name for field in fields(Peak) if field.type is bool)
COLUMNS = tuple(field.name for field in fields(Peak) if field.name not in FLAGS)
#: Spellings that must not pass for different units.
SAME_UNITS = {
    "s": "s|secs?|seconds?",
    "min": "mins?|minutes?",
    "nm": "nm|nanomet(er|re)s",
    "cm-1": r"1/cm|cm\^?-1|cm⁻¹|wavenumbers?|raman shift",
    "deg": "°|deg|degrees?|2 ?theta",
    "counts": "counts?|cnts?|cts",
}


@dataclass(frozen=True, eq=False)
class FilePeaks:
    """What the table needs of one file. It holds no traces, so that those of many files can be kept."""

    file: str
    names: Sequence[str]
    labels: Sequence[tuple[str, str]]  # of each trace's x and y
    peaks: Sequence[Sequence[Peak]]
    coordinates: dict[str, Floats]  # of a map: each stage axis's value for each trace
    needs_review: Bools | None = None  # for each trace
    blank_amounts: Floats | None = None  # likewise


def flags_of(peak: Peak, needs_review: bool = False) -> str:
    """`needs_review` is said of the baseline of the peak's trace."""
    flags = [flag for flag in FLAGS if getattr(peak, flag)]
    return " ".join([*flags, "needs_review"] if needs_review else flags)


def unit_of(label: str) -> str:
    """What a label has in brackets at its end, or else all of it."""
    bracketed = re.search(r"[(\[]([^()\[\]]+)[)\]]\s*$", label)
    unit = (bracketed[1] if bracketed else label).strip()
    return next((name for name, forms in SAME_UNITS.items() if re.fullmatch(forms, unit, re.I)), unit)


def unit_cautions(files: Sequence[FilePeaks]) -> list[str]:
    """What the user must be told of one table whose files are not in the same units."""
    cautions = []
    for axis, name, measures in ((0, "x", "positions, widths and areas"), (1, "y", "heights and areas")):
        examples: dict[str, str] = {}  # by the units that a file has, the first such file
        for file in files:
            units = " and ".join(sorted({unit_of(pair[axis]) for pair in set(file.labels)} - {""}))
            examples.setdefault(units.casefold(), f"{units or 'not named'} in {file.file}")
        if len(examples) > 1:
            differ = "differ" if len(examples.keys() - {""}) > 1 else "may differ"
            cautions.append(
                f"the units of {name} {differ} ({'; '.join(examples.values())}) and are not converted; "
                f"see the column {name}_unit before you compare {measures}"
            )
    return cautions


def peak_table(files: Sequence[FilePeaks], file_column: bool = False) -> Iterator[Lines]:
    """A line for each peak. Columns keep their places from release to release, so new ones go last."""
    stage_axes = list(dict.fromkeys(name for file in files for name in file.coordinates))
    values_of = attrgetter(*COLUMNS)
    first = ["file", "trace"] if file_column else ["trace"]
    last = ["blank_amount"] if any(file.blank_amounts is not None for file in files) else []
    yield Lines([*first, *COLUMNS, *stage_axes, "x_unit", "y_unit", "flags", *last])
    for file in files:
        units = {pair: [unit_of(label) for label in pair] for pair in set(file.labels)}
        for number, (name, peaks) in enumerate(zip(file.names, file.peaks, strict=True)):
            place = [
                file.coordinates[axis][number] if axis in file.coordinates else np.nan for axis in stage_axes
            ]
            flagged = file.needs_review is not None and bool(file.needs_review[number])
            amount = (
                [Number(f"{np.nan if file.blank_amounts is None else file.blank_amounts[number]:.6g}")]
                if last
                else []
            )
            for flags, alike in groupby(peaks, partial(flags_of, needs_review=flagged)):
                values = np.array([[*values_of(peak), *place] for peak in alike])
                yield Lines(
                    [file.file, name] if file_column else [name],
                    values,
                    [*units[file.labels[number]], flags, *amount],
                )
