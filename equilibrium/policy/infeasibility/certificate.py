"""Farkas certificates: proof that bounds on a material balance cannot all hold.

For any multipliers y, and c = Aᵀy, every balanced z has c·z = 0. So there is none if

    Σ over c < 0 of |c|·lower   >   Σ over c > 0 of c·upper

(Farkas, J. reine angew. Math. 124, 1902). Read y as what each good is worth at each place: more is needed
than can be had. The sums are made here from the scenario's own figures, so no solver's tolerance enters.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from equilibrium.market.linear_programme import minimise
from equilibrium.market.material_balance import Balance, Layout
from equilibrium.policy.infeasibility.requirements import Kind, Requirements, Side
from solvers.arrays import Array, Indices

ROUNDING = 1e-11
NO_GOOD = -1  # Of a process's level, or of a total.


@dataclass(frozen=True, eq=False)
class Bounds:
    """Bounds of one kind on one good. `rows` are positions among the sources, markets, routes, processes,
    quotas or groups, as the kind implies. `amount` is their sum, and `worth` that in the shortfall's unit.
    """

    kind: Kind
    good: int
    rows: Indices
    amount: float
    worth: float


@dataclass(frozen=True, eq=False)
class Shortfall:
    """`needs` call for more than `limits` allow. In a `glut`, what is short is room for goods to go.

    The first need is the largest, and its unit is the one in which all are valued.
    """

    needs: tuple[Bounds, ...]
    limits: tuple[Bounds, ...]
    glut: bool

    @property
    def amount(self) -> float:
        return sum(need.worth for need in self.needs) - sum(limit.worth for limit in self.limits)


def crossed_bounds(required: Requirements) -> list[Shortfall]:
    """Sources and markets whose own two bounds disagree, or that need without end."""
    economy, found = required.economy, []
    for (lower, upper), node in (
        (required.supply, economy.source_node),
        (required.demand, economy.market_node),
    ):
        for row in np.flatnonzero((lower.amount * (1 - ROUNDING) > upper.amount) | np.isinf(lower.amount)):
            good = int(economy.nodes.good[node[row]])
            need, limit = (
                Bounds(Kind(side.kind[row]), good, np.array([row]), side.amount[row], side.amount[row])
                for side in (lower, upper)
            )
            limits = (limit,) if limit.amount < np.inf else ()
            found.append(Shortfall((need,), limits, glut=need.kind is Kind.FIXED_SUPPLY))
    return found


def phase_one(required: Requirements) -> Array | None:
    """Multipliers from the linear programme that leaves the least of the lower bounds unmet."""
    balance, (lower, _), (upper, _), _ = required.system
    lower, needy = np.minimum(lower, upper), np.flatnonzero(lower > 0)
    # What goes unmet is a column that undoes the figure.
    elastic = Balance(sparse.hstack([balance.matrix, -balance.matrix[:, needy]], "csc"), balance.row_size)
    cost, deferred = np.zeros(len(lower) + len(needy)), np.zeros(len(lower) + len(needy), bool)
    cost[len(lower) :] = _penalties(required, needy)
    flow = Layout.of(required.economy).flow
    deferred[flow] = lower[flow] == 0
    least, most = np.concatenate([lower, np.zeros(len(needy))]), np.concatenate([upper, lower[needy]])
    found = minimise(elastic, cost, least, most, deferred, goal=0.0)
    return found.multipliers if found and found.figures[len(lower) :].any() else None


def shortfalls(required: Requirements, multipliers: Array) -> list[Shortfall]:
    """What the multipliers prove. Each connected part is judged alone, so a village is not lost beside a
    continent, and parts that lack the same good are then told as one.
    """
    balance, lower, upper, _ = required.system
    sized = np.abs(multipliers) * balance.row_size
    valued = np.flatnonzero(sized > 1e-13 * sized.max())
    matrix, multipliers = balance.matrix.tocsr()[valued], multipliers[valued]
    gain = multipliers @ matrix
    gain[np.abs(gain) <= ROUNDING * (np.abs(multipliers) @ abs(matrix))] = 0.0
    part = connected_components(abs(matrix) @ abs(matrix).T, directed=False)[1]
    column_part = np.zeros(len(gain), np.intp)
    column_part[matrix.indices] = np.repeat(part, np.diff(matrix.indptr))

    needs, limits = np.flatnonzero((gain < 0) & (lower.amount > 0)), np.flatnonzero(gain > 0)
    worth = np.zeros(len(gain))
    worth[needs], worth[limits] = -gain[needs] * lower.amount[needs], gain[limits] * upper.amount[limits]
    needed, allowed = (np.bincount(column_part[side], worth[side], len(part)) for side in (needs, limits))
    scarce = np.bincount(part, (multipliers > 0) & (valued < len(required.economy.nodes)), len(part)) > 0

    goods = _goods(required)
    unit = np.zeros(len(part))
    alike_parts: dict[tuple[int, bool], list[int]] = {}
    needs = needs[np.argsort(column_part[needs], kind="stable")]
    for own in np.split(needs, np.flatnonzero(np.diff(column_part[needs])) + 1) if len(needs) else []:
        each = column_part[own[0]]
        if allowed[each] < needed[each] * (1 - ROUNDING):
            first = own[worth[own].argmax()]
            alike = own[goods[own] == goods[first]] if goods[first] != NO_GOOD else [first]
            unit[each] = -gain[alike].min()
            # A total has a unit of its own, so it shares a telling with no other.
            key = (goods[first] if goods[first] != NO_GOOD else -1 - first, bool(scarce[each]))
            alike_parts.setdefault(key, []).append(each)

    found = []
    for (good, is_scarce), parts in alike_parts.items():
        told = []
        for columns, side in (needs, lower), (limits, upper):
            columns = columns[np.isin(column_part[columns], parts)]
            told.append(
                _gathered(required, columns, side, goods, worth[columns] / unit[column_part[columns]])
            )
        ordered = sorted(told[0], key=lambda need: (need.good != max(good, NO_GOOD), -need.worth))
        found.append(Shortfall(tuple(ordered), tuple(told[1]), glut=not is_scarce))
    return found


def _penalties(required: Requirements, needy: Indices) -> Array:
    """The same for a unit of one good wherever it is needed, so that the amount short is a plain total."""
    balance, good = required.system.balance, _goods(required)[needy]
    sizes = np.ones(int(required.economy.nodes.good.max()) + 1)
    sizes[required.economy.nodes.good] = balance.row_size[: len(required.economy.nodes)]
    return 1 / np.where(good == NO_GOOD, balance.column_size[needy], sizes[good])


def _goods(required: Requirements) -> Indices:
    """The good of each figure."""
    economy = required.economy
    own = economy.nodes.good[np.concatenate([economy.curve_node, economy.routes.origin])]
    return np.concatenate([own, np.full(len(required.system.rows) - len(own), NO_GOOD)])


def _gathered(
    required: Requirements, columns: Indices, side: Side, goods: Indices, worth: Array
) -> list[Bounds]:
    """Bounds of one kind and good together. Those of no one good stay apart, and closed routes go unsaid."""
    kinds, amounts = side.kind[columns], side.amount[columns]
    labels = np.column_stack([kinds, np.where(goods[columns] == NO_GOOD, -1 - columns, goods[columns])])
    found = []
    for kind, good in np.unique(labels[(kinds != Kind.ROUTE_CAPACITY) | (amounts > 0)], axis=0):
        own = (kinds == kind) & (labels[:, 1] == good) & ((kind != Kind.ROUTE_CAPACITY) | (amounts > 0))
        rows = required.system.rows[columns[own]]
        found.append(Bounds(Kind(kind), int(max(good, NO_GOOD)), rows, amounts[own].sum(), worth[own].sum()))
    return found
