"""From a sample of a series' rows to its operator."""

from typing import NamedTuple

import numpy as np

from alphabc.core.numerics.noise import white_noise
from alphabc.engine.methods import Method
from alphabc.engine.series.operator import Operator
from alphabc.engine.series.sample import Sample
from alphabc.types import SIGNS, Bools, Floats, Rows

MOST_COMPONENTS = 24
#: The search for them carries so many more, and takes this many steps.
SPARE, STEPS = 8, 3
#: A component is real if it is this many times what noise alone could make.
ABOVE_NOISE = 1.2
#: A spike is this many times any other row's detail at its point, among at least so many rows.
LONE, ROWS_FOR_SPIKES = 3, 6
#: The model corrects about so many rebuilt rows, or as many as make up this many values.
EXAMPLES, EXAMPLE_VALUES = 128, 2**21
#: A component is followed if it is over this many times the model's own scatter about a linear map, and this
#: share of the signal. In smaller ones the model's changes of mind would pass for baseline, and spoil a calibration.
OVER_SCATTER, OF_SIGNAL = 2.5, 0.06
ROUNDS = 5
#: What no component explains has a drift: a parabola, and cosines that are held back from about so many half waves
#: on. Each point weighs 1 / (floor + the square of its signal over the usual). Of each pair, the first is for
#: crowded rows, whose valleys rise and fall with the sample, and the second for rows with much bare baseline.
COSINES, FREE_WAVES, FLOORS = 28, (4, 7), (1.0, 0.01)
#: Rows are the one or the other with these shares of points that have under `BARE` of the usual signal.
BARE_SHARES, BARE = (0.2, 0.5), 0.15
#: With a smaller share, what was measured as waves would be partly signal.
BARE_FOR_WAVES = 0.3
#: Rows that leave a straight line by less than this share of their values are straight.
ROUNDING = 1e-13
#: Standard deviations to either side that hold 90%.
NINETY = 1.645


def _times(left: Floats, right: Floats) -> Floats:
    return np.einsum("ik,kj->ij", left, right)


def _inner(left: Floats, right: Floats) -> Floats:
    """Each row of one with each row of the other."""
    return np.einsum("ik,jk->ij", left, right)


def _orthonormal(rows: Floats, used: Bools | bool = True) -> Floats:
    """Combinations of `rows` that are orthonormal over the points `used`. Those that add nothing are dropped."""
    found = np.empty((0, rows.shape[1]))
    for row in rows:
        length = np.sqrt((row**2 * used).sum())
        for _ in range(2):  # once leaves rounding behind
            row = row - _times(_inner(row[None] * used, found), found)[0]
        if (rest := np.sqrt((row**2 * used).sum())) > 1e-9 * length:
            found = np.vstack([found, row / rest])
    return found


def _without_spikes(y: Floats) -> tuple[Floats, Bools]:
    """Rows without what is narrow and in one of them alone, and the points at which there was any."""
    from scipy.ndimage import median_filter

    if len(y) < ROWS_FOR_SPIKES:
        return y, np.zeros(y.shape[1], bool)
    smooth = np.array([median_filter(row, 7, mode="nearest") for row in y])
    detail = np.abs(y - smooth)
    others = np.partition(detail, -2, axis=0)[-2]
    spikes = detail > LONE * np.maximum(others, np.median(others))
    return np.where(spikes, smooth, y), spikes.any(axis=0)


