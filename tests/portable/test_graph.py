"""The portable graph beside the package."""

import numpy as np
import onnx
import onnxruntime
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import alphabc
from alphabc.core.kinds import HUMPS, NAMES
from alphabc.engine.job import POLARITY_NAMES
from alphabc.neural.folder import open_model
from alphabc.neural.standard import draft, padding, steps, view, zoom
from alphabc.neural.standard.model import StandardModel
from alphabc.portable.graph import CHUNK_ROWS
from alphabc.synthetic.traces import draw_trace
from alphabc.types import Rows

pytestmark = pytest.mark.slow


def synthetic(rows, points, family=None):
    rng = np.random.default_rng([rows, points])
    return np.array([draw_trace(rng, points, family).y * (-1) ** row for row in range(rows)])


def compare(session, y, told=None, **options):
    """Rows that are not partial must agree, but for one in a hundred whose verdict rounding may tip."""
    baseline, uncertainty, polarity, partial = session.run(None, {"y": y, **(told or {})})
    ours = alphabc.correct(y, **options)
    assert_array_equal(np.isnan(baseline), ~np.isfinite(y))
    assert_array_equal(np.isnan(uncertainty), ~np.isfinite(y))
    same = np.nansum(abs(baseline - ours.baseline), 1) <= 1e-3 * np.nansum(abs(ours.corrected), 1)
    same &= np.nansum(abs(uncertainty - ours.uncertainty), 1) <= 1e-3 * np.nansum(ours.uncertainty, 1)
    same &= POLARITY_NAMES[polarity] == ours.polarity
    assert (~same & ~partial).sum() <= len(y) // 100
    return polarity, partial


@pytest.mark.parametrize("points", [16, 17, 33, 95, 96, 341, 512, 513, 1024, 4099])
def test_any_length(session, points):
    assert compare(session, synthetic(30, points))[1].mean() < 0.3


@pytest.mark.parametrize("points", [65_536, 65_537, 100_000])
def test_long_traces(session, make_known, points):
    y = np.array([make_known(points).y, -make_known(points, 1).y])
    y[1, 40_000:41_000] = np.nan
    assert not compare(session, y)[1].any()


def test_rows_past_one_chunk_and_every_way_up(session):
    y = synthetic(2 * CHUNK_ROWS + 1, 400)
    y[::9] = np.gradient(y[::9], axis=1)  # peaks of both signs
    y[1::9] = np.random.default_rng(0).normal(size=y[1::9].shape)  # blanks, which are turned up
    polarity, partial = compare(session, y)
    assert set(polarity) == {-1, 0, 1}
    assert partial.mean() < 0.1


@pytest.fixture
def wandering(make_known):
    """Thirty spectra's peaks on a baseline that turns too often for one view."""
    runs = np.concatenate(
        [known.y - known.baseline for known in (make_known(600, seed) for seed in range(30))]
    )
    return runs + np.sin(np.linspace(0, 150, len(runs)))


def test_a_row_does_not_depend_on_its_neighbours(session, make_known, wandering):
    y = np.array([make_known(len(wandering), seed).y for seed in range(8)])
    y[::2] -= np.roll(
        y[::2] - [make_known(len(wandering), seed).baseline for seed in (0, 2, 4, 6)], 1500, axis=1
    )
    y[1], y[3, :500], y[5, :50], y[7] = wandering, np.nan, 0, np.nan
    together = session.run(None, {"y": y})
    alone = [
        np.concatenate(parts)
        for parts in zip(*(session.run(None, {"y": row[None]}) for row in y), strict=True)
    ]
    assert_array_equal(together[2:], alone[2:])
    assert not (abs(together[0] - alone[0]) > 1e-4 * np.fmax.reduce(abs(y), axis=1)[:, None]).any()
    assert together[3][1] and 0 in together[2]


def test_no_rows(session):
    assert [part.shape for part in session.run(None, {"y": np.empty((0, 50))})] == [
        (0, 50),
        (0, 50),
        (0,),
        (0,),
    ]


def test_gaps_spikes_and_units(session, known):
    y = np.tile(known.y, (9, 1))
    y[0, :40] = y[1, -40:] = y[2, 100:400] = y[3, ::2] = y[4] = np.nan
    y[5, 7], y[5, 300] = np.inf, -np.inf
    y[6, [0, 150, -1]] += 500
    y[7] *= 1e-100
    y[8] = 1e100 * (y[8] + 1e4)
    assert not compare(session, y)[1].any()


def test_flat_rows_and_a_lone_point_are_their_own_baselines(session):
    y = np.array([np.zeros(200), np.full(200, 7.0), np.linspace(-3, 5, 200), np.full(200, np.nan)])
    y[3, 50] = 2
    baseline, _, _, partial = session.run(None, {"y": y})
    assert_allclose(baseline, y, atol=1e-9)
    assert not partial.any()


@pytest.mark.parametrize("kind", NAMES)
def test_kinds(session, kind):
    compare(session, synthetic(20, 300), {"kind": np.array(NAMES.index(kind))}, kind=kind)


