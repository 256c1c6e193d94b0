"""What is peculiar to some programs' text. It is put into the general form, or told to the rules as quirks."""

import re
from itertools import pairwise

from alphabc.errors import ReadError
from alphabc.io.decoding import TextLines
from alphabc.io.source import Source
from alphabc.io.table.quirks import Quirks
from alphabc.io.words import pattern

#: Lines that only one technique's files have, and the technique.
_TELLTALES = (
    (pattern(r"\b(2|two).?theta|^_2theta|xrd scan|^bank +\d"), "diffraction"),
    (pattern(r"^\W*(\w+ )?chromatogram\b|^maxchannels:"), "chromatogram"),  # the second is EZChrom's
    (re.compile(r"^\$SPEC_ID:|^<<PMCA SPECTRUM>>|^A004"), "gamma"),  # Ortec, Amptek, IEC 61455
)
_RAMAN_INSTRUMENT = pattern(
    r"^\W*(instrument( ?name| ?model)?|model( ?name)?|file ?version)\W.*(raman|labram|xplora|bwram)"
)
#: LabSolutions exports these beside the chromatograms, and they may be longer.
_ASIDES = pattern(r"\[.*(status trace|peak table|results).*\]")
#: neaspec's rows are raw interferograms, which no rule could tell from spectra.
_NEASPEC = re.compile(rb"Row\W+Column\W+Run\W+Channel\b")
#: GSAS: the count of points, that of lines, then start and step in hundredths of a degree.
_BANK = re.compile(r"BANK +\d+ +(\d{1,9}) +\d+ +CONST +(-?\d+\.?\d*) +(\d*\.?\d+)")
#: A GSAS record of counts is 10(I2,F6.0): the number of counters, then the count, which may touch it.
_COUNTED_RECORD = re.compile(r"(?:[ \d]{2}[ \d.]{5}[\d.]){1,10}")
_WAVELENGTHS = re.compile(r"([\t,;])\d{5}(?:\1\d{5})*\1?\s*")
_STAGE_UNIT = re.compile(rb"#AxisType\[\d\]=X\s+#AxisUnit\[\d\]=(n|m|u|\xb5|\xc2\xb5|\xce\xbc)m\b")


def _technique(lines: list[str], x_label: str) -> str:
    named = [word for mark, word in _TELLTALES if any(map(mark.search, lines))]
    is_raman = "cm" in x_label and any(map(_RAMAN_INSTRUMENT.search, lines))
    return " ".join([*named, "Raman"] if is_raman else named)


def _gsas(lines: list[str]) -> list[str]:
    """With each bank's line as named settings, and without the numbers of counters."""
    records = [number for number, line in enumerate(lines) if _COUNTED_RECORD.fullmatch(line.rstrip())]
    fields = {n: re.findall(".{8}", lines[n].rstrip()) for n in records}
    # Other programs use all eight places for the count; only a gap after a first number shows counters.
    if any(re.match(r".\d ", field) for own in fields.values() for field in own):
        for number, own in fields.items():
            lines[number] = "".join(f"  {field[2:]}" for field in own)
    for number, line in enumerate(lines):
        if bank := _BANK.match(line):
            start, step = float(bank[2]) / 100, float(bank[3]) / 100
            lines[number] = f"axis=2theta points={bank[1]} start={start} step={step}"
    return lines


def _diode_array(lines: list[str]) -> list[str]:
    """LabSolutions puts the time's title on a line of its own, over wavelengths in hundredths of a nanometre."""
    for number, (title, heads) in enumerate(pairwise(lines)):
        if title.startswith("R.Time (min)") and (match := _WAVELENGTHS.fullmatch(heads)):
            separator = match[1]
            names = [f"{int(cell) / 100:.2f} nm" for cell in heads.split(separator) if cell.strip()]
            lines[number : number + 2] = "", separator.join(["R.Time (min)", *names])
    return lines


def stage_unit(source: Source) -> str:
    """LabSpec declares that of a map's coordinates above the table, and leaves their columns unnamed."""
    match = _STAGE_UNIT.search(source.head)
    return "" if match is None else {b"n": "nm", b"m": "mm"}.get(match[1], "µm")


def lines_of(source: Source) -> TextLines:
    lines = source.lines
    if _NEASPEC.match(source.head) and not source.options.orientation:
        raise ReadError("holds neaspec's raw interferograms, not spectra; export the spectra as text")
    if b"BANK " in source.head and b" CONST " in source.head:
        return TextLines.of(_gsas(lines[:]))
    if b"[PDA 3D]" in source.content:
        return TextLines.of(_diode_array(lines[:]))
    if b"RawScan" in source.head:  # Philips ends the last line of values with a slash
        return TextLines.of([re.sub(r"^([\d., ]+)/\s*$", r"\1", line) for line in lines])
    if source.head.startswith(b"splib"):  # USGS libraries mark gaps with -1.23e34
        return TextLines.of([re.sub(r"-1\.2(3|29999)\d*[eE]\+?0?34", "NaN", line) for line in lines])
    return lines


def quirks_of(source: Source) -> Quirks:
    return Quirks(
        technique=_technique,
        is_aside=lambda title: bool(_ASIDES.match(title)),
        has_errors=source.suffix == ".xye",
        numbers_its_lines=source.head.startswith(b"A004"),  # IEC 61455 starts every line so
    )
