"""Traced code gives NumPy's answers, and the graph's spline gives LAPACK's."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from onnx import helper

from alphabc.neural.runtime import open_session
from alphabc.neural.standard import spline
from alphabc.neural.standard.bins import BINS
from alphabc.portable import spline as traced_spline
from alphabc.portable.tracing.arrays import Traced
from alphabc.portable.tracing.recording import IR_VERSION, OPSET, Value, scope


def through_onnx(function, *arrays):
    """Traced for any number of rows."""
    values = [Value(f"input{i}", array.dtype, (None, *array.shape[1:])) for i, array in enumerate(arrays)]
    with scope() as whole:
        graph = whole.closed([value.described() for value in values], [function(*map(Traced, values)).value])
    model = helper.make_model(graph, opset_imports=[helper.make_opsetid("", OPSET)], ir_version=IR_VERSION)
    feed = {value.name: array for value, array in zip(values, arrays, strict=True)}
    return open_session(model.SerializeToString()).run(None, feed)[0]


def through_views(y):
    middle, ends = y[:, 1:-1], y[:, :: y.shape[1] - 1]
    middle *= 2
    y[1:] = y[:-1] + 1
    np.copyto(ends, middle[:, :2], where=ends > 0)
    return y


def through_layers(y):
    layers = np.zeros_like(y, shape=(3, *y.shape))
    np.multiply(y, 3, out=layers[0])
    layers[1], layers[2, :, 2:] = 0.5, y[:, :1]
    block = layers[1:]
    block += y
    return layers


@pytest.mark.parametrize(
    "function",
    [
        through_views,
        through_layers,
        lambda y: y / y.shape[0] + (-y.shape[0] // 3),
        lambda y: np.sort(y)[:, 5, None] + np.sort(y)[:, 19, None],
        lambda y: np.median(y, axis=1),
        lambda y: np.add.reduce(y) + y.sum(),
        lambda y: np.take_along_axis(np.sort(y), y.argmax(axis=1)[:, None], axis=1),
        lambda y: y[np.divmod(np.flatnonzero(y > 1), y.shape[1])],
        lambda y: y[(y > 2).any(axis=1)][:, np.array([3, 1])],
        lambda y: np.arcsinh(y * 1e20 ** y.clip(0, 0.5)),
    ],
)
def test_traced_code_gives_numpys_answer(function):
    y = np.random.default_rng(0).normal(size=(7, 20)).astype(np.float32)
    found, expected = through_onnx(function, y), function(y.copy())
    assert (found.dtype, found.shape) == (expected.dtype, expected.shape)
    assert_allclose(found, expected, rtol=1e-5, atol=1e-6)


def test_a_branch_on_values_is_refused_and_not_frozen():
    with pytest.raises(TypeError, match="cannot branch"):
        through_onnx(lambda y: y if y.max() > 0 else -y, np.ones((2, 2)))


def test_the_solver_over_the_networks_whole_range_of_weights():
    rng = np.random.default_rng(0)
    reach, middle = (
        np.repeat(each, [BINS, spline.SEGMENTS, spline.SEGMENTS]) for each in ([8, 12, 12], [-5, 1, 5])
    )
    weights = np.exp(middle + reach * rng.uniform(-1, 1, (5, spline.TERMS))).astype(np.float32)
    weights[0, 100:400], weights[1, BINS:] = 0, np.exp(13)
    target = rng.normal(size=(5, BINS)).astype(np.float32)
    found = through_onnx(lambda *problem: traced_spline.at_bins(traced_spline.fit(*problem)), weights, target)
    expected, measured = spline.at_bins(spline.fit(weights, target)), weights[:, :BINS] > 0
    assert_allclose(found[measured], expected[measured], atol=1e-4)
    assert_allclose(found, expected, atol=0.02)  # across the gap, rounding alone moves either solver


@pytest.mark.parametrize("points", [16, 31, 32, 33, 65, 129, 511, 513, 4097])
def test_curves_at_the_points(points):
    coefficients = np.random.default_rng(0).normal(size=(2, spline.COEFFICIENTS))

    def draw(given, trace):
        count = trace.shape[0]
        return traced_spline.Basis.of(count).curves(given + traced_spline.index_line(count))

    expected = spline.at_points(coefficients, points) + np.arange(points)
    assert_allclose(through_onnx(draw, coefficients, np.zeros(points)), expected, atol=1e-8)
