import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import alphabc
from alphabc.neural.standard import padding
from alphabc.neural.standard.steps import find_steps, staircase
from alphabc.synthetic.framing import of_family
from alphabc.synthetic.traces import measure
from alphabc.types import Rows

T = np.linspace(0, 1, 2000)


def noise(size=0.01, seed=0):
    return np.random.default_rng(seed).normal(0, size, len(T))


def test_steps_are_drawn_sharp_and_peaks_keep_their_areas(make_known):
    known = make_known(2000)
    stairs = 0.5 * (T > 0.25) - 0.8 * (T > 0.6)
    stepped = known._replace(y=known.y + stairs, baseline=known.baseline + stairs)
    for sign in (1, -1):
        found = sign * alphabc.correct(sign * stepped.y).baseline
        assert np.abs(found - stepped.baseline).max() < 0.03
        assert stepped.error(found) < 0.05


def test_a_step_that_interpolation_has_spread_over_two_points():
    stairs = np.where(np.arange(2000) == 700, 0.3, np.arange(2000) > 700)
    y = (np.sin(3 * T) + stairs + noise(0.002))[None]
    assert_allclose(staircase(y, find_steps(y)[0])[0], stairs, atol=0.01)


def test_a_series_takes_each_rows_own_step_and_stays_linear(make_known):
    known, step = make_known(2000), T > 0.6
    rows = known.y + np.outer([0.4, 1.0, 0.1, 0.7], step)
    found = alphabc.correct(rows, series=True).baseline
    assert np.abs(found - (rows - known.y + known.baseline)).max() < 0.04
    assert_allclose(found[3], (found[0] + found[1]) / 2, atol=1e-6)


def test_an_anchor_beyond_a_step_is_met_without_a_swing(make_known):
    known = make_known(2000)
    truth = known.baseline + (T > 0.25)
    found = alphabc.correct(known.y + (T > 0.25), anchors=[(1180, truth[1180])]).baseline
    assert np.abs(found - truth).max() < 0.03


@pytest.mark.parametrize(
    "peak",
    [
        np.where(T > 0.5, np.exp(-np.abs(T - 0.5) / 0.002), 0),
        np.where(T > 0.5, np.exp(-np.abs(T - 0.5) / 0.02), 0),
        np.where(T < 0.5, np.exp(-np.abs(T - 0.5) / 0.02), 0),
        1.0 * (np.abs(T - 0.5) < 0.001),
        1.0 * (np.abs(T - 0.5) < 0.012),
        1.0 * (np.arange(2000) == 900),
    ],
    ids=["sudden", "sudden with a long tail", "fronting", "narrow pulse", "wide pulse", "spike"],
)
def test_no_step_is_invented_at_a_sharp_peak(peak):
    for size in (0, 1e-4, 0.02):
        assert find_steps(np.array([peak + 0.3 * T + noise(size), -peak + noise(size)])) == {}


def test_coarse_digits_held_readings_and_saturation_are_not_steps():
    saturated = np.minimum(1, 30 * np.where(T > 0.3, np.exp(-np.abs(T - 0.3) / 0.03), 0) + noise())
    counts = np.random.default_rng(0).poisson(0.05, 2000)
    assert find_steps(np.array([np.round(4 * T), np.repeat(noise()[:40], 50), saturated, counts])) == {}


def test_the_generators_sharp_peaks_are_hardly_ever_steps():
    rng = np.random.default_rng(0)
    families = ("raman", "diffraction", "chromatogram", "nmr", "isolated") * 40
    rows = np.array([measure(rng, of_family(rng, name, 2000).scene).y for name in families])
    assert len(find_steps(rows)) <= 1


def test_no_step_is_invented_in_measured_traces(shared):
    count = 0
    for path in (path for folder in ("known", "raw", "experts") for path in (shared / folder).glob("*.npz")):
        with np.load(path) as file:
            for key in (key for key in file.files if key.endswith("/y")):
                assert find_steps(file[key][None].astype(float)) == {}, f"{path.name}: {key}"
                count += 1
    assert count > 200


@pytest.mark.parametrize("fill", [0.0, -999.0])
def test_padding_is_its_own_baseline_and_changes_nothing_else(known, fill):
    rows = np.array([np.pad(known.y, ends, constant_values=fill) for ends in ((40, 60), (100, 0), (0, 100))])
    result, alone = alphabc.correct(rows), alphabc.correct(known.y).baseline
    assert_allclose(result.baseline[rows != fill].reshape(3, -1), [alone] * 3, rtol=1e-6)
    assert_array_equal(result.corrected[rows == fill], 0)
    assert_array_equal(alphabc.correct(rows[[0, 0]], series=True).corrected[:, :40], 0)


def test_padding_with_the_last_reading(known):
    found = alphabc.correct(np.pad(known.y, (0, 500), mode="edge")).baseline
    assert known.error(found[:600]) < 0.05


def test_zeros_between_two_detectors_are_a_gap(known):
    dead = (known.x > 960) & (known.x < 1020)
    result = alphabc.correct(np.where(dead, 0, known.y))
    assert_array_equal(result.corrected[dead], 0)
    assert np.abs(result.baseline - known.baseline)[~dead].max() < 0.03


def test_a_noiseless_peak_on_zeros_is_not_padding():
    peak = np.maximum(1 - ((T - 0.5) / 0.02) ** 2, 0)
    assert np.abs(alphabc.correct(peak).baseline).max() < 0.02


def test_equal_counts_beside_a_run_raise_no_warning():
    """A level that differs from the run's by next to nothing once overflowed a ratio."""
    y = np.concatenate([np.zeros(5), [1, 1e-320], np.tile([1.0, 0, 2], 40)])
    assert alphabc.correct(y).baseline.mean() == pytest.approx(1, abs=0.3)


def test_whole_counts_that_dwell_on_one_value_are_neither_padding_nor_a_dropout():
    y = np.round(np.linspace(-8, 8, 1000))
    assert padding.dropouts(y[None]) is None
    assert padding.measured_spans(Rows(y[None])) == {}
    y += 100
    y[:50] = y[400:420] = 0
    assert padding.dropouts(y[None]).sum() == 20
    assert padding.measured_spans(Rows(y[None])) == {0: (50, 1000)}
