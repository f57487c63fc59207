"""The tables of a comparison."""

from dataclasses import replace

import numpy as np
import pandas as pd

from equilibrium.reports import facts, tables
from equilibrium.reports.blocks import Style, Table
from equilibrium.reports.charts.rows import largest
from equilibrium.reports.facts import Side
from equilibrium.reports.labels import Units, unit_for, with_unit, words_for
from equilibrium.reports.numbers import without_dust
from equilibrium.reports.studies import words
from equilibrium.reports.studies.changes import NOISE
from equilibrium.reports.studies.goods import Good
from equilibrium.results.solution import Solution
from equilibrium.studies.comparison import COLUMNS, Comparison

ALWAYS = (
    "producer_surplus",
    "consumer_surplus",
    "tax_revenue",
    "subsidy_cost",
    "net_budget",
    "net_social_payoff",
)
SURPLUSES = {"source": "producer_surplus", "market": "consumer_surplus"}


def market_figures(solution: Solution, good: Good) -> dict[str, tuple[str, float]]:
    """A good's volume and average prices, with their units, by their readers' names."""
    sources, markets = good.rows(solution.sources), good.rows(solution.markets)
    return {
        "Quantity delivered": (good.units.quantity, markets["demand"].sum(skipna=False)),
        "Average producer price": (good.units.price, _mean(sources["price"], sources["supply"])),
        "Average consumer price": (good.units.price, _mean(markets["price"], markets["demand"])),
    }


def market_changes(study: Comparison, good: Good) -> pd.DataFrame:
    first, second = (market_figures(solution, good) for solution in study.sides.values())
    rows = {name: (unit, before, second[name][1]) for name, (unit, before) in first.items()}
    frame = pd.DataFrame.from_dict(rows, orient="index", columns=["unit", "first", "second"])
    change = without_dust(frame["second"] - frame["first"], NOISE * frame["first"].abs())
    return frame.assign(change=change if study.soundness.comparable else np.nan)


def account(study: Comparison) -> pd.DataFrame:
    """The welfare account, with rounding error shown as 0, and without parts that neither side has.

    A change that has no sound measure is NaN.
    """
    whole = study.totals.apply(without_dust, size=_turnover(study))
    whole = whole[whole.index.isin(ALWAYS) | (whole.abs().sum(axis="columns") > 0)]
    return whole.assign(change=whole["change"].where(list(map(study.soundness.allows, whole.index))))


def gains(study: Comparison) -> pd.DataFrame:
    """The changes by region, in the columns of `Solution.regions`. One with no sound measure is NaN."""
    regions, size, allows = study.regions, _turnover(study), study.soundness.allows
    parts = {
        part: np.where(
            [allows(part, name) for name in regions["name"]],
            without_dust(regions[f"{part}_change"], size),
            np.nan,
        )
        for part in study.totals.index
    }
    return pd.DataFrame({"name": regions["name"], **parts})


def net_cost(solution: Solution) -> float:
    """Return the net cost of a solution's policy, with rounding error shown as 0."""
    return float(without_dust(solution.net_cost, NOISE * facts.turnover(solution)))


def totals(study: Comparison, goods: list[Good]) -> Table:
    money = study.first.scenario.currency
    rows = [
        (with_unit(good.title(name), unit), *figures)
        for good in goods
        for name, unit, *figures in market_changes(study, good).itertuples()
    ] + [(with_unit(words_for(part), money), *figures) for part, *figures in account(study).itertuples()]
    first, second = (f"“{name}”" if name in ("Figure", "Change") else name for name in study.names)
    styles: dict[str, Style] = {first: "mixed", second: "mixed", "Change": "mixed change"}
    note = "Average prices are weighted by quantity. The account is that of all regions together."
    if flaw := study.soundness.flaw:
        note += f" A change is left blank where it has no sound measure, since {words.FLAWS[flaw]}."
    return Table("Totals", pd.DataFrame(rows, columns=["Figure", *styles]), note, styles=styles)


def by_region(study: Comparison) -> Table:
    money, changes = study.first.scenario.currency, gains(study)[["name", *account(study).index]]
    changes.columns = pd.Index(
        ["Region", *(with_unit(words_for(part), money) for part in changes.columns[1:])]
    )
    return Table("Change in welfare by region", changes, styles=dict.fromkeys(changes.columns[1:], "change"))


