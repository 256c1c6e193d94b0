import numpy as np
import pytest
from numpy.testing import assert_allclose

import alphabc
from alphabc.core.settings import Settings
from alphabc.engine.polarity import STRONG, is_decided, voters
from alphabc.engine.results import diagnose
from alphabc.engine.traces import correct_traces
from alphabc.neural.standard.model import StandardModel
from alphabc.types import SIGNS, Fit, Trace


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
    (mixed,) = [each for each in diagnose(results) if each.code == "mixed_polarity"]
    assert mixed.traces == (2,)
    assert "down in 1 of 3 traces and up in the rest" in mixed.message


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


def test_weak_evidence_yields_to_the_file(known, monkeypatch):
    """The evidence is mocked."""
    monkeypatch.setattr(
        StandardModel, "lean", lambda _, rows: np.where(rows.y[:, 0] == known.y[0], -np.inf, STRONG - 1)
    )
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
    monkeypatch.setattr(StandardModel, "lean", lambda _, rows: -3.0 * rows.y[:, 0])
    results = correct_traces([Trace(known.x, np.full(600, float(sign))) for sign in found], Settings())
    assert [result.polarity for result in results] == agreed.split()
    assert len(told) - told.count("auto") == refits


def test_a_large_file_has_a_bounded_vote_from_end_to_end():
    assert voters(200).tolist() == list(range(200))
    chosen = voters(10**6)
    assert (len(set(chosen)), chosen[0], chosen[-1]) == (256, 0, 10**6 - 1)
    assert is_decided(np.full(6, -np.inf), 10) and not is_decided(np.full(5, -np.inf), 10)
