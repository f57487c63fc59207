"""Trading blocs, read off one round's quantities.

Regions that trade only among themselves sell exactly what they buy. So a set whose sales and purchases
agree more closely than chance allows, given how many sets were tried, is a bloc with a price of its own.
Noise hides such balances; the whole market is then one bloc.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from math import comb

import numpy as np

from solvers.arrays import Array, Indices, Mask

CHANCE = 1e-4  # Of a false bloc, for each size of set that is searched.
BUDGET = 60_000  # Sets listed at a time. Two lists are matched, so its square is searched.


def blocs_by_good(net: Array, good: Indices, earlier: Indices, prices: Array) -> Indices:
    """Each region's bloc, numbered from 0. `prices` are the traders', by round, and NaN where not seen."""
    blocs = np.zeros(len(net), dtype=np.intp)
    for members in (good == each for each in np.unique(good)):
        hints = []
        if np.isfinite(prices[-1, members]).any():
            now, tolerance = prices[-1, members], price_tolerance(prices[-1, members])
            hints = [alike(now - then, tolerance) for then in (0.0, *prices[-3:-1, members][::-1])]
        blocs[members] = blocs.max() + 1 + find_blocs(net[members], earlier[:, members], hints)
    return np.unique(blocs, return_inverse=True)[1]


def price_tolerance(prices: Array) -> float:
    """Exact prices that differ by less than this differ by rounding."""
    return float(1e-8 * np.nanmax(np.abs(prices)))


def alike(values: Array, tolerance: float) -> Indices:
    """Number the sets of nearly equal values. Each NaN is a set of its own."""
    order = np.argsort(values)
    labels = np.empty(len(values), dtype=np.intp)
    labels[order] = np.cumsum(~(np.diff(values[order], prepend=values[order[0]]) <= tolerance))
    return labels


def find_blocs(net: Array, earlier: Indices, hints: Sequence[Indices] = ()) -> Indices:
    """One good's blocs. `net` is purchases, or minus sales, and `earlier` is past answers.

    Each of `hints` groups the regions that are likely to be together.
    """
    volume = np.abs(net)
    blocs = np.zeros(len(net), dtype=np.intp)
    if not abs(net.sum()) < 1e-7 * volume.sum():
        return blocs
    trading = volume > 1e-10 * volume.sum()
    # Small blocs are sought among regions, and large ones among groups that have kept together so far.
    groupings = [np.arange(len(net)), *hints]
    if (earlier != earlier[:, :1]).any():
        groupings += [common_groups(earlier), earlier[-1]]
    for grouping in groupings:
        rest = np.flatnonzero(trading & (blocs == 0))
        group = np.unique(grouping[rest], return_inverse=True)[1]
        totals = (np.bincount(group, values[rest]).astype(float) for values in (net, volume))
        for members in _balanced(*totals):
            blocs[rest[np.isin(group, members)]] = blocs.max() + 1
    blocs[~trading] = np.bincount(blocs, volume).argmax()
    return np.unique(blocs, return_inverse=True)[1]


def split_blocs(net: Array, blocs: Indices, hints: Array) -> Indices:
    """Split `blocs` further, where regions that are neighbours in some row of `hints` balance.

    This finds blocs too large for a blind search, once there are estimates of how each price has moved.
    """
    blocs = blocs.copy()
    volume = np.abs(net)
    totals = np.bincount(blocs, volume)
    trading = volume > 1e-10 * totals[blocs]
    balanced = np.abs(np.bincount(blocs, net)) < 1e-7 * totals
    waiting = list(np.flatnonzero(balanced & (np.bincount(blocs, trading) > 4)))
    while waiting:
        bloc = waiting.pop()
        members = np.flatnonzero((blocs == bloc) & trading)
        for hint in hints if len(members) > 4 else ():
            ranked = members[np.argsort(hint[members])]
            if (run := _run_that_balances(net[ranked])) is not None:
                blocs[ranked[run]] = blocs.max() + 1
                waiting += [bloc, blocs.max()]
                break
    return blocs


def common_groups(labels: Indices) -> Indices:
    """Number the sets of columns that share a label in every row."""
    groups = np.zeros(labels.shape[1], dtype=np.intp)
    for row in labels:
        groups = np.unique(groups * (row.max() + 1) + row, return_inverse=True)[1]
    return groups


def _balanced(net: Array, volume: Array) -> Iterator[Indices]:
    """Disjoint sets that balance, smallest first. What is left over balances too, and is not listed."""
    left = np.arange(len(net))
    count = 1
    while 2 * count <= len(left) and _affordable(len(left), count):
        taken = np.zeros(len(left), dtype=bool)
        for members in _matches(net[left], volume[left], count):
            if not taken[members].any() and taken.sum() + count < len(left):
                taken[members] = True
                yield left[members]
        left, count = left[~taken], count + 1


def _affordable(items: int, count: int) -> bool:
    """Blocs of up to four are the commonest, and are worth a longer search."""
    return count <= 2 or comb(items, (count + 1) // 2) <= BUDGET * (5 if count <= 4 else 1)


def _matches(net: Array, volume: Array, count: int) -> Indices:
    """The sets of `count` that balance, best first."""
    first, second = _subsets(len(net), (count + 1) // 2), _subsets(len(net), count // 2)
    tolerance = min(1e-7, CHANCE / comb(len(net), count))
    left, right = _meet(-net[first].sum(axis=0), net[second].sum(axis=0), tolerance * volume.sum())
    sets = np.sort(np.vstack([first[:, left], second[:, right]]).T, axis=1)
    gap = np.abs(net[sets].sum(axis=1)) / volume[sets].sum(axis=1)
    good = np.flatnonzero((gap < tolerance) & (np.diff(sets, axis=1) > 0).all(axis=1))
    return sets[good[np.argsort(gap[good])]]


def _meet(wanted: Array, offered: Array, tolerance: float) -> tuple[Indices, Indices]:
    """Meet in the middle: the places of `wanted` values that are nearly offered, and of those offers."""
    values = np.concatenate([wanted, offered])
    order = np.argsort(values)
    close = np.flatnonzero(np.diff(values[order]) < tolerance)
    first, second = np.sort([order[close], order[close + 1]], axis=0)
    across = (first < len(wanted)) & (second >= len(wanted))
    return first[across], second[across] - len(wanted)


def _run_that_balances(net: Array) -> Mask | None:
    """A run of neighbours that balances, give or take two regions, where the whole is not the only one."""
    count = len(net)
    sums = np.concatenate([[0.0], np.cumsum(net)[:-1]])
    # Each end of the run is a cut, with one region moved across it, or none.
    strays = count + 1 if count**2 <= BUDGET else 1
    side = np.where(np.arange(strays - 1) < np.arange(count)[:, None], -1.0, 1.0)
    ends = np.hstack([sums[:, None], sums[:, None] + side * net[: strays - 1]]).ravel()
    tolerance = max(CHANCE / len(ends) ** 2, 1e-14)
    order = np.argsort(ends)
    close = np.flatnonzero(np.diff(ends[order]) < tolerance * np.abs(net).sum())
    cut, stray = np.divmod([order[close], order[close + 1]], strays)
    places = np.arange(count)
    before = (places < cut[..., None]) ^ (places == stray[..., None] - 1)
    runs = before[0] ^ before[1]
    good = (np.abs(runs @ net) < tolerance * (runs @ np.abs(net))) & ~runs.all(axis=1)
    return runs[good.argmax()] if good.any() else None


@lru_cache(maxsize=16)
def _subsets(items: int, count: int) -> Indices:
    """Every choice of `count` from `items`, one to a column."""
    chosen = np.zeros((0, 1), dtype=np.intp)
    for _ in range(count):
        column, item = np.nonzero(chosen.max(axis=0, initial=-1)[:, None] < np.arange(items))
        chosen = np.vstack([chosen[:, column], item])
    return np.ascontiguousarray(chosen)
