"""The tables of goods, hubs, processes, quotas and groups. Each has no rows where the scenario has none."""

import numpy as np
import pandas as pd

from equilibrium.model.network import NO_QUOTA
from equilibrium.reports import facts
from equilibrium.reports.blocks import Style, Table
from equilibrium.reports.labels import Units, with_unit
from equilibrium.reports.numbers import without_dust
from equilibrium.reports.tables import of_goods, table
from equilibrium.results.solution import Solution


def goods(solution: Solution) -> Table:
    totals = pd.DataFrame(facts.good_totals(solution)).iloc[: len(facts.goods(solution))]
    price = Units.of(solution.scenario).price
    columns = {"Good": totals["good"], "Unit": totals["unit"]}
    styles: dict[str, Style] = {}
    for key, words, unit in (
        ("produced", "Produced", ""),
        ("demand", "Delivered", ""),
        ("producer_price", "Producer price", price),
        ("consumer_price", "Consumer price", price),
    ):
        heading, before = with_unit(words, unit), totals[f"baseline_{key}"]
        columns[heading], styles[heading] = totals[key], "mixed"
        if facts.has_policy(solution):
            change = f"{words}, change"
            columns[change] = without_dust(totals[key] / before.where(before > 0) - 1, 1.0)
            styles[change] = "share change"
    note = "Each good is in its own unit. Prices are averages by quantity, and processes count as producers."
    return Table("Results by good", pd.DataFrame(columns), note, styles=styles)


def hubs(solution: Solution, good: str | None = None) -> Table:
    frame = solution.hubs.filter(["name", "good", "baseline_price", "price"])
    note = "What traders pay and receive there. Where nothing moves, it is one price that keeps it so."
    good = facts.known_good(solution, good)
    return of_goods("Prices at hubs", frame, solution.scenario, good, note, name="Hub")


def processes(solution: Solution) -> Table:
    columns = [
        "name",
        "hub",
        "baseline_level",
        "level",
        "capacity",
        "baseline_process_rents",
        "process_rents",
    ]
    frame = solution.processes[columns]
    frame = frame.drop(columns=["capacity"] * frame["capacity"].isna().all().item())
    note = "A level counts runs of the recipe. Rents are what a process earns over its inputs and costs."
    if solution.scenario.fitted_processes.any():
        note += " After calibration their level rests on the trade elasticity, so quote only their change."
    return table("Results by process", frame, Units("", solution.scenario.currency), note, name="Process")


def quotas(solution: Solution) -> Table:
    scenario, frame = solution.scenario, solution.quotas
    frame["filled"] = frame["used"] / frame["quantity"].where(frame["quantity"] > 0)
    columns = ["name", "quantity", "baseline_used", "used", "filled", "baseline_rent", "rent", "holder"]
    routes, own = scenario.economy.routes, np.full(len(frame), "", object)
    if len(frame):
        named = routes.quota != NO_QUOTA
        own[routes.quota[named]] = np.array(scenario.good_units, object)[
            scenario.economy.nodes.good[routes.origin[named]]
        ]
    note = "A full quota earns a rent on each unit, which goes to its holder."
    return _in_units(
        "Results by quota", frame[columns], own.tolist(), solution, note, name="Quota", filled="Filled"
    )


def groups(solution: Solution) -> Table:
    frame = solution.groups
    columns = [
        "name",
        "tax",
        "max_tax",
        "subsidy",
        "max_subsidy",
        "baseline_quantity",
        "quantity",
        "max_supply",
        "min_demand",
    ]
    shown = frame[[name for name in columns if frame.empty or frame[name].notna().any()]]
    own = [Units.of_group(solution.scenario, name).quantity for name in frame["name"]]
    note = "Each member pays the group's tax, or gets its subsidy, times the member's weight."
    return _in_units("Results by group", shown, own, solution, note, name="Group")


def _in_units(
    title: str, frame: pd.DataFrame, own: list[str], solution: Solution, note: str, **words: str
) -> Table:
    """`own` has each row's unit, which goes in the headings if all agree."""
    money = solution.scenario.currency
    if len(set(own)) > 1:
        frame = frame.copy()
        frame.insert(1, "unit", own)
    return table(title, frame, Units(own[0] if len(set(own)) == 1 else "", money), note, **words)
