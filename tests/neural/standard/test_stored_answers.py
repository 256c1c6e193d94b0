"""Stored models keep their baselines and uncertainties. The answers are 2af5bb0's, on synthetic traces."""

import json
from pathlib import Path

import numpy as np
import pytest

import alphabc

with np.load(Path(__file__).parents[2] / "fixtures/standard-answers.npz") as file:
    STORED = dict(file)
SETTINGS = json.loads(STORED["settings"].item())


@pytest.mark.filterwarnings("ignore::alphabc.AlphaBCWarning")
@pytest.mark.parametrize("model", ["standard-3", "standard-2"])
@pytest.mark.parametrize("case", SETTINGS)
def test_a_stored_model_gives_its_stored_answer(case, model):
    y, (baseline, uncertainty) = STORED[f"{case}/y"], STORED[f"{case}/{model}"]
    result, stored = alphabc.correct(y, model=model, **SETTINGS[case]), slice(None, None, len(y) // 100)
    span = np.nanmax(y) - np.nanmin(y)
    np.testing.assert_allclose(result.baseline[stored], baseline, atol=2e-4 * span)
    np.testing.assert_allclose(result.uncertainty[stored], uncertainty, rtol=0.01, atol=1e-5 * span)
