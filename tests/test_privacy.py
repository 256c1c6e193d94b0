import os
import pickle

import pytest

from alphabc.core.settings import Settings
from alphabc.engine.job import Job

SETTING = "ORT_DISABLE_TELEMETRY"


@pytest.fixture
def fresh_user(tmp_path):
    """An environment with an empty home folder, and none of the settings that would send files elsewhere."""
    (tmp_path / "home").mkdir()
    kept = {
        name: value for name, value in os.environ.items() if name != SETTING and not name.startswith("XDG_")
    }
    return kept | {"HOME": str(tmp_path / "home"), "USERPROFILE": str(tmp_path / "home")}


@pytest.mark.slow
def test_a_run_leaves_an_empty_home_empty(python, fresh_user, root, tmp_path):
    python("-m", "alphabc", "correct", root / "examples/raman.csv", "-o", "out.csv", env=fresh_user)
    assert (tmp_path / "out.csv").exists()
    assert not list((tmp_path / "home").rglob("*"))


@pytest.mark.slow
def test_so_does_a_worker_that_is_only_sent_a_job(python, fresh_user, known, tmp_path):
    """Dask's workers and training's meet AlphaBC in a pickle, and need not share the caller's environment."""
    (tmp_path / "task").write_bytes(pickle.dumps((Job.of((1, 600), None, 1, Settings()), known.y[None])))
    task = "import pickle; job, y = pickle.load(open('task', 'rb')); print(*job.run(y).polarity)"
    assert python("-c", task, env=fresh_user).strip() == "up"
    assert not list((tmp_path / "home").rglob("*"))


def test_a_user_s_own_setting_stands(python, fresh_user):
    shown = python(
        "-c", f"import os, alphabc; print(os.environ['{SETTING}'])", env=fresh_user | {SETTING: "0"}
    )
    assert shown.strip() == "0"
