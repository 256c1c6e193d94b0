"""VAMAS (ISO 14976), the exchange format of XPS and other surface analysis.

Each line holds one item, known only by its place. Read here because the vamas package takes no irregular scans.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from alphabc.errors import ReadError
from alphabc.io.document import Document, Layout, same_axis
from alphabc.io.source import Format, Source, Words, with_unit
from alphabc.types import Floats, Trace

_SIGNATURE = re.compile(r"VAMAS.{1,4}Surface.{1,4}Chemical", re.I)
_MAPS, _DEPTH_PROFILES = ("MAP", "MAPDP"), ("SDP", "MAPDP")
_ION_BEAMS = ("FABMS", "FABMS energy spec", "ISS", "SIMS", "SIMS energy spec", "SNMS", "SNMS energy spec")
_UNKNOWN = 1e37
_NO_UNIT = ("d", "n")  # "dimensionless" and "not defined"


class _Items:
    def __init__(self, lines: Sequence[str]) -> None:
        self.lines = lines
        self.at = next((number for number, line in enumerate(lines) if _SIGNATURE.search(line)), 0)

    def skip(self, count: int) -> None:
        self.at += count
        if self.at > len(self.lines):
            raise ReadError("is cut short: it ends in the middle of a block")

    def text(self) -> str:
        self.skip(1)
        return self.lines[self.at - 1].strip()

    def label(self) -> str:
        name, unit = self.text(), self.text()
        return with_unit(name, "" if unit in _NO_UNIT else unit)

    def number(self) -> float:
        text = self.text()
        try:
            return float(text.replace(",", "."))
        except ValueError:
            raise ReadError(f"line {self.at}: has {text[:40]!r} where VAMAS has a number") from None

    def count(self) -> int:
        value = self.number()
        if not (value.is_integer() and 0 <= value <= len(self.lines)):
            raise ReadError(f"line {self.at}: has {value:g} where VAMAS has a count of the lines that follow")
        return int(value)


class _Experiment(NamedTuple):
    mode: str
    regular: bool  # x is given by a start and a step, and not as the first variable
    variables: int
    blocks: int


class _Block(NamedTuple):
    name: str
    sample: str
    place: tuple[str, ...]  # x and y in a map
    x: Floats
    y: Floats
    words: Words
    unused: list[str]


def _experiment(items: _Items) -> _Experiment:
    items.skip(5)  # signature, institution, instrument, operator, experiment
    items.skip(items.count())  # comments
    mode, scan = items.text().upper(), items.text().upper()
    if mode not in ("NORM", *_MAPS, *_DEPTH_PROFILES) or scan not in ("REGULAR", "IRREGULAR"):
        raise ReadError(f"is a VAMAS experiment of mode {mode[:20]!r}, {scan[:20]!r}, which holds no spectra")
    items.skip(4 if mode in _MAPS else 1)  # counts of regions and positions
    variables = items.count()
    items.skip(2 * variables)
    shortened = items.number()
    if not shortened:
        items.skip(items.count())  # items entered by hand
    if shortened or items.number() or items.number():
        raise ReadError("has VAMAS blocks with items left out or added; export it again, or as text")
    return _Experiment(mode, scan == "REGULAR", variables, items.count())


def _skip_conditions(items: _Items, experiment: _Experiment, technique: str) -> None:
    items.skip(experiment.variables + 1)  # their values, the source's label
    if experiment.mode in _DEPTH_PROFILES or technique in _ION_BEAMS:
        items.skip(3)  # the sputtering particle
    items.skip(4)  # the source's energy, strength and widths
    if experiment.mode in _MAPS:
        items.skip(2)  # field of view
    items.skip(4)  # the source's angles, the analyser's mode and pass energy
    if technique == "AES diff":
        items.skip(1)
    items.skip(10)  # lens, work function, bias, widths, angles, species, transition, charge


def _block(items: _Items, experiment: _Experiment) -> _Block:
    name, sample = items.text(), items.text()
    items.skip(7)  # date and time
    items.skip(items.count())  # comments
    technique = items.text()
    place = (items.text(), items.text()) if experiment.mode in _MAPS else ()
    _skip_conditions(items, experiment, technique)
    x_label, start, step = (
        (items.label(), items.number(), items.number()) if experiment.regular else ("", 0, 0)
    )
    labels = [items.label() for _ in range(items.count())]
    items.skip(4)  # how the signal was collected
    if experiment.mode in _DEPTH_PROFILES and technique not in _ION_BEAMS:
        items.skip(7)  # the sputtering source
    items.skip(3)  # the sample's angles
    items.skip(3 * items.count())  # further parameters
    count = items.count()
    if len(labels) < (1 if experiment.regular else 2) or count % len(labels):
        raise ReadError(f"line {items.at}: has {count:,} values for {len(labels)} variables")
    items.skip(2 * len(labels))  # each variable's least and greatest
    columns = np.array([items.number() for _ in range(count)]).reshape(-1, len(labels)).T
    columns[columns == _UNKNOWN] = np.nan
    if experiment.regular:
        x = start + step * np.arange(columns.shape[1])
    else:
        x, x_label, columns, labels = columns[0], labels[0], columns[1:], labels[1:]
    # The analyser's transmission function is no measurement.
    unused = [label for label in labels[1:] if "transmission" not in label.lower()]
    return _Block(name, sample, place, x, columns[0], Words(x_label, labels[0], technique), unused)


def _read(source: Source) -> Document:
    items = _Items(source.lines)
    experiment = _experiment(items)
    blocks = [block for _ in range(experiment.blocks) if len((block := _block(items, experiment)).y)]
    rest = next((line.strip() for line in items.lines[items.at :] if line.strip()), "")
    if rest and not rest.lower().startswith("end of experiment"):
        raise ReadError(f"line {items.at + 1}: holds more than its {experiment.blocks:,} blocks account for")
    cautions = [] if rest else ["lacks the line 'end of experiment', so its last value may be cut short"]
    if unused := sorted({label for block in blocks for label in block.unused}):
        cautions.append(f"read each block's first variable, and not {', '.join(map(repr, unused))}")
    several_samples = len({block.sample for block in blocks}) > 1
    traces: list[Trace] = []
    for block in blocks:
        name = f"{block.sample} {block.name}".strip() if several_samples else block.name
        traces += source.traces(block.x, block.y, block.words, [name])
    layout = Layout()
    places = tuple(block.place for block in blocks)
    if len(set(places)) == len(traces) > 1 and len(same_axis(traces)) == 1:
        layout = Layout("rows", label_names=("X", "Y"), labels=places)
    return Document(traces, "VAMAS", layout, tuple(cautions))


def _recognises(source: Source) -> bool:
    return bool(_SIGNATURE.search(source.head[:500].decode("latin-1")))


FORMAT = Format("VAMAS", (".vms", ".vamas", ".npl"), _recognises, _read)
