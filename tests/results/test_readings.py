"""The model is mocked: it keeps a trace's hump unless it is told to remove it."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import alphabc
from alphabc.batch.recipe import Recipe
from alphabc.core.settings import Settings
from alphabc.engine.traces import correct_traces
from alphabc.neural.standard.model import StandardModel
from alphabc.results.readings import other_reading
from alphabc.sklearn import BaselineCorrector
from alphabc.types import Abilities, Fit, Trace

X = np.linspace(-3, 3, 100)
HUMP = Trace(X, np.exp(-(X**2)))


@pytest.fixture
def told(monkeypatch):
    words = []

    def fit(self, rows, polarity, reference=None):
        words.append(self.humps)
        return Fit(rows.y * (0.9 if self.humps == "remove" else 0), np.ones(len(rows.y), int), rows.y)

    monkeypatch.setattr(StandardModel, "fit", fit)
    monkeypatch.setattr(StandardModel, "abilities", Abilities(band=True, humps=True))
    return words


@pytest.mark.parametrize(("humps", "taken", "share"), [("auto", "keep", 0.9), ("remove", "remove", 0)])
def test_a_doubtful_trace_has_another_reading(told, humps, taken, share):
    settings = Settings(humps=humps)
    reading = other_reading(HUMP, correct_traces([HUMP], settings)[0], settings)
    assert {reading.taken, reading.word} == {"keep", "remove"}
    assert reading.taken == taken
    assert_allclose(reading.baseline, share * HUMP.y)


def test_a_sure_trace_costs_nothing(told):
    (result,) = correct_traces([HUMP], Settings())
    assert other_reading(HUMP, replace(result, needs_review=False), Settings()) is None
    assert told == ["auto"]


def test_a_doubt_that_humps_would_not_settle_has_no_other_reading(told):
    result = alphabc.Correction(np.zeros(100), np.ones(100), np.ones(100), "up")
    assert other_reading(Trace(X, 0.1 * HUMP.y), result, Settings()) is None


def test_the_word_reaches_the_model_by_every_route(told):
    alphabc.correct(HUMP.y, humps="remove")
    BaselineCorrector(humps="keep").fit_transform([HUMP.y])
    correct_traces([HUMP], Recipe.parse(Recipe.of(humps="remove").to_json().encode(), "r").settings)
    assert told == ["remove", "keep", "remove"]


@pytest.mark.parametrize("fitter", [{"method": "asls"}, {"model": "paper"}, {"model": "standard-2"}])
def test_what_cannot_use_the_word_warns(known, fitter):
    with pytest.warns(alphabc.AlphaBCWarning, match="no use of humps 'keep'") as caught:
        alphabc.correct(known.y, humps="keep", **fitter)
    assert caught[0].filename == __file__
    with pytest.raises(alphabc.InputError, match="unknown humps"):
        alphabc.correct(known.y, humps="kept", **fitter)
