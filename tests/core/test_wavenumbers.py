import numpy as np
import pandas as pd
import pytest
import xarray as xr

import alphabc
from alphabc.core.settings import Settings
from alphabc.core.wavenumbers import span_of
from alphabc.engine.traces import correct_traces
from alphabc.neural.standard.model import StandardModel
from alphabc.sklearn import BaselineCorrector


@pytest.mark.parametrize(
    ("kind", "start", "end", "label", "is_plain"),
    [
        ("raman", 100, 1300, "", True),
        ("raman", 3200, 200, "x", True),
        ("raman", -20, 3450, "", True),
        ("raman", 2700, 3100, "", True),
        ("raman", 790, 1050, "", False),
        ("raman", 1070, 1600, "", False),
        ("raman", 12, 400, "", False),
        ("raman", 5320, 6400, "", False),
        ("raman", 0, 1023, "", False),
        ("raman", 1, 2048, "", False),
        ("raman", 20, 2047, "", False),
        ("raman", 100, 1300, "Pixel", False),
        ("raman", 100, 1300, "Raman shift (meV)", False),
        ("raman", 790, 1050, "Raman Shift", True),
        ("raman", 460, 560, "rel. 1/cm", True),
        ("raman", 460, 560, "Raman shift at 532 nm (cm⁻¹)", True),
        ("infrared", 4000, 400, "", True),
        ("infrared", 1100, 2500, "", False),
        ("infrared", 400, 2500, "", False),
        ("infrared", 2500, 25000, "", False),
        ("infrared", 400, 4000, "Wavelength (nm)", False),
        ("infrared", 1100, 2500, "cm^-1", True),
        ("infrared", 4000, 10000, "Wavenumbers", True),
        ("auto", 400, 4000, "cm-1", False),
        ("region", 400, 4000, "cm-1", False),
    ],
)
def test_the_span_is_given_only_where_the_unit_is_plain(kind, start, end, label, is_plain):
    x = np.linspace(start, end, abs(end - start) + 1)
    assert span_of(x, kind, label) == (abs(end - start) if is_plain else None)


def test_the_model_is_told_by_every_route(known, monkeypatch):
    told, fit = [], StandardModel.fit
    monkeypatch.setattr(StandardModel, "fit", lambda self, *rest: told.append(self.span) or fit(self, *rest))
    x = np.linspace(790, 1050, 600)
    labels = pd.Index(x, name="Raman shift")
    alphabc.correct(known.y, kind="raman")
    alphabc.correct(known.y, x, kind="raman")
    alphabc.correct(pd.Series(known.y, pd.Index(known.x, name="nm")), kind="raman")
    assert told == [None] * 3
    alphabc.correct(known.y, known.x, kind="raman", mask=[(400, 600)])
    alphabc.correct(pd.Series(known.y, labels), kind="raman")
    alphabc.correct(xr.DataArray(known.y, {"w": ("w", x, {"units": "1/cm"})}, "w"), kind="raman")
    BaselineCorrector(kind="raman").fit(pd.DataFrame([known.y], columns=labels)).transform([known.y])
    correct_traces([alphabc.Trace(x, known.y, kind="raman", x_label="cm-1")], Settings())
    assert told[3:] == [1400, 260, 260, 260, 260]
