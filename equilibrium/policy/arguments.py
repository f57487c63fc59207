"""Checks of what a caller hands to the policy search."""

import math
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from equilibrium.model.errors import InputError
from equilibrium.model.targets import Targets
from solvers.arrays import Array


def read_targets(max_supply: Any, min_demand: Any, max_tax: Any = None, max_subsidy: Any = None) -> Targets:
    """Targets from lists, arrays or Series. None, NaN and infinity mean "not given"."""
    caps, floors = _numbers("max_supply", max_supply), _numbers("min_demand", min_demand)
    for name, values, region in (("max_supply", caps, "source"), ("min_demand", floors, "market")):
        if values.ndim != 1 or not values.size:
            raise InputError(f"{name} must be a list with one entry for each {region}: a number, or None.")
    return Targets.of(
        np.where(np.isnan(caps), np.inf, caps),
        np.where(np.isnan(floors), 0.0, floors),
        _ceilings("max_tax", max_tax, max_supply),
        _ceilings("max_subsidy", max_subsidy, min_demand),
    )


def check_number(name: str, value: Any, cure: str, *, zero: bool = False, below: float = math.inf) -> None:
    """Refuse anything but a number above 0 (or equal to it, if `zero`) and under `below`."""
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not (is_number and 0 <= float(value) < below and (zero or value != 0)):
        raise InputError(f"{name} is {value!r}. {cure}")


def _ceilings(name: str, given: Any, targets: Any) -> Array:
    if isinstance(given, pd.Series) and isinstance(targets, pd.Series):
        given = _aligned(name, given, targets.index)
    values = _numbers(name, given)
    if values.shape not in ((), (len(targets),)):
        raise InputError(
            f"{name} has {values.size} entries for {len(targets)} regions. Give one number, or one for each."
        )
    return np.where(np.isnan(values), np.inf, values) + np.zeros(len(targets))


def _aligned(name: str, given: pd.Series, regions: pd.Index) -> pd.Series:
    if given.index.equals(regions):
        return given
    for stranger in given.index.difference(regions)[:1]:
        raise InputError(f"{name} names {stranger!r}, which the targets do not. Use the same index for both.")
    if given.index.has_duplicates:
        raise InputError(f"{name} names a region twice. Give each region once.")
    return given.reindex(regions)


def _numbers(name: str, given: Any) -> Array:
    """`given` as floats, with NaN wherever nothing finite was given."""
    try:
        cells = np.array(given, dtype=object)
        values = np.where(pd.isna(cells), np.nan, cells).astype(float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold numbers, or None where there is no limit: {error}.") from error
    no_floor = np.isneginf(values) & (name == "min_demand")
    for at in np.flatnonzero((values < 0) & ~no_floor)[:1]:
        place = f"{name}[{at}]" if values.ndim else name
        raise InputError(f"{place} is {values.flat[at]:g}. Give 0 or more, or None for no limit.")
    return np.where(np.isinf(values), np.nan, values)
