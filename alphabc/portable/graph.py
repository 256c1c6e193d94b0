"""The portable graph as its users meet it: inputs, gaps, long traces, outputs and its description."""

from itertools import product

import numpy as np
import onnx
from onnx import helper

from alphabc._version import __version__
from alphabc.core.grid import MIN_POINTS
from alphabc.core.kinds import HUMPS, NAMES, POINTING_UP
from alphabc.core.numerics.resampling import sample
from alphabc.neural.folder import ModelFolder
from alphabc.neural.standard import features, parts, zoom
from alphabc.neural.standard.draft import Networks
from alphabc.neural.standard.features import Array
from alphabc.neural.standard.model import StandardModel
from alphabc.portable import screening, spline
from alphabc.portable.tracing.arrays import Traced, traced
from alphabc.portable.tracing.flow import either, in_chunks, optional, required
from alphabc.portable.tracing.recording import IR_VERSION, OPSET, Value, scope
from alphabc.portable.view import OneView
from alphabc.types import Rows

#: Of the inputs and outputs. A later release may add to them, and changes none.
FORMAT_VERSION = 1
#: Rows and points worked at once, so that memory grows only with the input and the outputs.
CHUNK_ROWS, CHUNK_POINTS = 192, 2**19


def _numbered(names: tuple[str, ...]) -> str:
    return ", ".join(f"{number} {name}" for number, name in enumerate(names))


DESCRIPTIONS = {
    "y": f"float64 (rows, points): traces of {MIN_POINTS} points or more, in ascending order of an evenly "
    "spaced x. NaN is a gap.",
    "kind": f"optional int64 scalar: {_numbered(NAMES)}",
    "humps": f"optional int64 scalar: {_numbered(HUMPS)}",
    "span": "optional float64 scalar: the extent of x in cm-1, for raman and infrared; 0 if unknown",
    "baseline": "float64 (rows, points): NaN in the gaps",
    "uncertainty": "float64 (rows, points): half the width of a 90% interval round the baseline",
    "polarity": "int32 (rows): 1 if peaks point up, -1 down, 0 both ways",
    "partial": "bool (rows): the Python package may treat this row further, for steps, padding or a baseline "
    "that turns too often, and so give another answer",
}


def _bridged(y: Array, valid: Array) -> Array:
    """As `grid.bridge`."""
    points, flat = y.shape[1], np.where(valid, y, 0).reshape(-1)
    gaps, measured = np.flatnonzero(~valid), np.flatnonzero(valid)
    around = np.concatenate([np.array([-1]), measured, (y.shape[0] * points).reshape(1)])
    earlier = gaps - np.arange(gaps.shape[0], like=y)  # measured points before each, in all rows
    left, right, start = around[earlier], around[earlier + 1], gaps - gaps % points
    has_left, has_right = left >= start, right < start + points
    left = np.where(has_left, left, np.where(has_right, right, gaps))
    right = np.where(has_right, right, left)
    filled = flat[left] + (flat[right] - flat[left]) / np.maximum(right - left, 1) * (gaps - left)
    place = np.maximum((~valid).reshape(-1).astype(int).cumsum(0) - 1, 0)
    return np.where(valid, y, filled[place].reshape(*y.shape))


class _OptionalInputs:
    """The optional inputs, and what the package makes of them."""

    def __init__(self, model: ModelFolder) -> None:
        self.inputs: list[onnx.ValueInfoProto] = []
        kind, humps, self.span = self._choice("kind", NAMES), 0, traced(0.0)
        if StandardModel(model).abilities.humps:  # else the graph refuses them, as it could not warn
            humps, span = self._choice("humps", HUMPS), self._input("span", 0.0)
            self.span = required((span >= 0) & (span < np.inf), span, "span must be 0 or more")
        # The package's answer for every pair of choices is stored, and the graph looks its own up.
        every = [Networks(model, kind=one, humps=other) for one, other in product(NAMES, HUMPS)]
        self._every, self._which = every, kind * len(HUMPS) + humps
        self.may_zoom = self._chosen([each.may_zoom for each in every])
        self.spares_main_band = self._chosen([each.spares_main_band for each in every])
        self.detects_polarity = self._chosen([each.kind not in POINTING_UP for each in every])

    def _input(self, name: str, default: float) -> Array:
        declared, number = optional(name, default, DESCRIPTIONS[name])
        self.inputs.append(declared)
        return number

    def _choice(self, name: str, names: tuple[str, ...]) -> Array:
        number = self._input(name, 0)
        return required((number >= 0) & (number < len(names)), number, f"{name} must be {_numbered(names)}")

    def _chosen(self, options: list[Array]) -> Array:
        return traced(np.array(options))[self._which]

    def context(self, points: Array) -> Array:
        """As `features.context_of`, whose length and span are then filled in."""
        plain, spanned = (
            self._chosen(
                [features.context_of(1024, each.kind, each.humps, span).ravel() for each in self._every]
            )
            for span in (None, 1.0)
        )
        context = traced(np.where(self.span > 0, spanned, plain))
        told_span = np.where(context[features.HAS_SPAN] > 0, features.told_span(self.span), 0)
        context[:1], context[features.SPAN : features.SPAN + 1] = features.told_length(points), told_span
        return context.reshape(features.CONTEXT, 1, 1)


