"""Advice on the next field round, as a verdict, a table, charts and JSON."""

from typing import Any

import numpy as np
import pandas as pd

from equilibrium.policy.advice import Action, Advice
from equilibrium.reports.blocks import Headline, Table
from equilibrium.reports.document import records
from equilibrium.reports.labels import Units, with_unit

FORMAT = 1


def headline(advice: Advice) -> Headline:
    number = advice.log.next_round
    if advice.action is Action.INFEASIBLE:
        return Headline("bad", advice.reason)
    if advice.action is Action.KEEP:
        return Headline("good" if advice.targets_met else "warning", f"Keep the policy. {advice.reason}")
    return Headline("warning", f"{advice.reason} The advice for round {number} is below.")


def advice_table(advice: Advice, units: Units) -> Table:
    """The regions that have a target or a policy, highest advice first."""
    regions = advice.regions
    shown = regions[regions["target"].notna() | (regions["last_policy"] > 0)]
    shown = shown.sort_values("policy", ascending=False, kind="stable")
    headings = {
        "name": "Region",
        "instrument": "Instrument",
        "last_policy": with_unit("In force", units.price),
        "policy": with_unit("Advised", units.price),
        "target": with_unit("Cap or floor", units.quantity),
        "observed": with_unit("Last observed", units.quantity),
        "expected": with_unit("Expected", units.quantity),
        "met": "Met now",
    }
    frame = shown.assign(instrument=np.where(shown["side"] == "source", "tax", "subsidy"))[list(headings)]
    if not len(advice.log.observed):
        frame = frame.drop(columns="met")
    frame = frame.dropna(axis="columns", how="all").rename(columns=headings)
    return Table(f"Advice for round {advice.log.next_round}", frame.reset_index(drop=True))


def advice_json(advice: Advice) -> dict[str, Any]:
    def side(name: str, target: str, instrument: str, quantity: str) -> list[dict[str, Any]]:
        rows: pd.DataFrame = advice.regions[advice.regions["side"] == name]
        names = {
            "name": "name", "policy": instrument, "expected": f"expected_{quantity}", "observed": quantity,
            "estimate": f"estimated_{quantity}", "target": target, "met": "met",
        }  # fmt: skip
        return records(rows[list(names)].rename(columns=names))

    return {
        "format": FORMAT,
        "round": advice.log.next_round,
        "action": str(advice.action),
        "reason": advice.reason,
        "targets_met": advice.targets_met,
        "notes": list(advice.notes),
        "sources": side("source", "max_supply", "tax", "supply"),
        "markets": side("market", "min_demand", "subsidy", "demand"),
    }
