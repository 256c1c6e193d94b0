import pytest

from alphabc.neural.runtime import open_session
from alphabc.portable.export import export_portable


@pytest.fixture(scope="session")
def portable(tmp_path_factory):
    """The shipped model's portable file."""
    path = tmp_path_factory.mktemp("portable") / "alphabc.onnx"
    export_portable("standard", path)
    return path


@pytest.fixture(scope="session")
def session(portable):
    return open_session(portable.read_bytes())
