"""A solution's tables, with readers' headings and units."""

import numpy as np
import pandas as pd

from equilibrium.model.scenario import Scenario
from equilibrium.model.schema import SCHEMAS
from equilibrium.reports import facts, names, summary
from equilibrium.reports.blocks import Style, Table
from equilibrium.reports.facts import MARKETS, SOURCES, Side, Trade
from equilibrium.reports.key_figures import OCCASIONAL
from equilibrium.reports.labels import Units, label, labelled, with_unit, words_for
from equilibrium.reports.numbers import without_dust
from equilibrium.results.solution import Solution
from equilibrium.results.welfare import NETWORK_PARTS

_STYLES: dict[str, Style] = {
    "baseline": "mixed",
    "policy": "mixed",
    "change": "mixed change",
    "surplus_change": "change",
    "tax_change": "change",
    "subsidy_change": "change",
    "flow_change": "change",
    "price_gap": "share change",
    "quantity_gap": "share change",
    "tariff_rate": "share",
    "loss": "share",
    "filled": "share",
    "residual": "mixed",
    "tolerance": "mixed",
}
# Their levels depend on curves far from any data, and run to trillions. Only their changes mean much.
_CHANGE_ONLY = [
    words_for(key) for key in ("producer_surplus", "consumer_surplus", "process_rents", "net_social_payoff")
]


def table(title: str, frame: pd.DataFrame, units: Units, note: str = "", **words: str) -> Table:
    """Any table whose columns have the product's own names. `words` gives other words for a column.

    Where rows have a `unit` of their own, each figure is written on its own scale.
    """
    data = labelled(frame, units, **words)
    styles: dict[str, Style] = {}
    for name, heading in zip(frame.columns, data.columns, strict=True):
        style = _STYLES.get(name)
        if "unit" in frame and style in (None, "change"):
            style = "mixed change" if style else "mixed"
        if style:
            styles[heading] = style
    return Table(title, data, note, styles=styles)


def of_goods(
    title: str, frame: pd.DataFrame, scenario: Scenario, good: str | None, note: str = "", /, **words: str
) -> Table:
    """Like `table`, for the rows of one good or of all. Goods in different units each show theirs."""
    frame, units = facts.only(frame, good), Units.of(scenario, good)
    if good or not names.has_goods(scenario):
        frame = frame.drop(columns="good", errors="ignore")
    elif len(set(scenario.good_units)) > 1:
        own = frame["good"].map(dict(zip(scenario.good_names, scenario.good_units, strict=True)))
        frame = frame.copy()
        frame.insert(list(frame).index("good") + 1, "unit", own)
    return table(names.titled(title, good), frame, units, note, **words)


def key_figures(solution: Solution, good: str | None = None) -> Table:
    rows = []
    for figure in summary.key_figures(solution, good):
        hidden = np.nan if figure.label in _CHANGE_ONLY else 1.0
        levels = hidden * figure.baseline, hidden * figure.policy
        rows.append((with_unit(figure.label, figure.unit), *levels, figure.change, hidden * figure.share))
    whole = "regions and goods" if facts.goods(solution) else "regions"
    return Table(
        "Key figures",
        pd.DataFrame(rows, columns=["Figure", "Baseline", "Policy", "Change", "Change (%)"]),
        f"The baseline is the market {facts.without_policy(solution.scenario)}. Average prices are weighted "
        f"by quantity. Money is summed over all {whole}, and a surplus is given only as a change.",
        styles={
            "Baseline": "mixed",
            "Policy": "mixed",
            "Change": "mixed change",
            "Change (%)": "share change",
        },
    )


def sources(solution: Solution, good: str | None = None) -> Table:
    note = "The price is what producers keep. Traders pay that price plus the tax."
    if np.nan_to_num([solution.outcome.source_rent, solution.baseline.source_rent]).any():
        note += " A source at its capacity also keeps a rent on each unit."
    return _side("Results by source", solution, SOURCES, good, note)


def markets(solution: Solution, good: str | None = None) -> Table:
    note = "The price is what consumers pay. Traders receive that price plus the subsidy."
    return _side("Results by market", solution, MARKETS, good, note)


def side_columns(side: Side, frame: pd.DataFrame) -> list[str]:
    """The region, its instrument, quantity and price, and such of its limits as any region has."""
    instrument = (
        [side.in_force, side.instrument, side.change] if frame[side.in_force].any() else [side.instrument]
    )
    columns = [
        *("name", "good", *instrument, side.ceiling, f"baseline_{side.quantity}", side.quantity, side.target),
        *("capacity", "baseline_price", "price", "max_price"),
    ]
    if side is SOURCES and np.nan_to_num(frame[["rent", "baseline_rent"]]).any():
        columns.append("rent")
    return [name for name in columns if name in frame and (frame.empty or frame[name].notna().any())]


def _side(title: str, solution: Solution, side: Side, good: str | None, note: str) -> Table:
    good = facts.known_good(solution, good)
    frame = side.table(solution, good)
    frame["surplus_change"] = without_dust(
        frame["surplus_change"], frame["price"].abs() * frame[side.quantity]
    )
    money = ["surplus_change", "tax_revenue" if side is SOURCES else "subsidy_cost"]
    columns = side_columns(side, frame) + [name for name in money if frame[name].notna().any()]
    return of_goods(title, frame[columns], solution.scenario, good, note, name=side.noun.capitalize())


