"""Small synthetic files of each format. Unless its arguments say otherwise, each holds Y against X."""

import base64
import io
import struct
import zipfile
import zlib

import numpy as np
import openpyxl
from scipy.io import netcdf_file, savemat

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


def jcamp(table=TABLES["difdup"], points=20, labels="##YUNITS=TRANSMITTANCE", form="XYDATA=(X++(Y..Y))"):
    head = f"##TITLE=t\n##JCAMP-DX=4.24\n{labels}\n##FIRSTX=100\n##LASTX=290\n##NPOINTS={points}\n"
    return f"{head}##{form}\n{table}\n##END=\n".encode()


def ntuples():
    head = "##TITLE=t\n##JCAMP-DX=5\n##NTUPLES=NMR SPECTRUM\n##SYMBOL=X,R,I\n"
    head += "##VAR_DIM=20,20,20\n##FIRST=100,1,1\n##LAST=290,7,7\n"
    pages = "".join(f"##PAGE=N={s}\n##DATA TABLE=(X++({s}..{s})), XYDATA\n{TABLES['dif']}\n" for s in "RI")
    return f"{head}##FACTOR=1,1,2\n{pages}##END NTUPLES=\n##END=\n".encode()


def spc(points=20, flags=0, y_type=128):
    head = struct.pack("<BBBbIddIBB", flags, 0x4B, 0, 16, points, 100, 290, 1, 1, y_type).ljust(512, b"\0")
    return (
        head + (X.astype("<f4").tobytes() if flags else b"") + bytes(32) + (Y * 2**16).astype("<i4").tobytes()
    )


def old_spc():
    words = (Y * 2**20).astype("<i4").view("<u2").reshape(-1, 2)[:, ::-1]
    return struct.pack("<BBhfffBB", 0, 0x4D, 12, 20, 100, 290, 1, 2).ljust(256, b"\0") + words.tobytes()


def omnic(factors=(1,), x_unit=1):
    directory, blocks = b"", b""
    for factor in factors:
        header = struct.pack("<4xIIIff", 20, x_unit, 16, 100, 290)
        title = f"times {factor}".encode().ljust(256, b"\0")
        for key, block in ((2, header), (107, title), (3, (factor * Y).astype("<f4").tobytes())):
            directory += struct.pack("<BxII6x", key, 304 + 48 * len(factors) + len(blocks), len(block))
            blocks += block
    return (
        b"Spectral Data File".ljust(294, b"\0") + struct.pack("<H8x", 3 * len(factors)) + directory + blocks
    )


def wdf(count=2):
    def block(name, content):
        return struct.pack("<4s4xQ", name, 16 + len(content)) + content

    origins = struct.pack("<II20x2d", 1, 0x80000003, 1.5, 2.5)
    head = block(b"WDF1", (bytes(44) + struct.pack("<IQQ", 20, count, count)).ljust(496, b"\0"))
    data = block(b"DATA", np.tile(Y, 2).astype("<f4").tobytes()) + block(
        b"XLST", struct.pack("<II", 1, 1) + X.astype("<f4").tobytes()
    )
    return head + data + block(b"ORGN", origins)


def opus(integers=False):
    numbers = {b"FXV": 100, b"LXV": 290, b"CSF": 0.25 if integers else 1, b"MNY": -3, b"MXY": 120}
    status = (
        b"NPT\0" + struct.pack("<hhi", 0, 2, 20) + b"DPF\0" + struct.pack("<hhi", 0, 2, 2 if integers else 1)
    )
    status += b"DXU\0" + struct.pack("<hh4s", 3, 2, b"WN")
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
        + ((4 * Y).astype("<i4") if integers else Y.astype("<f4")).tobytes()
        + status
    )


def xrdml(prologue="", tag="counts", **lists):
    axis = '<positions axis="2Theta"><startPosition>100</startPosition><endPosition>290</endPosition></positions>'
    points = "".join(f"<{name}>{' '.join(map(str, row))}</{name}>" for name, row in {**lists, tag: Y}.items())
    scan = f"<scan><dataPoints>{axis}{points}</dataPoints></scan>"
    return f'<?xml version="1.0"?>{prologue}<xrdMeasurements xmlns="urn:x">{scan}</xrdMeasurements>'.encode()


