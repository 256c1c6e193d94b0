"""Formats that we know but do not read, each named with what to export in its place."""

import re
from typing import NamedTuple

import numpy as np

from alphabc.errors import ReadError
from alphabc.io.formats.xml_elements import is_xml
from alphabc.io.source import COMPOUND_MAGIC, HEAD_BYTES, ZIP_MAGIC, Source


class Foreign(NamedTuple):
    what: str
    advice: str
    suffixes: tuple[str, ...] = ()  # name a file that is not text, and that no reader claims
    signature: bytes = b""  # a pattern for the file's start, which names it whatever its suffix

    def refusal(self) -> ReadError:
        return ReadError(f"is {self.what}, which AlphaBC does not read; {self.advice}")


_TEXT = "export it as text"
_MZML = "convert it to mzML, in profile mode"
_CHROMATOGRAM = "export the chromatogram as text or AIA (.cdf)"
_PATTERN = "export the pattern as .xy"
_UNPACK = "unpack it first"
_TRANSFORM = "process it, and give the spectrum (1r) or a JCAMP-DX export"

FOREIGN = (
    Foreign("a MATLAB 7.3 file", "save it with -v7", signature=rb"MATLAB 7\.3"),
    Foreign("a MATLAB 4 file, or no MATLAB file at all", "save it with -v7", (".mat",)),
    Foreign(
        "an HDF5 or netCDF-4 file", "save the traces as .npz or CSV", (".h5", ".hdf5", ".nxs"), rb"\x89HDF"
    ),
    Foreign("an Arrow or Feather file", "save it as Parquet or CSV", signature=rb"ARROW1\0"),
    Foreign("a Python pickle", "save the traces as .npz or CSV", (".pkl", ".pickle")),
    Foreign("an R data file", "write the traces as CSV", (".rds", ".rda", ".rdata")),
    Foreign("an Origin project", "export the worksheet as CSV", (".opj", ".opju"), rb"CPYU?A \d"),
    Foreign("an Igor Pro file", "save the waves as delimited text", (".ibw", ".pxp")),
    Foreign("a binary workbook", "save the sheet as CSV", (".xlsb",)),
    Foreign(
        "a Word or PowerPoint document", "copy its table into a CSV file", (".doc", ".docx", ".ppt", ".pptx")
    ),
    Foreign("a PDF document", "give the data that it was made from", signature=rb"%PDF"),
    Foreign(
        "a picture",
        "give the data that it was made from",
        (".bmp",),
        rb"\x89PNG|\xff\xd8\xff|II\*\0|MM\0\*|GIF8[79]a",
    ),
    Foreign("compressed with gzip", _UNPACK, signature=rb"\x1f\x8b\x08"),
    Foreign("a 7z, RAR, xz or bzip2 archive", _UNPACK, signature=rb"7z\xbc\xaf|Rar!\x1a|\xfd7zXZ|BZh\d1AY"),
    Foreign("a Renishaw WiRE 2 file", "convert it to .wdf in WiRE, or " + _TEXT, (".wxd",), rb"#WXD0"),
    Foreign(
        "a Horiba LabSpec file",
        _TEXT + " or SPC",
        (".l6s", ".l6m", ".l6v", ".ngs", ".ngc"),
        rb"LabSpec6\0|NGSNextGen",
    ),
    Foreign("a WITec project", _TEXT + " or SPC", (".wip", ".wid"), rb"WIT_(PRCT|DATA|PR06|DA06)"),
    Foreign(
        "an OMNIC series or map",
        "split it into .spa files, or save it as .spg or ENVI",
        (".srs", ".map"),
        rb"Spectral Exte File",
    ),
    Foreign(
        "a PerkinElmer image or library",
        "save its spectra as .sp or CSV",
        (".fsm", ".lsc"),
        rb"PEPE(?!2D)[ -~]+\0",
    ),
    Foreign("a JASCO file of another kind, or a damaged one", _TEXT, (".jws", ".jwb", ".jwa", ".jrs")),
    Foreign("a Shimadzu or Bruker EPR .spc file, and not Galactic's", _TEXT, (".spc",)),
    Foreign("a Shimadzu IRsolution or LabSolutions IR file", _TEXT + " or JCAMP-DX", (".smf", ".ispd")),
    Foreign("a Shimadzu LabSolutions file", _CHROMATOGRAM, (".lcd", ".gcd", ".qgd")),
    Foreign("an Agilent Cary file", "save it as CSV", (".bsw", ".dsw", ".fbsw", ".fdsw")),
    Foreign("an Agilent FTIR file", "export it as SPC or ENVI", (".a2r", ".seq", ".dmt", ".bsp")),
    Foreign("an Agilent OpenLab archive", "unpack it and give its .ch files", (".dx",)),
    Foreign("a Chromeleon archive", _CHROMATOGRAM, (".cmbx", ".cmb")),
    Foreign("a UNICORN result", "export its curves as CSV", (".res",)),
    Foreign("an ASD FieldSpec file", _TEXT, (".asd",)),
    Foreign(
        "an Avantes file",
        _TEXT,
        (".raw8", ".rwd8", ".abs8", ".trm8", ".rfl8", ".irr8", ".roh", ".abs", ".trm"),
        rb"AVS8\d[\x01-\x08]",
    ),
    Foreign("an Ocean Optics archive", _TEXT, (".procspec",)),
    Foreign("a Thermo RAW file", _MZML, signature=rb"\x01\xa1F\0i\0n\0n\0i\0g\0a\0n"),
    Foreign("a Sciex file", _MZML, (".wiff", ".wiff2", ".t2d")),
    Foreign("an mzXML or mzData file", _MZML, (".mzxml", ".mzdata")),
    Foreign("an imzML image", "export its spectra as mzML or .npy", (".imzml", ".ibd")),
    Foreign("a Philips diffractometer file", "convert it to .xrdml or .xy", (".rd", ".sd"), rb"V[35]RD"),
    Foreign("a Rigaku binary .raw file", "export the pattern as .ras or .xy", signature=rb"FI\0\0"),
    Foreign("a STOE .raw file", _PATTERN, signature=rb"RAW_1\.0"),
    Foreign("a .raw file that is not a Bruker diffractometer's", _TEXT, (".raw",)),
    Foreign(
        "a CIF or pdCIF file",
        _PATTERN,
        signature=rb"(?s)(?=(.*[\r\n])?data_\S).*[\r\n] *_(pd|cell|audit|publ|journal)[_.]",
    ),
    Foreign("a Bruker Esprit file", "export the spectrum as EMSA (.msa) or text", (".spx", ".bcf", ".pdz")),
    Foreign("a Gatan DigitalMicrograph file", "export the spectrum as EMSA (.msa)", (".dm3", ".dm4")),
    Foreign("a Canberra or Ortec file", "export it as text (.spe or .iec)", (".cnf", ".chn")),
    Foreign("a PHI MultiPak file", "export it as VAMAS (.vms)", signature=rb"SOFH[\r\n]"),
    Foreign("a Thermo Avantage, Kratos or SPECS file", "export it as VAMAS (.vms)", (".vgd", ".kal", ".sle")),
    Foreign(
        "a JEOL Delta or Mnova file", "export the spectrum as JCAMP-DX", (".jdf", ".mnova"), rb"JEOL\.NMR"
    ),
    Foreign(
        "a Bruker file of parameters",
        "give the experiment's folder",
        signature=rb"(?s)##TITLE.{0,200}##DATA ?TYPE= *Parameter Values",
    ),
)
_SIGNATURES = [(foreign, re.compile(foreign.signature)) for foreign in FOREIGN if foreign.signature]
_JSON_START = re.compile(r'\s*(\[\s*)*(\{\s*"[^"]*"\s*:|\[\s*("[^"]*"|[-+.\deE]+)\s*,)')
_BY_NAME = {
    "fid": Foreign("an NMR FID", _TRANSFORM),
    "ser": Foreign("a series of NMR FIDs", _TRANSFORM),
    "1i": Foreign("the imaginary part of an NMR spectrum", "give 1r"),
    "2rr": Foreign("a 2-D NMR spectrum", "export its rows as JCAMP-DX"),
}


