import os
import re
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest
from fastapi.testclient import TestClient

from alphabc.web.server import create_app


class Server(NamedTuple):
    url: str
    folder: Path
    pid: int


@pytest.fixture
def client(tmp_path):
    with TestClient(create_app(tmp_path / "labels", tmp_path / "models"), "http://127.0.0.1:8765") as opened:
        yield opened


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    command = [sys.executable, "-m", "alphabc", "serve", "--port", "0"]
    # On a busy machine torch's threads spin waiting for each other, and fine-tuning takes many times longer.
    environment = {**os.environ, "OMP_NUM_THREADS": "1"}
    with subprocess.Popen(command, cwd=folder, env=environment, stdout=subprocess.PIPE, text=True) as process:
        yield Server(
            re.search(r"http://127\.0\.0\.1:\d+/", process.stdout.readline())[0], folder, process.pid
        )
        process.terminate()
