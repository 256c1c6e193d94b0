"""Kinds whose peaks have one direction."""

import json
import pickle
from typing import get_args

import pytest
from numpy.testing import assert_allclose

import alphabc
from alphabc.core import kinds
from alphabc.engine import pickles
from alphabc.sklearn import BaselineCorrector
from alphabc.types import Humps, Kind

pytestmark = pytest.mark.filterwarnings("ignore::alphabc.AlphaBCWarning")


def test_the_types_list_the_names():
    assert (get_args(Kind), get_args(Humps)) == (kinds.NAMES, kinds.HUMPS)


@pytest.mark.parametrize("kind", kinds.NAMES)
def test_only_kinds_of_one_direction_set_the_polarity(known, kind):
    expected = "up" if kind in ("raman", "diffraction", "lines") else "down"
    assert alphabc.correct(-known.y, kind=kind).polarity == expected
    assert alphabc.correct(alphabc.Trace(known.x, -known.y, kind=kind)).polarity == expected


def test_a_polarity_that_is_given_or_declared_wins(known):
    assert alphabc.correct(-known.y, kind="raman", polarity="down").polarity == "down"
    assert alphabc.correct(alphabc.Trace(known.x, -known.y, polarity="down"), kind="raman").polarity == "down"
    difference = alphabc.Trace(known.x, -known.y, kind="raman", y_label="Difference")
    assert alphabc.correct(difference).polarity == "down"


def test_a_recipe_of_version_2_keeps_its_numbers_even_when_saved_again(known, tmp_path):
    alphabc.write(data := tmp_path / "a.csv", alphabc.Trace(known.x, -known.y))
    new, path = alphabc.Recipe.of(kind="raman"), tmp_path / "recipe.json"
    path.write_text(json.dumps(json.loads(new.to_json()) | {"format_version": 2}))
    alphabc.Recipe.load(path).save(path)
    turned, upright = (
        alphabc.correct(-known.y, known.x, kind="raman", polarity=way) for way in ("down", "up")
    )
    assert_allclose(alphabc.Recipe.load(path).correct(data)[0].y, turned.corrected, atol=1e-4)
    assert_allclose(new.correct(data)[0].y, upright.corrected, atol=1e-4)


def test_a_pickle_of_version_2_keeps_its_numbers_even_when_stored_again(known):
    rows, old = [-known.y], BaselineCorrector()
    state = BaselineCorrector(kind="raman").fit(rows).__getstate__()
    del state["_fitted"]["kind_sets_polarity"]
    state["_fitted"]["format_version"] = 2
    old.__setstate__(state)
    assert pickles.FORMAT_VERSION > 2
    turned = alphabc.correct(rows, kind="raman", polarity="down").corrected
    assert_allclose(pickle.loads(pickle.dumps(old)).transform(rows), turned, atol=1e-4)
