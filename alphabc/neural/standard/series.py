"""A row of a series as so much of the mean trace's baseline, so much of its signal, and a smooth drift."""

import numpy as np

from alphabc.neural.standard import spline
from alphabc.neural.standard.bins import BINS
from alphabc.neural.standard.features import Evidence, Problem
from alphabc.types import Floats

#: Added to the penalty on third differences, so that the drift has no feature under about an eighth of the
#: trace long. Narrower differences between like spectra are mostly bands, which a calibration needs.
DRIFT_STIFFNESS = 1000.0
#: Pulls the two shares together, since a smooth baseline says nothing about its own.
COUPLING = 0.03
#: A trace is crowded when less than about this share of it is bare baseline.
CROWDED = 0.1
#: A bin is bare within this many times the noise of the baseline, or this share of the mean signal.
BARE_NOISES, BARE_SHARE = 3, 0.05
#: For a wholly crowded trace: the weight added to every bin (the networks' average 1), and a stiffness that
#: leaves little but a line.
EVEN_WEIGHT, STRAIGHT = 10.0, 1e7


def for_crowding(weights: Floats, seen: Evidence, common: Floats) -> Floats:
    """The weights for the drift of rows whose mean, `seen`, has the baseline `common`.

    Where bands never part, the valleys between them rise and fall with the sample, and a drift drawn through
    them would take that out. So it is nearly straight, and fitted mostly to the whole trace, as in EMSC.
    """
    signal, cover = np.abs(seen.mean - spline.at_bins(common))[0], seen.cover[0] + 1e-9
    is_bare = signal < max(BARE_NOISES * seen.noise.item(), BARE_SHARE * np.average(signal, weights=cover))
    crowding = 1 / (1 + (np.average(is_bare, weights=cover) / CROWDED) ** 4)
    added = [EVEN_WEIGHT * crowding, STRAIGHT * crowding**3, 0]
    return weights + np.repeat(added, [BINS, spline.SEGMENTS, spline.SEGMENTS])


def pose_drift(
    weights: Floats, cover: Floats, mean: Floats, typical: Floats, common: Floats
) -> tuple[Problem, Floats]:
    """Return the fit of each row's drift, and its shares of the baseline and of the signal, (rows, 2).

    `typical` (1, BINS) is the mean trace, and `common` its baseline's coefficients, fitted with `weights`.
    Both results are linear in the rows, `mean` (rows, BINS).
    """
    weights = np.repeat(weights.astype(float), len(mean), axis=0)
    weights[:, :BINS] *= cover
    weights[:, -spline.SEGMENTS :] += DRIFT_STIFFNESS
    factor = spline.factorise(weights)

    def detail(values: Floats) -> Floats:
        smooth = spline.solve(factor, spline.project(weights[:, :BINS] * values))
        return (values - spline.at_bins(smooth, float)) * cover

    baseline = spline.at_bins(common, float)
    parts = np.concatenate([baseline, typical - baseline])
    patterns = np.stack([detail(part) for part in parts], axis=1)  # (rows, 2, BINS)
    normal = patterns @ patterns.transpose(0, 2, 1)
    normal += COUPLING * normal[:, 1:, 1:] * np.array([[1, -1], [-1, 1]]) + 1e-12 * np.eye(2)
    shares = np.linalg.solve(normal, patterns @ detail(mean)[..., None])[..., 0]
    return Problem(weights, mean - shares @ parts), shares
