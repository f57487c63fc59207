"""Checks of what a caller hands to the policy search."""

import math
from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from equilibrium.model.errors import InputError
from equilibrium.model.targets import Groups, Targets
from equilibrium.policy.trials import Schedule
from solvers.arrays import Array, Indices
from solvers.names import unknown

_GROUP_KEYS = ("name", "members", "max_supply", "max_tax", "min_demand", "max_subsidy")


class Side:
    """The sources or the markets, as the caller's targets list them. `targets` has a row for each round."""

    def __init__(self, name: str, region: str, given: Any) -> None:
        self.name, self.region = name, region
        values = _numbers(name, given)
        if values.ndim not in (1, 2) or not values.size:
            raise InputError(f"{name} must be a list with one entry for each {region}: a number, or None.")
        self.targets = np.atleast_2d(values)
        self.labels = _labels(given)

    def __len__(self) -> int:
        return self.targets.shape[1]

    @property
    def names(self) -> list[str] | int:
        """The regions' names, or only their number if the caller gave none."""
        named = self.labels is not None and all(isinstance(label, str) for label in self.labels)
        return list(self.labels) if self.labels is not None and named else len(self)

    def each(self, name: str, given: Any, default: float, least: float = 0.0) -> Array:
        """One number for each region, from one for all or one for each."""
        values = self.by_round(name, given, default, least)
        if len(values) > 1:
            raise InputError(
                f"{name} cannot change by round. Give one number, or one for each {self.region}."
            )
        return values[0]

    def by_round(self, name: str, given: Any, default: float, least: float = 0.0) -> Array:
        """The same, with a row for each round that was given."""
        values = _numbers(name, self._aligned(name, given), least)
        if values.ndim > 2 or values.shape[-1:] not in ((), (len(self),)) or not values.size:
            raise InputError(
                f"{name} has {values.shape[-1]} entries for {len(self)} regions. "
                "Give one number, or one for each."
            )
        return np.atleast_2d(np.where(np.isnan(values), default, values) + np.zeros(len(self)))

    def position(self, place: str, member: Any) -> int:
        """A region's position, from its label or from its position."""
        if self.labels is not None and list(self.labels).count(member) == 1:
            return list(self.labels).index(member)
        if isinstance(member, int | np.integer) and not isinstance(member, bool) and 0 <= member < len(self):
            return int(member)
        raise InputError(
            f"{place} names {member!r}, which is not one {self.region}. Give a position in {self.name}, "
            f"from 0 to {len(self) - 1}{', or a label of its index' * (self.labels is not None)}."
        )

    def _aligned(self, name: str, given: Any) -> Any:
        labels = _labels(given)
        if labels is None or self.labels is None or labels.equals(self.labels):
            return given
        for stranger in labels.difference(self.labels)[:1]:
            raise InputError(
                f"{name} names {stranger!r}, which the targets do not. Use the same index for both."
            )
        if labels.has_duplicates:
            raise InputError(f"{name} names a region twice. Give each region once.")
        return given.T.reindex(self.labels).T


def read_schedule(sources: Side, markets: Side, given: Mapping[str, Any]) -> Schedule:
    """The targets of each round, from `find_policy`'s arguments. None, NaN and infinity mean "not given"."""
    limits, in_force = [], []
    for side, instrument in ((sources, "tax"), (markets, "subsidy")):
        limits.append(side.each(f"max_{instrument}", given.get(f"max_{instrument}"), np.inf))
        in_force.append(side.each(f"base_{instrument}", given.get(f"base_{instrument}"), 0.0, -np.inf))
        for at in np.flatnonzero(in_force[-1] > limits[-1])[:1]:
            raise InputError(
                f"max_{instrument}[{at}] is {limits[-1][at]:g}, under the {in_force[-1][at]:g} in force "
                f"(base_{instrument}). Raise the ceiling, or lower what is in force."
            )
    prices = markets.by_round("max_price", given.get("max_price"), np.inf)
    for at in np.flatnonzero((prices == 0).any(axis=0))[:1]:
        raise InputError(f"max_price[{at}] is 0. Give a positive price, or None for no ceiling.")
    groups, bounds = _groups(sources, markets, given.get("groups"))
    caps, floors = (
        np.where(np.isnan(sources.targets), np.inf, sources.targets),
        np.nan_to_num(markets.targets),
    )
    goods = _goods(sources, markets, given.get("goods"))
    caps, floors, prices, bounds = _held_on([caps, floors, prices, bounds])
    (max_tax, max_subsidy), (base_tax, base_subsidy) = limits, in_force
    by_round = tuple(
        Targets(
            cap,
            floor,
            max_tax,
            max_subsidy,
            base_tax,
            base_subsidy,
            price,
            replace(groups, bound=bound),
            goods=goods,
        )
        for cap, floor, price, bound in zip(caps, floors, prices, bounds, strict=True)
    )
    return Schedule(by_round, _shifts(sources, markets, given))


def check_number(name: str, value: Any, cure: str, *, zero: bool = False, below: float = math.inf) -> None:
    """Refuse anything but a number above 0 (or equal to it, if `zero`) and under `below`."""
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not (is_number and 0 <= float(value) < below and (zero or value != 0)):
        raise InputError(f"{name} is {value!r}. {cure}")


