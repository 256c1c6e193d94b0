import shutil

import pytest

import alphabc


@pytest.fixture
def copy(root, tmp_path):
    """Put an example at `target`, and return its first trace."""

    def run(target, example="raman"):
        (tmp_path / target).parent.mkdir(parents=True, exist_ok=True)
        return alphabc.read(shutil.copy(root / f"examples/{example}.csv", tmp_path / target))[0]

    return run