def mzml(kind="1000128", length=20, raw=None, tag="spectrum", arrays=("1000514", "1000515")):
    def array(name, content):
        terms = "".join(f'<cvParam accession="MS:{term}"/>' for term in (name, "1000523", "1000574"))
        packed = base64.b64encode(zlib.compress(content)).decode()
        return f"<binaryDataArray>{terms}<binary>{packed}</binary></binaryDataArray>"

    arrays = array(arrays[0], X.tobytes()) + array(arrays[1], raw or Y.tobytes())
    group = f'<referenceableParamGroup id="g"><cvParam accession="MS:{kind}"/></referenceableParamGroup>'
    body = f'<referenceableParamGroupRef ref="g"/><binaryDataArrayList>{arrays}</binaryDataArrayList>'
    return f'<mzML>{group}<{tag} id="1" defaultArrayLength="{length}">{body}</{tag}></mzML>'.encode()


def andi():
    file = netcdf_file(stream := io.BytesIO(), "w")
    file.createDimension("point_number", 20)
    file.createDimension("one", 1)
    file.createVariable("ordinate_values", "f", ("point_number",))[:] = Y
    file.createVariable("raw_data_retention", "f", ("point_number",))[:] = X
    file.retention_unit, file.detector_unit = "seconds", "mAU"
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


def archive(members):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as file:
        for name, content in members.items():
            file.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return stream.getvalue()


def patched(size, fields):
    """A header of zeros, but for {offset: (format, value, ...)}."""
    header = bytearray(size)
    for offset, (form, *values) in fields.items():
        struct.pack_into(form, header, offset, *values)
    return bytes(header)


FLOATS = Y.astype("<f4").tobytes()


def moved_spc():
    """Two traces with their own x. The first was rewritten at the end, and its old place holds zeros."""

    def trace(y):
        return struct.pack("<xb14xI12x", -128, 20) + X.astype("<f4").tobytes() + y.astype("<f4").tobytes()

    head = struct.pack("<BBBbIddI", 0xD4, 0x4B, 0, -128, 512 + 3 * 192, 100, 290, 2).ljust(512, b"\0")
    directory = struct.pack("<IIfIIf", 512 + 384, 192, 0, 512 + 192, 192, 1)
    return head + trace(0 * Y) + trace(2 * Y) + trace(Y) + directory


def raw1():
    def one(more):
        return (
            b"RAW "
            + patched(152, {0: ("<I", 20), 8: ("<f", 10), 20: ("<f", 100), 148: ("<I", more)})
            + FLOATS
        )

    return one(1) + one(0)


def raw2():
    return (
        patched(256, {0: ("<4sH", b"RAW2", 1)})
        + patched(52, {0: ("<HH", 52, 20), 12: ("<ff", 10, 100)})
        + FLOATS
    )


def raw3(scan=0, measured=False):
    start = 50 if measured else 100
    header = {0: ("<IIdd", 304, 20, 7, start), 176: ("<d", 10), 196: ("<I", scan)}
    header[248] = ("<III", 1, 12, 40) if measured else ("<III", 0, 4, 40)
    points = b"".join(struct.pack("<fd", y, x) for x, y in zip(X, Y, strict=True)) if measured else FLOATS
    return patched(712, {0: ("<8sII", b"RAW1.01", 1, 1)}) + patched(304, header) + bytes(40) + points


def raw4(scan=b"Locked Coupled", drive=b"2Theta", moves=1, y=Y):
    note = patched(40, {0: ("<II4x8s", 10, 40, b"SAMPLEID")})
    header = patched(160, {32: ("24s", scan), 72: ("<ddI", 100, 10, 20), 136: ("<II", 8, 92)})
    motor = patched(92, {0: ("<III24s", 50, 92, moves, drive), 56: ("<d", 100)})
    points = b"".join(struct.pack("<fI", value, 1) for value in y)
    return b"RAW4.00".ljust(61, b"\0") + note + header + motor + points