def refuse_by_signature(source: Source) -> None:
    head = source.content[:HEAD_BYTES]
    for foreign, signature in _SIGNATURES:
        if signature.match(head):
            raise foreign.refusal()


def _container(source: Source) -> Foreign | None:
    if source.content.startswith(ZIP_MAGIC):
        return Foreign("a zip archive of other files", _UNPACK)
    if source.has_stream("EncryptedPackage"):
        return Foreign("protected by a password", "save a copy without one")
    if source.content.startswith(COMPOUND_MAGIC):
        return Foreign("an instrument's own compound file", "export text from the program that wrote it")
    if is_xml(source):
        return Foreign("XML or HTML of a kind other than XRDML and mzML", _TEXT)
    return None


def _is_json(source: Source) -> bool:
    """Also JSON lines and a file that was cut, but not a table under a header of JSON."""
    lines = source.lines
    if not _JSON_START.match(" ".join(lines.head(line, 200) for line in range(min(5, len(lines))))):
        return False
    filled = np.flatnonzero(lines.sizes() > 2)
    ending = "".join(lines[int(filled[-1]) :]).rstrip() if len(filled) else ""
    return len(filled) == 1 or ending.endswith(("}", "]")) or source.suffix == ".json"


def refuse_unless_text(source: Source) -> None:
    """For a file that no format claims, and that would otherwise be read as a table."""
    named = _BY_NAME.get(source.name.name)
    named = named or next((foreign for foreign in FOREIGN if source.suffix in foreign.suffixes), None)
    if container := _container(source):
        raise (named or container).refusal()
    if named:
        try:
            source.lines  # noqa: B018 (decoding is the test)
        except ReadError:
            raise named.refusal() from None
    if _is_json(source):
        raise Foreign("JSON", "save the traces as CSV").refusal()
