"""The checks of a field log's tables against each other."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from equilibrium.model.content import Messages
from equilibrium.tables.checks.groups import check_member_count
from equilibrium.tables.checks.log_figures import refuse_totals, warn_of_placeholders
from equilibrium.tables.checks.log_schema import GROUP
from equilibrium.tables.checks.log_table import LogTable
from equilibrium.tables.checks.units import check_unit_columns, check_units
from equilibrium.tables.faults import Faults, quoted
from equilibrium.tables.own_words import only_describe
from solvers.names import nearest

NO_MEMBERS = pd.DataFrame(columns=["group", "side", "name"])
LARGEST_SHIFT = 3.0


class Checked(NamedTuple):
    """Clean copies, the targets with their sources first and their groups last."""

    regions: pd.DataFrame
    rounds: pd.DataFrame
    members: pd.DataFrame
    messages: Messages


def checked_tables(
    targets: pd.DataFrame, rounds: pd.DataFrame, members: pd.DataFrame | None, version: int | None
) -> Checked:
    """With no `version`, a later column that plainly holds the user's own words is set aside."""
    faults = Faults()
    regions, log = LogTable("targets", targets, faults, version), LogTable("rounds", rounds, faults, version)
    groups = LogTable("members", NO_MEMBERS if members is None else members, faults)
    tables = regions, log, groups
    check_units([(table.label, heading) for table in tables for heading in table.headings], faults)
    faults.stop()
    for table in tables:
        table.check_cells()
    if version is None and members is None:
        _set_aside_remarks_on_goods(regions, log)
    _match_goods(regions, log)
    faults.stop()
    refuse_totals(log.frame[log.frame["side"] != GROUP], log.label, faults)
    faults.stop()
    regions.each(regions.frame.duplicated(regions.key), "name", "is listed twice. Keep one of the rows.")
    twice = log.frame.duplicated(["round", *log.key])
    log.each(twice, "name", "is listed twice in this round. Keep one of the rows.")
    _check_regions(regions, log)
    _check_names(regions.frame, log)
    _check_groups(regions, groups)
    faults.stop()
    _check_figures(regions.frame, log)
    _check_policies(regions.frame, log)
    faults.stop()
    warn_of_placeholders(log.frame, log.label, faults)
    check_unit_columns({table.label: table.list_own() for table in tables}, faults, {})
    return Checked(
        regions.frame.sort_values("side", ascending=False, kind="stable", ignore_index=True),
        log.frame.astype({"round": "int64"}).reset_index(drop=True),
        groups.frame.reset_index(drop=True),
        faults.messages,
    )


def targeted(regions: pd.DataFrame) -> pd.Series:
    """The rows of the targets with a cap, a floor or a price ceiling."""
    bounded = np.isfinite(regions["target"]) & ((regions["side"] != "market") | (regions["target"] > 0))
    return bounded | np.isfinite(regions.get("max_price", np.nan))


def _set_aside_remarks_on_goods(regions: LogTable, log: LogTable) -> None:
    """A log of format 1 may have a column called good that only describes its regions."""
    naming = [table for table in (regions, log) if "good" in table.columns]
    goods = [set(table.frame.loc[table.frame["side"] != GROUP, "good"]) for table in naming]
    if len(set().union(*goods)) < 2 or (len(naming) == 1 and not len(log.frame) and "" not in goods[0]):
        return  # It makes sense as it stands.
    repeated = regions.frame.duplicated(["side", "name"]).any()
    repeated |= log.frame.duplicated(["round", "side", "name"]).any()
    if not repeated and only_describe(goods):
        for table in naming:
            table.set_aside_good()


def _match_goods(regions: LogTable, log: LogTable) -> None:
    """Both tables get the column good, or neither. One may leave out the only good."""
    for named, other in ((regions, log), (log, regions)):
        if "good" in named.columns and "good" not in other.columns:
            goods = named.frame.loc[named.frame["side"] != GROUP, "good"].unique()
            if len(goods) > 1 and len(other.frame):
                other.faults.add(
                    f"{named.label} has several goods, so {other.label} needs a column good too."
                )
            only = goods[0] if len(goods) else ""
            other.frame.insert(
                other.columns.index("name") + 1, "good", pd.Series(only, other.frame.index, "str")
            )
            other.columns.insert(other.columns.index("name") + 1, "good")
    for table in (regions, log) if "good" in log.columns else ():
        joint, good = table.frame["side"] == GROUP, table.frame["good"]
        table.frame["good"] = good.mask(joint, "")
        if (good[~joint] != "").any():
            table.each(~joint & (good == ""), "good", "is not a good. Name the good in every row.")


def _check_regions(regions: LogTable, log: LogTable) -> None:
    frame, ceiling = regions.frame, regions.figures("max_price")
    if frame.empty:
        regions.faults.add(f"{regions.label} lists no region. Add a row for each source and each market.")
    elif not (targeted(frame).any() or log.figures("new_target").notna().any()):
        regions.faults.add(f"{regions.label} has no target. Give a source a cap, or a market a floor.")
    if "max_price" in regions.columns:
        misplaced = ceiling.notna() & (frame["side"] != "market")
        regions.each(misplaced, "max_price", "is not at a market. Only consumers' prices take a ceiling.")
        regions.each(ceiling == 0, "max_price", "is no price. Give a positive one, or clear it.")
    if "base_policy" in regions.columns:
        base = frame["base_policy"]
        regions.each(base > frame["ceiling"], "ceiling", "is under base_policy. Raise it, or clear it.")
        joint = (frame["side"] == GROUP) & (base.fillna(0.0) != 0)
        regions.each(joint, "base_policy", "is at a group. Give what is in force at each of its members.")


