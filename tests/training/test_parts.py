import numpy as np
import pytest
import torch
from numpy.testing import assert_allclose, assert_array_equal
from torch.utils.data import DataLoader

import alphabc
from alphabc.errors import InputError, ModelError
from alphabc.neural.folder import open_model
from alphabc.neural.standard import spline
from alphabc.neural.standard.bins import split, to_bins
from alphabc.synthetic.families import FAMILIES
from alphabc.synthetic.framing import FRAMINGS, draw_framing, draw_scene
from alphabc.synthetic.mix import Mix
from alphabc.synthetic.traces import draw_trace
from alphabc.training import export, spline_layer
from alphabc.training.batches import TrainingRows, standard_batch
from alphabc.training.modules import PaperModule, StandardModule, Stream, as_tensors
from alphabc.training.paper_network import PaperNetwork


def test_the_network_is_table_1():
    network, shapes = PaperNetwork(), []
    layers = [
        layer
        for layer in network.modules()
        if not list(layer.children()) and not isinstance(layer, torch.nn.Flatten)
    ]
    for layer in layers:
        layer.register_forward_hook(lambda _, __, output: shapes.append(tuple(output.shape[1:])))
    network(torch.zeros(2, 100))
    assert [type(layer).__name__ for layer in layers] == [
        "Conv1d",
        "MaxPool1d",
        "ReLU",
        "Linear",
        "Tanh",
    ] * 3 + ["Linear", "Tanh"]
    assert shapes == [(20, 98), (20, 19), (20, 19), (100,), (100,)] * 3 + [(100,)] * 2
    assert sum(parameter.numel() for parameter in network.parameters()) == 124_640


@pytest.mark.parametrize("family", FAMILIES)
def test_every_family_is_finite_and_seeded_at_every_length(family):
    for seed, points in enumerate([16, 50, 777, 4096] * 5):
        one, again = (draw_trace(np.random.default_rng(seed), points, family) for _ in range(2))
        assert np.isfinite(one).all()
        assert_array_equal(one, again)


def test_streams_differ_by_seed_rank_step_and_worker():
    def first(*key, workers=0):
        batches = iter(
            DataLoader(Stream(PaperModule().source(4), *key), batch_size=None, num_workers=workers)
        )
        return [next(batches)["windows"].numpy().tobytes() for _ in range(2)]

    drawn = first(0, 0, 0, workers=2) + first(1, 0, 0) + first(0, 1, 0) + first(0, 0, 50)
    assert len(set(drawn)) == 8
    assert first(0, 0, 0)[0] == drawn[0]


def test_validation_is_fixed_and_windows_span_zero_to_one():
    one, other = (PaperModule(seed=seed, validation_size=128).validation_set()[0] for seed in (0, 1))
    assert_array_equal(one["truth"], other["truth"])
    assert_array_equal([one["windows"].min(axis=1), one["windows"].max(axis=1)], [[0] * 128, [1] * 128])


def test_the_spline_layers_gradient_and_both_solvers():
    generator = torch.Generator().manual_seed(0)
    weights = torch.rand(2, spline.TERMS, dtype=torch.float64, generator=generator) + 0.1
    target = torch.randn(2, 512, dtype=torch.float64, generator=generator)
    right = target[:, : spline.COEFFICIENTS].contiguous()
    assert_allclose(
        spline_layer.dense_solver(weights)(right), spline_layer.banded_solver(weights)(right), atol=1e-9
    )
    assert torch.autograd.gradcheck(
        spline_layer.fit_spline, (weights.requires_grad_(), target.requires_grad_()), fast_mode=True
    )


def test_training_and_inference_draw_the_same_baseline(make_known):
    known, module = make_known(1024), StandardModule()
    export.load_weights(module, open_model("standard"))
    batch = standard_batch(TrainingRows.plain(known.y[None], known.baseline[None]))
    found = to_bins(known.y[None])[1].enter(alphabc.correct(known.y).baseline, np.arange(1024.0))
    assert_allclose(module.eval()(as_tensors(batch)).final.detach(), split(found).mean(axis=1), atol=1e-4)


@pytest.mark.parametrize("kind", [PaperModule, StandardModule])
def test_no_tensor_is_tied_to_the_cpu(kind, monkeypatch):
    """The meta device holds no numbers, but refuses a stray CPU tensor just as a GPU does."""
    monkeypatch.setattr(
        torch, "autocast", lambda *_, **__: torch.enable_grad()
    )  # it does not know this device
    module = kind(validation_size=4)
    batch = as_tensors(module.validation_set()[0], torch.device("meta"))
    module.to("meta").assess(batch)[0].backward()
    assert {parameter.grad.device.type for parameter in module.parameters()} == {"meta"}


@pytest.mark.slow
def test_an_export_that_differs_is_refused(monkeypatch, tmp_path):
    monkeypatch.setattr(export, "TOLERANCE", -1)
    with pytest.raises(ModelError, match="differs from torch"):
        export.export(PaperModule(validation_size=8), tmp_path / "model", {})
    assert not list(tmp_path.iterdir())


def test_a_checkpoint_that_would_run_code_is_refused(tmp_path):
    torch.save({"alphabc": print}, tmp_path / "a.ckpt")
    with pytest.raises(ModelError, match="not a checkpoint"):
        export.read_checkpoint(tmp_path / "a.ckpt")


def test_the_mix_decides_what_is_drawn():
    only_whole = dict.fromkeys(FRAMINGS, 0.0) | {"whole": 1.0}
    mix = Mix(only_whole, {name: float(name == "nmr") for name in Mix().families})
    rng = np.random.default_rng(0)
    assert {draw_scene(rng, *draw_framing(rng, mix.framings), mix.families).family for _ in range(10)} == {
        "nmr"
    }
    assert Mix({"long": 0}).framings == Mix().framings | {"long": 0}
    with pytest.raises(InputError, match="negative"):
        Mix({"long": -1})
