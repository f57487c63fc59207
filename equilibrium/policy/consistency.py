"""Rounds that no market could have produced, by the revealed-preference tests of a competitive equilibrium.

    monotonicity    (F(u) − F(v))ᵀ(u − v) ≥ 0 for any two policies (Samuelson, Foundations, 1947, ch. 3)
    own curves      supply rises with the price that producers keep, and demand falls with what consumers pay
    incidence       a region bears between none and all of its own tax, relative to the other regions

The last is what shows a price in the wrong unit.
"""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from equilibrium.model.targets import Targets
from equilibrium.policy.trials import Observation
from solvers.arrays import Array, Indices, Mask

SURE = 5.0  # Standard errors.
ROUNDING = 1e-3
OUTLIER = 20.0  # Times the price of the same good elsewhere.
SEASON = 0.25  # The share by which a moving market may move by itself in a round.


class PriceFault(NamedTuple):
    """The prices of `regions` cannot be the curves' in the policy's unit, and are about `factor` too large.

    A fault of "level" or "change" is in the round at position `at`. "traders" means that the prices include
    the tax or subsidy.
    """

    kind: Literal["level", "change", "scale", "traders"]
    regions: Indices
    factor: float = np.nan
    at: int = 0

    def explain(self, regions: str, when: str) -> str:
        factor = max(self.factor, 1 / self.factor) if self.factor > 0 else np.nan
        times = f"about {float(f'{factor:.1g}'):,.0f} times {'higher' if self.factor > 1 else 'lower'}"
        cure = "Give every price in the unit of the taxes and subsidies, or leave it out."
        return {
            "level": f"In {when}, the price at {regions} is {times} than elsewhere, so it looks to be in "
            f"another unit. {cure} If it is another good's, say which good each region has.",
            "change": f"In {when}, the price at {regions} is {times} than in the round before, so its unit "
            f"looks to have changed. {cure}",
            "scale": f"The prices move far {'more' if self.factor > 1 else 'less'} than the taxes and "
            f"subsidies could make them, so they look to be in another unit. {cure}",
            "traders": f"At {regions}, the price and the quantity moved in ways that no curve "
            "allows. Give the "
            "price that producers keep after the tax, and that consumers pay after the subsidy.",
        }[self.kind]


class Contradiction(NamedTuple):
    """Between the rounds at two positions, `regions` did what no market does."""

    kind: Literal["repeat", "monotonicity", "curve"]
    before: int
    after: int
    regions: Indices