def _shifts(sources: Side, markets: Side, given: Mapping[str, Any]) -> Array:
    sides = []
    for side, name in ((sources, "supply_shift"), (markets, "demand_shift")):
        shifts = side.by_round(name, given.get(name), 0.0, -np.inf)
        if (shifts <= -1).any():
            raise InputError(
                f"{name} holds {shifts.min():g}. Give shares above -1, such as -0.3 for 30% less."
            )
        if shifts[0].any():
            raise InputError(
                f"{name} needs a row for each round, and the first must be 0, since each is a change from "
                "the round before."
            )
        sides.append(shifts)
    rounds = max(map(len, sides))
    return np.hstack([np.pad(shifts, ((0, rounds - len(shifts)), (0, 0))) for shifts in sides])


def _goods(sources: Side, markets: Side, given: Any) -> Indices | None:
    if given is None:
        return None
    try:
        sold, bought = (list(side) for side in given if not isinstance(side, str))
    except (TypeError, ValueError):
        sold = bought = []
    if (len(sold), len(bought)) != (len(sources), len(markets)):
        raise InputError(
            f"goods must be two lists: the good of each of the {len(sources)} sources, and of each of the "
            f"{len(markets)} markets."
        )
    return pd.factorize(np.array([str(good) for good in sold + bought]))[0]


def _groups(sources: Side, markets: Side, given: Any) -> tuple[Groups, Array]:
    """The groups, and their bounds with a row for each round."""
    regions = len(sources) + len(markets)
    if not isinstance(given, Mapping | list | tuple | None):
        raise InputError('groups must be a list such as [{"members": [0, 1], "max_supply": 100}].')
    if not given:
        return Groups.none(regions), np.empty((1, 0))
    if isinstance(given, Mapping) and "members" in given:
        given = [given]
    entries = given.items() if isinstance(given, Mapping) else enumerate(given)
    read = [_group(f"groups[{key!r}]", group, sources, markets) for key, group in entries]
    weights, is_cap, bounds, ceilings = zip(*read, strict=True)
    by_round = np.column_stack(_held_on(list(bounds)))
    return Groups(
        sparse.csr_array(np.array(weights)), np.array(is_cap), by_round[0], np.array(ceilings)
    ), by_round


def _group(place: str, group: Any, sources: Side, markets: Side) -> tuple[Array, bool, Array, float]:
    if not isinstance(group, Mapping):
        raise InputError(f'{place} must be a mapping such as {{"members": [0, 1], "max_supply": 100}}.')
    for stranger in (key for key in group if key not in _GROUP_KEYS):
        raise InputError(f"{place}: {unknown('key', str(stranger), _GROUP_KEYS)}")
    is_cap = group.get("max_supply") is not None
    target, ceiling = ("max_supply", "max_tax") if is_cap else ("min_demand", "max_subsidy")
    stated = {key for key in _GROUP_KEYS[2:] if group.get(key) is not None}
    bound = np.atleast_1d(_numbers(f"{place}[{target!r}]", group.get(target)))
    if stated - {target, ceiling} or bound.ndim > 1 or not bound.size or np.isnan(bound).all():
        raise InputError(
            f"{place} needs one kind of target. Give it max_supply and perhaps max_tax, or else min_demand "
            "and perhaps max_subsidy."
        )
    members = group.get("members")
    if isinstance(members, str) or not np.iterable(members) or not len(members := _weighted(members)):
        raise InputError(f"{place} has no members. List them, or map each to its weight.")
    side, weights = sources if is_cap else markets, np.zeros(len(sources) + len(markets))
    for member, weight in members:
        check_number(f"The weight of {member!r} in {place}", weight, "Give a positive number.")
        at = side.position(place, member) + (0 if is_cap else len(sources))
        if weights[at]:
            raise InputError(f"{place} lists {member!r} twice. Give each member once.")
        weights[at] = weight
    limit = math.inf if group.get(ceiling) is None else group[ceiling]
    if limit != math.inf:
        check_number(f"{place}[{ceiling!r}]", limit, "Give 0 or more, or None for no limit.", zero=True)
    return weights, is_cap, np.nan_to_num(bound, nan=np.inf if is_cap else 0.0), float(limit)


def _weighted(members: Any) -> list[tuple[Any, Any]]:
    return list(members.items()) if hasattr(members, "items") else [(member, 1.0) for member in members]


def _held_on(tables: list[Array]) -> list[Array]:
    """Each with as many rows as the longest, its last row holding from then on."""
    rounds = np.arange(max(map(len, tables)))
    return [table[np.minimum(rounds, len(table) - 1)] for table in tables]


def _labels(given: Any) -> pd.Index | None:
    if isinstance(given, pd.DataFrame):
        return given.columns
    return given.index if isinstance(given, pd.Series) else None


def _numbers(name: str, given: Any, least: float = 0.0) -> Array:
    """`given` as floats, with NaN wherever nothing finite was given."""
    try:
        cells = np.array(given, dtype=object)
        values = np.where(pd.isna(cells), np.nan, cells).astype(float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold numbers, or None where there is no limit: {error}.") from error
    no_floor = np.isneginf(values) & (name == "min_demand")
    for at in np.argwhere(np.atleast_1d((values < least) & ~no_floor))[:1]:
        place = name + "".join(f"[{index}]" for index in at[: values.ndim])
        raise InputError(f"{place} is {values[*at[: values.ndim]]:g}. Give 0 or more, or None for no limit.")
    return np.where(np.isinf(values), np.nan, values)
