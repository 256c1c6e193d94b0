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
    card = json.loads((tmp_path / "models/smoke/card.json").read_text())
    (resumed,) = card["resumed"]
    rates = EventAccumulator(str(tmp_path / "runs/smoke/curves")).Reload().Scalars("train/learning_rate")
    after = {event.step: event.value for event in rates if event.step > resumed["step"]}
    assert after
    assert list(after.values()) == pytest.approx([0.003 * (1 - step / 300) for step in after], rel=1e-5)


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
    assert "planned for 2 steps, not 4" in ran.out


ABLATION = """
model:
  init_args:
    widths: {draft: [8, 8, 12, 16], refine: [8, 8, 8, 12, 12]}
    loss: {twins: 0, edges: 1.5}
    mix: {framings: {long: 0}, families: {raman: 2}}
trainer: {log_every_n_steps: 1, val_check_interval: 2}
"""


@pytest.mark.filterwarnings("ignore")
@pytest.mark.slow
def test_an_ablation_needs_only_yaml_and_logs_every_term(cli, known):
    Path("ablation.yaml").write_text(ABLATION)
    Path("lab").mkdir()
    np.savetxt("lab/a.csv", np.column_stack(known), delimiter=",", header="x,y,baseline", comments="")
    assert cli(*SHORT.split(), "--config", "ablation.yaml", "--measured", "lab").status == 0
    card = json.loads(Path("models/standard/card.json").read_text())
    settings = card["config"]["model"]["init_args"]
    assert card["parameters"] < 40_000
    assert (settings["mix"]["framings"]["long"], settings["loss"]["draft"]) == (0, 0.3)
    curves = EventAccumulator("runs/standard/curves").Reload()
    for stage in ("train", "val"):
        terms = [
            weight * curves.Scalars(f"{stage}/loss/{name}")[-1].value
            for name, weight in settings["loss"].items()
        ]
        assert sum(terms) == pytest.approx(curves.Scalars(f"{stage}/loss")[-1].value, abs=1e-3)
    error = known.error(alphabc.correct(known.y, known.x, model="models/standard").baseline)
    assert curves.Scalars("measured/lab")[-1].value == pytest.approx(error, rel=1e-2)
    assert cli("export", "runs/standard/last.ckpt", "-o", "again").status == 0
    ran = cli(*SHORT.split(), "--model.mix.families", '{"ramen": 1}', "--restart")
    assert (ran.status, "did you mean 'raman'" in ran.err) == (1, True)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.slow
def test_the_card_records_every_stage(cli):
    assert cli(*SHORT.split(), "--start_from", "standard-3").status == 0
    stages = json.loads(Path("models/standard/card.json").read_text())["earlier_stages"]
    assert [stage["config"]["trainer"]["max_steps"] for stage in stages] == [3500, 27000]
