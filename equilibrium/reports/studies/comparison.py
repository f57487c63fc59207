"""The report of a comparison."""

from dataclasses import replace

import numpy as np
import pandas as pd

from equilibrium.policy.studies.differences import COLUMNS, Comparison
from equilibrium.reports import facts, tables, theme
from equilibrium.reports.blocks import Block, Card, Cards, Chart, Headline, Report, Section, Table, Text
from equilibrium.reports.charts.base import empty
from equilibrium.reports.charts.rows import MOST_ROWS, cut_note, largest, links, marks, row_spec
from equilibrium.reports.charts.welfare import gains_chart
from equilibrium.reports.facts import SIDES, Side
from equilibrium.reports.key_figures import key_figures
from equilibrium.reports.labels import Units, label, unit_for, with_unit, words_for
from equilibrium.reports.numbers import amount, count, listing, number, without_dust
from equilibrium.reports.studies import words
from solvers.result import Status

METHOD = (
    "Unless its policy is given, each side is under the smallest policy that meets its own targets, solved "
    "from the curves. A change is second minus first, and regions are matched by name.",
    "Where a region's curve is the same on both sides, its change in surplus is measured along that curve, "
    "and is finite even if the surplus is not. Where the curve differs, the surpluses are subtracted.",
)
CARDS = ("Quantity delivered", "Average consumer price", "Producer surplus", "Consumer surplus", "Net budget")


def report(study: Comparison) -> Report:
    first, second = study.first.scenario, study.second.scenario
    sections = [
        Section("Summary", [*summary(study), *_charts(study)]),
        Section(
            "Totals and regions",
            [*key_tables(study), *(_side_table(study, side) for side in SIDES), _flows(study)],
        ),
        Section("Every account", [_accounts(study)]),
        Section("Method", [Text(*METHOD), *_proofs(study)]),
    ]
    credit = " ".join(dict.fromkeys(scenario.about.get("source", "") for scenario in (first, second)))
    return Report("Comparison", first.title, credit.strip(), sections)


def summary(study: Comparison) -> list[Block]:
    figures, units = _totals(study), Units.of(study.first.scenario)
    cards = [
        Card(name, number(row["change"], signed=True), row["unit"], _from_to(row))
        for name, row in figures.loc[[*CARDS, words_for("net_social_payoff")]].iterrows()
    ]
    sentences = " ".join([*_sides(study, units), *_extremes(study, units), *_missed(study)])
    return [_headline(study, units), Text(sentences, *study.notes), Cards(cards)]


def key_tables(study: Comparison) -> list[Table]:
    figures, money = _totals(study), Units.of(study.first.scenario).money
    totals = pd.DataFrame({"Figure": [with_unit(name, unit) for name, unit in figures["unit"].items()]})
    totals[["First", "Second", "Change"]] = figures[list(COLUMNS)].to_numpy()
    changes = _changes(study)
    changes = changes.drop(
        columns=[part for part in ("tariff_revenue", "route_rents") if not changes[part].any()]
    )
    changes = changes.rename(
        columns=lambda part: "Region" if part == "name" else with_unit(words_for(part), money)
    )
    return [
        Table("Totals", totals, styles={"First": "mixed", "Second": "mixed", "Change": "mixed change"}),
        Table("Change in welfare by region", changes, styles=dict.fromkeys(changes.columns[1:], "change")),
    ]


def _totals(study: Comparison) -> pd.DataFrame:
    units, account = Units.of(study.first.scenario), study.totals.apply(without_dust, size=_turnover(study))
    rows = {
        one.label: (
            one.unit,
            one.policy,
            two.policy,
            float(without_dust(two.policy - one.policy, abs(one.policy))),
        )
        for one, two in zip(key_figures(study.first)[:3], key_figures(study.second)[:3], strict=True)
    }
    for part, row in account.iterrows():
        if part not in ("tariff_revenue", "route_rents") or row.abs().sum() > 0:
            rows[words_for(part)] = (units.money, *row)
    return pd.DataFrame.from_dict(rows, orient="index", columns=["unit", *COLUMNS])


def _changes(study: Comparison) -> pd.DataFrame:
    regions = study.regions
    size = _turnover(study) / len(regions)
    parts = {part: without_dust(regions[f"{part}_change"], size) for part in study.totals.index}
    return pd.DataFrame({"name": regions["name"], **parts})


def _turnover(study: Comparison) -> float:
    return max(facts.turnover(study.first), facts.turnover(study.second))


def _from_to(row: pd.Series) -> str:
    if np.isinf(row["first"]) and np.isinf(row["second"]):
        return "infinite on both sides"
    first, second = number(row["first"]), number(row["second"])
    return f"on {first}" if first == second else f"from {first} to {second}"


def _headline(study: Comparison, units: Units) -> Headline:
    for side, solution in (("first", study.first), ("second", study.second)):
        if solution.status is Status.INFEASIBLE:
            return Headline("bad", f"No policy can meet the targets of the {side} scenario.")
        if solution.status is not Status.CONVERGED:
            return Headline("bad", f"The {side} scenario was not solved.")
    gain = _totals(study).loc[words_for("net_social_payoff"), "change"]
    if not np.isfinite(gain):
        return Headline("warning", "The change for all parties together has no finite measure.")
    verdict = (
        f"{'gain' if gain > 0 else 'lose'} {amount(abs(gain), units.money)}"
        if gain
        else "neither gain nor lose"
    )
    tone = "good" if gain >= 0 and study.second.targets_met else "warning"
    return Headline(tone, f"From the first to the second, all parties together {verdict}.")


