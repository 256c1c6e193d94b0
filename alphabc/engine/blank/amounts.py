"""How much of a blank each trace holds.

Blank and trace are compared in patches of detail, of which drift has next to none. The amount is the one that
leaves the least sum of the logarithms of what remains in them. So each band that vanishes casts about the same
votes, however tall it is, and one that the sample shares is outvoted. A least-squares fit in the patches that
did vanish then settles the blank's exact place and width, and how much of its noise is a pattern that repeats.

Products are taken with `einsum`, since BLAS would start threads of its own.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from alphabc.core.grid import Grid
from alphabc.core.numerics.noise import white_noise
from alphabc.engine.blank import patches
from alphabc.types import Bools, Floats, Ints, Rows

#: The shifts that are tried, in steps of the grid.
SHIFTS = np.arange(-4, 4.1, 0.5)
UNSHIFTED = len(SHIFTS) // 2
#: A patch holds a band if it has this many times the energy of the blank's noise.
CLEAR = 8
#: The most patches with bands, and without, that are compared.
MOST_CLEAR, MOST_BARE = 400, 150
#: No two runs agree to better than this share of a patch's energy.
AGREEMENT = 1e-4
#: The search starts from these quantiles of the patches' own amounts.
STARTS = (0.1, 0.3, 0.5, 0.75)
ROUNDS = 3
#: Votes that chance can give. One clear band that vanishes gives 20 or more.
CHANCE = 10.0
#: An amount within this factor of 1 is no surprise, and needs fewer votes.
NEAR = 2
#: A lower amount wins with this share of the most votes, as a shared band only ever raises the amount.
LOWER_WINS = 0.6
#: A blank does not match if this share of its bands, by height, would be left upside down.
MOST_MISSING = 0.1
#: A blank with this many times the trace's noise is in other units, and cannot be taken off as it is.
OTHER_UNITS = 10
#: For one unit of the blank: how much of each of its `_parts` is expected, and how far that may be off.
EXPECTED, LEEWAY = np.array([1.0, 0, 0, 1]), np.array([1.0, 0.3, 0.3, 1])
TINY = 1e-100


class Held(NamedTuple):
    """What rows hold of a blank."""

    curves: Floats  # (rows, points), at the user's x
    amounts: Floats  # (rows,)
    matches: Bools  # (rows,)


class _Choice(NamedTuple):
    amounts: Floats  # (rows,)
    shifts: Ints  # into SHIFTS


class _Sums(NamedTuple):
    """Sums of products in each patch, of a row (y) and the blank (b)."""

    yy: Floats  # (rows, patches)
    yb: Floats  # (rows, shifts, patches)
    bb: Floats  # (rows, shifts, patches)
    floor: Floats  # (rows, patches), under which no energy is believed

    def left(self, choice: _Choice) -> Floats:
        """The energy that remains in each patch."""
        at, amounts = (np.arange(len(self.yy)), choice.shifts), choice.amounts[:, None]
        return np.abs(self.yy - 2 * amounts * self.yb[at] + amounts**2 * self.bb[at]) + self.floor

    def votes(self, choice: _Choice) -> Floats:
        return np.log((self.yy + self.floor) / self.left(choice)).sum(axis=1)

    def starts(self) -> Iterator[_Choice]:
        """From the patches that look like the blank's, at the shift at which most do."""
        rows = np.arange(len(self.yy))
        likeness = (self.yb.clip(0) ** 2 / (self.yy[:, None] * self.bb + TINY)) ** 4
        shifts = likeness.sum(axis=2).argmax(axis=1)
        ratios = self.yb[rows, shifts].clip(0) / (self.bb[rows, shifts] + TINY)
        order = rows[:, None], ratios.argsort(axis=1)
        ranked, running = ratios[order], likeness[rows, shifts][order].cumsum(axis=1)
        for share in STARTS:
            yield _Choice(ranked[rows, (running >= share * running[:, -1:]).argmax(axis=1)], shifts)

    def settled(self, choice: _Choice, tried: slice = slice(None)) -> _Choice:
        """The nearest choice that no small change improves, among the shifts `tried`."""
        for _ in range(ROUNDS):
            weights = 1 / self.left(choice)
            yb, bb = (np.einsum("rsp,rp->rs", sums[:, tried], weights) for sums in (self.yb, self.bb))
            amounts = yb.clip(0) / (bb + TINY)
            best = (amounts * yb).argmax(axis=1)
            choice = _Choice(amounts[np.arange(len(best)), best], best + (tried.start or 0))
        return choice

    def best(self) -> _Choice:
        choices = [self.settled(start) for start in self.starts()]
        votes, amounts = np.array([self.votes(each) for each in choices]), [each.amounts for each in choices]
        winners = np.where(votes >= LOWER_WINS * votes.max(axis=0), amounts, np.inf).argmin(axis=0)
        shifted = _Choice(*(np.choose(winners, field) for field in zip(*choices, strict=True)))
        in_place = self.settled(shifted, slice(UNSHIFTED, UNSHIFTED + 1))
        return _either(self.votes(shifted) > self.votes(in_place) + CHANCE / 2, shifted, in_place)

    def matches(self, choice: _Choice) -> Bools:
        heights = np.sqrt(self.bb[:, UNSHIFTED])
        missing = (heights * (self.left(choice) > 2 * self.yy)).sum(axis=1)
        is_in_reach = (choice.shifts > 0) & (choice.shifts < len(SHIFTS) - 1)
        return is_in_reach & (missing <= MOST_MISSING * heights.sum(axis=1))