def brml(length=1, y=Y):
    rows = "".join(f"<Datum>1,1,{x / 2},{x},25,{value}</Datum>" for x, value in zip(X, y, strict=True))
    views = f"""<RawDataView Start="0" Length="1" LogicName="MeasuredTime"/>
    <RawDataView Start="2" Length="2"><Varying><FieldDefinitions AxisId="Theta"/>
    <FieldDefinitions AxisId="TwoTheta"/></Varying></RawDataView>
    <RawDataView Start="4" Length="1"><Recording LogicName="Temperature"/></RawDataView>
    <RawDataView Start="5" Length="{length}"><Recording LogicName="ScanCounter"/></RawDataView>"""
    route = f'<DataRoute RouteFlag="Measured">{rows}<DataViews>{views}</DataViews></DataRoute>'
    listed = "<RawDataReferenceList><string>Experiment0/RawData0.xml</string></RawDataReferenceList>"
    return archive(
        {
            "Experiment0/DataContainer.xml": f"<DataContainer>{listed}</DataContainer>",
            "Experiment0/RawData0.xml": f"<RawData><DataRoutes>{route}</DataRoutes></RawData>",
        }
    )


#: The strongest point was measured through an attenuator.
PROFILE = "".join(
    f"{x:.2f} {y / 8 if y > 99 else y:.2f} {8 if y > 99 else 1:.2f}\n" for x, y in zip(X, Y, strict=True)
)


def ras(scans=1):
    header = '*FILE_SAMPLE "\u8a66\u6599"\n*MEAS_SCAN_AXIS_X "TwoThetaTheta"\n'
    header += '*MEAS_SCAN_UNIT_X "deg"\n*MEAS_DATA_COUNT "20"\n'
    scan = f"*RAS_HEADER_START\n{header}*RAS_HEADER_END\n*RAS_INT_START\n{PROFILE}*RAS_INT_END\n"
    return f"*RAS_DATA_START\n{scan * scans}*RAS_DATA_END\n".encode()


def rasx():
    scan = (
        "<AxisName>TwoThetaTheta</AxisName><PositionUnit>deg</PositionUnit><IntensityUnit>cps</IntensityUnit>"
    )
    return archive(
        {
            "root.xml": "<Root/>",
            "Data0/Profile0.txt": "\ufeff" + PROFILE.replace(" ", "\t"),
            "Data0/MesurementConditions0.xml": f"<Conditions><ScanInformation>{scan}</ScanInformation></Conditions>",
        }
    )


def perkinelmer(content=b"Spectrum", step=10):
    def block(name, value):
        return struct.pack("<HI", name, len(value)) + value

    def text(value):
        return b"#u" + struct.pack("<H", len(value)) + value

    members = {
        35698: struct.pack("<Hdd", 29981, 100, 290),
        35700: struct.pack("<Hd", 29979, step),
        35701: struct.pack("<HI", 29995, 20),
        35703: text(b"cm-1"),
        35704: text(b"%T"),
        35707: text(content),
        35708: struct.pack("<HI", 29974, 160) + Y.tobytes(),
    }
    return b"PEPE2D constant interval".ljust(44, b"\0") + block(
        120, b"".join(map(block, members, members.values()))
    )


