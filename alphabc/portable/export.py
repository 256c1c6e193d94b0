"""Write a model's portable graph, once it has given the package's answers."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import onnx
import onnxruntime

from alphabc.core.kinds import HUMPS, NAMES
from alphabc.core.settings import Settings
from alphabc.engine.job import POLARITY_NAMES, correct_array
from alphabc.errors import InputError, ModelError
from alphabc.io.files import atomic_file
from alphabc.neural import folder
from alphabc.neural.runtime import open_session
from alphabc.neural.standard.model import StandardModel
from alphabc.portable.graph import build
from alphabc.portable.tracing.recording import OPSET
from alphabc.synthetic.traces import draw_trace
from alphabc.types import Bools, Floats, Rows

#: The check's points, kind and humps, and its synthetic traces for each.
TRIALS = (
    (16, "auto", "auto"),
    (150, "region", "auto"),
    (512, "infrared", "keep"),
    (1000, "auto", "auto"),
    (1400, "raman", "remove"),
    (5000, "chromatogram", "auto"),
)
TRACES = 20
#: Rounding leaves about a thousandth of this, as a share of the signal's area or of the mean uncertainty.
TOLERANCE = 1e-3
#: Rounding can also tip a decision that stands on its threshold.
MOST_TIPPED = 1


def _traces(rng: np.random.Generator, points: int) -> Floats:
    """Half of them upside down; some are derivatives, with peaks of both signs, and some have a gap."""
    y = np.array([draw_trace(rng, points).y * (-1) ** row for row in range(TRACES)])
    y[1::5] = np.gradient(y[1::5], axis=1)
    y[::5, points // 3 : points // 3 + points // 10] = np.nan
    return y


def _is_close(found: Floats, expected: Any, size: Any) -> Bools:
    same_gaps = (np.isnan(found) == np.isnan(expected)).all(axis=1)
    return same_gaps & (np.nansum(abs(found - expected), axis=1) <= TOLERANCE * np.nansum(abs(size), axis=1))


def _agreements(content: bytes, model: folder.ModelFolder) -> Iterator[bool]:
    """For each synthetic trace that is not partial, whether the graph agrees with the package."""
    try:
        session = open_session(content)
    except Exception as problem:  # ONNX Runtime's errors share no narrower base
        raise ModelError(
            f"{model.name}: ONNX Runtime {onnxruntime.__version__} cannot load the portable graph "
            f"({' '.join(str(problem).split())[:200]}); nothing was written"
        ) from problem
    rng = np.random.default_rng(0)
    for points, kind, humps in TRIALS:
        y, x = _traces(rng, points), np.linspace(400, 400 + points, points)
        feed = {"y": y, "kind": np.array(NAMES.index(kind), np.int64)}
        if StandardModel(model).abilities.humps:
            feed |= {"humps": np.array(HUMPS.index(humps), np.int64), "span": np.array(np.ptp(x))}
        baseline, uncertainty, polarity, partial = session.run(None, feed)
        ours = correct_array(y, x, -1, Settings(model=model, kind=kind, humps=humps, x_label="cm-1"))
        agree = _is_close(baseline, ours.baseline, ours.corrected)
        agree &= _is_close(uncertainty, ours.uncertainty, ours.uncertainty)
        agree &= POLARITY_NAMES[polarity] == ours.polarity
        yield from agree[~partial].tolist()


def _check_exportable(model: folder.ModelFolder) -> None:
    if model.architecture.design != "standard":
        design = "paper's" if model.architecture.design == "paper" else "first standard"
        raise ModelError(
            f"{model.name}: a model of the {design} architecture has no portable form; "
            "export the standard model, or one fine-tuned from it"
        )
    StandardModel(model).fit(Rows(np.zeros((1, 16))), "up")  # says so if a graph is damaged
    for name in model.architecture.graphs:
        opsets = onnx.load_from_string(model.files[name]).opset_import
        if {(used.domain, used.version) for used in opsets} != {("", OPSET)}:
            raise ModelError(
                f"{model.name}: {name} is not of ONNX's opset {OPSET}, so it has no portable form"
            )


def _check_output(output: Path) -> None:
    if output.suffix.lower() != ".onnx" or output.is_dir():
        raise InputError(f"{output}: a portable model is one file; give a name that ends in .onnx")
    if any((path.parent / folder.CARD).exists() for path in (output, output.resolve())):
        raise InputError(f"{output}: lies in a model's folder; write it somewhere else")


def export_portable(source: str, output: Path) -> str:
    """Write the graph of a model, given by name or folder, and describe it in a line."""
    if Path(source).is_file() and source not in folder.SHIPPED:
        raise ModelError(
            f"{source}: --portable takes a model's name or folder; export a checkpoint to a folder first"
        )
    model = folder.open_model(source)
    _check_exportable(model)
    _check_output(output)
    content = build(model).SerializeToString()
    agreements = list(_agreements(content, model))
    agreed, tried = sum(agreements), len(TRIALS) * TRACES
    if len(agreements) - agreed > MOST_TIPPED or agreed < tried / 2:
        raise ModelError(
            f"{model.name}: the portable graph agrees with the package on only {agreed} of {tried} synthetic "
            f"traces ({tried - len(agreements)} are partial); nothing was written"
        )
    with atomic_file(output) as stream:
        stream.write(content)
    return (
        f"{len(content) / 1e6:.1f} MB; agrees with the package on {agreed} of {tried} synthetic traces "
        f"({tried - len(agreements)} are partial)"
    )