def _components(rows: Floats) -> Floats:
    """The principal components that stand above the noise, (components, points), by subspace iteration."""
    (count, points), most = rows.shape, MOST_COMPONENTS + SPARE
    found = _orthonormal(rows if count <= most else np.random.default_rng(0).normal(size=(most, points)))
    for _ in range(0 if count <= most else STEPS):
        found = _orthonormal(_times(_inner(found, rows), rows))
    scores = _inner(found, rows)
    energies, turns = np.linalg.eigh(_inner(scores, scores))
    energies, found = energies[::-1].clip(0), _times(turns.T[::-1], found)
    # Each is tested against the noise that those after it hold.
    number = np.arange(1, len(found) + 1)
    after = np.maximum((rows**2).sum() - energies.cumsum(), 0)
    variance = after / np.maximum((count - number) * (points - number), 1)
    noise = np.maximum(variance, _white(rows)) * (count**0.5 + points**0.5) ** 2
    is_real = energies > np.maximum(ABOVE_NOISE**2 * noise, 1e-12 * energies.sum())
    return found[: min(MOST_COMPONENTS, np.flatnonzero(is_real).max(initial=0) + 1)]


def _white(rows: Floats) -> float:
    return float(np.median(white_noise(rows))) ** 2


def _mixtures(scores: Floats, count: int) -> Floats:
    """Shares (examples, rows) of the rows: a spread of them, the extremes, and blends that show the model's scatter."""
    order, single = scores[:, 0].argsort(), np.eye(len(scores))
    spread = order[np.linspace(0, len(order) - 1, min(len(order), count)).round().astype(int)]
    picked = np.union1d(spread, np.append(scores.argmax(axis=0), scores.argmin(axis=0)))
    wanted = min(count - len(picked), len(order) * (len(order) - 1))
    if wanted <= 0:
        return single[picked]
    rng = np.random.default_rng(0)
    first, share = rng.integers(len(order), size=wanted), rng.uniform(0.25, 0.75, (wanted, 1))
    second = (first + rng.integers(1, len(order), size=wanted)) % len(order)
    return np.vstack([single[picked], share * single[order[first]] + (1 - share) * single[order[second]]])


