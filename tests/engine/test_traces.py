from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import alphabc
from alphabc.core.settings import Settings
from alphabc.engine import traces as batch
from alphabc.engine.traces import correct_traces
from alphabc.neural.standard.model import StandardModel
from alphabc.results.cautions import cautions
from alphabc.types import SIGNS, Correction, Fit, Trace


def test_what_a_trace_declares_is_used_unless_the_settings_say_otherwise(known):
    trace = Trace(known.x, -known.y, "a", polarity="up", kind="raman")
    (declared,), (overridden,) = (
        correct_traces([trace], s) for s in (Settings(), Settings(kind="nmr", polarity="down"))
    )
    assert_allclose(
        declared.baseline, alphabc.correct(-known.y, known.x, polarity="up", kind="raman").baseline
    )
    assert_allclose(overridden.baseline, alphabc.correct(-known.y, polarity="down", kind="nmr").baseline)


def test_strong_evidence_keeps_a_trace_against_its_file(make_known):
    traces = [
        Trace(k.x, sign * k.y) for sign, k in zip((1, 1, -1), map(make_known, (600, 600, 600)), strict=True)
    ]
    results = correct_traces(traces, Settings())
    assert [result.polarity for result in results] == ["up", "up", "down"]
    assert "down in 1 of the traces" in cautions(traces, results, Settings())[0]


def test_a_blank_takes_the_polarity_of_its_file(known):
    blank = np.exp(-known.x / 700) + np.random.default_rng(0).normal(0, 0.01, 600)
    traces = [Trace(known.x, -known.y), Trace(known.x[:500], -known.y[:500]), Trace(known.x, blank)]
    assert alphabc.correct(blank).polarity == "up"
    assert [result.polarity for result in correct_traces(traces, Settings())] == ["down"] * 3


def test_noise_alone_never_stands_against_its_file(make_known):
    known = make_known(200)
    blanks = np.random.default_rng(0).normal(0, 0.01, (60, 200))
    results = correct_traces([Trace(known.x, y) for y in (-known.y, *blanks)], Settings())
    assert {result.polarity for result in results} == {"down"}


@pytest.mark.parametrize(("uncertainty", "doubtful"), [(0.8, False), (1.3, True)])
def test_an_uncertainty_within_the_noise_is_no_cause_for_doubt(uncertainty, doubtful):
    noise = np.random.default_rng(0).normal(size=1000)
    noise[500:520] = np.nan
    result = Correction(0 * noise, noise, uncertainty + 0 * noise, "up")
    assert batch.doubt(result) > batch.DOUBTFUL
    assert batch.is_doubtful(result) == doubtful


def test_weak_evidence_yields_to_the_file(known, monkeypatch):
    """The evidence is mocked."""
    monkeypatch.setattr(StandardModel, "lean", lambda *_: np.array([-np.inf, -np.inf, batch.STRONG - 1]))
    results = correct_traces([Trace(known.x, sign * known.y) for sign in (1, 1, -1)], Settings())
    assert_allclose(results[2].baseline, alphabc.correct(-known.y, polarity="up").baseline)


def test_unrelated_traces_keep_their_own_polarity(known, monkeypatch):
    monkeypatch.setattr(StandardModel, "lean", lambda *_: pytest.fail("the traces were compared"))
    results = correct_traces(
        [Trace(known.x, sign * known.y) for sign in (1, 1, -1)], Settings(), related=False
    )
    assert [result.polarity for result in results] == ["up", "up", "down"]


@pytest.mark.parametrize(
    ("found", "agreed", "refits"),
    [([1, 1, 0], "up up both", 0), ([0, 0, 0, 1, -1, -1], "both " * 3 + "down " * 3, 1)],
)
def test_both_signs_neither_vote_nor_yield(known, monkeypatch, found, agreed, refits):
    """The model is mocked: each row's level is its sign, on weak evidence."""
    told = []

    def fit(self, rows, polarity, reference=None):
        told.append(polarity)
        return Fit(
            rows.y, rows.y[:, 0].astype(int) if polarity == "auto" else np.full(len(rows.y), SIGNS[polarity])
        )

    monkeypatch.setattr(StandardModel, "fit", fit)
    monkeypatch.setattr(StandardModel, "lean", lambda _, rows: np.where(rows.y[:, 0] < 0, 3.0, -3.0))
    results = correct_traces([Trace(known.x, np.full(600, float(sign))) for sign in found], Settings())
    assert [result.polarity for result in results] == agreed.split()
    assert len(told) == 1 + refits


@pytest.mark.parametrize("page", [False, True])
def test_a_lone_doubtful_trace_is_named_with_its_remedy(known, page):
    trace, signal = Trace(known.x, known.y, "a"), known.y - known.baseline
    sure = Correction(known.baseline, signal, 0.1 * np.abs(signal), "up")
    assert cautions([trace], [sure], Settings(), page) == []
    (line,) = cautions(
        [trace], [replace(sure, uncertainty=2 * np.abs(signal))], Settings(model="standard-2"), page
    )
    assert "doubtful" in line
    assert "200%" in line
    assert ("--kind" in line, "add anchors" in line) == (not page, page)
