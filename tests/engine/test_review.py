"""The review score and its causes, on fits that are drawn by hand, so that no model decides."""

import numpy as np
import pytest

import alphabc
from alphabc.core import wording
from alphabc.core.diagnostics import Diagnostic, by_trace, found_in, merged, shortened, worded
from alphabc.engine.review import Context, Review
from alphabc.types import Rows

T = np.linspace(0, 1, 1000)
NOISE = np.random.default_rng(0).normal(0, 0.002, len(T))


def band(centre, width):
    return np.exp(-0.5 * ((T - centre) / width) ** 2)


PEAKS = band(0.2, 0.004) + 0.6 * band(0.8, 0.004) + NOISE
HUMP = band(0.5, 0.07)


def reviewed(corrected, baseline=T, uncertainty=0.01, sign=1, humps=("keep", "remove"), masked=None):
    rows = [np.broadcast_to(each, (1, len(T))).astype(float) for each in (corrected, baseline, uncertainty)]
    review = Review(*rows, np.array([sign]), Rows(np.nan_to_num(rows[0] + rows[1])), masked)
    (cause,) = review.causes(Context(lambda which: np.full(len(which), -20.0 * sign), humps, True))
    return review.scores[0], cause


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("corrected", "baseline", "uncertainty", "cause"),
    [
        (PEAKS, T, 0.05, ""),  # the uncertainty's area is three times the peaks', which no eye would mind
        (PEAKS, T, 0.3, "little_baseline"),
        (PEAKS, 20 * T, 0.3, "weak_peaks"),
        (PEAKS, 0.2 * HUMP, 0.01, ""),
        (PEAKS, 0.2 * HUMP, 0.01 + 0.3 * HUMP, "hump_removed"),
        (PEAKS + HUMP, T, 0.01 + HUMP, "hump_kept"),
        (NOISE, T, 0.001, ""),
    ],
)
def test_scores_and_causes(corrected, baseline, uncertainty, cause, sign):
    score, found = reviewed(sign * corrected, sign * baseline, uncertainty, sign)
    assert (score > 1, found) == (bool(cause), cause)


def test_units_gaps_and_a_spike_do_not_move_the_score():
    score, _ = reviewed(PEAKS, T, 0.2)
    assert reviewed(1e-9 * PEAKS, 5 + 1e-9 * T, 2e-10)[0] == pytest.approx(score)
    gap = np.where((T > 0.3) & (T < 0.7), np.nan, 0)
    assert reviewed(PEAKS + gap, T + gap, 0.2 + gap)[0] == pytest.approx(score, rel=0.05)
    assert reviewed(PEAKS + 50 * (np.arange(len(T)) == 500), T, 0.2)[0] == pytest.approx(score)


def test_a_choice_of_humps_that_was_made_is_not_advised():
    assert reviewed(PEAKS, 0.2 * HUMP, 0.01 + 0.3 * HUMP, humps=("remove",))[1] == "little_baseline"


def test_peaks_against_the_polarity_need_review_unless_they_are_masked():
    assert reviewed(-PEAKS)[1] == "peaks_point_down"
    assert reviewed(PEAKS, sign=-1)[1] == "peaks_point_up"
    assert reviewed(-PEAKS, sign=0)[1] == ""
    artefact = -30 * band(0.5, 0.004)
    assert reviewed(PEAKS + artefact)[1] == "peaks_point_down"
    assert reviewed(PEAKS + artefact, masked=np.abs(T[None] - 0.5) < 0.03)[1] == ""


@pytest.mark.parametrize("baseline", [5 * np.exp(-3 * T), 5 * band(0.4, 0.3)])
def test_saturation_is_named(baseline):
    y = PEAKS + baseline
    with pytest.warns(alphabc.ReviewWarning, match="saturated") as caught:
        result = alphabc.correct(np.minimum(y, np.quantile(y, 0.35)))
    assert result.needs_review is True and caught[0].filename == __file__


def test_a_flat_baseline_over_downward_peaks_is_not_saturation():
    assert reviewed(NOISE - PEAKS, 100, sign=-1)[1] == ""


@pytest.mark.parametrize("fitter", [{"method": "asls"}, {"model": "paper"}])
def test_a_method_with_no_uncertainty_has_no_score(known, fitter):
    result = alphabc.correct([known.y] * 2, **fitter)
    assert (result.needs_review, result.review_score) == (None, None)


@pytest.mark.parametrize("cause", wording.CAUSES)
def test_each_front_end_names_only_its_own_controls(cause):
    found = Diagnostic("needs_review", (4,), 200, {"score": (2.0,), "cause": (cause,)})
    python, command, page = (worded(found, front_end) for front_end in ("python", "command", "page"))
    assert all(text.startswith("1 of 200 traces needs review (row 4)") for text in (python, command, page))
    assert "--" in command and "--" not in python + page
    assert "=" in python and "=" not in command + page


def test_diagnostics_are_the_same_however_the_traces_are_cut_up():
    scores = np.random.default_rng(0).uniform(0, 3, 300)

    def found(part):
        return found_in("needs_review", scores[part] > 1, score=scores[part], cause=["uncertain"] * len(part))

    (whole,) = found(range(300))
    parts = [range(0, 300, 2), range(1, 300, 2)]
    assert merged([(found(part), part) for part in parts], 300) == (whole,)
    alone = by_trace([whole], [""] * 300)
    assert merged([(own, [number]) for number, own in enumerate(alone)], 300) == (whole,)
    (brief,) = merged([(map(shortened, found(part)), part) for part in parts], 300)
    assert brief.message == whole.message and len(brief.traces) == 40 < brief.count
