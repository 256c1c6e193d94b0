"""Each structured format, from small files written here; then the same files damaged."""

import base64
import contextlib
import io
import json
import struct
import tracemalloc
import zipfile
import zlib

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose
from scipy.io import netcdf_file

import alphabc
from alphabc.io.reading import parse

X = np.linspace(100, 290, 20)
Y = np.array([1, 2, 3, 3, 2, 1, 0, -1, -2, -3, 15, 15, 15, 15, 120, 0, 0, 5, 6, 7], float)
TABLES = {
    "affn": "100 1 2 3 3 2 1 0 -1 -2 -3\n200 1.5E+01 15 15 15 1.2e2 0 0 5 6 7",
    "pac": "100+1+2+3+3+2+1+0-1-2-3\n200+15+15+15+15+120+0+0+5+6+7",
    "sqz": "100ABCCBA@abc\n200A5A5A5A5A20@@EFG",
    "sqzdup": "100ABCTBA@abc\n200A5VA20@TEFG",
    "dif": "100AJJ%jjjjjj\n190cJ8%%%J05j20%NJJ\n290G",
    "difdup": "100AJT%jX\n190cJ8%UJ05j20%NJT $$ comment\n290G",
}


def jcamp(table=TABLES["difdup"], points=20):
    head = (
        f"##TITLE=t\n##JCAMP-DX=4.24\n##YUNITS=TRANSMITTANCE\n##FIRSTX=100\n##LASTX=290\n##NPOINTS={points}\n"
    )
    return f"{head}##XYDATA=(X++(Y..Y))\n{table}\n##END=\n".encode()


def ntuples():
    head = "##TITLE=t\n##JCAMP-DX=5\n##NTUPLES=NMR SPECTRUM\n##SYMBOL=X,R,I\n"
    head += "##VAR_DIM=20,20,20\n##FIRST=100,1,1\n##LAST=290,7,7\n"
    pages = "".join(f"##PAGE=N={s}\n##DATA TABLE=(X++({s}..{s})), XYDATA\n{TABLES['dif']}\n" for s in "RI")
    return f"{head}##FACTOR=1,1,2\n{pages}##END NTUPLES=\n##END=\n".encode()


def spc(points=20, flags=0):
    head = struct.pack("<BBBbIddIBB", flags, 0x4B, 0, 16, points, 100, 290, 1, 1, 128).ljust(512, b"\0")
    return head + X.astype("<f4").tobytes() * bool(flags) + bytes(32) + (Y * 2**16).astype("<i4").tobytes()


def old_spc():
    words = (Y * 2**20).astype("<i4").view("<u2").reshape(-1, 2)[:, ::-1]
    return struct.pack("<BBhfffBB", 0, 0x4D, 12, 20, 100, 290, 1, 2).ljust(256, b"\0") + words.tobytes()


def spa():
    directory = (
        struct.pack("<H8x", 2) + struct.pack("<BxII6x", 2, 336, 24) + struct.pack("<BxII6x", 3, 360, 80)
    )
    header = struct.pack("<4xIIIff", 20, 1, 16, 100, 290)
    return b"Spectral Data File".ljust(294, b"\0") + directory + header + Y.astype("<f4").tobytes()


def wdf(count=2):
    def block(name, content):
        return struct.pack("<4s4xQ", name, 16 + len(content)) + content

    origins = struct.pack("<II20x2d", 1, 0x80000003, 1.5, 2.5)
    head = block(b"WDF1", (bytes(44) + struct.pack("<IQQ", 20, count, count)).ljust(496, b"\0"))
    data = block(b"DATA", np.tile(Y, 2).astype("<f4").tobytes()) + block(
        b"XLST", bytes(8) + X.astype("<f4").tobytes()
    )
    return head + data + block(b"ORGN", origins)


