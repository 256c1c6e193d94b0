"""The detail of traces, cut into patches: a few neighbouring second differences, at each of many scales."""

from collections.abc import Iterator

import numpy as np

from alphabc.core.numerics.noise import white_noise
from alphabc.types import Bools, Floats

PATCH = 6
#: Filtered noise has up to this many times the energy that its finest differences suggest.
MOST_COLOUR = 20
#: A difference is usable where at least this share of the points behind it were measured.
LEAST_MEASURED = 0.8
#: Noise is told from bands at this many scales. Detail is all noise up to this many times the energy expected.
NOISY_SCALES, NOISE_ENERGY = 4, 2


def _scales(rows: Floats) -> Iterator[Floats]:
    """Rows smoothed and halved again and again."""
    while rows.shape[1] >= PATCH + 4:
        yield rows
        rows = (rows[:, :-3:2] + rows[:, 3::2] + 3 * (rows[:, 1:-2:2] + rows[:, 2:-1:2])) / 8


def _cut(values: Floats) -> Floats:
    """The last patch may overlap the one before."""
    whole = values[:, : values.shape[1] // PATCH * PATCH]
    if whole.shape[1] < values.shape[1]:
        whole = np.concatenate([whole, values[:, -PATCH:]], axis=1)
    return whole.reshape(len(values), -1, PATCH)


def _by_scale(rows: Floats) -> list[Floats]:
    return [_cut(2 * y[:, 2:-2] - y[:, :-4] - y[:, 4:]) for y in _scales(rows)]


def details(rows: Floats) -> Floats:
    """(rows, patches, PATCH), from the finest scale on. A straight line has none."""
    return np.concatenate(_by_scale(rows), axis=1)


def usable(valid: Bools) -> Bools:
    """For each of `details`, whether it is clear of the gaps."""
    least = (np.minimum(y[:, 2:-2], np.minimum(y[:, :-4], y[:, 4:])) for y in _scales(valid.astype(float)))
    return np.concatenate([_cut(share) for share in least], axis=1) > LEAST_MEASURED


def clarity(y: Floats, noise: float) -> Floats:
    """The energy in each patch of one trace, over what its `noise` at one point would leave there."""
    least, ratios = max((1e-9 * np.abs(y).max()) ** 2, np.finfo(float).tiny), []
    for scale, patches in enumerate(_by_scale(y[None])):
        energy, white = (patches[0] ** 2).sum(axis=1), 6 * PATCH * noise**2 / 2**scale
        ratios.append(energy / max(np.clip(np.median(energy), white, MOST_COLOUR * white), least))
    return np.concatenate(ratios)


def noise_in(y: Floats) -> Floats:
    """The part of one trace that may be white noise. Its bands, however narrow, are not in it."""
    from scipy.ndimage import uniform_filter1d

    def smoothed(values: Floats, reach: int) -> Floats:
        padded = np.pad(values, reach, mode="reflect", reflect_type="odd")
        return (padded[: -2 * reach] + 2 * values + padded[2 * reach :]) / 4

    variance, noise = white_noise(y).item() ** 2, np.zeros(len(y))
    impulse = np.pad([1.0], 2**NOISY_SCALES)
    for reach in (2 ** np.arange(NOISY_SCALES)).tolist():
        detail, response = y - smoothed(y, reach), impulse - smoothed(impulse, reach)
        expected = NOISE_ENERGY * variance * (response**2).sum()
        energy = np.maximum(uniform_filter1d(detail**2, 4 * reach + 3), expected)
        noise += detail * np.divide(expected, energy, out=np.zeros(len(y)), where=energy > 0) ** 2
        y, impulse = y - detail, impulse - response
    return noise
