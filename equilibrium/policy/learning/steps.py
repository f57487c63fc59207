"""The steps between rounds, as the fit takes them: first differences, in each good's own unit of price."""

import numpy as np

from equilibrium.policy.learning.blocs import common_groups
from equilibrium.policy.learning.evidence import Evidence
from solvers.arrays import Array


class Steps:
    """Arrays have a row for each region and a column for each step.

    The regions that were in one bloc at both ends of a step are a `group`, and share a price shift. `length`
    is each group's typical move. Where a region's price was seen at both ends it is `priced`, and
    `seen_shift` is its shift: its group's, and as much of the rest as stands out of the noise (`credence`).
    """

    def __init__(self, evidence: Evidence) -> None:
        self.sign = evidence.sign[:, None]
        self.difference = evidence.steps(np.eye(len(evidence)))
        end, start = evidence.level[1:].T, evidence.level[evidence.parents].T
        traded = (evidence.trading[1:] | evidence.trading[evidence.parents]) & ~evidence.unmoved
        self.seen = ~np.isnan(end - start) & traded.T
        self.censored = (evidence.idle[1:] | evidence.idle[evidence.parents]).T
        self.end, self.start = np.where(self.seen, end, 1.0), np.where(self.seen, start, 1.0)
        self.change = self.sign * (self.end - self.start)
        self.level = np.nan_to_num(evidence.level.T, nan=1.0)
        self.remoteness = np.nan_to_num(np.abs((self.end + self.start) / 2 - evidence.level[-1][:, None]))
        self.seasons = evidence.steps(np.array([seen.time for seen in evidence.rounds], dtype=float))
        self.announced = evidence.steps(np.log(evidence.stretch)).T

        step = np.broadcast_to(np.arange(len(evidence) - 1)[:, None], end.T.shape)
        labels = np.array([step, evidence.blocs[1:], evidence.blocs[evidence.parents]])
        self.group = common_groups(labels.reshape(3, -1)).reshape(step.shape).T
        move, shift = (evidence.steps(part).T for part in (evidence.applied, evidence.node_price))
        self.priced = ~np.isnan(shift)
        closed_shift = self.mean(move, evidence.size[:, None])[self.group]
        self.unit = self._units(evidence, move, move - np.where(self.priced, shift, closed_shift))
        unit = self.unit[:, None]
        self.move = move / unit
        least = 0.05 * np.sqrt((self.move**2).mean(axis=0)) + 1e-15
        self.length = self.mean(np.maximum(np.sqrt(self.mean(self.move**2))[self.group], least))
        self.first_shift = self.mean(closed_shift / unit)
        self.price_error = evidence.noise * np.nan_to_num(evidence.price.T) / unit
        self._read_prices(np.nan_to_num(shift) / unit)

    def mean(self, values: Array, weights: Array | float = 1.0) -> Array:
        """The mean over each group."""
        group, weight = self.group.ravel(), np.broadcast_to(weights, values.shape).ravel()
        return np.bincount(group, weight * values.ravel()) / np.maximum(np.bincount(group, weight), 1e-300)

    def _read_prices(self, shift: Array) -> None:
        """Shrink each shift toward its group's, by the ratio of true spread to noise (James and Stein)."""
        count = np.bincount(self.group.ravel(), self.priced.ravel())
        noise = self.price_error**2 @ np.abs(self.difference).T
        self.common_shift, group_noise = self.mean(shift, self.priced), self.mean(noise, self.priced)
        apart = shift - self.common_shift[self.group]
        spread = np.maximum(self.mean(apart**2, self.priced) - group_noise, (0.15 * self.length) ** 2)
        self.common_variance = np.where(count > 0, (spread + group_noise) / np.maximum(count, 1), np.inf)
        own = np.maximum(spread[self.group], (apart**2 - 4 * noise) / 2)
        self.credence = self.priced * own / (own + noise)
        self.seen_shift = self.common_shift[self.group] + self.credence * apart
        self.unread = self.priced * (
            (1 - self.credence) ** 2 * own + (group_noise / np.maximum(count, 1))[self.group]
        )

    def _units(self, evidence: Evidence, move: Array, push: Array) -> Array:
        """For each good, a rough ratio of push to change, from the steps that stand out of the noise."""
        noise = (evidence.noise**2 + 1e-20) * (self.end**2 + self.start**2) + 1e-20
        units = np.full(len(move), np.nan)
        for members in evidence.goods:
            pushed = np.maximum((push[members] ** 2).sum(axis=0), 0.01 * (move[members] ** 2).sum(axis=0))
            changed = np.minimum(self.change[members] ** 2, 0.25).sum(axis=0)
            clear = (pushed > 0) & (changed > 0)
            if clear.any():
                signal = changed / noise[members].sum(axis=0)
                clear &= signal >= min(10.0, signal[clear].max())
                pick = np.max if evidence.assumed.moving else np.min
                units[members] = np.sqrt(pick(pushed[clear] / changed[clear]))
        known = units[np.isfinite(units)]
        return np.nan_to_num(units, nan=np.median(known) if len(known) else np.abs(move).max() or 1.0)
