import numpy as np
import pytest

import alphabc
from alphabc.neural.standard import asinh


def test_the_logarithm_gives_asinh_over_the_whole_range():
    sizes = np.concatenate([[0], np.geomspace(1e-12, 1e18, 500)]).astype(np.float32)
    values = np.concatenate([sizes, -sizes])
    assert asinh.by_logarithm(values) == pytest.approx(np.arcsinh(values.astype(float)), rel=1e-6, abs=3e-7)
    assert asinh.by_logarithm(np.float32([-1e35])) == pytest.approx(np.arcsinh(-1e35), abs=0.7)


def test_both_ways_give_the_same_baseline(known, monkeypatch):
    found = []
    for vectorised in (True, False):
        monkeypatch.setattr(asinh, "VECTORISED", vectorised)
        found.append(alphabc.correct(known.y).baseline)
    assert found[0] == pytest.approx(found[1], abs=1e-5 * np.ptp(known.y))