def flows(solution: Solution, good: str | None = None) -> Table:
    note = "The routes used with or without the policy, largest first. Other routings may be equally good."
    frame, good = Trade.of(solution).frame(solution.scenario), facts.known_good(solution, good)
    return of_goods("Flows by route", frame, solution.scenario, good, note, **end_words(solution.scenario))


def end_words(scenario: Scenario) -> dict[str, str]:
    """Where there are hubs, a route need not start at a source or end in a market."""
    return (
        {"source": "From", "market": "To"} if scenario.hub_names else {"source": "Source", "market": "Market"}
    )


def shortfalls(solution: Solution) -> Table:
    scenario, missed = solution.scenario, facts.shortfalls(solution)
    own = [
        getattr(Units.of_target(scenario, row), "price" if row["kind"] == "max_price" else "quantity")
        for row in missed.to_dict("records")
    ]
    frame = missed.assign(kind=missed["kind"].map(words_for), unit=own)
    columns = ["name", *["good"] * names.has_goods(scenario), "kind", "target", "quantity", "shortfall"]
    if len(set(own)) > 1:
        return table("Missed targets", frame[[*columns, "unit"]], Units(), quantity="Reached")
    return table("Missed targets", frame[columns], Units(own[0] if own else ""), quantity="Reached")


def welfare(solution: Solution) -> Table:
    account = facts.welfare(solution)
    absent = [key for key in NETWORK_PARTS if key in account.index and not account.loc[key].any()]
    frame = account.drop(absent).rename(index=words_for).rename_axis("Account").reset_index()
    note = (
        "The net budget is all revenue less subsidy cost. The net social payoff is the two surpluses, all "
        "rents and the net budget together, and its fall is the net cost of the policy."
    )
    if np.isinf(account.to_numpy()).any():
        note += " A fixed or isoelastic demand can have an infinite surplus, but its change is still exact."
    if solution.scenario.economy.routes.attachment.any():
        note += " Buyers' attachment to their suppliers counts as their surplus, and bears no duty."
    return table("Welfare account", frame, Units.of(solution.scenario), note)


def regions(solution: Solution, good: str | None = None) -> Table:
    good = facts.known_good(solution, good)
    changes = facts.regions(solution, good)
    changes = changes.drop(columns=[key for key in OCCASIONAL if key in changes and not changes[key].any()])
    data = labelled(changes, Units.of(solution.scenario))
    note = "Each figure is a change from the baseline. A source and a market of one name are one region."
    title = names.titled("Change in welfare by region", good)
    return Table(title, data, note, styles=dict.fromkeys(data.columns[1:], "change"))


def calibration(solution: Solution, good: str | None = None) -> Table:
    gaps = solution.calibration
    frame = gaps.assign(
        side=gaps["side"].str.capitalize(),
        **{gap: without_dust(gaps[gap], 1.0) for gap in ("price_gap", "quantity_gap")},
    )
    note = (
        "The base figures are those given for each curve. The baseline is the model's market "
        f"{facts.without_policy(solution.scenario)}."
    )
    frame = frame[["name", *frame.columns.drop("name")]]
    return of_goods("Calibration by region", frame, solution.scenario, facts.known_good(solution, good), note)


def checks(solution: Solution) -> Table:
    found = solution.checks
    frame = found.assign(Holds=found["residual"] <= found["tolerance"])
    note = "Each residual is the worst breach of a condition, as a share of the prices or quantities in it."
    return table("Equilibrium checks", frame, Units(), note)


def rounds(solution: Solution, good: str | None = None) -> Table:
    scenario, good = solution.scenario, facts.one_good(solution, good)
    units, shown = (
        Units.of(scenario, good),
        scenario.targets.good == (scenario.good_names.index(good) if good else 0),
    )
    taxed, served = np.split(shown, [len(scenario.source_names)])
    rows = [
        (
            at,
            _highest(tried.tax[taxed]),
            _highest(tried.subsidy[served]),
            tried.demand[served].sum(),
            tried.residual,
        )
        for at, tried in enumerate(solution.rounds, 1)
    ]
    headings = [with_unit(f"Highest {side.instrument}", units.price) for side in facts.SIDES]
    data = pd.DataFrame(rows, columns=["Round", *headings, label("demand", units), "Worst miss"])
    note = "Each round is one change of policy. A miss is a share of its target, so 0.01 is 1%."
    return Table(names.titled("Policy rounds", good), data, note, styles={"Worst miss": "mixed"})


def _highest(levels: np.ndarray) -> float:
    return levels.max() if len(levels) else np.nan


def inputs(scenario: Scenario) -> list[Table]:
    """The scenario's tables, without the columns that are blank throughout."""
    units, tables = Units.of(scenario), []
    measures = {"quantity": units.quantity, "price": units.price, "price per quantity": units.slope}
    for name, schema in SCHEMAS[scenario.format].items():
        frame = scenario.table(name).dropna(axis="columns", how="all")
        if frame.empty:
            continue
        # The user's own columns keep their headings, even one that is called tax or price.
        headings = {
            column.name: with_unit(column.label, measures.get(column.unit, "")) for column in schema.columns
        }
        styles = {headings[column]: _STYLES[column] for column in schema.names if column in _STYLES}
        title = f"{name.replace('_', ' ').capitalize()} as given"
        tables.append(Table(title, frame.rename(columns=headings), styles=styles))
    return tables
