"""The balance edit: in a log of a whole market, each good's supply equals its deliveries in every round.

A log need not be whole. It may leave out regions, or the good may be lost, stored or processed on the way.
So a round is held to the balance only where the log itself shows that it should be: most of its other rounds
balance, or undoing one slip of the keyboard would balance it. The figure to blame is the one whose change
alone best mends the round, which is known as error localisation.
"""

import re
from collections.abc import Iterator

import numpy as np

from equilibrium.policy.screening.figures import ERRORS, Figures, Suspect, Totals
from solvers.arrays import Array, Indices, Mask

ROUNDING = 5e-3  # The share by which the totals of exact figures may differ.
# A gap is worth a warning past this share of the larger total, on top of the noise.
GAP = 0.1
# The same where the evidence is thin, since part of a market can balance once by chance.
WIDE_GAP = 0.4
SLIPS = (1e-3, 1e-2, 1e-1, 1e1, 1e2, 1e3)  # A misplaced decimal point, or kilograms for tonnes.


class Balance:
    """Each round's totals. The arrays have a row for each round and a column for each good.

    A region that was never observed counts as not in the log. Any other blank leaves its total unknown.
    """

    def __init__(self, figures: Figures) -> None:
        self._figures = figures
        self._quantity = np.where(np.isnan(figures.quantity).all(axis=0), 0.0, figures.quantity)
        self._sign = np.where(figures.is_source, -1.0, 1.0)
        self.supply = self._by_good(np.where(figures.is_source, self._quantity, 0.0))
        self.deliveries = self._by_good(np.where(figures.is_source, 0.0, self._quantity))
        self._gap = self.deliveries - self.supply
        self._size = np.maximum(self.supply, self.deliveries)
        self._squares = self._by_good(self._quantity**2)
        self._tolerance = self._allowed(self._size, self._squares)
        self._agrees = (np.abs(self._gap) <= self._tolerance) & (self._size > 0)

    def totals(self, at: int, good: int) -> Totals:
        return Totals(float(self.supply[at, good]), float(self.deliveries[at, good]))

    def never_balanced(self) -> Iterator[tuple[int, int]]:
        """Yield each good that has both sides but balances in no round, after its last complete round."""
        apart = (np.minimum(self.supply, self.deliveries) > 0) & self._is_wider_than(GAP)
        for good in np.flatnonzero(apart.any(axis=0) & ~self._agrees.any(axis=0)):
            yield int(np.flatnonzero(apart[:, good])[-1]), int(good)

    def is_lone_and_wide(self, at: int, good: int) -> bool:
        """Tell whether a round's gap is wide, with no other complete round to show that this is usual."""
        return bool(self._is_wider_than(WIDE_GAP)[at, good] and np.isfinite(self._gap[:, good]).sum() == 1)

    def confirms(self, outlier: Suspect) -> bool:
        """Tell whether an odd quantity is borne out: its round balances, and would not with a usual one."""
        at, good = outlier.at, self._figures.good[outlier.region]
        blur = self._tolerance[at, good]
        if not self._figures.noise and outlier.like is not None and self._agrees[outlier.like, good]:
            # Totals that agree more closely than rounding requires can vouch for a smaller region.
            blur = min(blur, 2 * np.abs(self._gap[self._agrees[:, good], good]).max())
        return bool(self._agrees[at, good] and abs(outlier.value - outlier.reference) > 2 * blur)

    def refutes(self, outlier: Suspect) -> bool:
        """Tell whether an odd quantity unbalances its round: widely, or where the usual round balances."""
        good = self._figures.good[outlier.region]
        is_upset = self._agrees[outlier.like, good] and not self._agrees[outlier.at, good]
        return bool(self.mended_by(outlier) or (is_upset and self._is_cause(outlier)))

    def mended_by(self, outlier: Suspect) -> Totals | None:
        """Return the round's totals if they are far apart, and mostly because of this odd quantity."""
        place = outlier.at, int(self._figures.good[outlier.region])
        return self.totals(*place) if self._is_wider_than(GAP)[place] and self._is_cause(outlier) else None

    def imbalances(self) -> Iterator[Suspect]:
        """Yield the likeliest culprit of each round that should balance and does not."""
        complete, wide = np.isfinite(self._gap), self._is_wider_than(WIDE_GAP)
        for at, good in zip(*np.nonzero(self._is_wider_than(GAP)), strict=True):
            members = np.flatnonzero((self._figures.good == good) & np.isfinite(self._figures.quantity[at]))
            rounds = np.flatnonzero(complete[:, good]).tolist()
            if 2 * self._agrees[:, good].sum() >= len(rounds):
                slipped = self._has_slipped(at, members)
                is_fault = self._is_whole(good) or wide[at, good] or slipped.any()
            else:
                slipped = np.all([self._has_slipped(each, members) for each in rounds], axis=0)
                is_fault = wide[at, good] and slipped.any()
            if is_fault:
                mended = self._mended(at, members)
                chosen = np.lexsort([-self._improvement(at, members), ~slipped])[0]
                region = int(members[chosen])
                yield Suspect(
                    "quantity", int(at), region, self._quantity[at, region], mended[chosen],
                    totals=self.totals(at, good), is_outlier=False,
                )  # fmt: skip

    def _is_cause(self, outlier: Suspect) -> bool:
        """Tell whether the usual figure in place of this one would close most of its round's gap."""
        gap = self._gap[outlier.at, self._figures.good[outlier.region]]
        return bool(
            abs(gap - self._sign[outlier.region] * (outlier.value - outlier.reference)) < abs(gap) / 2
        )

    def _mended(self, at: int, members: Indices) -> Array:
        """Return the quantity with which each of these regions of one good would alone balance the round."""
        return self._quantity[at, members] - self._sign[members] * self._gap[at, self._figures.good[members]]

    def _is_whole(self, good: int) -> bool:
        """Tell whether the rounds that balance are too many, or too exact, to do so by chance."""
        agrees = self._agrees[:, good]
        if not self._figures.noise:
            return bool(agrees.any())
        # A policy that has settled repeats one coincidence, so each round that does not balance weighs more.
        return bool(agrees.sum() >= 3 * (np.isfinite(self._gap[:, good]) & ~agrees).sum())

    def _has_slipped(self, at: int, members: Indices) -> Mask:
        """Mark the regions where moving the decimal point, or undoubling a digit, would balance the round."""
        good, quantity = self._figures.good[members[0]], self._quantity[at, members]
        moved = np.vstack([np.outer(SLIPS, quantity), [_undoubled(each) for each in quantity]])
        mended = self._mended(at, members)
        # The total of the other side is the size that the mended round would have.
        size = np.where(self._sign[members] > 0, self.supply[at, good], self.deliveries[at, good])
        squares = np.maximum(self._squares[at, good] - quantity**2, 0.0) + moved**2
        allowed = self._allowed(size, squares)
        # A figure that is lost in the noise once moved would fit however far it was moved.
        fits = (np.abs(moved - mended) <= allowed) & (moved > 2 * allowed) & (allowed < GAP * size)
        # A rougher fit will do if it also brings the figure near its own target, from far away.
        target = self._figures.target[members]
        fits |= (
            (np.abs(moved - mended) <= allowed + 2 * GAP * size)
            & (moved > target / 1.5)
            & (moved < 1.5 * target)
        )
        return np.logical_or.reduce(fits)

    def _improvement(self, at: int, members: Indices) -> Array:
        """Measure how much nearer each region's mended quantity lies to its others than the logged one."""
        figures, mended = self._figures, self._mended(at, members)
        others = np.delete(figures.level, at, axis=0)[:, members] * figures.stretch[at, members]
        before, after = (
            np.fmin.reduce(np.abs(others - quantity), axis=0, initial=np.inf)
            for quantity in (self._quantity[at, members], mended)
        )
        known = np.isfinite(before) & (mended >= 0)
        return np.subtract(before, after, out=np.full(len(members), -np.inf), where=known)

    def _is_wider_than(self, share: float) -> Mask:
        """Mark the gaps past this share. A good that is logged on one side only has none."""
        has_both_sides = (self.supply > 0).any(axis=0) & (self.deliveries > 0).any(axis=0)
        return has_both_sides & (np.abs(self._gap) > share * self._size + self._tolerance)

    def _allowed(self, size: Array, squares: Array) -> Array:
        """Return the gap that rounding and noise can explain, given the sum of the squared quantities."""
        noise = self._figures.noise  # An absurd figure's square is infinite, and 0 times that is NaN.
        return ROUNDING * size + (ERRORS * noise * np.sqrt(squares) if noise else 0.0)

    def _by_good(self, figures: Array) -> Array:
        good = self._figures.good
        return np.column_stack([figures[:, good == each].sum(axis=1) for each in range(good.max() + 1)])


def _undoubled(figure: float) -> float:
    """Return 80 for 880, and NaN for a figure with no doubled digit before its point."""
    whole, point, fraction = f"{figure:f}".partition(".")
    single, changes = re.subn(r"(\d)\1", r"\1", whole, count=1)
    return float(single + point + fraction) if changes else np.nan