def agilent(version):
    """Times of X minutes. The counts are large and of both signs, so that some are stored whole."""
    counts, wide = [int(value) * 4096 for value in Y], version > 100
    if version == 179:
        body = np.array(counts, "<f8").tobytes()
    elif version in (81, 181):
        body, last, slope = b"", 0, 0
        for count in counts:
            if abs(count - last - slope) < 10_000:
                body, slope = body + struct.pack(">h", count - last - slope), count - last
            else:
                body, slope = body + b"\x7f\xff" + count.to_bytes(6, signed=True), 0
            last = count
    else:
        steps = zip(counts, np.diff([0, *counts]), strict=True)
        codes = [
            struct.pack(">h", step) if abs(step) < 10_000 else struct.pack(">hi", -32768, n)
            for n, step in steps
        ]
        body = b"\x10\x0c" + b"".join(codes[:12]) + b"\x10\x08" + b"".join(codes[12:]) + b"\0\0"
    fields = {
        0: ("4p", str(version).encode()),
        264: (">I", 13 if wide else 3),
        282: (">ii" if version in (30, 130) else ">ff", 100 * 60_000, 290 * 60_000),
        4724 if wide else 636: (">dd", 0, 1 / 4096),
        4172 if wide else 580: ("7s", b"\x03" + "mAU".encode("utf-16-le" if wide else "ascii")),
    }
    if version == 179:
        fields[4122] = (">HH", 600, 1)  # a point in 600 s
    return patched(6144 if wide else 1024, fields) + body


def vamas(mode="NORM", regular=True, blocks=1):
    is_map, profile = mode.startswith("MAP"), mode.endswith("DP")
    lines = ["VAMAS Surface Chemical Analysis Standard Data Transfer Format 1988 May 4", "lab", "", "", "run"]
    lines += [1, "a comment", mode, "REGULAR" if regular else "IRREGULAR", 1, *([1, 1, 1] if is_map else [])]
    lines += [1, "Etch time", "s", 0, 0, 0, 0, blocks]
    for block in range(blocks):
        lines += [
            "C 1s",
            "sample",
            2020,
            1,
            1,
            0,
            0,
            0,
            0,
            2,
            "",
            "12",
            "XPS",
            *([block, 5] if is_map else []),
        ]
        lines += [0, "Al", *([18, 1, 1] if profile else []), 1486.6, 0, 0, 0, *([0, 0] if is_map else [])]
        lines += [0, 0, "FAT", 20, 1, 4.5, 0, 0, 0, 0, 0, "C", "1s", -1]
        lines += ["Binding energy", "eV", 100.0, 10.0, 2] if regular else [3, "Binding energy", "eV"]
        lines += ["Counts", "d", "Transmission", "d", "pulse counting", 0.1, 1, 0]
        lines += [*([500, 1, 1, 1, 45, 0, "cyclic"] if profile else []), 0, 0, 0, 1, "MFP", "d", 0]
        columns = np.array([Y, 0 * Y + 2.5] if regular else [X, Y, 0 * Y + 2.5])
        lines += [columns.size, *[0, 1] * len(columns), *columns.T.ravel()]
    return "\n".join([*map(str, lines), "end of experiment", ""]).encode()


def emsa(form="Y", points=20):
    head = f"#FORMAT : EMSA/MAS Spectral Data File\n#TITLE : \u00e9tude\n#NPOINTS : {points}.\n#DATATYPE : {form}\n"
    head += "#XLABEL : Energy\n#XUNITS : eV\n#XPERCHAN : 1.0 E+01\n#OFFSET  -eV: 100.0\n#SIGNALTYPE : EDS\n"
    rows = np.column_stack([X, Y]).reshape(-1, 4) if form == "XY" else Y.reshape(-1, 5)
    table = "".join(", ".join(map(str, row)) + ",\n" for row in rows)
    return f"{head}#SPECTRUM : starts here\n{table}#ENDOFDATA :\n".encode()


def winspec(sensor=20, start=1, binning=1, calibrated_to=None):
    """The polynomial gives X at the centres of the binned pixels, which count from 1."""
    slope = 10 / binning
    fields = {
        6: ("<H", sensor),
        42: ("<H", 20),
        656: ("<H", 1),
        1446: ("<i", 2),
        1510: ("<hHHH", 1, start, start + 20 * binning - 1, binning),
        1992: ("<f", 2.5),
        2996: ("<I", 0x1234567),
        3098: ("<5Bdd", 1, 4, 4, 1, 2, 1, calibrated_to or sensor),
        3263: ("<dd", 100 - slope * (start + (binning - 1) / 2), slope),
    }
    return patched(4100, fields) + FLOATS * 2