class _Drift(NamedTuple):
    measures: Floats
    shapes: Floats
    bare: float  # the share of points with next to no signal

    @classmethod
    def under(cls, signal: Floats, used: Bools) -> "_Drift":
        """For rows whose bands have the size `signal` at each point."""
        from scipy.ndimage import maximum_filter1d

        place, waves = (np.arange(len(used)) + 0.5) / len(used), np.arange(1, COSINES + 1)
        shapes = np.vstack(
            [(2 * place - 1) ** np.arange(3)[:, None], 2**0.5 * np.cos(np.pi * waves[:, None] * place)]
        )
        signal = maximum_filter1d(signal, max(1, len(used) // 100))
        signal /= signal[used].mean() or 1
        bare = (signal[used] < BARE).mean()
        free, floor = (
            np.interp(bare, BARE_SHARES, FREE_WAVES),
            np.exp(np.interp(bare, BARE_SHARES, np.log(FLOORS))),
        )
        weighted = shapes * used / (floor + signal**2) / len(used)
        normal = _inner(weighted, shapes) + np.diag([0, 0, 1e-9, *(waves / free) ** 4])
        return cls(_times(np.linalg.pinv(normal), weighted), shapes, bare)

    def of(self, rows: Floats) -> Floats:
        return _times(_inner(rows, self.measures), self.shapes)


def _own_waves(differences: Floats, signal: Floats, used: Bools) -> Floats:
    """The drift in rows' `differences` from their mean, whose bands have the size `signal`.

    Waves cancel in the mean, which makes it the easiest to read; in a row the model might take them for bands.
    """
    drift = _Drift.under(signal, used)
    if drift.bare < BARE_FOR_WAVES:
        return np.zeros(differences.shape)
    # What rows hold that the mean does not, a rare substance above all, must not pull on the drift.
    rest = np.abs(differences - drift.of(differences))
    drifts = (_Drift.under(np.maximum(signal, own), used) for own in rest)
    return np.vstack([own.of(row[None]) for own, row in zip(drifts, differences, strict=True)])


def _regressed(scores: Floats, targets: Floats, sizes: Floats, signal: float) -> Floats:
    """What a unit of each score adds to the `targets`, next to nothing for components of small `sizes`."""

    def solved(weights: Floats, held_back: Floats | float) -> Floats:
        normal = _times(scores.T * weights, scores)
        normal[np.diag_indices_from(normal)] *= 1 + 1e-9 + held_back
        return _times(np.linalg.solve(normal, scores.T * weights), targets)

    weights = np.ones(len(scores))
    for _ in range(ROUNDS):  # an example that the model read another way counts for less
        misses = np.sqrt(((targets - _times(scores, solved(weights, 0))) ** 2).sum(axis=1))
        usual = max(np.median(misses), 1e-12 * sizes.max())
        weights = usual / np.maximum(misses, usual)
    scatter = usual * len(scores) / max(1, len(scores) - len(sizes))
    return solved(weights, (max(OVER_SCATTER * scatter, OF_SIGNAL * signal) / sizes) ** 4)


def learn(sample: Sample, method: Method, polarity: str) -> Operator:
    y, valid = sample.chosen()[:2]
    if not len(y):
        y, valid = np.zeros((1, y.shape[1])), np.ones((1, y.shape[1]), bool)
    unit = float(np.ptp(y, axis=1).max()) or 1.0
    y, spiked = _without_spikes(y / unit)
    measured = valid.any(axis=0)

    def as_rows(values: Floats) -> Rows:
        return Rows(values, None if measured.all() else np.tile(measured, (len(values), 1)))

    mean = y.mean(axis=0)
    usual = method.fit(as_rows(mean[None]), polarity)
    sign = int(usual.signs[0])
    padding = (usual.baseline[0] == mean) & (np.asarray(usual.uncertainty)[0] == 0) & (np.ptp(mean) > 0)
    used = measured & ~padding
    if spiked.mean() < 0.25:
        used &= ~spiked

    line = _orthonormal(np.array([np.ones(len(used)), np.linspace(-1, 1, len(used))]), used)
    level = y - _times(_inner(y * used, line), line)
    level *= np.abs(level).max() > ROUNDING * np.abs(y).max()
    found = _components(level * used)
    scores = _inner(level, found)
    # The same components, but with values at the points that were not used.
    components = _times(scores.T / (scores**2).sum(axis=0)[:, None], level)
    mixtures = (
        _mixtures(scores, min(EXAMPLES, EXAMPLE_VALUES // len(used))) if len(found) else np.eye(len(y))[:1]
    )
    own, lines = _times(mixtures, scores), _times(mixtures, y - level)
    examples = np.where(padding, _times(mixtures, y), lines + _times(own, components))
    apart = _own_waves(examples - mean, np.abs(mean - usual.baseline[0]), used) * ~padding
    fit = method.fit(as_rows(examples - apart), next(word for word in SIGNS if SIGNS[word] == sign))
    fit = fit._replace(baseline=fit.baseline + apart)

    corrected = examples - fit.baseline
    drift = _Drift.under(np.sqrt((corrected**2).mean(axis=0)), used)
    targets = fit.baseline - drift.of(examples)
    # Among the rows that hold it, so that a rare substance is as large as a common one.
    sizes = np.sqrt((scores**4).sum(axis=0) / (3 * (scores**2).sum(axis=0)))
    shapes = (
        _regressed(own, targets * ~padding, sizes, float(np.sqrt((corrected**2).sum(axis=1).mean())))
        if len(found)
        else components
    )
    misses = (targets - _times(own, shapes)) * ~padding
    uncertainty = np.hypot(
        np.mean(np.asarray(fit.uncertainty), axis=0), NINETY * np.sqrt((misses**2).mean(axis=0))
    )
    signal = corrected.mean(axis=0) * used
    return Operator(
        measures=np.vstack([found, drift.measures]),
        shapes=np.vstack([shapes, drift.shapes]),
        basis=_orthonormal(np.vstack([drift.shapes[:3], components]), used),
        used=used,
        padding=padding,
        signal=signal / (unit * (signal**2).sum() or 1),
        uncertainty=unit * uncertainty,
        sign=sign,
    )
