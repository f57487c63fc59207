"""Trading blocs, read off one round's quantities.

Regions that trade only among themselves sell exactly what they buy. So a set whose sales and purchases
agree more closely than chance allows, given how many sets were tried, is a bloc with a price of its own.
Noise hides such balances; the whole market is then one bloc.
"""

from collections.abc import Iterator
from math import comb

import numpy as np

from solvers.arrays import Array, Indices

CHANCE = 1e-4  # Of a false bloc, for each size of set that is searched.
BUDGET = 60_000  # Sets listed at a time. Two lists are matched, so its square is searched.


def find_blocs(net: Array, earlier: Indices) -> Indices:
    """Each region's bloc, numbered from 0. `net` is purchases, or minus sales; `earlier` is past answers."""
    volume = np.abs(net)
    blocs = np.zeros(len(net), dtype=np.intp)
    if not abs(net.sum()) < 1e-7 * volume.sum():
        return blocs
    trading = volume > 1e-10 * volume.sum()
    # Small blocs are sought among regions, and large ones among groups that have kept together so far.
    groupings = [np.arange(len(net))]
    if earlier.any():
        groupings += [common_groups(earlier), earlier[-1]]
    for grouping in groupings:
        rest = np.flatnonzero(trading & (blocs == 0))
        group = np.unique(grouping[rest], return_inverse=True)[1]
        for members in _balanced(np.bincount(group, net[rest]), np.bincount(group, volume[rest])):
            blocs[rest[np.isin(group, members)]] = blocs.max() + 1
    blocs[~trading] = np.bincount(blocs, volume).argmax()
    return np.unique(blocs, return_inverse=True)[1]


def common_groups(labels: Indices) -> Indices:
    """Number the sets of columns that share a label in every row."""
    return np.unique(labels, axis=1, return_inverse=True)[1].ravel()


def _balanced(net: Array, volume: Array) -> Iterator[Indices]:
    """Disjoint sets that balance, smallest first. What is left over balances too, and is not listed."""
    left = np.arange(len(net))
    count = 1
    while 2 * count <= len(left) and comb(len(left), (count + 1) // 2) <= max(BUDGET, len(left)):
        taken = np.zeros(len(left), dtype=bool)
        for members in _matches(net[left], volume[left], count):
            if not taken[members].any() and taken.sum() + count < len(left):
                taken[members] = True
                yield left[members]
        left, count = left[~taken], count + 1


def _matches(net: Array, volume: Array, count: int) -> Indices:
    """The sets of `count` that balance, best first, found by meeting in the middle."""
    first, second = _subsets(len(net), (count + 1) // 2), _subsets(len(net), count // 2)
    wanted, offered = -net[first].sum(axis=0), net[second].sum(axis=0)
    order = np.argsort(offered)
    above = np.searchsorted(offered[order], wanted)
    below, above = order[np.maximum(above - 1, 0)], order[np.minimum(above, len(order) - 1)]
    partner = np.where(wanted - offered[below] < offered[above] - wanted, below, above)
    sets = np.vstack([first, second[:, partner]])
    gap = np.abs(wanted - offered[partner]) / volume[sets].sum(axis=0)
    close = np.flatnonzero(gap < min(1e-7, CHANCE / comb(len(net), count)))
    found = np.sort(sets[:, close[np.argsort(gap[close])]].T, axis=1)
    return found[(np.diff(found, axis=1) > 0).all(axis=1)]


def _subsets(items: int, count: int) -> Indices:
    """Every choice of `count` from `items`, one to a column."""
    chosen = np.zeros((0, 1), dtype=np.intp)
    for _ in range(count):
        column, item = np.nonzero(chosen.max(axis=0, initial=-1)[:, None] < np.arange(items))
        chosen = np.vstack([chosen[:, column], item])
    return chosen
