"""Between Lightning modules and model folders."""

import io
import pickle
import warnings
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
import safetensors.torch
import torch
from torch import Tensor, nn

from alphabc._version import __version__
from alphabc.errors import ModelError
from alphabc.neural import folder
from alphabc.neural.architectures import ARCHITECTURES, PAPER
from alphabc.neural.runtime import open_session
from alphabc.training.batches import Batch
from alphabc.training.modules import BaselineModule, as_tensors, module_for
from alphabc.training.upgrade import upgraded

#: Largest difference between torch and ONNX Runtime, over the outputs' size where that exceeds 1. Rounding in
#: float32 alone reaches 1e-5.
TOLERANCE = 1e-4
#: The key under which a checkpoint holds what its card will say.
PROVENANCE = "alphabc"


def validate(module: BaselineModule, batches: list[Batch] | None = None) -> dict[str, float]:
    """The module's figures, averaged over `batches` or else its fixed validation set."""
    figures, training = defaultdict(list), module.training
    module.eval()
    with torch.no_grad():
        for batch in batches or module.validation_set():
            for name, value in module.assess(as_tensors(batch, module.device))[1].items():
                if not name.startswith("loss/"):
                    figures[name].append(value.item())
    module.train(training)
    return {name: round(float(np.mean(values)), 6) for name, values in figures.items()}


def _to_onnx(network: nn.Module, inputs: dict[str, Tensor]) -> bytes:
    """Export with any number of rows, and check the result on another number than was traced."""
    axis = {name: max(0, value.ndim - 2) for name, value in inputs.items()}
    traced = tuple(value.narrow(axis[name], 0, 2) for name, value in inputs.items())
    stream = io.BytesIO()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the tracer's cautions are answered by the check below
        torch.onnx.export(
            network,
            traced,
            stream,  # type: ignore[arg-type]
            input_names=list(inputs),
            dynamic_axes={name: {place: "rows"} for name, place in axis.items()},
            opset_version=17,
            dynamo=False,
        )
    expected = network(*inputs.values())
    found = open_session(stream.getvalue()).run(None, {name: value.numpy() for name, value in inputs.items()})
    for ours, theirs in zip(expected if isinstance(expected, tuple) else (expected,), found, strict=True):
        difference = np.abs(ours.numpy() - theirs).max() / max(1.0, np.abs(theirs).max())
        if not difference <= TOLERANCE:
            raise ModelError(
                f"the exported network differs from torch's by {difference:.2g}; nothing was written"
            )
    return stream.getvalue()


def _graph_files(module: BaselineModule, batch: Batch) -> dict[str, bytes]:
    with torch.no_grad():
        return {name: _to_onnx(*graph) for name, graph in module.graphs(as_tensors(batch)).items()}


def snapshot(module: BaselineModule) -> folder.ModelFolder:
    """The module as it is now, as a model that can correct but not be saved."""
    device, training = module.device, module.training
    files = _graph_files(module.cpu().eval(), next(module.source(4)(np.random.default_rng(0))))
    module.to(device).train(training)
    hashes = {name: folder.digest(content) for name, content in files.items()}
    return folder.ModelFolder(
        "in training", {"architecture": module.architecture.name, "files": hashes}, files
    )


def to_model(module: BaselineModule, provenance: dict[str, Any]) -> folder.ModelFolder:
    """A model folder's content. `provenance` holds the config, seed and commit."""
    module.cpu().eval()
    validation = module.validation_set()
    files = _graph_files(module, validation[0])
    weights = {name: value.contiguous() for name, value in module.network.state_dict().items()}
    files[folder.WEIGHTS] = safetensors.torch.save(weights)
    figures = validate(module, validation)
    card = {
        "format_version": folder.FORMAT_VERSION,
        "architecture": module.architecture.name,
        "alphabc_version": __version__,
        "torch_version": str(torch.__version__),
        "parameters": sum(value.numel() for value in weights.values()),
        "samples_seen": int(module.samples_seen),
        "validation_error": figures.pop("error"),
        **{f"validation_{name}": value for name, value in figures.items()},
        **provenance,
        "files": {name: folder.digest(content) for name, content in files.items()},
    }
    return folder.ModelFolder(module.architecture.name, card, files)


def export(module: BaselineModule, path: Path, provenance: dict[str, Any]) -> dict[str, Any]:
    """Write a model folder and return its card."""
    model = to_model(module, provenance)
    folder.save_model(model, path)
    return model.card


def load_weights(module: BaselineModule, model: folder.ModelFolder) -> None:
    is_paper = model.architecture is PAPER
    if is_paper != (module.architecture is PAPER):
        raise ModelError(
            f"{model.name}: is a {model.architecture.name} model, not a {module.architecture.name} one"
        )
    try:
        weights = safetensors.torch.load(model.files[folder.WEIGHTS])
        module.network.load_state_dict(weights if is_paper else upgraded(weights, module.network))
    except (RuntimeError, LookupError, safetensors.SafetensorError):
        raise ModelError(
            f"{model.name}: {folder.WEIGHTS} does not fit the network: it is damaged, or has other widths"
        ) from None
    module.samples_seen.fill_(model.card.get("samples_seen", 0))


def read_checkpoint(path: Path) -> dict[str, Any]:
    """Load a checkpoint's tensors and plain values. Anything that could run code is refused."""
    try:
        checkpoint = torch.load(path, map_location="cpu", weights_only=True)
    except (pickle.UnpicklingError, RuntimeError, EOFError, IndexError, KeyError, ValueError):
        checkpoint = None
    if not isinstance(checkpoint, dict) or PROVENANCE not in checkpoint:
        raise ModelError(f"{path}: damaged, or not a checkpoint of `alphabc train`")
    return checkpoint


def export_checkpoint(path: Path, output: Path) -> dict[str, Any]:
    checkpoint = read_checkpoint(path)
    provenance = dict(checkpoint[PROVENANCE])
    module = module_for(
        ARCHITECTURES[provenance.pop("architecture")], provenance["config"]["model"]["init_args"]
    )
    module.on_load_checkpoint(checkpoint)
    module.load_state_dict(checkpoint["state_dict"])
    return export(module, output, provenance)