def _corrected(view: OneView, may_zoom: Array, y: Array) -> list[Array]:
    points, valid = y.shape[1], np.isfinite(y)
    has_gaps, is_long = ~valid.all(), points > parts.LONGEST_VIEW
    rows = Rows(either(has_gaps, lambda: [_bridged(y, valid)], lambda: [y])[0], valid)
    small = Rows(*either(is_long, lambda: parts.averaged_down(rows)[:2], lambda: rows[:2]))
    viewed = view.fit(small.y, small.valid, has_gaps)

    def mended() -> list[Array]:
        place = np.arange(points, like=y) * ((view.points - 1) / (points - 1))
        return [np.where(valid, sample(curve, place), np.nan) for curve in viewed[:2]]

    curves = either(has_gaps | is_long, mended, lambda: viewed[:2])
    zooms = (viewed.would_zoom & (points > zoom.SHORTEST_WINDOW)) | (points >= zoom.PROBED_FROM)
    return [
        *curves,
        viewed.polarity,
        (zooms & may_zoom) | screening.needs_more(rows, view.model.architecture),
    ]


def _name_outputs(graph: onnx.GraphProto) -> None:
    names = "baseline", "uncertainty", "polarity", "partial"
    for output, node, name in zip(graph.output, graph.node[-len(names) :], names, strict=True):
        output.name = node.output[0] = name
        output.doc_string = DESCRIPTIONS[name]
    for tensor in (graph.input[0], *graph.output):
        for dimension, name in zip(tensor.type.tensor_type.shape.dim, ("rows", "points"), strict=False):
            dimension.dim_param = name


def build(model: ModelFolder) -> onnx.ModelProto:
    with scope() as whole:
        given, optional_inputs = Value("y", np.dtype(float), (None, None)), _OptionalInputs(model)
        y: Array = Traced(given)
        points = required(y.shape[1] >= MIN_POINTS, y.shape[1], f"a trace needs at least {MIN_POINTS} points")
        most = (CHUNK_POINTS // points).clip(1, CHUNK_ROWS)
        seen = np.minimum(points, parts.LONGEST_VIEW)
        view = OneView(
            model,
            spline.Basis.of(seen),
            optional_inputs.context(seen),
            optional_inputs.spares_main_band,
            optional_inputs.detects_polarity,
        )
        outputs = in_chunks(y, most, lambda chunk: _corrected(view, optional_inputs.may_zoom, chunk))
        graph = whole.closed(
            [given.described(DESCRIPTIONS["y"]), *optional_inputs.inputs], [each.value for each in outputs]
        )
    _name_outputs(graph)
    graph.name = "alphabc"
    portable = helper.make_model(
        graph,
        opset_imports=[helper.make_opsetid("", OPSET)],
        ir_version=IR_VERSION,
        producer_name="alphabc",
        producer_version=__version__,
        doc_string="Finds the baselines of 1-D spectra. The corrected traces are y - baseline.",
    )
    about = {"model": model.name, "sha256": model.fingerprint, "architecture": model.architecture.name}
    described = {each.name: each.doc_string for each in (*graph.input, *graph.output)}
    helper.set_model_props(portable, {"format_version": str(FORMAT_VERSION), **about, **described})
    return portable
