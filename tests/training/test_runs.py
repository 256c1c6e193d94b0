import json
import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
import torch
from lightning.pytorch.accelerators import MPSAccelerator
from safetensors.torch import load_file
from tensorboard.backend.event_processing.event_accumulator import EventAccumulator

import alphabc

#: A module that notes a digest of each batch, in a file for each process.
RECORDER = """
import hashlib, os
from alphabc.training.modules import PaperModule

class Recorder(PaperModule):
    def training_step(self, batch):
        with open(f"seen-{self.global_rank}-{os.getpid()}", "a") as file:
            print(hashlib.sha256(batch["windows"].numpy().tobytes()).hexdigest(), file=file)
        return super().training_step(batch)
"""


@pytest.fixture
def recorded(tmp_path, root, monkeypatch):
    (tmp_path / "recorder.py").write_text(RECORDER)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    return [
        str(root / "train.py"),
        "--config",
        "smoke",
        "--model",
        "recorder.Recorder",
        "--trainer.accelerator",
        "cpu",
    ]


@pytest.mark.slow
def test_smoke_run_learns_logs_and_exports(python, root, tmp_path, cli, known):
    assert "Wrote models" in python(
        root / "train.py", "--config", root / "configs/smoke.yaml", "--seed_everything", "3"
    )
    curves = EventAccumulator(str(tmp_path / "runs/smoke/curves")).Reload()
    losses = [event.value for event in curves.Scalars("train/loss")]
    assert losses[-1] < losses[0] - 0.5
    assert curves.Images("examples")
    card = json.loads((tmp_path / "models/smoke/card.json").read_text())
    assert (card["format_version"], card["architecture"], card["seed"], card["samples_seen"]) == (
        1,
        "paper",
        3,
        9600,
    )
    assert card["config"]["trainer"]["max_steps"] == 150
    assert np.isfinite(alphabc.correct(known.y, model=tmp_path / "models/smoke").baseline).all()
    assert cli("export", "runs/smoke/last.ckpt", "-o", "again").status == 0
    assert json.loads(Path("again/card.json").read_text()) == card


@pytest.mark.filterwarnings("ignore")
@pytest.mark.slow
def test_standard_config_and_mistakes(cli, known):
    short = "train --config configs/standard.yaml --trainer.max_steps 2 --model.validation_size 8 --model.batch_size 8"
    assert cli(*short.split()).status == 0
    assert alphabc.correct(known.y, model="models/standard").uncertainty.shape == known.y.shape
    for words, cause in (
        (short + " --model.reuse 2", "--restart"),
        ("train --config no.yaml", "no such config"),
        (short + " --oops 1", "--oops"),
    ):
        ran = cli(*words.split())
        assert ran.status == 1
        assert cause in ran.err.splitlines()[-1]


@pytest.mark.slow
def test_a_killed_run_resumes_on_new_data(python, recorded, tmp_path):
    arguments = [*recorded, "--trainer.max_steps", "300"]
    with subprocess.Popen([sys.executable, *arguments], cwd=tmp_path, stdout=subprocess.DEVNULL) as process:
        while not (tmp_path / "runs/smoke/last.ckpt").exists() and process.poll() is None:
            time.sleep(0.02)
        process.kill()
    assert not (tmp_path / "models").exists()
    assert "Resuming from step" in python(*arguments)
    assert json.loads((tmp_path / "models/smoke/card.json").read_text())["samples_seen"] == 300 * 64
    before, after = (set(path.read_text().split()) for path in tmp_path.glob("seen-*"))
    assert not before & after


@pytest.mark.slow
def test_two_ddp_processes_draw_different_samples_and_export_one_model(python, recorded, tmp_path):
    output = python(
        *recorded, "--trainer.devices", "2", "--trainer.strategy", "ddp", "--trainer.max_steps", "20"
    )
    first, second = (set(path.read_text().split()) for path in sorted(tmp_path.glob("seen-*")))
    assert (len(first), len(second), first & second) == (20, 20, set())
    assert output.count("Wrote models") == 1
    assert json.loads((tmp_path / "models/smoke/card.json").read_text())["samples_seen"] == 2 * 20 * 64


SHORT = "train --config standard --trainer.max_steps 2 --model.validation_size 8 --model.batch_size 8 --model.workers 0"


@pytest.mark.filterwarnings("ignore")
@pytest.mark.slow
def test_a_mock_apple_gpu_is_passed_over_or_refused(cli, monkeypatch):
    monkeypatch.setattr(MPSAccelerator, "is_available", staticmethod(lambda: True))
    ran = cli(*SHORT.split(), "--trainer.accelerator", "gpu")
    assert (ran.status, "no float64" in ran.err) == (1, True)
    assert cli(*SHORT.split()).status == 0


@pytest.mark.filterwarnings("ignore")
@pytest.mark.slow
def test_a_run_of_the_first_architecture_exports_and_resumes(cli, root, known):
    first = root / "tests/fixtures/model-v1-standard"
    assert cli(*SHORT.split()).status == 0
    checkpoint, weights = torch.load("runs/standard/last.ckpt"), load_file(first / "weights.safetensors")
    checkpoint["state_dict"] = {f"network.{name}": value for name, value in weights.items()}
    checkpoint["state_dict"]["samples_seen"] = torch.tensor(16)
    checkpoint["alphabc"]["architecture"] = "standard"
    torch.save(checkpoint, "runs/standard/last.ckpt")
    assert cli("export", "runs/standard/last.ckpt", "-o", "again").status == 0
    before, after = (alphabc.correct(known.y, model=model).baseline for model in (first, "again"))
    assert np.abs(after - before).max() < 2e-3
    ran = cli(*SHORT.split(), "--trainer.max_steps", "4")
    assert (ran.status, "Resuming from step 2" in ran.out) == (0, True)
