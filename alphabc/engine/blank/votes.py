"""The search for a blank's amount and shift. A patch's votes are the logarithm of how far its energy falls."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from alphabc.types import Bools, Floats, Ints

#: The shifts that are tried, in steps of the grid.
SHIFTS = np.arange(-4, 4.1, 0.5)
UNSHIFTED = len(SHIFTS) // 2
#: The search starts from these quantiles of the patches' own amounts.
STARTS = (0.1, 0.3, 0.5, 0.75)
ROUNDS = 3
#: Votes that chance can give. One clear band that vanishes gives 20 or more.
CHANCE = 10.0
#: A lower amount wins with this share of the most votes, as a shared band only ever raises the amount.
LOWER_WINS = 0.6
#: A blank does not match if this share of its bands, by height, would be left upside down.
MOST_MISSING = 0.1
#: A negative amount, or another resolution, is believed only if this share of the blank's bands, by height, then
#: lose at least half their energy.
MOST_VANISH = 0.6
#: With this many times the votes of chance, an amount is not tried with the other sign.
PLAIN = 10
TINY = 1e-100


class Choice(NamedTuple):
    amounts: Floats  # (rows,)
    shifts: Ints  # into SHIFTS


class Sums(NamedTuple):
    """Sums of products in each patch, of a row (y) and the blank (b)."""

    yy: Floats  # (rows, patches)
    yb: Floats  # (rows, shifts, patches)
    bb: Floats  # (rows, shifts, patches)
    floor: Floats  # (rows, patches), under which no energy is believed

    def left(self, choice: Choice) -> Floats:
        """The energy that remains in each patch."""
        at, amounts = (np.arange(len(self.yy)), choice.shifts), choice.amounts[:, None]
        return np.abs(self.yy - 2 * amounts * self.yb[at] + amounts**2 * self.bb[at]) + self.floor

    def votes(self, choice: Choice) -> Floats:
        return np.log((self.yy + self.floor) / self.left(choice)).sum(axis=1)

    def starts(self) -> Iterator[Choice]:
        """From the patches that look like the blank's, at the shift at which most do."""
        rows = np.arange(len(self.yy))
        likeness = (self.yb.clip(0) ** 2 / (self.yy[:, None] * self.bb + TINY)) ** 4
        shifts = likeness.sum(axis=2).argmax(axis=1)
        ratios = self.yb[rows, shifts].clip(0) / (self.bb[rows, shifts] + TINY)
        order = rows[:, None], ratios.argsort(axis=1)
        ranked, running = ratios[order], likeness[rows, shifts][order].cumsum(axis=1)
        for share in STARTS:
            yield Choice(ranked[rows, (running >= share * running[:, -1:]).argmax(axis=1)], shifts)

    def settled(self, choice: Choice, tried: slice = slice(None)) -> Choice:
        """The nearest choice that no small change improves, among the shifts `tried`."""
        for _ in range(ROUNDS):
            weights = 1 / self.left(choice)
            yb, bb = (np.einsum("rsp,rp->rs", sums[:, tried], weights) for sums in (self.yb, self.bb))
            amounts = yb.clip(0) / (bb + TINY)
            best = (amounts * yb).argmax(axis=1)
            choice = Choice(amounts[np.arange(len(best)), best], best + (tried.start or 0))
        return choice

    def best(self) -> Choice:
        choices = [self.settled(start) for start in self.starts()]
        votes, amounts = np.array([self.votes(each) for each in choices]), [each.amounts for each in choices]
        winners = np.where(votes >= LOWER_WINS * votes.max(axis=0), amounts, np.inf).argmin(axis=0)
        shifted = Choice(*(np.choose(winners, field) for field in zip(*choices, strict=True)))
        in_place = self.settled(shifted, slice(UNSHIFTED, UNSHIFTED + 1))
        return either(self.votes(shifted) > self.votes(in_place) + CHANCE / 2, shifted, in_place)

    def best_of_either_sign(self) -> Choice:
        best = self.best()
        votes = self.votes(best)
        (rows,) = np.nonzero((votes < PLAIN * CHANCE) | (best.shifts != UNSHIFTED) | ~self.matches(best))
        if not len(rows):
            return best
        turned = Sums(self.yy[rows], -self.yb[rows], self.bb[rows], self.floor[rows])
        negative = turned.best()
        wins = turned.votes(negative) > votes[rows].clip(0) + CHANCE / 2
        wins &= turned.matches(negative) & (turned.vanishing(negative) > MOST_VANISH)
        best.amounts[rows[wins]], best.shifts[rows[wins]] = -negative.amounts[wins], negative.shifts[wins]
        return best

    def vanishing(self, choice: Choice) -> Floats:
        """Of the blank's bands that would show in the row, the share by height that lose half their energy."""
        energies = choice.amounts[:, None] ** 2 * self.bb[np.arange(len(self.yy)), choice.shifts]
        heights = np.sqrt(energies) * (energies > self.yy / 3)
        return (heights * (self.left(choice) < self.yy / 2)).sum(axis=1) / (heights.sum(axis=1) + TINY)

    def matches(self, choice: Choice) -> Bools:
        heights = np.sqrt(self.bb[:, UNSHIFTED])
        missing = (heights * (self.left(choice) > 2 * self.yy)).sum(axis=1)
        is_in_reach = (choice.shifts > 0) & (choice.shifts < len(SHIFTS) - 1)
        return is_in_reach & (missing <= MOST_MISSING * heights.sum(axis=1))


def either(first: Bools, one: Choice, other: Choice) -> Choice:
    return Choice(np.where(first, one.amounts, other.amounts), np.where(first, one.shifts, other.shifts))
