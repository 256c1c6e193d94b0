import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

from alphabc.cli import main

ROOT = Path(__file__).resolve().parent.parent


def pytest_collection_modifyitems(items):
    """A warning that leaks from the models' arithmetic is a fault."""
    for item in items:
        if item.path.is_relative_to(ROOT / "tests" / "neural"):
            item.add_marker(
                pytest.mark.filterwarnings("error", "ignore::alphabc.AlphaBCWarning"), append=False
            )


class Known(NamedTuple):
    x: np.ndarray
    y: np.ndarray
    baseline: np.ndarray

    def error(self, estimate):
        return np.nanmean(np.abs(estimate - self.baseline)) / np.abs(self.y - self.baseline).mean()


def make_known(points=600, seed=0, noise=0.01):
    """Five Gaussian peaks on a gentle curve. Not from the generator that the models learned from."""
    rng, t = np.random.default_rng(seed), np.linspace(0, 1, points)
    baseline = 2 + 0.6 * t + 0.3 * np.sin(3 * t + seed)
    centres = np.array([0.15, 0.33, 0.5, 0.68, 0.85]) + rng.uniform(-0.02, 0.02, 5)
    peaks = sum(rng.uniform(0.8, 2) * np.exp(-0.5 * ((t - at) / 0.006) ** 2) for at in centres)
    return Known(400 + 1400 * t, baseline + peaks + rng.normal(0, noise, points), baseline)


@pytest.fixture(name="make_known", scope="session")
def make_known_fixture():
    return make_known


@pytest.fixture
def known():
    return make_known()


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def shared():
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the measured data in ../shared is not here")
    return folder


class Ran(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(tmp_path, tmp_path_factory, monkeypatch, capsys):
    """Run the command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))  # for --resume's journal

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["alphabc", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        return Ran(ended.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def python(tmp_path):
    """Run Python in a process of its own, and return its output."""

    def run(*arguments, **options):
        done = subprocess.run(
            [sys.executable, *map(str, arguments)],
            cwd=tmp_path,
            capture_output=True,
            text=True,
            timeout=400,
            **options,
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run


@pytest.fixture
def read_in_two_ways(known, monkeypatch):
    """Two sets of like rows. Corrected alone, a quarter of the second set is given a hump as baseline."""
    from alphabc.neural.standard.model import StandardModel

    fit = StandardModel.fit

    def wavering(self, rows, polarity, reference=None):
        found = fit(self, rows, polarity, reference)
        if reference is None:
            marked = np.diff(rows.y[:, :3], 2)[:, 0] > 0
            found.baseline[marked] += 0.3 * np.exp(-0.5 * np.linspace(-4, 4, rows.y.shape[1]) ** 2)
        return found

    monkeypatch.setattr(StandardModel, "fit", wavering)
    rng = np.random.default_rng(0)
    steady = known.y * rng.uniform(0.8, 1.2, (16, 1)) + rng.normal(0, 0.02, (16, len(known.y)))
    steady[:, 1] = (steady[:, 0] + steady[:, 2]) / 2 + 0.01
    varied = steady.copy()
    varied[::4, 1] -= 0.02
    return steady, varied
