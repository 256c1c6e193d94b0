"""From a sample of like traces to their operator.

The traces are rebuilt from their principal components, which takes out most of the noise, and the model corrects
those examples one by one. Its baselines are then regressed on the components' scores, so that what it read in the
same way throughout is kept, and its changes of mind are not.
"""

import math

import numpy as np

from alphabc.core.grid import bridge
from alphabc.core.numerics.noise import white_noise
from alphabc.engine.methods import Method
from alphabc.engine.series.algebra import (
    inner,
    lengths,
    orthonormal,
    principal_components,
    running_median,
    times,
)
from alphabc.engine.series.operator import POLARITIES, SPIKE_WINDOW, Operator, smoothed, with_gaps
from alphabc.types import SIGNS, Bools, Floats

#: A spike is this many times any other trace's detail at its point, among at least so many traces.
LONE, ROWS_FOR_SPIKES = 3, 6
#: A trace is learnt from only if its gaps are at most this share of the points more than the usual trace's.
MORE_GAPS = 0.01
#: No trace weighs more than one of this many times the usual size.
HEAVIEST = 3
#: The model corrects about so many examples, or as many as make up this many values.
EXAMPLES, EXAMPLE_VALUES = 128, 2**21
#: So many of them vote on the polarity, beside the mean trace.
VOTERS = 14
#: A component is followed if it is over this many times the model's own scatter about a linear map. In smaller ones
#: its changes of mind would pass for baseline, and spoil a calibration.
OVER_SCATTER = 10
#: That limit is kept between these shares of what is at stake: the signal, or so many times the model's uncertainty
#: if that is less. A scatter can be small by chance, and a large component must never be left out.
OF_STAKE, UNCERTAINTIES = (0.03, 0.25), 1.5
ROUNDS = 5
#: Other traces may bring a drift that the sample lacks. Its first cosine is expected at this share of the signal.
NEW_DRIFT = 0.5
#: Traces that leave a straight line by less than this share of their values are straight.
ROUNDING = 1e-13
#: Standard deviations to either side that hold 90%.
NINETY = 1.645


def _rms(values: Floats) -> float:
    return float(np.sqrt((values**2).mean()))


def _without_spikes(y: Floats) -> Floats:
    """Without what is narrow and in one trace alone."""
    if len(y) < ROWS_FOR_SPIKES:
        return y
    smooth = running_median(y, SPIKE_WINDOW)
    detail = np.abs(y - smooth)
    others = np.partition(detail, -2, axis=0)[-2]
    return np.where(detail > LONE * np.maximum(others, np.median(others)), smooth, y)


def _evened(y: Floats) -> Floats:
    """With the largest scaled down, which would otherwise leave the others no say."""
    sizes = y.std(axis=1, keepdims=True)
    most = HEAVIEST * np.median(sizes)
    return y * np.divide(most, sizes, out=np.ones(sizes.shape), where=(sizes > most) & (most > 0))


def _mixtures(scores: Floats, count: int) -> Floats:
    """Shares (examples, rows) of the rows: a spread of them, the extremes, and blends that show the model's scatter."""
    single = np.eye(len(scores))
    if not scores.shape[1]:
        return single[:1]
    order = scores[:, 0].argsort()
    spread = order[np.linspace(0, len(order) - 1, min(len(order), count)).round().astype(int)]
    picked = np.union1d(spread, np.append(scores.argmax(axis=0), scores.argmin(axis=0)))
    wanted = min(count - len(picked), len(order) * (len(order) - 1))
    if wanted <= 0:
        return single[picked]
    rng = np.random.default_rng(0)
    first, share = rng.integers(len(order), size=wanted), rng.uniform(0.25, 0.75, (wanted, 1))
    second = (first + rng.integers(1, len(order), size=wanted)) % len(order)
    return np.vstack([single[picked], share * single[order[first]] + (1 - share) * single[order[second]]])


def _voted_sign(method: Method, mean: Floats, examples: Floats, measured: Bools) -> int:
    """The commonest polarity. The mean trace has a vote, and settles a tie."""
    voters = np.vstack([mean, examples[:: math.ceil(len(examples) / VOTERS)]])
    signs = method.fit(with_gaps(voters, measured), "auto").signs
    return max(SIGNS.values(), key=lambda sign: ((signs == sign).sum(), sign == signs[0]))


