"""Joint targets as a form edits them: a name, a side, its members and a figure."""

from collections.abc import Sequence

import pandas as pd

from equilibrium.dashboard.editing.draft import BOUNDS, Draft

Member = tuple[str, str | None]  # A region, and its good if the scenario names goods.


def members_of(table: pd.DataFrame) -> list[Member]:
    return [(name, None if pd.isna(good) else good) for name, good in table[["name", "good"]].to_numpy()]


def with_group(draft: Draft, name: str, side: str, members: Sequence[Member], target: float) -> Draft:
    """`side` is "sources" for a cap, and "markets" for a floor. Every member has a weight of 1."""
    rows = [{"group": name, "name": region, "good": good} for region, good in members]
    draft = draft.with_edits(
        "groups", draft.edits["groups"].adding([{"name": name, BOUNDS[side][0]: target}])
    )
    return draft.with_edits("members", draft.edits["members"].adding(rows))


def without_group(draft: Draft, row: int) -> Draft:
    members = draft.table("members")
    rows = members.index[members["group"].isin([draft.table("groups")["name"][row]])].tolist()
    draft = draft.with_edits("groups", draft.edits["groups"].removing([row]))
    return draft.with_edits("members", draft.edits["members"].removing(rows))
