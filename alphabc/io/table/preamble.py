"""What the settings above a table say of its axes and its technique."""

import re
from functools import cached_property
from typing import NamedTuple

import numpy as np

from alphabc.core.grid import MIN_POINTS
from alphabc.io.document import Declared
from alphabc.io.meaning import declared_by
from alphabc.io.table.cells import Dialect, lenient_number
from alphabc.io.table.sheet import Sheet
from alphabc.io.words import names_spectral_axis
from alphabc.types import Floats

#: The longest headers seen, of settings one to a line, have about 150 lines.
_MOST_LINES = 400
_LONGEST_LINE = 300

# Keys are matched in lower case, with only their letters and digits.
_OF = "(x|axis|scan|meas|data|2theta|twotheta|wavelength|wavenumber|energy|angle|sampling)"
_START = re.compile(rf"{_OF}*(start|first|begin|initial)({_OF}|time)*|xmin|minx|timemin|xoffset|left")
_END = re.compile(rf"{_OF}*(end|stop|last|final|finish)({_OF}|time)*|xmax|maxx|timemax|right")
_RANGE = re.compile(rf"{_OF}+range")
_STEP = re.compile(rf"({_OF}|time)*(step(size|width)?|delta|increment|interval|pitch){_OF}*")
_RATE = re.compile("(sampl(e|ing)|data)rate")
_POINTS = re.compile(
    "(total|num|number|no|nr|n)?(of)?(data)?(points|pts|pixelsin[a-z]*spectrum)(perspectrum)?"
)
#: These may count a detector's elements, of which fewer were saved, so they can confirm but not contradict.
_ELEMENTS = re.compile("(num|number|no|nr|n)?(of)?(channels|pixels)|(meas)?(data)?count|size")
_X_FACTOR = re.compile("xaxismultiplier")
_Y_FACTOR = re.compile("(yaxis|intensity)multiplier")
_X_LABEL = re.compile("x(axis)?(units?|title|label)|xaxis|horizontal(axis)?|abscissa(units?)?|axisunit1")
_Y_LABEL = re.compile(
    "y(axis)?(units?|title|label|mode)|yaxis|vertical(axis)?|ordinate(units?)?|(signal|intensity)units?|axisunit0"
)
_TECHNIQUE = re.compile("technique|(data|file|spectrum|measurement|experiment)type|analysismethod")
_ONE_OF_SEVERAL = re.compile(r"\b(\w+) *= *([^\s;]*[^\s;,](?: [a-z]+\b(?! *=))?)")
_LONE_X_UNIT = re.compile("nm|cm-1|1/cm", re.I)
_LONE_Y_UNIT = re.compile("%[TR]|abs", re.I)


class Setting(NamedTuple):
    key: str
    cells: list[str]
    numbers: list[float]  # those that its value starts with
    unit: str


class Scale(NamedTuple):
    """An even axis that a header gives in place of a column of x."""

    start: float = 0.0
    step: float = 1.0
    counts: tuple[int, ...] = ()  # of points, for each channel; empty if not given
    later_steps: tuple[float, ...] = ()  # of the channels after the first, where each has its own

    @classmethod
    def between(cls, start: float, end: float, count: int) -> "Scale":
        return cls(start, (end - start) / (count - 1), (count,))

    def x(self, count: int, channel: int = 0) -> Floats:
        step = self.later_steps[channel - 1] if 0 < channel <= len(self.later_steps) else self.step
        x = self.start + step * np.arange(count)
        # So that steps of 0.1 give 0.3, and are not written out as 0.30000000000000004.
        digits = 13 - int(np.log10(np.clip(np.abs(x).max(), 1e-200, 1e200)))
        return x.round(digits)


def _setting(key: str, mark: str, value: str) -> Setting:
    cells = Dialect(",", ".").split(value) if "," in mark else re.split("[\t;]", value)
    cells = [text for cell in cells if (text := cell.strip(" \"'"))]
    words = " ".join(cells).split()
    numbers = []
    while words and (number := lenient_number(words[0])) is not None:
        numbers.append(number)
        words.pop(0)
    bracketed = re.search(r"[(\[]([^)\]]*[^\d)\]][^)\]]*)[)\]]", key)
    after_numbers = words[0] if numbers and words else ""
    unit = bracketed[1] if bracketed else after_numbers
    bare_key = key.replace(bracketed[0], "") if bracketed else key
    return Setting(re.sub("[^a-z0-9]", "", bare_key.lower()), cells, numbers, unit.strip("/"))


def _settings_on(line: str) -> list[Setting]:
    if line.count("=") > 1:
        return [_setting(key, "=", value) for key, value in _ONE_OF_SEVERAL.findall(line)]
    line = line.lstrip("#;!*$% \t")
    parts = (
        re.fullmatch(r"([^\d=:\t;,]*[^\d=:\t;, ])( +)([-+]?\.?\d.*)", line)
        or re.fullmatch(r'([^=:\t;,]+)([=:\t;,][=:\t;," ]*)(.*)', line)
        or re.fullmatch(r"(\S+)( +)(.*)", line)
    )
    if not parts:
        return []
    key, mark, value = parts.groups()
    return [_setting(key, mark, '"' + value if mark.endswith('"') else value)]


