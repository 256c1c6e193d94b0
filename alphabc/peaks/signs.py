"""Clear peaks that point the other way from the listed ones. Those point up, and lengths are in points."""

import numpy as np

from alphabc.peaks.feet import HIGHEST_PEDESTAL
from alphabc.peaks.noise import Noise
from alphabc.types import Floats

#: A dip is clear if it is this many standard deviations of the noise deep, and this share of the tallest peak.
LEAST_DEPTH, LEAST_SHARE = 15.0, 0.02
#: The ground on both sides of it keeps to one line, within this share of its depth.
LEVEL_GROUND = 0.15
#: With no such ground it must lie below the baseline by this share of the tallest peak.
FAR_BELOW = 0.15
#: Noise stays within this many standard deviations of the baseline.
DEEPEST_NOISE = 4.0
#: The lowest point of each of this many stretches is tried.
STRETCHES = 64
#: The ground is first sampled at these multiples of a distance.
GROUND = np.array([-2, -1.5, -1, 1, 1.5, 2])


def _off_line(ground: Floats, offsets: Floats) -> tuple[Floats, Floats]:
    """The middle level of a line through `ground` along its first axis, and how far the ground strays from it."""
    level, slope = ground.sum(axis=0) / len(offsets), (ground.T @ offsets).T / (offsets @ offsets)
    return level, np.abs(ground - level - np.multiply.outer(offsets, slope)).max(axis=0)


def without_opposed(y: Floats, noise: Noise, two_sided: bool) -> Floats:
    """Cut off below the noise. A peak between two dips would otherwise be as wide as the gap, and stand in them."""
    depth = DEEPEST_NOISE * max(noise.local.max(), noise.wander(0, len(y)))
    floor = -depth if two_sided else -max(depth, 2 * HIGHEST_PEDESTAL * noise.tallest)
    return y if y.min() >= floor else np.maximum(y, floor)


def opposed_peaks(y: Floats, readings: Floats, noise: Noise) -> list[int]:
    """Their places, the deepest first.

    A baseline that expects one sign may have followed them, so they are sought in the measured `readings` too.
    """
    size = -(-len(y) // STRETCHES)
    least = max(LEAST_SHARE * y.max(), LEAST_DEPTH * noise.white)
    # The highest of each three points, since one or two low ones are a dead pixel.
    y, floor = (np.maximum(np.maximum(z[:-2], z[2:]), z[1:-1]) for z in (y, readings))
    lowest, dips = int(y.argmin()), []
    if -y[lowest] > max(least, FAR_BELOW * noise.tallest):
        dips.append((-y[lowest], lowest + 1, 4 * size))

    stretches = np.concatenate([floor, np.full(-len(floor) % size, np.inf)]).reshape(-1, size)
    places = 1 + size * np.arange(len(stretches)) + stretches.argmin(axis=1)
    distances = 2 * (2 * 1.5 ** np.arange(np.log(len(y) / 32) / np.log(1.5))).astype(int)
    offsets = (GROUND[:, None] * distances).astype(int)
    level, stray = _off_line(readings.take(offsets[:, None] + places[:, None], mode="clip"), GROUND)
    depths = level - floor[places - 1, None]
    # Above the baseline it is only a valley between two wide bands.
    is_dip = (depths > least) & (np.maximum(stray, y[places - 1, None]) < LEVEL_GROUND * depths)
    for row, column in np.argwhere(is_dip).tolist():
        at, distance, depth = int(places[row]), int(distances[column]), depths[row, column]
        if 2 * distance <= at < len(y) - 2 * distance:
            side = np.arange(distance, 2 * distance + 1)
            sides = np.concatenate([-side, side])
            if _off_line(readings[at + sides], sides)[1] < LEVEL_GROUND * depth:
                dips.append((depth, at, distance))

    found: list[tuple[int, int]] = []
    for depth, at, distance in sorted(dips, key=lambda dip: (-dip[0], dip[2])):
        is_new = all(abs(at - other) > min(distance, its) for other, its in found)
        if is_new and depth > LEAST_DEPTH * max(noise.local[at], noise.wander(0, min(distance, size))):
            found.append((at, distance))
    return [at for at, _ in found]
