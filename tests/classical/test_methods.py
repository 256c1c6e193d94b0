import numpy as np
import pytest
import pywt
from numpy.testing import assert_allclose
from pybaselines import Baseline

import alphabc
from alphabc.classical.catalogue import other_pybaselines
from alphabc.classical.segments import segmented_baseline
from alphabc.classical.sparse import k_svd, omp
from alphabc.classical.ssd import salience

DETECTORS = ["ssd", "dog", "wavelet_threshold", "airpls_threshold", "line", "parabola"]


@pytest.mark.parametrize(
    ("ours", "theirs", "options"),
    [
        ("airpls", "airpls", {"lam": 1e5}),
        ("gan", "modpoly", {"poly_order": 3, "tol": 1e-3}),
        ("mor", "mor", {"half_window": 20}),
    ],
)
def test_options_reach_pybaselines_unchanged(known, ours, theirs, options):
    assert_allclose(
        alphabc.correct(known.y, method=ours, **options).baseline,
        getattr(Baseline(), theirs)(known.y, **options)[0],
    )


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", [name for name in other_pybaselines() if name != "interp_pts"])
@pytest.mark.slow
def test_every_pybaselines_method_runs_by_name(make_known, name):
    assert np.isfinite(alphabc.correct(make_known(200).y, method=name).baseline).all()


@pytest.mark.parametrize("name", ["asls", "arpls", "aspls", "snip", "friedrichs", "ssd", "parabola"])
def test_defaults_follow_the_length(make_known, name):
    for known in (make_known(500), make_known(10_000)):
        assert known.error(alphabc.correct(known.y, method=name).baseline) < 0.35


def test_wavelet_is_the_approximation(make_known):
    y = make_known(2000).y
    parts = pywt.wavedec(y, "db10", level=5)
    expected = pywt.waverec([parts[0], *map(np.zeros_like, parts[1:])], "db10")[:2000]
    assert_allclose(alphabc.correct(y, method="wavelet", level=5).baseline, expected)


def test_salience_by_hand():
    assert salience(np.array([[0.0, 1, 5, 1, 2]]), 1).tolist() == [[-1.5, 4, -2.5]]


@pytest.mark.parametrize("name", DETECTORS)
def test_detectors_find_each_peak_either_way_up(known, name):
    regions = alphabc.detect_regions(known.y, known.x, method=name)
    for peak in alphabc.find_peaks(known.y - known.baseline, known.x):
        assert ((regions[:, 0] < peak.position) & (peak.position < regions[:, 1])).sum() == 1
    assert np.diff(regions).sum() < 0.75 * np.ptp(known.x)
    assert_allclose(alphabc.detect_regions(-known.y[::-1], known.x[::-1], method=name), regions)


def test_ssd_regions_by_hand():
    square = 1.0 * (np.abs(np.arange(200) - 100) <= 8)
    options = {"max_scale": 19, "scale_step": 2, "polarity": "up"}
    # Every point of the square is a candidate, and r_T = 6 is added at each end.
    assert alphabc.detect_regions(square, d=0, **options).tolist() == [[86, 114]]
    ((start, end),) = alphabc.detect_regions(
        np.exp(-0.5 * ((np.arange(200) - 100) / 2) ** 2), noise_free=True, **options
    )
    assert (start, end) == (93, 107)


def test_methods_without_regions_say_so(known):
    with pytest.raises(alphabc.InputError, match="detects no regions"):
        alphabc.detect_regions(known.y, method="asls")


@pytest.mark.parametrize("order", [1, 2])
def test_a_polynomial_under_a_peak_is_recovered_exactly(order):
    index = np.arange(100.0)
    curve, signal = (0.1 * index) ** order, np.abs(index - 40) < 10
    assert_allclose(
        segmented_baseline((curve + 5 * signal)[None], signal[None], order, 4)[0, signal], curve[signal]
    )


def test_omp_recovers_a_sparse_code():
    rng = np.random.default_rng(0)
    atoms = rng.normal(size=(80, 60))
    atoms /= np.linalg.norm(atoms, axis=1, keepdims=True)
    codes = np.zeros((2, 80))
    codes[0, [3, 40, 71]], codes[1, 9] = [2, -1, 0.5], 4
    assert_allclose(omp(atoms, codes @ atoms, 10), codes, atol=1e-9)


def test_k_svd_finds_planted_atoms():
    rng = np.random.default_rng(0)
    planted = np.linalg.qr(rng.normal(size=(30, 4)))[0].T
    examples = planted[rng.integers(4, size=200)] * rng.uniform(1, 2, (200, 1)) + rng.normal(
        0, 0.05, (200, 30)
    )
    assert (np.abs(k_svd(examples, 8, 1, 10, rng) @ planted.T).max(axis=0) > 0.98).all()


def test_own_dictionaries_save_load_and_beat_the_general_ones(make_known, known, tmp_path):
    baselines = [make_known(seed=seed).baseline for seed in range(1, 20)]
    clean = make_known(noise=0)
    alphabc.Dictionaries.learn([clean.y - clean.baseline], baselines).save(tmp_path / "own.npz")
    own = known.error(alphabc.correct(known.y, method="sparse", dictionaries=tmp_path / "own.npz").baseline)
    assert own < min(0.05, known.error(alphabc.correct(known.y, method="sparse").baseline))


def test_dictionary_files(root, tmp_path):
    assert alphabc.Dictionaries.load(root / "tests/fixtures/dictionaries-v1.npz").peaks.shape == (2, 16)
    np.savez(tmp_path / "new.npz", format_version=2, peaks=np.ones((1, 16)), baselines=np.ones((1, 16)))
    (tmp_path / "bad.npz").write_text("words")
    for name, cause in (("new.npz", "upgrade"), ("bad.npz", "not a file of dictionaries")):
        with pytest.raises(alphabc.ModelError, match=cause):
            alphabc.Dictionaries.load(tmp_path / name)