class Preamble:
    def __init__(self, sheet: Sheet, start: int, end: int) -> None:
        self.sheet = sheet
        self.numbered = range(max(start, end - _MOST_LINES), end)
        self.lines = [sheet.lines.head(line, _LONGEST_LINE).strip() for line in self.numbered]

    @cached_property
    def settings(self) -> list[Setting]:
        return [setting for line in self.lines for setting in _settings_on(line)]

    def _numeric(self, key: re.Pattern[str]) -> Setting | None:
        """The setting nearest to the data that has this key and a number."""
        return next((one for one in reversed(self.settings) if one.numbers and key.fullmatch(one.key)), None)

    def _texts(self, key: re.Pattern[str], channel: int = 0) -> str:
        found = [one.cells for one in self.settings if one.cells and key.fullmatch(one.key)]
        texts = [cells[channel] if channel < len(cells) else cells[0] for cells in found]
        return " ".join(dict.fromkeys(text for text in texts if lenient_number(text) is None))

    def _counts(self, key: re.Pattern[str]) -> tuple[int, ...]:
        numbers = setting.numbers if (setting := self._numeric(key)) else []
        return tuple(int(number) for number in numbers if number >= MIN_POINTS and number.is_integer())

    def points(self) -> tuple[int, ...]:
        """How many points it says that each channel has."""
        return self._counts(_POINTS)

    def ends(self) -> tuple[float, float] | None:
        start, end, both = self._numeric(_START), self._numeric(_END), self._numeric(_RANGE)
        if start and end:
            return start.numbers[0], end.numbers[0]
        return (both.numbers[0], both.numbers[1]) if both and len(both.numbers) == 2 else None

    def axis_parts(self) -> list[str]:
        """Which of an axis's start, end and step it gives."""
        given = ["start"] if self._numeric(_START) else []
        if self.ends():
            given = ["start", "end"]
        return [*given, "step"] if self._numeric(_STEP) or self._numeric(_RATE) else given

    def scale(self) -> Scale | None:
        """The axis of its named settings; None if they are too few, or disagree."""
        counts = self.points() or self._counts(_ELEMENTS)
        start, step, rate = self._numeric(_START), self._numeric(_STEP), self._numeric(_RATE)
        if step and (not step.numbers[0] or (start and start.unit and step.unit not in ("", start.unit))):
            step = None  # such as an interval in ms beside a start in minutes
        if (ends := self.ends()) and ends[0] != ends[1]:
            return _between(*ends, step.numbers[0] if step else None, counts)
        if start and step:
            return Scale(start.numbers[0], step.numbers[0], counts)
        rates = [hertz for hertz in rate.numbers if hertz > 0] if rate and rate.unit.lower() == "hz" else []
        if rates and (not start or start.numbers[0] == 0):
            factor = self._numeric(_X_FACTOR)
            first, *later = [(factor.numbers[0] if factor else 1) / hertz for hertz in rates]
            return Scale(0.0, first, counts, tuple(later))
        return Scale(counts=counts) if counts and not self.axis_parts() else None

    def _lone(self, unit: re.Pattern[str]) -> str:
        return next((text for line in self.lines if unit.fullmatch(text := line.strip("#,;\t \"'"))), "")

    @cached_property
    def x_label(self) -> str:
        start = self._numeric(_START)
        unit = start.unit if start and names_spectral_axis(start.unit) else ""
        return self._texts(_X_LABEL) or self._lone(_LONE_X_UNIT) or unit

    def y_label(self, channel: int = 0) -> str:
        label, factor = self._texts(_Y_LABEL, channel) or self._lone(_LONE_Y_UNIT), self._numeric(_Y_FACTOR)
        # Values are kept as written, so their unit is the stated one times the multiplier.
        times = factor.numbers[min(channel, len(factor.numbers) - 1)] if factor else 1
        return f"{times:g} {label}" if label and times != 1 else label

    @cached_property
    def technique(self) -> str:
        return f"{self._texts(_TECHNIQUE)} {self.sheet.quirks.technique(self.lines, self.x_label)}"

    def declared(self, x: Floats, x_label: str = "", channel: int = 0) -> Declared:
        """For traces whose table names neither axis, or only x."""
        return declared_by(x_label or self.x_label, self.y_label(channel), self.technique, x)


def _between(start: float, end: float, step: float | None, counts: tuple[int, ...]) -> Scale | None:
    if len(set(counts)) > 1 or not (counts or step):
        return None
    if step is None:
        return Scale.between(start, end, counts[0])._replace(counts=counts)
    steps = abs((end - start) / step)
    if not MIN_POINTS - 2 < steps < 1e9:
        return None
    count = counts[0] if counts else int(steps + 1.1)
    if abs(steps - (count - 1)) < 0.1 or 1.1 < abs(steps - (count - 1)) < 0.01 * count:  # a rounded step
        return Scale.between(start, end, count)._replace(counts=counts or (count,))
    if abs(steps - (count - 1)) <= 1.1:  # the scan stopped within a step of its end
        return Scale(start, abs(step) if end > start else -abs(step), counts or (count,))
    return None
