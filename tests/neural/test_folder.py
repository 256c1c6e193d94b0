import json
import shutil

import numpy as np
import pytest
from numpy.testing import assert_allclose

import alphabc
from alphabc.neural.folder import digest, open_model, save_model


@pytest.fixture
def folder(root, tmp_path):
    return shutil.copytree(root / "tests/fixtures/model-v1-paper", tmp_path / "model")


def edit_card(folder, **changes):
    (folder / "card.json").write_text(
        json.dumps({**json.loads((folder / "card.json").read_text()), **changes})
    )


def not_onnx(folder):
    (folder / "model.onnx").write_bytes(b"words")
    files = json.loads((folder / "card.json").read_text())["files"]
    edit_card(folder, files={**files, "model.onnx": digest(b"words")})


@pytest.mark.parametrize("architecture", ["paper", "standard"])
def test_format_1_gives_the_baselines_it_gave_when_released(root, architecture):
    stored = np.genfromtxt(root / "tests/fixtures/model-v1-baselines.csv", delimiter=",", names=True)
    model = root / f"tests/fixtures/model-v1-{architecture}"
    assert_allclose(alphabc.correct(stored["y"], model=model).baseline, stored[architecture], atol=2e-4)


@pytest.mark.parametrize("kind", ["auto", "raman"])
def test_the_second_standard_architecture_gives_the_baselines_it_gave_when_released(root, kind):
    stored = np.genfromtxt(
        root / "tests/fixtures/model-v1-standard-2-baselines.csv", delimiter=",", names=True
    )
    found = alphabc.correct(stored["y"], model=root / "tests/fixtures/model-v1-standard-2", kind=kind)
    assert_allclose(found.baseline, stored[kind], atol=2e-4)


@pytest.mark.parametrize("humps", ["auto", "keep", "remove"])
def test_the_third_standard_architecture_gives_the_baselines_it_gave_when_released(root, humps):
    model = root / "tests/fixtures/model-v1-standard-3"
    stored = np.genfromtxt(f"{model}-baselines.csv", delimiter=",", names=True)
    x = np.linspace(400, 1800, len(stored))
    found = alphabc.correct(stored["y"], x, model=model, kind="raman", humps=humps)
    assert_allclose(found.baseline, stored[humps], atol=2e-4)


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda folder: (folder / "card.json").unlink(), "not a model folder"),
        (lambda folder: (folder / "card.json").write_text("{"), "cannot be read"),
        (lambda folder: (folder / "card.json").write_text("[]"), "no format_version"),
        (lambda folder: (folder / "model.onnx").write_bytes(b"cut"), "does not match its hash"),
        (lambda folder: (folder / "weights.safetensors").unlink(), "weights.safetensors"),
        (lambda folder: edit_card(folder, format_version=2), "upgrade AlphaBC"),
        (lambda folder: edit_card(folder, architecture="other"), "unknown architecture"),
        (not_onnx, "does not load"),
    ],
)
def test_damage_is_noticed_even_after_use(folder, known, damage, cause):
    alphabc.correct(known.y, model=folder)
    damage(folder)
    with pytest.raises(alphabc.ModelError, match=cause):
        alphabc.correct(known.y, model=folder)


def test_a_model_replaces_only_a_model(folder):
    save_model(open_model("standard"), folder)
    assert open_model(folder).architecture == open_model("standard").architecture
    (folder / "notes.txt").write_text("mine")
    with pytest.raises(alphabc.ModelError, match="more than a model"):
        save_model(open_model("paper"), folder)
    assert [path.name for path in folder.parent.iterdir()] == ["model"]