class Rounds:
    """The rounds as arrays, with a row for each. `policy` is each region's whole tax or subsidy."""

    def __init__(self, targets: Targets, rounds: Sequence[Observation], noise: float, moving: bool) -> None:
        self.good, self.noise, self.moving = targets.good, noise, moving
        self.sign = np.where(targets.is_cap[: len(self.good)], -1.0, 1.0)
        shape = len(rounds), len(self.good)
        self.policy = np.reshape(
            [np.concatenate(targets.applied(targets.lower + seen.policy)) for seen in rounds], shape
        )
        self.quantity = np.reshape([seen.quantity / seen.stretch for seen in rounds], shape)
        self.price = np.where(self.quantity > 0, np.reshape([seen.price for seen in rounds], shape), np.nan)

    def price_fault(self) -> PriceFault | None:
        if np.isnan(self.price).all():
            return None
        return self._outlier() or self._changed_unit() or self._wrong_scale() or self._traders_prices()

    def contradictions(self) -> list[Contradiction]:
        """The latest of each kind."""
        found: dict[str, Contradiction] = {}
        for after in range(1, len(self.policy)):
            for before in range(after - 1 if self.moving else max(after - 12, 0), after):
                found |= {each.kind: each for each in self._between(before, after) if len(each.regions)}
        return list(found.values())

    def _between(self, before: int, after: int) -> list[Contradiction]:
        move, change = (rows[after] - rows[before] for rows in (self.policy, self.sign * self.quantity))
        blur = self._blur(self.quantity, before, after)
        if not move.any():
            return [Contradiction("repeat", before, after, np.flatnonzero(np.abs(change) > blur))]
        work = np.where(move != 0, move * change, 0.0)
        # Percentage tariffs and uneven cross effects bend the law a little.
        allowed = np.linalg.norm(np.nan_to_num(move * blur)) + 0.3 * np.abs(work).sum()
        against = np.argsort(work)[: np.sum(work < -allowed / len(work)) * (work.sum() < -allowed)]
        return [
            Contradiction("monotonicity", before, after, against),
            Contradiction("curve", before, after, np.flatnonzero(self._along(before, after) < 0)),
        ]

    def _along(self, before: int, after: int) -> Array:
        """1 where price and quantity clearly moved as on a curve, −1 where clearly not, and otherwise 0."""
        price, quantity = (rows[after] - rows[before] for rows in (self.price, self.quantity))
        clear = np.abs(quantity) > self._blur(self.quantity, before, after)
        clear &= np.abs(price) > self._blur(self.price, before, after)
        return np.where(clear & ~self.good.any(), -self.sign * np.sign(price * quantity), 0.0)

    def _blur(self, rows: Array, before: int, after: int) -> Array:
        share = SURE * self.noise + ROUNDING + SEASON * self.moving
        return share * np.hypot(rows[before], rows[after])

    def _outlier(self) -> PriceFault | None:
        paid = self.price + self.policy
        first = np.argmax(paid > 0, axis=0)
        paid = paid[first, np.arange(len(first))]
        for good in np.unique(self.good):
            members = np.flatnonzero((self.good == good) & (paid > 0))
            if len(members) > 1:
                ratio = paid[members] / np.quantile(paid[members], 0.5, method="lower")
                if fault := _out_of_line("level", members, ratio, first[members]):
                    return fault
        return None

    def _changed_unit(self) -> PriceFault | None:
        for at in range(1, len(self.price)):
            before, after, move = self.price[at - 1], self.price[at], self.policy[at] - self.policy[at - 1]
            leapt = np.flatnonzero(
                (np.abs(after - before + move) > 2 * np.abs(move).max()) & (before > 0) & (after > 0)
            )
            steady = np.abs(self.quantity[at] / np.fmax(self.quantity[at - 1], 1e-300) - 1)[leapt] < 0.2
            leapt = leapt[steady]
            if fault := _out_of_line("change", leapt, after[leapt] / before[leapt], np.full(len(leapt), at)):
                return fault
        return None

    def _wrong_scale(self) -> PriceFault | None:
        """Regress the moves of the prices on those of the instruments, each less its mean in the step."""
        price = np.ma.masked_invalid(np.diff(self.price, axis=0))
        move = np.ma.array(np.diff(self.policy, axis=0), mask=price.mask)
        freedom = price.count() - np.count_nonzero(price.count(axis=1)) - 1
        if freedom < 0 or self.good.any():
            return None
        x, y = ((rows - rows.mean(axis=1, keepdims=True)).compressed() for rows in (move, price))
        if not x @ x > 0:
            return None
        borne = -(x @ y) / (x @ x)
        error = np.sqrt(
            max(np.sum((y + borne * x) ** 2) / max(freedom, 1), (self.noise * np.nanmean(self.price)) ** 2)
            / (x @ x)
        )
        tiny = np.nanmedian(np.abs(self.price)) < 0.5 * np.abs(move).max()
        if (freedom and borne - 3 * error > 3) or (tiny and abs(borne) + 2 * error < 0.05):
            return PriceFault("scale", np.flatnonzero(np.isfinite(self.price).any(axis=0)), abs(borne))
        return None

    def _traders_prices(self) -> PriceFault | None:
        moved: Mask = np.diff(self.policy, axis=0) != 0
        along = np.reshape([self._along(at - 1, at) for at in range(1, len(self.price))], moved.shape) * moved
        against = along < 0
        if against.sum() > max(2 * (along > 0).sum(), 1) and not self.moving:
            # Were they traders' prices, taking the instruments out of them would put them right.
            kept = np.diff(self.price - self.policy, axis=0) * np.diff(self.quantity, axis=0) * -self.sign
            if (kept[against] > 0).mean() > 0.9:
                return PriceFault("traders", np.flatnonzero(against.any(axis=0)))
        return None


def _out_of_line(
    kind: Literal["level", "change"], regions: Indices, ratio: Array, at: Indices
) -> PriceFault | None:
    for odd in (ratio > OUTLIER, ratio < 1 / OUTLIER):
        if odd.any():
            return PriceFault(kind, regions[odd], float(np.median(ratio[odd])), int(at[odd][0]))
    return None
