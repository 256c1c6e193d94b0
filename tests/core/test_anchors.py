import json
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import alphabc
from alphabc.batch.recipe import Recipe
from alphabc.sklearn import BaselineCorrector

X = np.linspace(0, 100, 600)
PEAKS = sum(np.exp(-0.5 * ((X - at) / 0.5) ** 2) for at in (15, 40, 62, 85))
DRIFT = 1 + (X / 100) ** 2
ROWS = DRIFT + np.outer([1, 1.5, 2], PEAKS) + np.random.default_rng(0).normal(0, 0.005, (3, 600))
LOWER = DRIFT - 0.3 * np.sin(np.pi * X / 100)
ARCH = [(at, np.interp(at, X, LOWER)) for at in (2, 26, 50, 74, 98)]
WAYS = [{}, {"series": True}, {"method": "arpls"}]


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("order", [slice(None), np.random.default_rng(0).permutation(600)])
def test_anchors_that_agree_give_a_smooth_curve(way, order):
    baseline = alphabc.correct(ROWS[:, order], X[order], anchors=ARCH, **way).baseline
    assert np.abs(baseline - LOWER[order]).max() < 0.05


@pytest.mark.parametrize("way", WAYS)
def test_a_lone_anchor_acts_locally(way):
    baseline = alphabc.correct(ROWS, X, anchors=[(26, 0.9)], **way).baseline
    assert np.abs(baseline - DRIFT)[:, X > 60].max() < 0.02


def test_anchors_under_two_humps_leave_the_baseline_between_them():
    humps = sum(0.4 * np.exp(-0.5 * ((X - at) / 4) ** 2) for at in (20, 80))
    anchors = [(at, np.interp(at, X, DRIFT)) for at in (20, 80)]
    baseline = alphabc.correct(DRIFT + humps, X, method="snip", max_half_window=5, anchors=anchors).baseline
    assert np.abs(baseline - DRIFT)[abs(X - 50) < 10].max() < 0.05


def test_each_row_is_joined_through_its_own_anchors():
    flags = np.zeros(ROWS.shape, bool)
    flags[0, [10, 300, 590]] = flags[1, 300] = True
    baseline = alphabc.correct(ROWS, X, anchors=flags).baseline
    assert_allclose(baseline[flags], ROWS[flags])
    assert_allclose(baseline[2], alphabc.correct(ROWS[2], X).baseline, atol=1e-4)


def test_a_stored_transformer_keeps_its_local_anchors():
    state = BaselineCorrector(x=X, method="arpls", anchors=ARCH).fit(ROWS).__getstate__()
    del state["_fitted"]["smooth_anchors"]
    stored = BaselineCorrector()
    stored.__setstate__({**state, "_fitted": {**state["_fitted"], "format_version": 2}})
    between = np.abs(X - 38).argmin()
    baseline = ROWS - pickle.loads(pickle.dumps(stored)).transform(ROWS)
    assert_allclose(baseline[:, between], DRIFT[between], atol=0.02)


@pytest.mark.parametrize(("series", "smooth"), [(False, False), (True, True)])
def test_a_stored_recipe_keeps_its_local_anchors_but_in_a_series(series, smooth):
    old = {"format": "alphabc recipe", "format_version": 2, "fitting": {"anchors": [1, 2], "series": series}}
    recipe = Recipe.parse(json.dumps(old).encode(), "old.json")
    assert recipe.settings.smooth_anchors == smooth
    assert Recipe.parse(recipe.to_json().encode(), "new.json").settings.smooth_anchors == smooth
