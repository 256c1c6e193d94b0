"""How much of a blank each trace holds.

Blank and trace are compared in patches of detail, of which drift has next to none. The amount is the one that
leaves the least sum of the logarithms of what remains in them. So each band that vanishes casts about the same
votes, however tall it is, and one that the sample shares is outvoted. A least-squares fit in the patches that
did vanish then settles the blank's exact place and width, and how much of its noise is a pattern that repeats.

The amount is negative, or the blank is taken at another resolution, only where that explains its bands far better.

Products are taken with `einsum`, since BLAS would start threads of its own.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from alphabc.core.grid import Grid
from alphabc.core.numerics.noise import white_noise
from alphabc.engine.blank import patches
from alphabc.engine.blank.votes import (
    CHANCE,
    MOST_VANISH,
    ROUNDS,
    SHIFTS,
    TINY,
    UNSHIFTED,
    Choice,
    Sums,
    either,
)
from alphabc.engine.blank.widths import WIDENINGS, WIDTHS, Widening, widened
from alphabc.types import Bools, Floats, Ints, Rows

#: A patch holds a band if it has this many times the energy of the blank's noise.
CLEAR = 8
#: The most patches with bands, and without, that are compared.
MOST_CLEAR, MOST_BARE = 400, 150
#: No two runs agree to better than this share of a patch's energy.
AGREEMENT = 1e-4
#: An amount within this factor of 1 is no surprise, and needs fewer votes.
NEAR = 2
#: A blank with this many times the trace's noise is in other units, and cannot be taken off as it is.
OTHER_UNITS = 10
#: For one unit of the blank: how much of each of its `_parts` is expected, and how far that may be off.
EXPECTED, LEEWAY = np.array([1.0, 0, 0, 1]), np.array([1.0, 0.3, 0.3, 1])
#: Another resolution must also win this share more votes.
WIDTH_GAIN = 0.1
#: A change of width that is made to first order is told of if it moves this share of the blank's height, and
#: this many times the trace's noise.
NOTABLE_SHARE, NOTABLE_NOISE = 0.15, 10
#: A blank that is finer than the grid is blurred on up to this many points to a step.
MOST_OVERSAMPLING = 8


class Found(NamedTuple):
    """What rows hold of a blank."""

    curves: Floats  # (rows, points), at the user's x
    amounts: Floats  # (rows,)
    matches: Bools  # (rows,)
    is_assumed: Bools  # (rows,), where the amount could not be measured, and is 1
    widenings: Floats  # (rows,): above 0 where the blank was plainly too sharp, and below 0 where too wide


class _Match(NamedTuple):
    """The blank at one resolution, fitted to rows."""

    shares: Floats  # (rows, parts)
    shifts: Ints  # into SHIFTS
    matches: Bools
    votes: Floats
    is_measured: Bools
    is_convincing: Bools  # most of the blank's bands vanish


class _Details(NamedTuple):
    """Of rows, in the patches that are compared."""

    own: Floats  # (rows, patches, PATCH), each row scaled to at most 1
    usable: Bools | None
    floor: Floats  # (rows, patches), under which no energy is believed
    one: Floats  # (rows,), the amount that stands for the blank as it is

    def only(self, rows: Bools | Ints) -> "_Details":
        usable = None if self.usable is None else self.usable[rows]
        return _Details(self.own[rows], usable, self.floor[rows], self.one[rows])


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
    widening: float = 0.0  # by which `smooth` differs from the blank as it was measured
    #: Made when first needed: this blank at each of WIDENINGS, and all their details at each of SHIFTS.
    _widened: "dict[int, BlankFinder]" = field(default_factory=dict)
    _widened_details: dict[int, Floats] = field(default_factory=dict)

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
        return replace(finder, compared=compared, clear=len(clear))._with_details()

    def _with_details(self) -> "BlankFinder":
        places = np.arange(self.grid.size, dtype=float)
        details = [patches.details(self._parts(places - shift))[:, self.compared] for shift in SHIFTS]
        return replace(self, details=np.array(details))

    def _at_widths(self, widenings: Sequence[Widening]) -> tuple[Floats, Floats]:
        """An x that is even on the grid, and the smooth blank on it after each of the `widenings`."""
        finer = int(np.clip(np.ceil(len(self.x) / self.grid.size - 0.1), 1, MOST_OVERSAMPLING))
        reach = int(4 * WIDTHS.max() * self.step)
        x = self.grid.position(np.arange(-reach * finer, (self.grid.size + reach) * finer) / finer)
        x = x[(x >= min(self.x[0], self.grid.distinct[0])) & (x <= max(self.x[-1], self.grid.distinct[-1]))]
        y = np.interp(x, self.x, self.smooth)
        return x, widened(y, widenings, self.step * finer)

    def _at_width(self, number: int) -> "BlankFinder":
        if number not in self._widened:
            x, (smooth,) = self._at_widths(WIDENINGS[number : number + 1])
            noise = np.interp(x, self.x, self.noise)
            other = replace(self, x=x, smooth=smooth, noise=noise, widening=WIDTHS[number])
            self._widened[number] = replace(other, _widened={}, _widened_details={})._with_details()
        return self._widened[number]

    def _details_by_width(self, shift: int) -> Floats:
        """(widths, clear, PATCH), from the blank's own width on."""
        if shift not in self._widened_details:
            x, curves = self._at_widths(WIDENINGS)
            wanted = self.grid.position(np.arange(self.grid.size) - SHIFTS[shift])
            details = patches.details(np.array([np.interp(wanted, x, curve) for curve in curves]))
            own = self.details[shift, :1, : self.clear]
            self._widened_details[shift] = np.concatenate([own, details[:, self.compared[: self.clear]]])
        return self._widened_details[shift]

    def _parts(self, places: Floats) -> Floats:
        """The blank at places on the grid, what would move it, what would widen it, and its noise."""
        step = self.step * max(1, abs(self.widening) / 2)
        axes = [self.grid.position(places + steps * step) for steps in (-1, 0, 1)]
        before, here, after = (np.interp(x, self.x, self.smooth) for x in axes)
        return np.array(
            [here, (after - before) / 2, before + after - 2 * here, np.interp(axes[1], self.x, self.noise)]
        )

    def find(self, rows: Rows) -> Found:
        own = patches.details(rows.y)[:, self.compared]
        usable = None if rows.valid is None else patches.usable(rows.valid)[:, self.compared]
        if usable is not None:
            own *= usable
        sizes = np.abs(own).max(axis=(1, 2))
        sizes[sizes == 0] = self.size
        own /= sizes[:, None, None]
        details = _Details(own, usable, AGREEMENT * (own**2).sum(axis=2) + 1e-12, self.size / sizes)

        match, widths = self._match(details), np.full(len(own), -1)
        likely = self._likely_widths(details, match.shifts)
        for number in np.unique(likely[likely >= 0]).tolist():
            (which,) = np.nonzero(likely == number)
            other, votes = self._at_width(number)._match(details.only(which)), match.votes[which]
            wins = other.is_convincing & (other.votes > votes + np.maximum(2 * CHANCE, WIDTH_GAIN * votes))
            widths[which[wins]] = number
            for values, others in zip(match, other, strict=True):
                values[which[wins]] = others[wins]

        shares = match.shares * sizes[:, None]
        curves, places = np.empty((len(own), len(self.grid.x))), self.grid.locate(self.grid.x)
        for number, shift in set(zip(widths.tolist(), match.shifts.tolist(), strict=True)):
            finder = self if number < 0 else self._at_width(number)
            chosen = (widths == number) & (match.shifts == shift)
            curves[chosen] = np.einsum("rc,cp->rp", shares[chosen], finder._parts(places - SHIFTS[shift]))
        was_read = np.ones(len(own), bool) if rows.valid is None else rows.valid.any(axis=1)
        amounts = np.where(was_read, shares[:, 0] / self.size, np.nan)
        widenings = np.where(widths < 0, self._small_widenings(shares, rows) * match.matches, WIDTHS[widths])
        is_assumed = ~match.is_measured & match.matches & was_read
        return Found(curves, amounts, match.matches | ~was_read, is_assumed, widenings)

    def _small_widenings(self, shares: Floats, rows: Rows) -> Floats:
        """The sign of the change of width that `shares` make, where it is large enough to leave false peaks."""
        if not self.clear:
            return np.zeros(len(shares))
        height, _, change, _ = np.abs(self.details[UNSHIFTED, :, : self.clear]).max(axis=(1, 2))
        least = np.maximum(
            NOTABLE_SHARE * height * np.abs(shares[:, 0]), NOTABLE_NOISE * white_noise(rows.y)[:, 0]
        )
        return np.sign(shares[:, 2] * shares[:, 0]) * (change * np.abs(shares[:, 2]) > least)

    def _sums(self, details: _Details, blanks: Floats) -> Sums:
        """`blanks` are the details of the forms that are tried, in the patches with bands."""
        clear = slice(self.clear)
        y = details.own[:, clear]
        if details.usable is None:
            bb = (blanks**2).sum(axis=2)
        else:
            bb = np.einsum("rpk,spk->rsp", 1.0 * details.usable[:, clear], blanks**2)
        yb = np.einsum("rpk,spk->rsp", y, blanks)
        return Sums((y**2).sum(axis=2), yb, np.broadcast_to(bb, yb.shape), details.floor[:, clear])

    def _likely_widths(self, details: _Details, shifts: Ints) -> Ints:
        """For each row, which of WIDENINGS is worth a full fit; -1 if none is."""
        likely, most = np.full(len(shifts), -1), np.full(len(shifts), CHANCE)
        for shift in {UNSHIFTED, *shifts.tolist()} if self.clear else ():
            (rows,) = np.nonzero((shifts == shift) | (shift == UNSHIFTED))
            sums = self._sums(details.only(rows), self._details_by_width(shift))
            yy, floor = sums.yy[:, None], sums.floor[:, None]
            left = yy + floor
            for _ in range(ROUNDS):  # at every width at once, and for an amount of either sign
                amounts = ((sums.yb / left).sum(axis=2) / ((sums.bb / left).sum(axis=2) + TINY))[..., None]
                left = np.abs(yy - 2 * amounts * sums.yb + amounts**2 * sums.bb) + floor
            votes = np.log((yy + floor) / left).sum(axis=2)
            best = votes.max(axis=1)
            is_better = best > most[rows]
            gains = best > votes[:, 0] + np.maximum(CHANCE, WIDTH_GAIN * votes[:, 0])
            likely[rows[is_better]] = np.where(gains, votes.argmax(axis=1) - 1, -1)[is_better]
            most[rows[is_better]] = best[is_better]
        return likely

    def _match(self, details: _Details) -> _Match:
        own, usable, floor, _ = details
        choice, is_measured, matches, is_convincing = self._choose(details)
        parts = (
            self.details[choice.shifts] if usable is None else self.details[choice.shifts] * usable[:, None]
        )
        leeway = np.where(is_measured[:, None] | (np.arange(len(LEEWAY)) > 0), LEEWAY, 0)
        shares = _refined(
            own, parts, floor, choice.amounts[:, None] * EXPECTED, choice.amounts[:, None] * leeway
        )
        left = ((own - np.einsum("ri,ripk->rpk", shares, parts)) ** 2).sum(axis=2)
        votes = np.log(((own**2).sum(axis=2) + floor) / (left + floor))[:, : self.clear].sum(axis=1)
        return _Match(shares, choice.shifts, matches, votes, is_measured, is_convincing)

    def _choose(self, details: _Details) -> tuple[Choice, Bools, Bools, Bools]:
        """The choice, whether its amount was measured, whether it matches, and whether it is convincing.

        A blank with too little detail to measure is taken as it is, unless the trace speaks against that.
        """
        one, in_place = details.one, np.full(len(details.own), UNSHIFTED)
        noise, energy = (self.details[UNSHIFTED, -1] ** 2).sum(), (details.own**2).sum(axis=(1, 2))
        is_plausible = one**2 * noise <= OTHER_UNITS**2 * energy
        if not self.clear:
            never = np.zeros(len(one), bool)
            return Choice(one * is_plausible, in_place), never, is_plausible, never
        sums = self._sums(details, self.details[:, 0, : self.clear])
        best = sums.best_of_either_sign()
        votes = sums.votes(best)
        is_plausible &= sums.votes(Choice(one, in_place)) > votes - CHANCE
        is_near = (best.amounts > one / NEAR) & (best.amounts < one * NEAR)
        is_measured = votes > CHANCE * np.where(is_near, 0.5, np.where(is_plausible, 2, 1))
        choice = either(is_measured, best, Choice(one * is_plausible, in_place))
        matches = np.where(is_measured, sums.matches(best), is_plausible)
        return choice, is_measured, matches, is_measured & matches & (sums.vanishing(best) > MOST_VANISH)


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
