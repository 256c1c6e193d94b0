import pickle
import shutil

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone
from sklearn.linear_model import Ridge
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import parametrize_with_checks

import alphabc
from alphabc.sklearn import BaselineCorrector


@pytest.fixture
def mixtures(make_known):
    amounts, pure = np.random.default_rng(0).uniform(0.5, 2, 24), make_known(200, noise=0)
    blanks = [
        make_known(200, seed).baseline + np.random.default_rng(seed).normal(0, 0.01, 200)
        for seed in range(24)
    ]
    return blanks + amounts[:, None] * (pure.y - pure.baseline), amounts


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::alphabc.AlphaBCWarning")
@parametrize_with_checks([BaselineCorrector(), BaselineCorrector(series=True)])
def test_estimator_checks(estimator, check):
    check(estimator)


@pytest.mark.slow
def test_grid_search_in_parallel(mixtures):
    grid = {"baselinecorrector__series": [False, True]}
    search = GridSearchCV(
        make_pipeline(BaselineCorrector(), Ridge(1e-3)), grid, cv=2, n_jobs=2, error_score="raise"
    )
    assert search.fit(*mixtures).cv_results_["mean_test_score"].min() > 0.99


def test_a_series_operator_comes_from_the_training_rows_alone(mixtures):
    train, test = mixtures[0][:16], mixtures[0][16:]
    fitted = BaselineCorrector(series=True).fit(train)
    assert_allclose(fitted.transform(train), alphabc.correct(train, series=True).corrected)
    assert_allclose(
        fitted.transform(test[:1]), fitted.transform(np.vstack([test, -100 * train]))[:1], atol=1e-5
    )
    assert np.abs(fitted.transform(test) - clone(fitted).fit_transform(test)).max() > 1e-4


def test_pandas_output_and_pickles_without_the_folder(mixtures, root, tmp_path):
    folder = shutil.copytree(root / "checkpoints/paper", tmp_path / "model")
    table = pd.DataFrame(mixtures[0], index=range(100, 124), columns=[str(900 - 2 * n) for n in range(200)])
    stored = pickle.dumps(
        BaselineCorrector(model=folder, mask=[(600, 620)]).set_output(transform="pandas").fit(table)
    )
    shutil.rmtree(folder)
    pd.testing.assert_frame_equal(
        pickle.loads(stored).transform(table),
        alphabc.correct(table, model="paper", mask=[(600, 620)]).corrected,
    )


def test_columns_must_lie_where_they_were_fitted(mixtures):
    x = np.linspace(400, 1800, 200)
    table = pd.DataFrame(mixtures[0], columns=x)
    for fitted in (BaselineCorrector().fit(table), BaselineCorrector(x=x).fit(mixtures[0])):
        for moved in (table.iloc[:, ::-1], table.set_axis(x + 7, axis=1)):
            with pytest.raises(alphabc.InputError, match="not the one that was fitted"):
                pickle.loads(pickle.dumps(fitted)).transform(moved)
        for same in (table.set_axis(x.round(1), axis=1), pd.DataFrame(mixtures[0]), mixtures[0]):
            assert_allclose(fitted.transform(same), fitted.transform(table))


def test_short_rows_are_warned_of():
    with pytest.warns(alphabc.AlphaBCWarning, match="too short"):
        assert_array_equal(BaselineCorrector().fit_transform(np.ones((2, 5))), 0)