def _regressed(scores: Floats, targets: Floats, sizes: Floats, stake: float) -> Floats:
    """What a unit of each score adds to the `targets`, next to nothing for components of small `sizes`."""
    if not len(sizes):
        return targets[:0]

    def solved(weights: Floats, held_back: Floats | float) -> Floats:
        normal = times(scores.T * weights, scores)
        normal[np.diag_indices_from(normal)] *= 1 + 1e-9 + held_back
        return times(np.linalg.solve(normal, scores.T * weights), targets)

    weights = np.ones(len(scores))
    for _ in range(ROUNDS):  # an example that the model read another way counts for less
        misses = lengths(targets - times(scores, solved(weights, 0)))
        usual = max(np.median(misses), 1e-12 * sizes.max())
        weights = usual / np.maximum(misses, usual)
    scatter = usual * len(scores) / max(1, len(scores) - len(sizes))
    limit = np.clip(OVER_SCATTER * scatter, OF_STAKE[0] * stake, OF_STAKE[1] * stake)
    return solved(weights, (limit / sizes) ** 4)


def _passed(rest: Floats, noise: float, signal: float) -> Floats:
    """For each cosine, the share of it that is drift rather than noise, in what the components leave of a trace."""
    from scipy.fft import dct

    unseen = NEW_DRIFT * signal / np.maximum(np.arange(rest.shape[1], dtype=float), 1) ** 2
    drift = unseen**2 + np.maximum((dct(rest, norm="ortho") ** 2).mean(axis=0) - noise**2, 0)
    return drift / (drift + noise**2 + 1e-300)


def learn(y: Floats, valid: Bools, method: Method, polarity: str) -> Operator:
    gaps = 1 - valid.mean(axis=1)
    whole = gaps <= np.median(gaps) + MORE_GAPS  # a bridge would be learnt as a component
    y, measured = y[whole], valid[whole].any(axis=0)
    unit = float(np.ptp(y, axis=1).max()) or 1.0
    y = _evened(_without_spikes(y / unit))

    line = orthonormal(np.linspace(-1, 1, len(measured)) ** np.arange(2)[:, None], measured)
    level = y - times(inner(y * measured, line), line)
    level *= measured * (np.abs(level).max() > ROUNDING * np.abs(y).max())
    components = np.vstack([line, principal_components(level)])
    bridge(components, np.broadcast_to(measured, components.shape))
    scores = inner(y * measured, components)
    own = times(_mixtures(scores[:, len(line) :], min(EXAMPLES, EXAMPLE_VALUES // len(measured))), scores)
    examples, mean = times(own, components), y.mean(axis=0)

    sign = _voted_sign(method, mean, examples, measured) if polarity == "auto" else SIGNS[polarity]
    alone = method.fit(with_gaps(examples, measured), POLARITIES[sign])
    corrected = (examples - alone.baseline) * measured
    # As the length of a level trace of the same area, so that a few tall peaks do not set the limits for all.
    signal = float(np.abs(corrected).mean() * np.sqrt(len(measured)))
    baselines = smoothed(method, components, mean, measured, sign)
    baselines[: len(line)] = line
    bands = np.s_[len(line) :]
    # Among the traces that hold it, so that a rare substance is as large as a common one.
    sizes = np.sqrt((scores[:, bands] ** 4).sum(axis=0) / (3 * (scores[:, bands] ** 2).sum(axis=0)))
    uncertainty = np.asarray(alone.uncertainty)
    stake = min(signal, UNCERTAINTIES * float(np.median(lengths(uncertainty))))
    baselines[bands] += _regressed(own[:, bands], alone.baseline - times(own, baselines), sizes, stake)

    rest = (y - times(scores, components)) * measured
    scatter = np.sqrt(((alone.baseline - times(own, baselines)) ** 2).mean(axis=0))
    return Operator(
        mean=mean,
        sign=sign,
        measured=measured,
        components=components,
        baselines=baselines,
        passed=_passed(rest, _rms(white_noise(y)), signal),
        uncertainty=unit * np.hypot(uncertainty.mean(axis=0), NINETY * scatter),
        size=unit * (_rms(lengths(level)) or 1),
        signal=unit * (np.hypot(_rms(lengths(corrected)), _rms(lengths(rest))) or 1),
    )
