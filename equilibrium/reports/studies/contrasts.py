"""The tables of a comparison."""

from dataclasses import replace

import pandas as pd

from equilibrium.reports import facts, tables
from equilibrium.reports.blocks import Table
from equilibrium.reports.charts.rows import largest
from equilibrium.reports.facts import Side
from equilibrium.reports.key_figures import key_figures
from equilibrium.reports.labels import Units, unit_for, with_unit, words_for
from equilibrium.reports.numbers import without_dust
from equilibrium.studies.differences import COLUMNS, Comparison

NOISE = 10  # Two separate solves differ by more than the rounding error of one.


def key_tables(study: Comparison) -> list[Table]:
    figures, money = totals(study), Units.of(study.first.scenario).money
    summed = pd.DataFrame({"Figure": [with_unit(name, unit) for name, unit in figures["unit"].items()]})
    summed[["First", "Second", "Change"]] = figures[list(COLUMNS)].to_numpy()
    changes = gains(study)
    changes = changes.drop(
        columns=[part for part in ("tariff_revenue", "route_rents") if not changes[part].any()]
    )
    changes = changes.rename(
        columns=lambda part: "Region" if part == "name" else with_unit(words_for(part), money)
    )
    return [
        Table("Totals", summed, styles={"First": "mixed", "Second": "mixed", "Change": "mixed change"}),
        Table("Change in welfare by region", changes, styles=dict.fromkeys(changes.columns[1:], "change")),
    ]


def totals(study: Comparison) -> pd.DataFrame:
    """Volume, prices and the welfare account, by their readers' names. Rounding error is shown as 0."""
    rows: dict[str, tuple] = {}
    for one, two in zip(key_figures(study.first)[:3], key_figures(study.second)[:3], strict=True):
        change = float(without_dust(two.policy - one.policy, NOISE * abs(one.policy)))
        rows[one.label] = (one.unit, one.policy, two.policy, change)
    for part, row in study.totals.apply(without_dust, size=_turnover(study)).iterrows():
        if part not in ("tariff_revenue", "route_rents") or row.abs().sum() > 0:
            rows[words_for(part)] = (Units.of(study.first.scenario).money, *row)
    return pd.DataFrame.from_dict(rows, orient="index", columns=["unit", *COLUMNS])


def gains(study: Comparison) -> pd.DataFrame:
    regions = study.regions
    size = _turnover(study)
    parts = {part: without_dust(regions[f"{part}_change"], size) for part in study.totals.index}
    return pd.DataFrame({"name": regions["name"], **parts})


def side_frame(study: Comparison, side: Side) -> pd.DataFrame:
    frame = getattr(study, side.noun + "s")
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


def side_table(study: Comparison, side: Side) -> Table:
    return table(
        study, f"{side.noun.capitalize()}s compared", side_frame(study, side), name=side.noun.capitalize()
    )


def flows(study: Comparison) -> Table:
    used = study.flows
    used["flow_change"] = without_dust(used["flow_change"], NOISE * used["flow_first"])
    note = "Largest changes first. Where routings are equally good, a flow can change for no reason."
    return table(study, "Flows compared", used.iloc[largest(used["flow_change"].abs())], note)


def accounts(study: Comparison) -> Table:
    return table(study, "Welfare account by region", study.regions)


def proofs(study: Comparison) -> list[Table]:
    found = []
    for side, solution in (("First", study.first), ("Second", study.second)):
        shown = [
            tables.checks(solution),
            *([tables.shortfalls(solution)] if len(solution.shortfalls) else []),
        ]
        if solution.scenario is not study.first.scenario:
            shown += tables.inputs(solution.scenario)
        found += [replace(each, title=f"{side}: {each.title.lower()}") for each in shown]
    return found


def table(study: Comparison, title: str, frame: pd.DataFrame, note: str = "", **given: str) -> Table:
    """A table whose columns are such as price_first, price_second and price_change."""
    units = Units.of(study.first.scenario)

    def heading(column: str) -> str:
        figure, _, side = column.rpartition("_")
        if side not in COLUMNS:
            return given.get(column, words_for(column))
        return with_unit(f"{words_for(figure)}, {side}", unit_for(figure, units))

    changes = [heading(column) for column in frame.columns if column.endswith("_change")]
    return Table(title, frame.rename(columns=heading), note, styles=dict.fromkeys(changes, "change"))


def _turnover(study: Comparison) -> float:
    return NOISE * max(facts.turnover(study.first), facts.turnover(study.second))