def _sides(study: Comparison, units: Units) -> list[str]:
    first, second = study.first.scenario, study.second.scenario
    made = [
        f"{words.subject(phrase)} at {words.setting_at(phrase, value, units)}"
        for phrase, value in study.changes.items()
    ]
    policy = "under a policy of its own" if facts.has_targets(study.second) else ""
    if study.kept or study.typed:
        policy = "under the first's policy" if study.kept else "under a policy given by hand"
        policy += ", amended by hand" if study.kept and study.typed else ""
    name = (second.title or "another scenario") if study.other_scenario else "the same scenario"
    clauses = [name, f"with {'; '.join(made)}" if made else "", policy]
    return [
        f"The first is {first.title or 'the scenario as given'}.",
        f"The second is {', '.join(filter(None, clauses))}.",
    ]


def _extremes(study: Comparison, units: Units) -> list[str]:
    changes = _changes(study).set_index("name")[["producer_surplus", "consumer_surplus"]].stack()
    changes = changes[np.isfinite(changes)].sort_values()
    sentences = []
    for word, ends in (("gain", changes[changes > 0].tail(1)), ("loss", changes[changes < 0].head(1))):
        for (name, part), value in ends.items():
            group = part.removesuffix("_surplus")
            sentences.append(
                f"The largest {word}, {amount(abs(value), units.money)}, falls to {group}s in {name}."
            )
    return sentences


def _missed(study: Comparison) -> list[str]:
    sides = {"first": study.first.shortfalls, "second": study.second.shortfalls}
    return [
        f"The {side} misses {count(len(missed), 'target')}, in {listing(missed['name'].unique().tolist())}."
        for side, missed in sides.items()
        if len(missed)
    ]


def _charts(study: Comparison) -> list[Chart]:
    money = Units.of(study.first.scenario).money
    return [
        gains_chart(_changes(study), money, "Change from the first to the second"),
        *(_shift(study, side, side.instrument) for side in SIDES),
        *(_shift(study, side, "price") for side in SIDES),
        *(_shift(study, side, side.quantity) for side in SIDES),
    ]


def _shift(study: Comparison, side: Side, figure: str) -> Chart:
    """One figure of each region, from first to second."""
    frame, units = _side_frame(study, side), Units.of(study.first.scenario)
    columns = [f"{figure}_{column}" for column in COLUMNS]
    data = _table(
        study, f"{words_for(figure)} by {side.noun}", frame[["name", *columns]], name=side.noun.capitalize()
    )
    first, second, change = (frame[column].to_numpy() for column in columns)
    relevant = np.flatnonzero((first != 0) | (second != 0))
    if not len(relevant):
        return Chart.of(data, "", empty("There is none on either side."), half_width=True)
    rows = relevant[largest(np.abs(change[relevant]), MOST_ROWS)]
    colour = side.colour if figure == side.instrument else theme.POLICY
    traces = [
        links(first[rows], second[rows], theme.fade(colour, 0.4), 3),
        marks("First", first[rows], theme.BASELINE, "circle-open"),
        marks("Second", second[rows], colour),
    ]
    note = cut_note(len(rows), len(relevant), side.noun, "most changed").strip()
    return Chart.of(data, note, row_spec(data, rows, traces, label(figure, units)), half_width=True)


def _side_frame(study: Comparison, side: Side) -> pd.DataFrame:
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
        **{f"{name}_change": without_dust(frame[f"{name}_change"], 10 * size) for name, size in sizes.items()}
    )


def _side_table(study: Comparison, side: Side) -> Table:
    return _table(
        study, f"{side.noun.capitalize()}s compared", _side_frame(study, side), name=side.noun.capitalize()
    )


def _flows(study: Comparison) -> Table:
    flows = study.flows
    flows["flow_change"] = without_dust(flows["flow_change"], 10 * flows["flow_first"])
    note = "Largest changes first. Where routings are equally good, a flow can change for no reason."
    return _table(study, "Flows compared", flows.iloc[largest(flows["flow_change"].abs())], note)


def _accounts(study: Comparison) -> Table:
    return _table(study, "Welfare account by region", study.regions)


def _table(study: Comparison, title: str, frame: pd.DataFrame, note: str = "", **given: str) -> Table:
    """A table whose columns are such as price_first, price_second and price_change."""
    units = Units.of(study.first.scenario)

    def heading(column: str) -> str:
        figure, _, side = column.rpartition("_")
        if side not in COLUMNS:
            return given.get(column, words_for(column))
        return with_unit(f"{words_for(figure)}, {side}", unit_for(figure, units))

    changes = [heading(column) for column in frame.columns if column.endswith("_change")]
    return Table(title, frame.rename(columns=heading), note, styles=dict.fromkeys(changes, "change"))


def _proofs(study: Comparison) -> list[Table]:
    proofs = []
    for side, solution in (("First", study.first), ("Second", study.second)):
        shown = [
            tables.checks(solution),
            *([tables.shortfalls(solution)] if len(solution.shortfalls) else []),
        ]
        if solution.scenario is not study.first.scenario:
            shown += tables.inputs(solution.scenario)
        proofs += [replace(table, title=f"{side}: {table.title.lower()}") for table in shown]
    return proofs