def missed(study: Comparison) -> Table:
    rows = []
    for name, solution in zip(study.names[::-1], (study.second, study.first), strict=True):
        for miss in solution.shortfalls.to_dict("records"):
            miss |= {"side": "price"} if miss.get("kind") == "max_price" else {}
            figures = miss["target"], miss["quantity"], miss["shortfall"]
            rows.append((name, *words.target_cells(solution.scenario, miss), *figures))
    styles: dict[str, Style] = dict.fromkeys(("Target", "Reached", "Missed by"), "mixed")
    data = pd.DataFrame(rows, columns=["Under", "Where", "Kind of target", *styles])
    return Table("Missed targets", data, styles=styles)


def side_frame(study: Comparison, side: Side, good: Good) -> pd.DataFrame:
    frame = good.rows(getattr(study, side.noun + "s")).reset_index(drop=True)
    prices = frame[["price_first", "price_second"]].abs().max(axis="columns")
    quantities = frame[[f"{side.quantity}_first", f"{side.quantity}_second"]].max(axis="columns")
    sizes = {
        side.quantity: quantities,
        "price": prices,
        side.instrument: prices,
        "surplus": prices * quantities,
    }
    return frame.assign(
        **{
            f"{name}_change": without_dust(frame[f"{name}_change"], NOISE * size)
            for name, size in sizes.items()
        }
    )


def side_table(study: Comparison, side: Side, good: Good) -> Table:
    frame = side_frame(study, side, good).drop(columns=["surplus_first", "surplus_second"])
    sound = [study.soundness.allows(SURPLUSES[side.noun], name) for name in frame["name"]]
    frame["surplus_change"] = frame["surplus_change"].where(sound)
    noun = side.noun.capitalize()
    return table(study, good.title(f"{noun}s compared"), frame, good.units, name=noun)


def flows(study: Comparison, good: Good) -> Table:
    used = good.rows(study.flows)
    used = used.assign(flow_change=without_dust(used["flow_change"], NOISE * used["flow_first"]))
    note = "Largest changes first. Where routings are equally good, a flow can change for no reason."
    used = used.iloc[largest(used["flow_change"].abs())]
    return table(study, good.title("Flows compared"), used, good.units, note, via="Via")


def network(study: Comparison) -> list[Table]:
    """Those of the groups, processes and quotas that either side has."""
    units = Units("", study.first.scenario.currency)
    found = {"Group": study.groups, "Process": study.processes, "Quota": study.quotas}
    given = {
        "hub": "Hub",
        "level": "Level",
        "process_rents": "Rents",
        "used": "Used",
        "rent": "Rent on a unit",
    }
    return [
        table(
            study,
            f"{noun}{'es' if noun == 'Process' else 's'} compared",
            frame.dropna(axis="columns", how="all"),
            units,
            name=noun,
            **given,
        )
        for noun, frame in found.items()
        if len(frame)
    ]


def accounts(study: Comparison) -> Table:
    columns = ["name", *(f"{part}_{side}" for part in account(study).index for side in COLUMNS)]
    note = ""
    if study.is_sensitivity:
        note = "A change in a surplus or a rent is that in the policy's effect, each from its own baseline."
    elif flaw := study.soundness.flaw:
        note = f"These changes are plain differences. Not all are gains or losses, since {words.FLAWS[flaw]}."
    units = Units.of(study.first.scenario)
    return table(study, "Welfare account by region", study.regions[columns], units, note)


def proofs(study: Comparison) -> list[Table]:
    found = []
    for name, solution in zip(study.names, study.sides.values(), strict=True):
        shown = [tables.checks(solution)]
        if solution.scenario is not study.first.scenario:
            shown += tables.inputs(solution.scenario)
        found += [replace(each, title=f"{each.title}: {name}") for each in shown]
    return found


def table(
    study: Comparison, title: str, frame: pd.DataFrame, units: Units, note: str = "", **given: str
) -> Table:
    """A table whose columns are such as price_first, price_second and price_change."""
    # A heading keeps round brackets for its unit.
    names = dict(
        zip(study.sides, (name.replace("(", "[").replace(")", "]") for name in study.names), strict=True)
    )

    def heading(column: str) -> str:
        figure, _, side = column.rpartition("_")
        if side not in COLUMNS:
            return given.get(column, words_for(column))
        what = given.get(figure, words_for(figure))
        return with_unit(
            f"{what}: {names[side]}" if side in names else f"{what}, change", unit_for(figure, units)
        )

    changes = [heading(column) for column in frame.columns if column.endswith("_change")]
    return Table(title, frame.rename(columns=heading), note, styles=dict.fromkeys(changes, "change"))


def _mean(prices: pd.Series, quantities: pd.Series) -> float:
    traded = quantities > 0
    return float(np.average(prices[traded], weights=quantities[traded])) if traded.any() else np.nan


def _turnover(study: Comparison) -> float:
    return NOISE * max(facts.turnover(study.first), facts.turnover(study.second))
