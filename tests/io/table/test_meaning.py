import numpy as np
import pytest

from alphabc import kinds
from alphabc.io.document import Declared
from alphabc.io.table import meaning
from alphabc.io.table.meaning import declared_by
from alphabc.io.write import jcamp


@pytest.mark.parametrize(
    ("words", "kind", "polarity"),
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
def test_words(words, kind, polarity):
    assert declared_by(*words) == Declared(kind, polarity, *words[:2])


def test_the_range_tells_a_survey_from_a_region_and_near_from_mid_infrared():
    assert declared_by("eV", "", "XPS", np.linspace(280, 295, 50)).kind == "region"
    assert declared_by("eV", "", "XPS", np.linspace(0, 1200, 50)).kind == "auto"
    assert declared_by("cm-1", "Absorbance", "", np.linspace(4000, 10000, 50)).kind == "auto"


def test_every_kind_can_be_declared_and_no_other():
    assert set(meaning._TECHNIQUES) == set(kinds.NAMES) - {"auto"}
    assert set(meaning._X_AXES) | set(jcamp.DATA_TYPES) <= set(kinds.NAMES)