def opus():
    numbers = {b"FXV": 100, b"LXV": 290, b"CSF": 1, b"MNY": -3, b"MXY": 120}
    status = b"NPT\0" + struct.pack("<hhi", 0, 2, 20)
    status += (
        b"".join(key + b"\0" + struct.pack("<hhd", 1, 4, value) for key, value in numbers.items())
        + b"END"
        + bytes(5)
    )
    directory = struct.pack("<6i", 0x140F, 20, 48, 0x141F, len(status) // 4, 128)
    return (
        b"\n\n\xfe\xfe"
        + struct.pack("<d3i", 920622, 24, 2, 2)
        + directory
        + Y.astype("<f4").tobytes()
        + status
    )


def xrdml(prologue=""):
    axis = '<positions axis="2Theta"><startPosition>100</startPosition><endPosition>290</endPosition></positions>'
    scan = f"<scan><dataPoints>{axis}<counts>{' '.join(map(str, Y))}</counts></dataPoints></scan>"
    return f'<?xml version="1.0"?>{prologue}<xrdMeasurements xmlns="urn:x">{scan}</xrdMeasurements>'.encode()


def mzml(kind="1000128", length=20, raw=None):
    def array(name, content):
        terms = "".join(f'<cvParam accession="MS:{term}"/>' for term in (name, "1000523", "1000574"))
        packed = base64.b64encode(zlib.compress(content)).decode()
        return f"<binaryDataArray>{terms}<binary>{packed}</binary></binaryDataArray>"

    arrays = array("1000514", X.tobytes()) + array("1000515", raw or Y.tobytes())
    group = f'<referenceableParamGroup id="g"><cvParam accession="MS:{kind}"/></referenceableParamGroup>'
    body = f'<referenceableParamGroupRef ref="g"/><binaryDataArrayList>{arrays}</binaryDataArrayList>'
    return f'<mzML>{group}<spectrum id="1" defaultArrayLength="{length}">{body}</spectrum></mzML>'.encode()


def andi():
    file = netcdf_file(stream := io.BytesIO(), "w")
    file.createDimension("point_number", 20)
    file.createDimension("one", 1)
    file.createVariable("ordinate_values", "f", ("point_number",))[:] = Y
    file.createVariable("raw_data_retention", "f", ("point_number",))[:] = X
    file.flush()
    return stream.getvalue()


def saved(save, *arrays, **named):
    save(stream := io.BytesIO(), *arrays, **named)
    return stream.getvalue()


def workbook(*factors):
    book = openpyxl.Workbook()
    book.active.append(["Notes only"])
    for factor in factors:
        sheet = book.create_sheet(f"times {factor}")
        for row in [["Run", 7], [], ["x", "y"], *zip(X, factor * Y, strict=True)]:
            sheet.append([None, *row])
    return saved(book.save)


def archive(name, content):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as file:
        file.writestr(name, content)
    return stream.getvalue()


FILES = {
    **{f"{name}.jdx": jcamp(table) for name, table in TABLES.items()},
    "ntuples.dx": ntuples(),
    "new.spc": spc(),
    "listed.spc": spc(flags=0x80),
    "old.spc": old_spc(),
    "a.spa": spa(),
    "a.wdf": wdf(),
    "a.0": opus(),
    "a.xrdml": xrdml(),
    "a.mzML": mzml(),
    "a.cdf": andi(),
    "a.npy": saved(np.save, np.column_stack([X, Y])),
    "a.npz": saved(np.savez, wavenumber=X, spectra=Y[None]),
    "a.xlsx": workbook(1),
    "columns.csv": "\n".join(["x;y", *(f"{x};{y}" for x, y in zip(X, Y, strict=True))]).encode(),
    "rows.csv": "\n".join(
        f"{name},{','.join(map(str, row))}" for name, row in (("id", X), ("a", Y), ("b", Y))
    ).encode(),
}
DOWN = {"new.spc", "listed.spc", "a.spa", "a.0", *(f"{name}.jdx" for name in TABLES)}


@pytest.mark.parametrize("name", FILES)
def test_values_and_polarity(name):
    traces = parse(FILES[name], name).traces
    assert len(traces) == (2 if name in ("a.wdf", "rows.csv") else 1)
    assert_allclose([traces[0].x, traces[0].y], [X, Y])
    assert traces[0].polarity == ("down" if name in DOWN else "up" if name == "old.spc" else "auto")


def test_map_coordinates_are_kept():
    assert parse(wdf(), "a.wdf").layout.labels == (("1.5",), ("2.5",))


def test_sheets(tmp_path):
    (path := tmp_path / "two.xlsx").write_bytes(workbook(1, 2))
    with pytest.warns(alphabc.AlphaBCWarning, match="--sheet for 'times 2'"):
        assert_allclose(alphabc.read(path)[0].y, Y)
    assert_allclose(alphabc.read(path, sheet="times 2")[0].y, 2 * Y)
    assert_allclose(alphabc.read(path, sheet=3)[0].y, 2 * Y)
    with pytest.raises(alphabc.ReadError, match="no sheet 'other'"):
        alphabc.read(path, sheet="other")


REFUSED = {
    "empty": (lambda: b"", "is empty"),
    "binary": (lambda: np.random.default_rng(0).bytes(5000), "neither text"),
    "prose": (lambda: b"Dear reader,\nthere are 3 things.\n" * 50, "no table"),
    "y check": (lambda: jcamp(TABLES["dif"].replace("190c", "190d")), "check value fails"),
    "x check": (lambda: jcamp("100 1 2 3 4 5\n250 1 2 3 4 5\n200 1 2 3 4 5\n250 1 2 3 4 5"), "X check fails"),
    "short table": (lambda: jcamp(points=21), "declares 21"),
    "no end": (lambda: jcamp()[:-7], "cut short"),
    "lying jcamp": (lambda: jcamp("100As99999999999", 10**12), "expands to more"),
    "endless dup": (lambda: jcamp("100As99999999999"), "not there"),
    "lying spc": (lambda: spc(2**32 - 1), "does not hold"),
    "lying wdf": (lambda: wdf(10**12), "holds fewer"),
    "lying npy": (
        lambda: FILES["a.npy"].replace(b"(20, 2), }" + b" " * 11, b"(1000000000000, 2), }"),
        "does not hold",
    ),
    "pickle": (lambda: saved(np.save, np.array([{}], object)), "pickled"),
    "centroids": (lambda: mzml("1000127"), "centroided"),
    "lying mzml": (lambda: mzml(length=10**12), "expands to more"),
    "zlib bomb": (lambda: mzml(raw=bytes(10**8)), "another length"),
    "zip bomb": (lambda: archive("y.npy", bytes(14 * 10**7)), "expands to more"),
    "entities": (lambda: xrdml('<!DOCTYPE x [<!ENTITY a "aaaa">]>'), "entities"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_refusals_name_the_cause_in_little_memory(case):
    make, cause = REFUSED[case]
    content = make()
    tracemalloc.start()
    with pytest.raises(alphabc.ReadError, match=f"^file(.spc)?: .*{cause}"):
        parse(content, "file.spc" if "spc" in case else "file")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20e6


@pytest.mark.parametrize("name", FILES)
def test_damaged_files_are_read_or_refused_and_never_crash(name):
    rng, whole = np.random.default_rng(list(name.encode())), FILES[name]
    for _ in range(150):
        content, place = bytearray(whole), int(rng.integers(len(whole)))
        extreme = [b"", rng.bytes(4), b"\xff\xff\xff\x7f", b"\xfc\xff", bytes(8), b"9e999", b'"', b"\n"][
            rng.integers(8)
        ]
        content[place : place + len(extreme) if extreme else None] = extreme
        with contextlib.suppress(alphabc.ReadError):
            assert all(trace.x.shape == trace.y.shape for trace in parse(bytes(content), name).traces)


@pytest.mark.parametrize("name", [name for name in FILES if not name.endswith((".csv", ".wdf"))])
def test_a_truncated_file_is_never_taken_for_whole(name):
    with pytest.raises(alphabc.ReadError):
        parse(FILES[name][:-30], name)


@pytest.mark.filterwarnings("ignore::alphabc.AlphaBCWarning")
def test_instrument_files(shared):
    for name, expected in json.loads((shared / "formats/expected.json").read_text()).items():
        traces = alphabc.read(shared / "formats" / name)
        y = traces[0].y[np.isfinite(traces[0].y)]
        assert (name, len(traces), len(y)) == (name, expected["traces"], expected["points"])
        assert y.sum() == pytest.approx(expected["y_sum"], abs=1e-5 * np.abs(y).sum())
