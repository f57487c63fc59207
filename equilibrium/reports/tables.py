"""A solution's tables, with readers' headings and units."""

import numpy as np
import pandas as pd

from equilibrium.model.scenario import Scenario
from equilibrium.model.schema import TABLES
from equilibrium.reports import facts, summary
from equilibrium.reports.blocks import Style, Table
from equilibrium.reports.facts import MARKETS, SOURCES, Side, Trade
from equilibrium.reports.labels import Units, label, labelled, with_unit, words_for
from equilibrium.reports.numbers import without_dust
from equilibrium.results.solution import Solution

_STYLES: dict[str, Style] = {
    "baseline": "mixed",
    "policy": "mixed",
    "change": "mixed change",
    "surplus_change": "change",
    "flow_change": "change",
    "price_gap": "share change",
    "quantity_gap": "share change",
    "tariff_rate": "share",
    "residual": "mixed",
    "tolerance": "mixed",
}


def table(title: str, frame: pd.DataFrame, units: Units, note: str = "", **words: str) -> Table:
    """Any table whose columns have the product's own names. `words` gives other words for a column."""
    data = labelled(frame, units, **words)
    headings = dict(zip(frame.columns, data.columns, strict=True))
    return Table(
        title, data, note, styles={headings[name]: _STYLES[name] for name in headings if name in _STYLES}
    )


def key_figures(solution: Solution) -> Table:
    rows = [
        (with_unit(figure.label, figure.unit), figure.baseline, figure.policy, figure.change, figure.share)
        for figure in summary.key_figures(solution)
    ]
    return Table(
        "Key figures",
        pd.DataFrame(rows, columns=["Figure", "Baseline", "Policy", "Change", "Change (%)"]),
        "The baseline is the market with no tax or subsidy. Average prices are weighted by quantity."
        + _on_infinity(solution),
        styles={
            "Baseline": "mixed",
            "Policy": "mixed",
            "Change": "mixed change",
            "Change (%)": "share change",
        },
    )


def sources(solution: Solution) -> Table:
    note = "The price is what producers keep. Traders pay that price plus the tax."
    return _side("Results by source", solution, SOURCES, note)


def markets(solution: Solution) -> Table:
    note = "The price is what consumers pay. Traders receive that price plus the subsidy."
    return _side("Results by market", solution, MARKETS, note)


def _side(title: str, solution: Solution, side: Side, note: str) -> Table:
    frame = side.table(solution)
    frame["surplus_change"] = without_dust(
        frame["surplus_change"], frame["price"].abs() * frame[side.quantity]
    )
    money = "tax_revenue" if side is SOURCES else "subsidy_cost"
    columns = [
        *("name", side.instrument, side.ceiling, f"baseline_{side.quantity}", side.quantity, side.target),
        *("baseline_price", "price", "surplus_change", money),
    ]
    shown = frame[columns].dropna(axis="columns", how="all")
    return table(title, shown, Units.of(solution.scenario), note, name=side.noun.capitalize())


def flows(solution: Solution) -> Table:
    note = "The routes used with or without the policy, largest first. Other routings may be equally good."
    return table(
        "Flows by route", Trade.of(solution).frame(solution.scenario), Units.of(solution.scenario), note
    )


def shortfalls(solution: Solution) -> Table:
    missed = solution.shortfalls.sort_values("shortfall", ascending=False, kind="stable", ignore_index=True)
    kind = missed["side"].map({side.noun: words_for(side.target) for side in facts.SIDES})
    frame = missed.assign(side=kind)[["name", "side", "target", "quantity", "shortfall"]]
    return table("Missed targets", frame, Units.of(solution.scenario), side="Kind of target")


def welfare(solution: Solution) -> Table:
    frame = facts.welfare(solution).rename(index=words_for).rename_axis("Account").reset_index()
    note = (
        "The net budget is tax and tariff revenue less subsidy cost. The net social payoff is the two "
        "surpluses, route rents and the net budget together, and its fall is the net cost of the policy."
    )
    return table("Welfare account", frame, Units.of(solution.scenario), note + _on_infinity(solution))


def _on_infinity(solution: Solution) -> str:
    if not np.isinf(facts.welfare(solution).to_numpy()).any():
        return ""
    return " An isoelastic demand curve can have an infinite surplus, but its change is still exact."


def regions(solution: Solution) -> Table:
    changes = facts.regions(solution)
    changes = changes.drop(
        columns=[key for key in ("tariff_revenue", "route_rents") if not changes[key].any()]
    )
    data = labelled(changes, Units.of(solution.scenario))
    note = "Each figure is a change from the baseline. A source and a market of one name are one region."
    return Table("Change in welfare by region", data, note, styles=dict.fromkeys(data.columns[1:], "change"))


def calibration(solution: Solution) -> Table:
    gaps = solution.calibration
    frame = gaps.assign(
        side=gaps["side"].str.capitalize(),
        **{gap: without_dust(gaps[gap], 1.0) for gap in ("price_gap", "quantity_gap")},
    )
    note = (
        "The base figures are those given for each curve. The baseline is the model's market without policy."
    )
    columns = ["name", *frame.columns.drop("name")]
    return table("Calibration by region", frame[columns], Units.of(solution.scenario), note)


def checks(solution: Solution) -> Table:
    frame = solution.checks.assign(Holds=solution.checks["residual"] <= solution.checks["tolerance"])
    note = "Each residual is the worst breach of a condition, as a share of the prices or quantities in it."
    return table("Equilibrium checks", frame, Units(), note)


def rounds(solution: Solution) -> Table:
    units = Units.of(solution.scenario)
    rows = [
        (number, tried.tax.max(), tried.subsidy.max(), tried.demand.sum(), tried.residual)
        for number, tried in enumerate(solution.rounds, 1)
    ]
    headings = [with_unit(f"Highest {side.instrument}", units.price) for side in facts.SIDES]
    data = pd.DataFrame(rows, columns=["Round", *headings, label("demand", units), "Worst miss"])
    note = "Each round is one change of policy. A miss is a share of its target, so 0.01 is 1%."
    return Table("Policy rounds", data, note, styles={"Worst miss": "mixed"})


def inputs(scenario: Scenario) -> list[Table]:
    """The scenario's three tables, without the columns that are blank throughout."""
    units, tables = Units.of(scenario), []
    for name, schema in TABLES.items():
        frame = getattr(scenario, name).dropna(axis="columns", how="all")
        # The user's own columns keep their headings, even one that is called tax or price.
        headings = {column: label(column, units) for column in schema.names} | {"name": "Name"}
        styles = {headings[column]: _STYLES[column] for column in schema.names if column in _STYLES}
        tables.append(Table(f"{name.capitalize()} as given", frame.rename(columns=headings), styles=styles))
    return tables
