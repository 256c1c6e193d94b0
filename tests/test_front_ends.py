"""The same file gives the same baselines and the same diagnostics by every route."""

import base64
import json
import re
import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from fastapi.testclient import TestClient
from numpy.testing import assert_allclose

import alphabc
from alphabc.core import wording
from alphabc.neural.standard.model import StandardModel
from alphabc.scale import stores
from alphabc.sklearn import BaselineCorrector
from alphabc.types import Fit
from alphabc.web.server import create_app

POINTS = 200
FILE = Path("traces.npy")


class Outcome(NamedTuple):
    baselines: np.ndarray
    told: str  # all that the user was told


def flags_of(settings):
    return [word for name, value in settings.items() for word in [f"--{name}", value] if word is not True]


def heard(work):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return work(), "\n".join(str(each.message) for each in caught)


def by_python(settings):
    results, told = heard(lambda: alphabc.correct(alphabc.read(FILE), **settings))
    return Outcome(np.array([result.baseline for result in results]), told)


def by_recipe(settings):
    traces, told = heard(lambda: alphabc.Recipe.of(**settings).correct(FILE))
    return Outcome(np.load(FILE)[1:] - [trace.y for trace in traces], told)


def by_array(settings):
    x, *rows = np.load(FILE)
    result, told = heard(lambda: alphabc.correct(rows, x, **settings))
    return Outcome(result.baseline, told)


def by_transformer(settings):
    x, *rows = np.load(FILE)
    corrected, told = heard(lambda: BaselineCorrector(x=x, **settings).fit_transform(np.array(rows)))
    return Outcome(rows - corrected, told)


def by_command(cli, settings, suffix):
    ran = cli("correct", FILE, "-o", f"out{suffix}", "--baseline", *flags_of(settings))
    assert ran.status == 0, ran.err
    return Outcome(np.array([trace.y for trace in alphabc.read(f"out.baseline{suffix}")]), ran.err)


def by_page(settings):
    file = {"name": FILE.name, "content": base64.b64encode(FILE.read_bytes()).decode()}
    with TestClient(create_app(Path("labels"), Path("models")), base_url="http://127.0.0.1") as client:
        content = client.post("/api/survey", json={"files": [file], "settings": settings}).content
    end = 8 + int.from_bytes(content[:8], "little")
    numbers, (answer,) = np.frombuffer(content[end:], "<f8"), json.loads(content[8:end])["files"]
    baselines = [numbers[slice(*trace["fit"]["baseline"]["span"])] for trace in answer["traces"]]
    return Outcome(np.array(baselines), "\n".join(answer["cautions"]))


def as_a_file(cli, settings):
    return {
        "Python": by_python(settings),
        "recipe": by_recipe(settings),
        "table": by_command(cli, settings, ".npz"),
        "stream": by_command(cli, settings, ".npy"),
        "page": by_page(settings),
    }


def as_an_array(settings):
    return {"array": by_array(settings), "transformer": by_transformer(settings)}


@pytest.fixture
def rows(cli, make_known, monkeypatch):
    monkeypatch.setattr(stores, "BLOCK_VALUES", 5 * POINTS)
    return np.array([make_known(POINTS, seed).y for seed in range(12)])


def save(rows, x=None):
    np.save(FILE, np.vstack([np.linspace(400, 1800, POINTS) if x is None else x, rows]))


@pytest.fixture
def codes(monkeypatch):
    """Every diagnostic is worded as its code, so that what a front end says shows what it was given."""
    for code, known in wording.WORDINGS.items():
        advice = wording.Advice(f"[{code}]")
        monkeypatch.setitem(wording.WORDINGS, code, known._replace(advise=lambda _, advice=advice: advice))
    return lambda outcome: set(re.findall(r"\[(\w+)\]", outcome.told))


def assert_alike(outcomes, codes, expected):
    assert {name: codes(outcome) for name, outcome in outcomes.items()} == dict.fromkeys(outcomes, expected)
    first, *_ = outcomes.values()
    for name, outcome in outcomes.items():
        assert_allclose(outcome.baselines, first.baselines, atol=1e-3, err_msg=name)


@pytest.mark.parametrize(
    "settings", [{}, {"kind": "chromatogram", "humps": "keep"}, {"series": True}, {"method": "asls"}], ids=str
)
def test_plain_traces(cli, rows, codes, settings):
    save(rows[0] + 0.05 * rows)
    assert_alike(as_a_file(cli, settings) | as_an_array(settings), codes, set())