def _check_names(regions: pd.DataFrame, log: LogTable) -> None:
    strangers = ~_index(log.frame, log.key).isin(_index(regions, log.key))
    log.faults.each(
        strangers & ~log.frame.duplicated(log.key).to_numpy(), lambda at: _unknown(regions, log, at)
    )


def _check_groups(regions: LogTable, members: LogTable) -> None:
    frame, joint = members.frame, regions.frame["side"] == GROUP
    names = regions.frame.loc[joint, "name"]
    members.each(
        ~frame["group"].isin(names), "group", "is not in the targets. Add it there, with the side group."
    )
    empty = joint & ~regions.frame["name"].isin(frame["group"])
    regions.each(empty, "name", "is a group with no members. List them in the table members.")
    mixed = frame["side"] != frame.groupby("group")["side"].transform("first")
    members.each(mixed, "side", "differs within its group. A group has a cap or a floor, so split it.")
    if "weight" in members.columns:
        members.each(frame["weight"] == 0, "weight", "is not positive. Give more than 0, or delete the row.")
    check_member_count(members.label, _member_count(regions.frame, frame))
    found = member_rows(regions.frame, frame)
    members.faults.each(
        ~np.isin(np.arange(len(frame)), found["member"]), lambda at: _unknown(regions.frame, members, at)
    )
    twice = found.loc[found.duplicated(["group", "region"]), "member"]
    members.each(
        np.isin(np.arange(len(frame)), twice), "name", "is in its group twice. Keep one of the rows."
    )


def _member_count(regions: pd.DataFrame, members: pd.DataFrame) -> int:
    """How many members there are, once a blank good stands for each of its region's."""
    key, goods = ["side", "name"], members.get("good", pd.Series("", members.index))
    counts = regions.groupby(key).size().reindex(_index(members[goods == ""], key), fill_value=0)
    return int(counts.sum() + (goods != "").sum())


def member_rows(regions: pd.DataFrame, members: pd.DataFrame) -> pd.DataFrame:
    """Each `group`'s regions, as positions: `member` in its table and `region` in the targets."""
    mine, theirs = (
        pd.DataFrame({"side": table["side"], "name": table["name"], "good": table.get("good", "")})
        .astype("str")
        .assign(**{position: np.arange(len(table))})
        for table, position in ((members, "member"), (regions, "region"))
    )
    mine = mine.assign(group=members["group"])
    blank = mine["good"] == ""
    each = mine[blank].merge(theirs.drop(columns="good"), on=["side", "name"])
    named = mine[~blank].merge(theirs, on=["side", "name", "good"])
    return pd.concat([each, named]).sort_values("member", kind="stable", ignore_index=True)


def _unknown(regions: pd.DataFrame, table: LogTable, at: int) -> str:
    row = table.frame.iloc[at]
    side, name, names = row["side"], row["name"], regions.loc[regions["side"] == row["side"], "name"]
    if (names == name).any():
        return (
            f"{table.place(at)}, column good: the targets list no {quoted(row['good'])} at {quoted(name)}. "
            "Add it there."
        )
    guess = nearest(name, names)
    hint = f"Did you mean {quoted(guess)}?" if guess else "Add it there, with a blank target if it has none."
    return f"{table.place(at)}, column name: {quoted(name)} is not a {side} in the targets. {hint}"


def _check_figures(regions: pd.DataFrame, log: LogTable) -> None:
    rows, joint = log.frame, log.frame["side"] == GROUP
    base = rows[log.key].merge(regions, how="left").get("base_policy", np.nan)
    negative = (rows["policy"] < 0) & ~(np.asarray(base) < 0)
    log.each(negative, "policy", "is negative. Give 0 or more, or clear it if it is not known.")
    for column in {"quantity", "price", "shift"} & {*log.columns}:
        log.each(
            joint & rows[column].notna(), column, "is at a group. Give it at the members, and clear it here."
        )
    if "shift" in log.columns:
        absurd = (rows["shift"] <= -1) | (rows["shift"] > LARGEST_SHIFT)
        log.each(absurd, "shift", "is no share of the quantity. Write -20% or -0.2 for a fifth less.")


def _check_policies(regions: pd.DataFrame, log: LogTable) -> None:
    """A quantity may be missing, but what was charged or paid where there is a target may not."""
    rows, key = log.frame, log.key
    observed = rows.loc[rows["quantity"].notna(), ["round"]].drop_duplicates()
    needed = observed.merge(regions.loc[targeted(regions) & (regions["side"] != GROUP), key], how="cross")
    found = needed.merge(rows[["round", *key, "policy"]].reset_index(names="row"), how="left")

    def describe(at: int) -> str:
        number, side, name, row = found.iloc[at][["round", "side", "name", "row"]]
        what = f"the {'tax' if side == 'source' else 'subsidy'} at {quoted(name)} in round {number:.0f}"
        if pd.isna(row):
            return f"{log.label} has no row for {what}. Add one; its quantity may stay blank."
        return f"{log.label}, row {row:.0f}, column policy: {what} is blank. Write 0 if there was none."

    log.faults.each(found["policy"].isna().to_numpy(), describe)


def _index(frame: pd.DataFrame, key: list[str]) -> pd.MultiIndex:
    return pd.MultiIndex.from_frame(frame[key])
