import numpy as np
import pytest
from numpy.testing import assert_allclose

import alphabc
from alphabc.io.formats import envi
from alphabc.io.reading import read_document

from .samples import X, Y
from .test_damage import ROUNDS, altered

CUBE = np.arange(1, 7).reshape(2, 3, 1) * Y  # lines, samples, bands
STORED = {"bip": CUBE, "bil": CUBE.transpose(0, 2, 1), "bsq": CUBE.transpose(2, 0, 1)}


def listed(values):
    return "{\n " + ",\n ".join(map(str, values)) + "}"


def cube(folder, header_name="cube.hdr", dtype="<f4", **fields):
    fields = {"interleave": "bil", "data_type": 4, "byte_order": 0, "header_offset": 8} | fields
    fields = {
        "samples": 3,
        "lines": 2,
        "bands": 20,
        "wavelength": listed(X),
        "wavelength_units": "nm",
    } | fields
    text = "".join(f"{name.replace('_', ' ')} = {value}\n" for name, value in fields.items())
    (folder / header_name).write_text("ENVI\ndescription = {bands = 1,\n lines = 9}\n; lines = {\n" + text)
    (folder / "cube.img").write_bytes(bytes(8) + STORED[fields["interleave"]].astype(dtype).tobytes())
    return folder / header_name


@pytest.mark.parametrize("interleave", STORED)
@pytest.mark.parametrize("header_name", ["cube.hdr", "cube.img.hdr"])
def test_a_cube_is_read_from_either_of_its_files(tmp_path, interleave, header_name):
    header = cube(tmp_path, header_name, ">i2", interleave=interleave, data_type=2, byte_order=1)
    for path in (header, tmp_path / "cube.img"):
        document = read_document(path)
        assert_allclose([document.traces[0].x, *(t.y for t in document.traces)], [X, *CUBE.reshape(6, 20)])
        assert document.layout.labels[2:4] == (("2", "0"), ("0", "1"))
        assert document.traces[0].x_label == "Wavelength (nm)"
        assert_allclose(envi.open_cube(path).values, CUBE)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_header_as_people_save_it(tmp_path, encoding):
    header = cube(tmp_path)
    header.write_text(header.read_text().replace(".0", ",0"), encoding, newline="\r\n")
    assert_allclose(alphabc.read(header)[0].x, X)


def test_gains_gaps_and_map_coordinates(tmp_path):
    header = cube(
        tmp_path,
        data_ignore_value=120,
        data_gain_values=listed(X),
        data_offset_values=listed(Y),
        bbl=listed([0] + [1] * 19),
        map_info="{Arbitrary, 1, 1, 50, 70, 2.5, 4, units=Microns}",
    )
    document = read_document(header)
    assert_allclose(document.traces[0].y, np.where((Y == 120) | (X == 100), np.nan, Y * X + Y))
    assert document.layout.labels[-1] == ("55", "66")
    assert "1 of its bands as bad" in document.cautions[0]


def test_a_spectral_library(tmp_path):
    fields = {"samples": 20, "lines": 6, "bands": 1, "spectra_names": listed("abcdef")}
    traces = alphabc.read(cube(tmp_path, interleave="bip", file_type="ENVI Spectral Library", **fields))
    assert [trace.name for trace in traces] == list("abcdef")
    assert_allclose([traces[5].x, traces[5].y], [X, 6 * Y])


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"lines": 3}, "describes 728 bytes"),
        ({"data_type": 2}, "describes 248 bytes"),
        ({"data_type": 6}, "real numbers"),
        ({"wavelength": listed(X[1:])}, "lists 19 values"),
        ({"file_compression": 1}, "file compression"),
    ],
)
def test_a_header_must_fit_its_body(tmp_path, fields, cause):
    for read in (alphabc.read, envi.open_cube):
        with pytest.raises(alphabc.ReadError, match=f"cube.hdr: .*{cause}"):
            read(cube(tmp_path, **fields))


def test_a_damaged_header_is_read_or_refused(tmp_path):
    header, rng = cube(tmp_path, map_info="{A, 1, 1, 5, 7, 2, 4}"), np.random.default_rng(0)
    whole = header.read_bytes()
    for _ in range(ROUNDS):
        header.write_bytes(altered(whole, rng))
        try:
            assert envi.open_cube(header).values.ndim == 3
        except alphabc.ReadError as problem:
            assert str(problem).startswith(str(header))


def test_usgs_gaps_whether_declared_or_not(tmp_path):
    header, stored = cube(tmp_path, interleave="bip"), CUBE.astype("<f4")
    stored[0, 0, :2] = [-1.23e34, np.nextafter(np.float32(-1.23e34), np.float32(0))]
    (tmp_path / "cube.img").write_bytes(bytes(8) + stored.tobytes())
    assert_allclose(alphabc.read(header)[0].y, [np.nan, np.nan, *Y[2:]])
