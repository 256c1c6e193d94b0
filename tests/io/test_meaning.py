import numpy as np
import pytest

from alphabc.core import kinds
from alphabc.io import meaning, words
from alphabc.io.document import Declared
from alphabc.io.meaning import declared_by
from alphabc.io.write import jcamp


@pytest.mark.parametrize(
    ("said", "kind", "polarity"),
    [
        (("Raman Shift (cm-1)", "counts"), "raman", "up"),
        (("1/CM", "INTENSITY", "RAMAN SPECTRUM"), "raman", "up"),
        (("1/CM", "INTENSITY"), "auto", "auto"),
        (("cm-1", "%T"), "infrared", "down"),
        (("Wavenumber", "Absorbance"), "infrared", "up"),
        (("Wavenumber", "-log(%T)"), "auto", "auto"),
        (("nm", "Absorbance"), "auto", "up"),
        (("nm", "Delta absorbance"), "auto", "auto"),
        (("nm", "", "NEAR INFRARED SPECTRUM"), "auto", "auto"),
        (("Time (min)", "Value (mAU)"), "chromatogram", "auto"),
        (("Retention time", "Absorbance"), "chromatogram", "auto"),
        (("Time (s)", "mV"), "auto", "auto"),
        (("two_theta", ""), "diffraction", "auto"),
        (("ppm", "", "HPLC-NMR"), "nmr", "auto"),
        (("m/z", ""), "lines", "auto"),
        (("Raman shift", "", "INFRARED SPECTRUM"), "auto", "auto"),
    ],
)
def test_words(said, kind, polarity):
    assert declared_by(*said) == Declared(kind, polarity, *said[:2])


def test_the_range_tells_a_survey_from_a_region_and_near_from_mid_infrared():
    assert declared_by("eV", "", "XPS", np.linspace(280, 295, 50)).kind == "region"
    assert declared_by("eV", "", "XPS", np.linspace(0, 1200, 50)).kind == "auto"
    assert declared_by("cm-1", "Absorbance", "", np.linspace(4000, 10000, 50)).kind == "auto"


def test_every_kind_can_be_declared_and_no_other():
    assert set(meaning._TECHNIQUES) == set(kinds.NAMES) - {"auto"}
    assert set(meaning._X_AXES) | set(jcamp.DATA_TYPES) <= set(kinds.NAMES)


@pytest.mark.parametrize(
    ("quantity", "labels"),
    [
        (
            "absorbance",
            ["Absorbanz", "Extinktion", "Abs.", "UV_mAU", "Optical density", "log(1/R)", "吸光度"],
        ),
        ("transmittance", ["%T", "T / %", "T", "Transmission", "Transmittance (%)"]),
        ("reflectance", ["%R", "Reflectance", "R (%)"]),
        ("kubelka-munk", ["Kubelka-Munk"]),
        (None, ["", "counts", "-log(%T)", "Temperature", "absolute intensity"]),
    ],
)
def test_quantities(quantity, labels):
    assert [words.quantity_of(label) for label in labels] == [quantity] * len(labels)