def lightfield(orientation="Normal"):
    """Two frames, each with a time after it, of pixels 4 to 43 binned in twos."""
    frames = (FLOATS + bytes(8)) * 2
    wavelengths = ",".join(map(str, 77.5 + 5 * np.arange(50)))
    footer = f"""<SpeFormat version="3.0" xmlns="urn:x"><DataFormat>
    <DataBlock type="Frame" count="2" pixelFormat="MonochromeFloating32" size="80" stride="88" calibrations="1">
    <DataBlock type="Region" count="1" width="20" height="1" size="80" stride="80" calibrations="2,3"/>
    </DataBlock></DataFormat><Calibrations>
    <WavelengthMapping id="1" orientation="Normal"><Wavelength>{wavelengths}</Wavelength></WavelengthMapping>
    <SensorInformation id="2" orientation="{orientation}" width="50" height="1"/>
    <SensorMapping id="3" x="4" y="0" width="40" height="1" xBinning="2" yBinning="1"/></Calibrations></SpeFormat>"""
    return patched(4100, {678: ("<Q", 4100 + len(frames)), 1992: ("<f", 3)}) + frames + footer.encode()


def andor(left=1, times=b"0\n"):
    head = (
        b"Andor Technology Multi-Channel File\n65538 1\n65567 0 0 1\n0 0 0 0\n65540 \x02 \0 \x01 \0 \x01 \0\n"
    )
    head += b"90 10 0 0\n0 1 0 0\n0 1 0 0\n422\n26\n26\n1\n10\nWavelength6\nCounts12\nPixel number"
    head += b"65541 1 256 20 1 2 1 40 20\n65538 %d 256 %d 1 256 1 0\n         0\n         5\n" % (
        left,
        left + 19,
    )
    return head + times + FLOATS * 2 + b"0\n0\n"


def bruker_nmr(order="<", doubles=False):
    """The bytes of `1r` and of `procs`."""
    fields = {"BYTORDP": int(order == ">"), "DTYPP": 2 if doubles else 0, "NC_proc": -3, "SI": 20}
    fields |= {"OFFSET": 290, "SW_p": 80_000, "SF": 400, "FT_mod": 6}
    procs = "##TITLE= Parameter file\n##JCAMPDX= 5.0\n##DATATYPE= Parameter Values\n"
    procs += "".join(f"##${name}= {value}\n" for name, value in fields.items()) + "##END=\n"
    return {
        "1r": (8 * Y[::-1]).astype(order + ("f8" if doubles else "i4")).tobytes(),
        "procs": procs.encode(),
    }