def _either(first: Bools, one: _Choice, other: _Choice) -> _Choice:
    return _Choice(np.where(first, one.amounts, other.amounts), np.where(first, one.shifts, other.shifts))


@dataclass(frozen=True, eq=False)
class BlankFinder:
    """A blank made ready for the traces on one grid."""

    grid: Grid
    x: Floats  # the blank's own, ascending
    smooth: Floats  # and its values, apart from their noise, in units of `size`
    noise: Floats
    size: float
    step: float  # the blank's or the grid's, whichever is longer, in steps of the grid
    compared: Ints  # the patches: first those with bands, then some without
    clear: int  # how many have bands
    details: Floats  # (shifts, parts, compared, PATCH)

    @classmethod
    def of(cls, x: Floats, y: Floats, grid: Grid) -> "BlankFinder":
        size, places = float(np.ptp(y) or np.abs(y[0]) or 1), np.arange(grid.size, dtype=float)
        noise = patches.noise_in(y / size)
        covering = int(((x >= grid.distinct[0]) & (x <= grid.distinct[-1])).sum())
        step = max(1.0, grid.size / max(1, covering))
        finder = cls(grid, x, y / size - noise, noise, size, step, np.empty(0, int), 0, np.empty(0))
        curve = np.interp(grid.position(places), x, y / size)
        clarity = patches.clarity(curve, white_noise(y / size).item() * step**0.5)
        ranked = np.argsort(-clarity)[:MOST_CLEAR]
        clear, bare = ranked[clarity[ranked] > CLEAR], np.flatnonzero(clarity <= CLEAR)
        compared = np.append(clear, bare[:: 1 + len(bare) // MOST_BARE])
        details = [patches.details(finder._parts(places - shift))[:, compared] for shift in SHIFTS]
        return replace(finder, compared=compared, clear=len(clear), details=np.array(details))

    def _parts(self, places: Floats) -> Floats:
        """The blank at places on the grid, what would move it, what would widen it, and its noise."""
        axes = [self.grid.position(places + steps * self.step) for steps in (-1, 0, 1)]
        before, here, after = (np.interp(x, self.x, self.smooth) for x in axes)
        return np.array(
            [here, (after - before) / 2, before + after - 2 * here, np.interp(axes[1], self.x, self.noise)]
        )

    def find(self, rows: Rows) -> Held:
        own = patches.details(rows.y)[:, self.compared]
        usable = None if rows.valid is None else patches.usable(rows.valid)[:, self.compared]
        if usable is not None:
            own *= usable
        sizes = np.abs(own).max(axis=(1, 2))
        is_empty = sizes == 0
        sizes[is_empty] = self.size
        own /= sizes[:, None, None]
        energy = (own**2).sum(axis=2)
        floor = AGREEMENT * energy + 1e-12
        choice, is_measured, matches = self._choose(own, usable, floor, self.size / sizes)

        parts = (
            self.details[choice.shifts] if usable is None else self.details[choice.shifts] * usable[:, None]
        )
        leeway = np.where(is_measured[:, None] | (np.arange(len(LEEWAY)) > 0), LEEWAY, 0)
        shares = _refined(
            own, parts, floor, choice.amounts[:, None] * EXPECTED, choice.amounts[:, None] * leeway
        )
        shares *= sizes[:, None]
        curves, places = np.empty((len(own), len(self.grid.x))), self.grid.locate(self.grid.x)
        for shift in np.unique(choice.shifts):
            which = choice.shifts == shift
            curves[which] = np.einsum("rc,cp->rp", shares[which], self._parts(places - SHIFTS[shift]))
        was_read = np.ones(len(own), bool) if rows.valid is None else rows.valid.any(axis=1)
        return Held(curves, np.where(was_read, shares[:, 0] / self.size, np.nan), matches | ~was_read)

    def _choose(
        self, own: Floats, usable: Bools | None, floor: Floats, one: Floats
    ) -> tuple[_Choice, Bools, Bools]:
        """The choice, whether its amount was measured, and whether it matches. `one` is the blank as it is.

        A blank with too little detail to measure is taken as it is, unless the trace speaks against that.
        """
        in_place, clear = np.full(len(own), UNSHIFTED), slice(self.clear)
        noise, heard = (self.details[UNSHIFTED, -1] ** 2).sum(), (own**2).sum(axis=(1, 2))
        is_plausible = one**2 * noise <= OTHER_UNITS**2 * heard
        if not self.clear:
            return _Choice(one * is_plausible, in_place), np.zeros(len(own), bool), is_plausible
        y, blank = own[:, clear], self.details[:, 0, clear]
        bb = (
            (blank**2).sum(axis=2)
            if usable is None
            else np.einsum("rpk,spk->rsp", 1.0 * usable[:, clear], blank**2)
        )
        yb = np.einsum("rpk,spk->rsp", y, blank)
        sums = _Sums((y**2).sum(axis=2), yb, np.broadcast_to(bb, yb.shape), floor[:, clear])
        best = sums.best()
        votes = sums.votes(best)
        is_plausible &= sums.votes(_Choice(one, in_place)) > votes - CHANCE
        is_near = (best.amounts > one / NEAR) & (best.amounts < one * NEAR)
        is_measured = votes > CHANCE * np.where(is_near, 0.5, np.where(is_plausible, 2, 1))
        choice = _either(is_measured, best, _Choice(one * is_plausible, in_place))
        return choice, is_measured, np.where(is_measured, sums.matches(best), is_plausible)


def _refined(own: Floats, parts: Floats, floor: Floats, expected: Floats, leeway: Floats) -> Floats:
    """The shares (rows, parts) that best explain each row's details, each patch weighed by how well it is explained."""
    normal, seen = np.einsum("ripk,rjpk->rpij", parts, parts), np.einsum("ripk,rpk->rpi", parts, own)
    shares = expected
    for _ in range(ROUNDS):
        left = ((own - np.einsum("ri,ripk->rpk", shares, parts)) ** 2).sum(axis=2)
        weights = 1 / (left + floor + 0.1 * np.quantile(left, 0.25, axis=1, keepdims=True))
        system = np.einsum("rpij,rp->rij", normal, weights)
        pull = np.einsum("rpi,rp->ri", seen, weights) - np.einsum("rij,rj->ri", system, expected)
        system = system * leeway[:, :, None] * leeway[:, None] + np.eye(len(EXPECTED))
        shares = expected + leeway * np.linalg.solve(system, (leeway * pull)[..., None])[..., 0]
    return shares