@pytest.mark.parametrize("humps", HUMPS)
@pytest.mark.parametrize("kind", ["raman", "region"])
def test_humps_and_span(session, kind, humps):
    told = {
        "kind": np.array(NAMES.index(kind)),
        "humps": np.array(HUMPS.index(humps)),
        "span": np.array(3000.0),
    }
    compare(session, synthetic(20, 300), told, x=np.linspace(100, 3100, 300), kind=kind, humps=humps)


def test_a_regions_main_band_is_spared(session, monkeypatch):
    climbed, rule = [], view.has_climbed
    monkeypatch.setattr(view, "has_climbed", lambda *given: climbed.append(rule(*given)) or climbed[-1])
    t, rng = np.linspace(0, 1, 900), np.random.default_rng(0)
    lines = sum(np.exp(-(((t - at) / 0.002) ** 2)) for at in rng.uniform(0.05, 0.95, 25))
    y = np.sin(np.pi * t ** rng.uniform(0.5, 2, (40, 1))) + rng.uniform(0.02, 0.4, (40, 1)) * lines
    y += rng.normal(0, 0.002, y.shape)
    compare(session, y, {"kind": np.array(NAMES.index("region"))}, kind="region")
    assert np.concatenate(climbed).any()


def test_steps_padding_and_dropouts_are_partial(session, known):
    y = np.tile(known.y, (7, 1))
    y[1, 250:] += 0.5
    y[2, :5] = y[3, -30:] = y[4, 240:243] = 0
    y[5, :20] = y[5, 20] + 0.001
    y[6, :20] = np.nan
    assert_array_equal(session.run(["partial"], {"y": y})[0], [0, 1, 1, 1, 1, 1, 0])


def test_sparse_counts_are_not_taken_for_padding(session, known):
    counts = np.random.default_rng(0).poisson(0.1 + 20 * abs(known.y - known.baseline), (100, 600))
    assert compare(session, counts.astype(float))[1].mean() < 0.1


def test_no_row_that_the_package_treats_further_is_missed(session):
    rng, y = np.random.default_rng(0), synthetic(300, 700)
    for number, row in enumerate(y):
        at, count = rng.integers(0, 700), rng.integers(2, 30)
        if number % 3 == 0:
            row[at:] += np.ptp(row) * rng.normal() * 0.2
        else:
            row[[slice(count), slice(-count, None), slice(at, at + count)][rng.integers(3)]] = 0
    treated = {*steps.find_steps(y), *padding.measured_spans(Rows(y))}
    treated |= set(np.flatnonzero(padding.dropouts(y).any(axis=1)))
    assert len(treated) > 100
    assert treated <= set(np.flatnonzero(session.run(["partial"], {"y": y})[0]))


def test_traces_that_may_be_zoomed_are_partial(session, make_known, wandering):
    assert StandardModel(open_model(None)).window(Rows(wandering[None]), "auto") < len(wandering)
    for y in (wandering[None], make_known(zoom.PROBED_FROM).y[None]):
        assert session.run(["partial"], {"y": y})[0].all()
        assert not compare(session, y, {"kind": np.array(NAMES.index("region"))}, kind="region")[1].any()


def test_the_package_turns_no_trace_untried():
    """The graph relies on it: a blank goes back to the upward draft that it already has."""
    assert draft.Networks.certain[1] == np.inf


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"y": np.ones((1, 15))}, "a trace needs at least 16 points"),
        ({"y": np.ones((1, 0))}, "a trace needs at least 16 points"),
        ({"kind": np.array(-1)}, "kind must be 0 auto, 1 raman"),
        ({"kind": np.array(len(NAMES))}, "kind must be"),
        ({"humps": np.array(3)}, "humps must be"),
        ({"span": np.array(np.nan)}, "span must be"),
        ({"span": np.array(-5.0)}, "span must be"),
    ],
)
def test_bad_input_fails_with_its_cause(session, given, cause):
    with pytest.raises(Exception, match=cause):
        session.run(None, {"y": np.ones((1, 50)), **given})


def operators(graph):
    for node in graph.node:
        yield node
        for attribute in node.attribute:
            yield from operators(attribute.g)


def test_the_file_is_standard_small_and_described(portable, capfd):
    onnx.checker.check_model(portable, full_check=True)
    assert {node.domain for node in operators(onnx.load(portable).graph)} == {""}
    assert portable.stat().st_size < 5e6
    session = onnxruntime.InferenceSession(portable)
    assert "graph" not in capfd.readouterr().err  # no warning from ONNX Runtime's optimiser
    about = session.get_modelmeta().custom_metadata_map
    assert (about["model"], about["sha256"]) == ("standard", open_model("standard").fingerprint)
    assert [each.name for each in session.get_outputs()] == ["baseline", "uncertainty", "polarity", "partial"]
    assert all(about[each.name] for each in (*session.get_inputs(), *session.get_outputs()))