def test_traces_that_need_review(cli, rows, codes):
    rows[[2, 7, 11]] *= -1
    save(rows)
    settings = {"kind": "raman"}
    assert_alike(as_a_file(cli, settings) | as_an_array(settings), codes, {"needs_review"})


def test_each_gives_the_count_and_the_remedy_in_its_own_words(cli, rows):
    rows[[2, 7, 11]] *= -1
    save(rows)
    remedies = {"table": "--polarity down", "stream": "--polarity down", "page": "set Polarity to down"}
    for name, outcome in (as_a_file(cli, {"polarity": "up"}) | as_an_array({"polarity": "up"})).items():
        assert "3 of 12 traces need review" in outcome.told, name
        assert remedies.get(name, 'polarity="down"') in outcome.told, name
        assert ("--" in outcome.told) == (name in ("table", "stream"))


def test_like_traces_with_unlike_baselines(cli, rows, codes, monkeypatch):
    """The model is mocked: of traces that hardly differ, it keeps the hump in some and removes it in others."""
    hump = np.exp(-(np.linspace(-4, 4, POINTS) ** 2))
    save(hump + 1e-3 * np.random.default_rng(0).normal(size=rows.shape))

    def fit(self, rows, polarity, reference=None):
        removed = rows.y[:, :1] > 0
        return Fit(0.8 * hump * removed, np.ones(len(rows.y), np.int8), np.zeros(rows.y.shape))

    monkeypatch.setattr(StandardModel, "fit", fit)
    assert_alike(as_a_file(cli, {}) | as_an_array({}), codes, {"read_differently"})


def test_a_cyclic_sweep(cli, rows, codes):
    there = np.linspace(400, 1800, POINTS)
    np.savez("sweep.npz", x=np.append(there, there[::-1]), y=np.hstack([rows, rows[:, ::-1]]))
    assert "[cyclic_sweep]" in cli("correct", "sweep.npz").err
    assert "[cyclic_sweep]" in heard(lambda: alphabc.correct(alphabc.read("sweep.npz")))[1]
    x, y = np.load("sweep.npz").values()
    assert heard(lambda: BaselineCorrector(x=x).fit_transform(y))[1] == "[cyclic_sweep]"


def test_a_files_traces_vote_and_an_arrays_do_not(cli, rows, codes):
    rows *= -1
    rows[6] = np.random.default_rng(0).normal(0, 0.01, POINTS)
    save(rows)
    outcomes = as_a_file(cli, {})
    assert_alike(outcomes, lambda outcome: codes(outcome) - {"needs_review"}, set())
    down, alone = (
        heard(lambda way=way: alphabc.correct(rows[6], polarity=way))[0] for way in ("down", "auto")
    )
    assert alone.polarity == "up"
    assert_allclose(outcomes["stream"].baselines[6], down.baseline, atol=1e-6)
    for outcome in as_an_array({}).values():
        assert_allclose(outcome.baselines[6], alone.baseline, atol=1e-6)


def test_mixed_polarities_and_empty_traces(cli, rows, codes):
    rows[3], rows[8] = -rows[3], np.nan
    save(rows)
    assert_alike(as_a_file(cli, {}), codes, {"mixed_polarity", "no_data"})
    found = alphabc.correct(rows).diagnostics
    assert {each.code: each.traces for each in found} == {
        "peaks_down": (3,),
        "no_data": (8,),
        "mixed_polarity": (3,),
    }


def test_outputs_keep_the_flag(cli, rows):
    rows[2] = np.minimum(rows[2], np.quantile(rows[2], 0.5))
    rows[2, 20:23] -= [0.1, 0.3, 0.1]
    save(rows)
    cli("correct", FILE, "-o", "out.npz", "--polarity", "up")
    with np.load("out.npz") as stored:
        assert np.flatnonzero(stored["needs_review"]).tolist() == [2]
        assert stored["review_score"].argmax() == 2
    assert len(alphabc.read("out.npz")) == 12
    cli("peaks", FILE, "-o", "out.csv", "--polarity", "up", "--window", "500:700")
    lines = Path("out.csv").read_text().splitlines()[1:]
    assert [number for number, line in enumerate(lines) if line.endswith("needs_review")] == [2]
