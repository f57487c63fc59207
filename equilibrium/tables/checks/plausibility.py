"""What is allowed, but probably a mistake."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from equilibrium.model.assembly import cross_elasticities
from equilibrium.model.content import Content
from equilibrium.model.schema import ABOUT_NUMBERS, is_blank
from equilibrium.model.sets import ABSENT, SIDES, Sets
from equilibrium.tables.cells import spell
from equilibrium.tables.checks.placeholders import warn_of_placeholders
from equilibrium.tables.checks.reachability import warn_of_unreachable
from equilibrium.tables.checks.reconciliation import warn_of_large_changes
from equilibrium.tables.checks.totals import warn_of_aggregates
from equilibrium.tables.checks.units import check_unit_columns
from equilibrium.tables.faults import Faults, quoted
from equilibrium.wording import listing
from solvers.arrays import Mask


def check_plausibility(content: Content, faults: Faults) -> None:
    sets = content.sets()
    for warning in warn_of_placeholders(content, sets):
        faults.warn(warning)
    units = dict(zip(sets.goods, sets.units(content.about.get("quantity_unit", "")), strict=True))
    own = {
        name: (content.own[name], table["good"])
        for name, table in sets.tables.items()
        if name in content.own and "good" in table
    }
    check_unit_columns(own, faults, units, content.about.get("currency", ""))
    on_network = (warn_of_unreachable, _idle, _near_twins, _odd_routes, _not_monotone)
    for check in (warn_of_aggregates, warn_of_large_changes, *on_network):
        for warning in check(sets):
            faults.warn(warning)
    if content.format > 1 and (fitted := content.about.get("fitted_trade_elasticity")):
        wanted = float(content.about.get("trade_elasticity", ABOUT_NUMBERS["trade_elasticity"].default))
        if wanted != float(fitted):
            faults.warn(
                f"The scenario was calibrated with a trade_elasticity of {fitted}, and it is now "
                f"{spell(wanted)}. Calibrate again for the change to take effect."
            )
        if _lacks_attachment(sets):
            faults.warn(
                "The scenario was calibrated, but its routes have margins and no attachment, so the baseline "
                "may not be what was observed. Put the column attachment back, or calibrate again."
            )


def _lacks_attachment(sets: Sets) -> bool:
    """Tell whether a route between two regions has a fitted margin, but no slope to go with it."""
    routes = sets.tables["routes"]
    if (routes["attachment"] > 0).any():
        return False
    origin, destination = (np.array(sets.ends[side], object)[routes[side]] for side in SIDES)
    has_margin = (routes["base_flow"] > 0) & (abs(routes["margin"]) > 0)
    return bool(((origin != destination) & has_margin & ~(routes["slope"] > 0)).any())


def _idle(sets: Sets) -> Iterator[str]:
    if len(quotas := sets.tables["quotas"]["name"]):
        named = set(pd.unique(sets.tables["routes"]["quota"]))
        if idle := [quoted(name) for name in quotas if name not in named]:
            yield f"No route is under the quota {listing(idle)}. Put its name in the routes' column quota."


def _near_twins(sets: Sets) -> Iterator[str]:
    kinds: dict[str, Iterable[str]] = {table: sets.ends[side] for side, table in SIDES.items()}
    for kind, names in (kinds | {"goods": sets.goods}).items():
        first: dict[str, str] = {}
        for name in names:
            if (twin := first.setdefault("".join(name.casefold().split()), name)) != name:
                both = (
                    f"{'places' if {twin, name} & set(sets.hubs) else kind} {quoted(twin)} and {quoted(name)}"
                )
                yield f"The {both} are spelt almost alike, but count as two."
                break


def _odd_routes(sets: Sets) -> Iterator[str]:
    routes = sets.tables["routes"]

    def first(rows: Mask, column: str) -> str:
        row, more = rows.argmax(), rows.sum() - 1
        source, market = (quoted(sets.ends[side][routes[side][row]]) for side in SIDES)
        others = f" (like {more:,} more)" if more else ""
        return f"The route from {source} to {market}{others} has a {column} of {spell(routes[column][row])}"

    if (steep := routes["tariff_rate"] >= 1).any():
        rate = routes["tariff_rate"][steep.argmax()]
        # The table does not keep whether a per cent sign was typed, so the words must suit either way.
        yield (
            f"{first(steep, 'tariff_rate')}, which is {100 * rate:g}%. Check that so high a duty is meant: "
            "a rate with no per cent sign is a share, so that 0.25 is 25%."
        )
    if (paid := routes["cost"] < 0).any():
        yield f"{first(paid, 'cost')}, so traders are paid to use it. Check the sign."
    if sets.hubs:
        start, end = (sets.hub_of[side][routes[side]] for side in SIDES)
        if (idle := (start == end) & (start != ABSENT) & (routes["cost"] > 0)).any():
            yield (
                f"{first(idle, 'cost')}, which nobody pays: trade within a hub needs no route. Delete the "
                "row, or give the source or market a name of its own."
            )


def _not_monotone(sets: Sets) -> Iterator[str]:
    """The equilibrium is unique if each Jacobian of supply, or of minus demand, is positive definite."""
    if is_blank(sets.tables["cross_elasticities"]["elasticity"]):
        return
    for (side, table), sign, what in zip(SIDES.items(), (1, -1), ("supply", "demand"), strict=True):
        if (cross := cross_elasticities(sets, side)) is None:
            continue
        regions = sets.tables[table]
        value, own = np.sqrt(regions["base_price"] * regions["base_quantity"]), np.abs(regions["elasticity"])
        # The Jacobian, scaled on both sides to a unit diagonal, which is left out, plus its transpose.
        value, scale = np.where(value * own > 0, [value, np.sqrt(own)], 1.0)  # Other curves have no links.
        scaled = sign * sparse.diags_array(value / scale) @ cross @ sparse.diags_array(1 / (value * scale))
        both = sparse.csr_array(scaled + scaled.T)
        # By Gershgorin's theorem, only a block with a heavy row can have so low an eigenvalue.
        labels = connected_components(cross, directed=False)[1]
        suspects = np.flatnonzero(np.isin(labels, labels[abs(both).sum(axis=1) > 2]))
        suspects = suspects[np.argsort(labels[suspects], kind="stable")]
        both = both[suspects][:, suspects]
        edges = np.flatnonzero(np.diff(labels[suspects], prepend=-1, append=-1))
        failing = [
            regions["name"][suspects[start]]
            for start, end in pairwise(edges)
            if np.linalg.eigvalsh(both[start:end, start:end].toarray())[0] < -2 - 1e-9
        ]
        if failing:
            yield (
                f"The cross elasticities of {what} at {listing(map(quoted, dict.fromkeys(failing)))} "
                "outweigh the "
                f"goods' own, so {what} is not monotone there and the answer may not be unique. Check their "
                "sizes and signs."
            )
