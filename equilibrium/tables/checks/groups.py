"""Joint targets and their members."""

import numpy as np
import pandas as pd

from equilibrium.model.errors import InputError
from equilibrium.model.schema import MAX_ROUTES
from equilibrium.model.sets import SIDES, Sets
from equilibrium.tables.checks.rows import Rows
from equilibrium.tables.faults import quoted
from equilibrium.wording import listing
from solvers.names import nearest

_KINDS = (
    "max_supply and max_tax for a cap on sources, or min_demand and max_subsidy for a floor under markets"
)


def check_kinds(groups: Rows) -> None:
    cap, floor = groups.given("max_supply"), groups.given("min_demand")
    both = (cap | groups.given("max_tax")) & (floor | groups.given("max_subsidy"))
    groups.refuse(
        both,
        "",
        lambda row: (
            f"the group {quoted(groups['name'][row])} has both kinds of target. Give it {_KINDS}, "
            "and make a second group for the other."
        ),
    )
    groups.refuse(
        ~both & ~cap & ~floor,
        "",
        lambda row: f"the group {quoted(groups['name'][row])} has no target. Give it {_KINDS}.",
    )


def check_members(groups: Rows, members: Rows | None, sets: Sets, units: tuple[str, ...]) -> None:
    groups.refuse(
        np.bincount(sets.group_of, minlength=len(groups)) == 0,
        "name",
        lambda row: (
            f"the group {quoted(groups['name'][row])} has no members. List them in the members table, "
            "or delete the row."
        ),
    )
    if not members:
        return
    check_member_count(members.sheet.label, int(sets.member_counts().sum()))
    rows, curves = sets.members
    members.refuse(np.bincount(rows, minlength=len(members)) == 0, "name", lambda row: _stranger(sets, row))
    found = pd.DataFrame({"row": rows, "group": sets.group_of[rows], "curve": curves})
    first = found.groupby(["group", "curve"])["row"].transform("min")
    twin = dict(zip(rows[rows != first].tolist(), first[rows != first], strict=True))
    members.refuse(
        np.isin(np.arange(len(members)), list(twin)),
        "name",
        lambda row: (
            f"{members.shown(row, 'name')} is in {members.shown(row, 'group')} already, by row "
            f"{members.sheet.rows[twin[row]]}. Keep one of them, or name a different good on each."
        ),
    )
    if len(set(units)) > 1:
        goods = np.concatenate([sets.good_of(table) for table in SIDES.values()])
        _refuse_mixed_units(members, found.assign(unit=np.array(units, object)[goods[curves]]))


def check_member_count(label: str, count: int) -> None:
    if count > MAX_ROUTES:
        raise InputError(
            f"{label} gives {count:,} members, with one for each good of a region, and the limit is "
            f"{MAX_ROUTES:,}. Name the goods that count, or merge groups, like goods or small regions."
        )


def _stranger(sets: Sets, row: int) -> str:
    name, good, group = (sets.tables["members"][column][row] for column in ("name", "good", "group"))
    side, kind = ("source", "cap") if sets.is_cap[sets.group_of[row]] else ("market", "floor")
    names = sets.tables[SIDES[side]]["name"]
    if name in names:
        own = listing(map(quoted, sets.tables[SIDES[side]]["good"][names == name]))
        return f"the {side} {quoted(name)} has no {quoted(good)}, only {own}. Correct or delete the row."
    guess = nearest(name[:200], names[:20_000])
    cure = f"Did you mean {quoted(guess)}?" if guess else f"Use a name from the {side}s table."
    return f"there is no {side} {quoted(name)}, and {quoted(group)} has a {kind}, which is on {side}s. {cure}"


def _refuse_mixed_units(members: Rows, found: pd.DataFrame) -> None:
    """Goods in different units need weights, and one weight cannot serve two units."""
    unweighted = ~members.given("weight")[found["row"]]
    in_group, in_row = (found.groupby(by)["unit"].transform("nunique") > 1 for by in ("group", "row"))

    def describe(row: int) -> str:
        group = found["group"][found["row"] == row].iloc[0]
        units = listing(map(quoted, found["unit"][found["group"] == group].unique()))
        return (
            f"the group {members.shown(row, 'group')} adds up goods in {units}. "
            "Give each good a row and a weight of its own, so that all count in one unit."
        )

    members.refuse(
        np.isin(np.arange(len(members)), found["row"][in_row | (in_group & unweighted)]), "weight", describe
    )
