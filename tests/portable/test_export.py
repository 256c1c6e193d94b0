"""`alphabc export MODEL --portable`."""

import shutil

import numpy as np
import onnx
import pytest
from numpy.testing import assert_allclose

import alphabc
from alphabc.neural import folder
from alphabc.neural.runtime import open_session
from alphabc.portable import spline


@pytest.fixture
def tuned(root, tmp_path):
    """A `standard-2` folder with weights of its own."""
    base = folder.open_model(root / "tests/fixtures/model-v1-standard-2")
    network, rng = onnx.load_from_string(base.files["model.onnx"]), np.random.default_rng(0)
    for tensor in network.graph.initializer:
        weights = onnx.numpy_helper.to_array(tensor)
        changed = weights * rng.normal(1, 0.1, weights.shape).astype(weights.dtype)
        tensor.CopyFrom(onnx.numpy_helper.from_array(changed, tensor.name))
    return saved(base, network.SerializeToString(), tmp_path / "mine")


def saved(base, network, path):
    files = {**base.files, "model.onnx": network}
    card = {**base.card, "files": {name: folder.digest(content) for name, content in files.items()}}
    folder.save_model(folder.ModelFolder(path.name, card, files), path)
    return path


@pytest.mark.slow
def test_an_older_tuned_model_exports_without_torch(python, tuned, tmp_path, known):
    block_torch = "import sys; sys.modules['torch'] = None; from alphabc.cli import main; main()"
    assert "agrees with the package" in python(
        "-c", block_torch, "export", tuned, "--portable", "-o", "m.onnx"
    )
    session = open_session((tmp_path / "m.onnx").read_bytes())
    (baseline,) = session.run(["baseline"], {"y": known.y[None]})[0]
    assert_allclose(baseline, alphabc.correct(known.y, model=tuned).baseline, atol=1e-5)
    assert abs(baseline - alphabc.correct(known.y, model="standard-2").baseline).max() > 1e-4
    assert session.get_modelmeta().custom_metadata_map["model"] == "mine"
    assert [each.name for each in session.get_inputs()] == ["y", "kind"]  # it could not heed the others


@pytest.mark.slow
def test_a_graph_that_disagrees_is_not_written(cli, tmp_path, monkeypatch):
    right = spline.fit
    monkeypatch.setattr(spline, "fit", lambda weights, target: right(weights, 1.01 * target))
    (tmp_path / "m.onnx").write_text("earlier")
    ran = cli("export", "standard", "--portable", "-o", "m.onnx")
    assert ran.status == 1 and "nothing was written" in ran.err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


@pytest.mark.parametrize(
    ("model", "output", "cause"),
    [
        ("paper", "m.onnx", "paper's architecture has no portable form"),
        ("first", "m.onnx", "first standard architecture has no portable form"),
        ("standrad", "m.onnx", "did you mean 'standard'"),
        ("last.ckpt", "m.onnx", "export a checkpoint to a folder first"),
        ("damaged", "m.onnx", "damaged model"),
        ("standard", "models/m", "ends in .onnx"),
        ("mine", "mine/model.onnx", "lies in a model's folder"),
    ],
)
def test_refusals(cli, root, tmp_path, tuned, model, output, cause):
    shutil.copytree(root / "tests/fixtures/model-v1-standard", tmp_path / "first")
    saved(folder.open_model(tuned), b"no graph", tmp_path / "damaged")
    (tmp_path / "last.ckpt").touch()
    before = {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*")}
    ran = cli("export", model, "--portable", "-o", output)
    assert (ran.status, ran.err.count("\n")) == (1, 1) and cause in ran.err
    assert {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*")} == before
