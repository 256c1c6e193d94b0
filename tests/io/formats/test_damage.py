"""Files that are damaged, hostile or of a kind that is not read. FUZZ_ROUNDS makes the fuzzing longer."""

import contextlib
import os
import tracemalloc
import zipfile
import zlib
from io import BytesIO

import numpy as np
import pytest

import alphabc
from alphabc.io.formats.foreign import FOREIGN
from alphabc.io.reading import parse

from . import samples
from .samples import FILES, TABLES, archive, compound, jcamp, mzml, saved

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", 40))
EXTREMES = [
    b"\xff\xff\xff\x7f",
    b"\xff\xff\xff\xff",
    b"\xfc\xff",
    b"\x01",
    bytes(8),
    b"9e999",
    b"-1",
    b'"',
    b"\n",
    b",",
]


def matlab_bomb():
    packed = zlib.compress(np.array([14, 14 * 10**7], "<u4").tobytes() + bytes(10**6))
    return samples.matlab()[:128] + np.array([15, len(packed)], "<u4").tobytes() + packed


REFUSED = {
    "empty": (lambda: b"", "is empty"),
    "binary": (lambda: np.random.default_rng(0).bytes(5000), "neither text"),
    "prose": (lambda: b"Dear reader,\nthere are 3 things.\n" * 50, "no table"),
    "y check": (lambda: jcamp(TABLES["dif"].replace("190c", "190d")), "check value fails"),
    "x check": (lambda: jcamp("100 1 2 3 4 5\n250 1 2 3 4 5\n200 1 2 3 4 5\n250 1 2 3 4 5"), "X check fails"),
    "short table": (lambda: jcamp(points=21), "declares 21"),
    "word in pairs": (lambda: FILES["pairs.jdx"].replace(b"120.0\n", b"#DIV/0!\n"), "character '#'"),
    "word in emsa": (lambda: samples.emsa().replace(b"120.0", b"n/a"), "'n/a' among its numbers"),
    "emsa count": (lambda: samples.emsa(points=25), "declares 25 points but holds 20"),
    "vamas in capitals": (lambda: samples.vamas().upper()[:200], "cut short"),
    "no end": (lambda: jcamp()[:-7], "cut short"),
    "lying jcamp": (lambda: jcamp("100As99999999999", 10**12), "expands to more"),
    "endless dup": (lambda: jcamp("100As99999999999"), "not there"),
    "lying.spc": (lambda: samples.spc(2**32 - 1), "does not hold"),
    "lying wdf": (lambda: samples.wdf(10**12), "holds fewer"),
    "lying npy": (
        lambda: FILES["a.npy"].replace(b"(20, 2), }" + b" " * 11, b"(1000000000000, 2), }"),
        "does not hold",
    ),
    "pickle": (lambda: saved(np.save, np.array([{}], object)), "pickled"),
    "centroids": (lambda: mzml("1000127"), "centroided"),
    "lying mzml": (lambda: mzml(length=10**12), "expands to more"),
    "zlib bomb": (lambda: mzml(raw=bytes(3 * 10**7)), "another length"),
    "zip bomb": (lambda: archive({"y.npy": bytes(14 * 10**7)}), "expands to more"),
    "matlab bomb": (matlab_bomb, "expands to more"),
    "entities": (lambda: samples.xrdml('<!DOCTYPE x [<!ENTITY a "aaaa">]>'), "entities"),
    "few factors": (lambda: samples.xrdml(beamAttenuationFactors=[1, 2]), "2 beamAttenuationFactors"),
    "omnic interferogram": (lambda: samples.omnic(x_unit=2), "interferogram"),
    "spc interferogram": (lambda: samples.spc(y_type=1), "interferogram"),
    "sp interferogram": (lambda: samples.perkinelmer(b"Interferogram"), "interferogram"),
    "jcamp interferogram": (lambda: jcamp(labels="##DATA TYPE=INFRARED INTERFEROGRAM"), "interferogram"),
    "sp step": (lambda: samples.perkinelmer(step=5), "disagree"),
    "raw 3 scan": (lambda: samples.raw3(scan=14), "cannot be sure"),
    "raw 4 scan": (lambda: samples.raw4(b"HKL Scan", moves=0), "cannot be sure"),
    "raw too long": (lambda: samples.raw2() + b"more", "more than its ranges"),
    "detector frames": (lambda: samples.brml(length=192), "detector frames"),
    "agilent diode array": (lambda: b"\x03131" + FILES["130.ch"][4:], "type 131"),
    "vamas profile": (lambda: samples.vamas("SDPSV"), "holds no spectra"),
    "vamas blocks": (lambda: samples.vamas(blocks=2).replace(b"\n2\nC 1s", b"\n1\nC 1s"), "more than its 1"),
    "sif out of step": (lambda: samples.andor(times=b"7\n"), "layout"),
    "1r": (lambda: samples.bruker_nmr()["1r"], "without its procs"),
    "procs": (lambda: samples.bruker_nmr()["procs"], "give the experiment's folder"),
    "cube.hdr": (lambda: b"ENVI\nsamples = 3\n", "values lie in another file"),
    "a.lcd": (lambda: compound({"Chromatogram": b"1"}), "Shimadzu LabSolutions.*export"),
    "uv.spc": (lambda: compound({"DataStorage": b"1"}), "Shimadzu.*export"),
    "a.ole": (lambda: compound({"Contents": b"1"}), "export text from the program"),
    "locked": (lambda: compound({"EncryptedPackage": b"1"}), "password"),
    "a.docx": (lambda: archive({"[Content_Types].xml": "", "word/document.xml": ""}), "Word"),
    "a.l6s": (lambda: np.random.default_rng(0).bytes(5000), "LabSpec"),
    "witec": (lambda: b"WIT_PRCT" + bytes(99), "WITec"),
    "hdf": (lambda: b"\x89HDF\r\n" + bytes(99), "HDF5"),
    "v73.mat": (lambda: b"MATLAB 7.3 MAT-file" + bytes(999), "-v7"),
    "a.cif": (lambda: b"data_a\nloop_\n_pd_meas_2theta_scan\n" + samples.pairs(" ").encode(), "pdCIF"),
    "a.xml": (lambda: b'<?xml version="1.0"?><a>1 2 3</a>', "XML"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_refusals_name_the_cause_in_little_memory(name):
    make, cause = REFUSED[name]
    content = make()
    with contextlib.suppress(alphabc.ReadError):
        parse(content[:2000], name)  # so that imports are not counted
    tracemalloc.start()
    try:
        with pytest.raises(alphabc.ReadError, match=f"^{name}: .*{cause}"):
            parse(content, name)
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()


def test_text_is_read_whatever_its_suffix_suggests():
    for suffix in (suffix for foreign in FOREIGN for suffix in foreign.suffixes):
        assert len(parse(FILES["columns.csv"], "a" + suffix).traces) == 1


def altered(whole, rng):
    """Cut, or overwritten in a place or two. Most of a header is zeros, so places near its fields are chosen."""
    if whole.startswith(b"PK") and rng.random() < 0.7:  # else only the checksum would be tested
        members = {
            name: zipfile.ZipFile(BytesIO(whole)).read(name)
            for name in zipfile.ZipFile(BytesIO(whole)).namelist()
        }
        chosen = rng.choice(list(members))
        return archive(members | {chosen: altered(members[chosen], rng)})
    content, filled = bytearray(whole), np.flatnonzero(np.frombuffer(whole, "u1") % 255)
    for _ in range(rng.integers(1, 3)):
        place = max(0, int(rng.choice(filled) + rng.integers(-3, 4)))
        if rng.random() < 0.1:
            return bytes(content[:place])
        patch = rng.bytes(4) if rng.random() < 0.2 else EXTREMES[rng.integers(len(EXTREMES))]
        content[place : place + len(patch)] = patch
    return bytes(content)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", FILES)
def test_damaged_files_are_read_or_refused_and_never_crash(name):
    rng = np.random.default_rng(list(name.encode()))
    for _ in range(ROUNDS):
        try:
            traces = parse(altered(FILES[name], rng), name).traces
        except alphabc.ReadError as problem:
            assert "\n" not in str(problem)
            assert not isinstance(problem.__cause__, MemoryError)
        else:
            assert all(trace.x.shape == trace.y.shape and trace.y.dtype == float for trace in traces)


#: A table and version 81 have nothing to tell their end by, and the others end in what is not needed.
UNENDED = ("rows.csv", "columns.csv", "81.ch", "181.ch", "a.wdf", "raman.jws", "cd.jws")


@pytest.mark.parametrize("name", [name for name in FILES if name not in UNENDED])
def test_a_truncated_file_is_never_taken_for_whole(name):
    with pytest.raises(alphabc.ReadError):
        parse(FILES[name][:-30], name)