def compound(streams):
    """An OLE file of up to three small streams: sectors for the FAT, the directory and the mini FAT, then theirs."""
    end, none = 0xFFFFFFFE, 0xFFFFFFFF

    def entry(name, kind, right, child, start, size):
        fields = {0: ("64s", name.encode("utf-16-le")), 116: ("<II", start, size)}
        return patched(128, fields | {64: ("<HBBIII", 2 * len(name) + 2, kind, 1, none, right, child)})

    def sector(numbers):
        return np.array(numbers, "<u4").tobytes().ljust(512, b"\xff")

    entries, chains, data = b"", [], b""
    for number, (name, stream) in enumerate(streams.items(), 1):
        entries += entry(
            name, 2, number + 1 if number < len(streams) else none, none, len(chains), len(stream)
        )
        data += stream + bytes(-len(stream) % 64)
        chains += [*range(len(chains) + 1, len(data) // 64), end]
    directory = (entry("Root Entry", 5, none, 1, 3, len(data)) + entries).ljust(512, b"\0")
    data += bytes(-len(data) % 512)
    fat = [0xFFFFFFFD, end, end, *range(4, 3 + len(data) // 512), end]
    fields = {0: ("8s", bytes.fromhex("d0cf11e0a1b11ae1")), 24: ("<5H", 62, 3, 0xFFFE, 9, 6)}
    header = patched(80, fields | {44: ("<8I", 1, 1, 0, 4096, 2, 1, end, 0)}).ljust(512, b"\xff")
    return header + sector(fat) + directory + sector(chains) + data


def jasco_flat():
    fields = {0: ("4s4x8s", b"L~S ", b"SPECMAN"), 0x82: ("<HIdddII", 1, 20, 100, 290, 10, 0x10000100, 0)}
    return patched(0x740, fields) + FLOATS


def jasco_compound(channels=(14,), listed_x=True):
    x_code, step = (0x10000101, 0) if listed_x else (0x10000103, 10)
    info = struct.pack(
        f"<6IdddI{len(channels)}I", 3, 1, 0, len(channels), 0, 20, 100, 290, step, x_code, *channels
    )
    streams = {"DataInfo": info.ljust(96, b"\0"), "Y-Data": FLOATS * len(channels)}
    return compound(streams | ({"X-Data": X.astype("<f4").tobytes()} if listed_x else {}))


def matlab(compressed=False, **arrays):
    return b"MATLAB 5.0 MAT-file".ljust(116) + saved(savemat, arrays, do_compression=compressed)[116:]


def pairs(separator=", ", decimal="."):
    return "\n".join(f"{x}{separator}{y}".replace(".", decimal) for x, y in zip(X, Y, strict=True))


FILES = {
    **{f"{name}.jdx": jcamp(table) for name, table in TABLES.items()},
    "pairs.jdx": jcamp(pairs(), labels="##DATA TYPE=RAMAN SPECTRUM\n##XUNITS=1/CM", form="XYPOINTS=(XY..XY)"),
    "ntuples.dx": ntuples(),
    "new.spc": spc(),
    "listed.spc": spc(flags=0x80),
    "old.spc": old_spc(),
    "moved.spc": moved_spc(),
    "a.spa": omnic(),
    "a.spg": omnic((1, 2)),
    "a.wdf": wdf(),
    "a.0": opus(),
    "integers.0": opus(integers=True),
    "a.xrdml": xrdml(),
    "a.mzML": mzml(),
    "a.cdf": andi(),
    "a.npy": saved(np.save, np.column_stack([X, Y])),
    "a.npz": saved(np.savez, wavenumber=X, spectra=Y[None]),
    "a.xlsx": workbook(1),
    "1.raw": raw1(),
    "2.raw": raw2(),
    "3.raw": raw3(),
    "measured.raw": raw3(measured=True),
    "4.raw": raw4(),
    "a.brml": brml(),
    "a.ras": ras(2),
    "a.rasx": rasx(),
    "a.sp": perkinelmer(),
    **{f"{version}.ch": agilent(version) for version in (30, 81, 130, 179, 181)},
    "regular.vms": vamas(),
    "irregular.vms": vamas(regular=False),
    "profile.vms": vamas("SDP", blocks=2),
    "map.vms": vamas("MAP", blocks=2),
    "y.msa": emsa(),
    "xy.msa": emsa("XY"),
    "2.spe": winspec(),
    "binned.spe": winspec(sensor=100, start=11, binning=4),
    "3.spe": lightfield(),
    "a.sif": andor(),
    "times.sif": andor(times=b"1\n123456\n123457\n"),
    "flat.jws": jasco_flat(),
    "raman.jws": jasco_compound(),
    "cd.jws": jasco_compound((0x1001, 0x2001), listed_x=False),
    "a.mat": matlab(wavenumber=X, spectra=np.column_stack([Y, Y]), note="text"),
    "struct.mat": matlab(compressed=True, run={"axis": X[:, None], "data": Y.astype("i1")}),
    "nmr.zip": archive({f"10/pdata/1/{name}": content for name, content in bruker_nmr().items()}),
    "columns.csv": f"x;y\n{pairs(';')}".encode(),
    "rows.csv": "\n".join(
        f"{name},{','.join(map(str, row))}" for name, row in (("id", X), ("a", Y), ("b", Y))
    ).encode(),
}
