"""The tables of an uncertainty study."""

import numpy as np
import pandas as pd

from equilibrium.reports.blocks import Style, Table
from equilibrium.reports.charts.rows import largest
from equilibrium.reports.facts import Side
from equilibrium.reports.labels import Units, with_unit, words_for
from equilibrium.reports.numbers import percent
from equilibrium.reports.studies import changes, words
from equilibrium.reports.studies.goods import Good
from equilibrium.studies.gains import CHANGES
from equilibrium.studies.uncertainty import Uncertainty

ENDS = ["low", "median", "high"]


def total(study: Uncertainty, name: str) -> pd.Series:
    """The interval of one of the totals. That of a change with no sound measure is NaN."""
    rows = study.intervals[study.intervals["result"] == name].copy()
    if name in CHANGES:
        rows[ENDS] = changes.cleaned(study, rows[ENDS]) if name in changes.reported(study) else np.nan
    return rows.iloc[0]


def region_rows(study: Uncertainty, name: str) -> pd.DataFrame:
    """Return the intervals of a change in the regions where it has a sound measure, the largest first."""
    rows = study.regions[study.regions["result"] == name]
    rows = rows[rows["name"].isin(changes.sound_regions(study, name))]
    rows = rows[["name"]].join(changes.cleaned(study, rows[ENDS]))
    return rows.iloc[largest(rows[ENDS].abs().max(axis="columns"))].reset_index(drop=True)


def regions(study: Uncertainty, name: str) -> Table:
    """Return the intervals of a change by region, under readers' headings."""
    money, headings = study.scenario.currency, _headings(study)
    styles: dict[str, Style] = {with_unit(headings[end], money): "change" for end in ENDS}
    data = region_rows(study, name).set_axis(["Region", *styles], axis="columns")
    note = f"{changes.MEASURED_FROM} The regions' ends do not add up to the total's. "
    note += changes.regions_note(study, name)
    return Table(f"{words.total_name(name)} by region", data, note.strip(), styles=styles)


def ranges(study: Uncertainty) -> Table:
    rows = [
        (
            words.heading(setting, study.scenario),
            span.low,
            span.likeliest,
            span.high,
            "for each place" if setting.each else "for all",
        )
        for setting, span in study.ranges.items()
    ]
    data = pd.DataFrame(rows, columns=["Input", "Lowest", "Likeliest", "Highest", "One draw"]).astype(
        {"Likeliest": float}
    )
    note = "A range is uniform, or triangular where a value is likeliest."
    styles: dict[str, Style] = dict.fromkeys(("Lowest", "Likeliest", "Highest"), "mixed")
    return Table("Ranges", data.dropna(axis="columns", how="all"), note, styles=styles)


def totals(study: Uncertainty) -> Table:
    """The totals, and each group's instrument."""
    rows, scenario = study.intervals[~study.intervals["result"].isin(["tax", "subsidy"])], study.scenario
    rows = rows[~rows["result"].isin(["tariff_revenue", "overrun"]) | (rows["high"].abs() > 0)]
    if not changes.has_policy_cost(study):
        rows = rows[rows["result"] != "net_cost"]
    moves = [total(study, name) for name in changes.reported(study)]
    rows = pd.DataFrame([*moves, *(row for _, row in rows[~rows["result"].isin(CHANGES)].iterrows())])
    headings = [
        with_unit(f"Joint {result.removeprefix('group_')}: {name}", Units.of_group(scenario, name).price)
        if name
        else words.total(result, scenario)
        for result, name in zip(rows["result"], rows["name"], strict=True)
    ]
    data = _intervals(study, rows, "")
    data.insert(0, "Total", headings)
    return Table(
        "Intervals of the totals", data, words.TREASURIES, styles=dict.fromkeys(data.columns[1:5], "mixed")
    )


def instrument_rows(study: Uncertainty, side: Side, good: Good) -> pd.DataFrame:
    return good.rows(study.intervals[study.intervals["result"] == side.instrument])


def instruments(study: Uncertainty, side: Side, good: Good) -> Table:
    rows = instrument_rows(study, side, good)
    data = _intervals(study, rows, good.units.price)
    data.insert(0, side.noun.capitalize(), rows["name"].to_numpy())
    return Table(good.title(f"Intervals of the {side.instruments}"), data)


def misses(study: Uncertainty) -> Table:
    scenario, rows = study.scenario, []
    for miss in study.misses.iloc[largest(study.misses["share"])].to_dict("records"):
        figures = miss["share"], miss["target"], miss["mean_shortfall"], miss["worst_shortfall"]
        rows.append((*words.target_cells(scenario, miss), *figures))
    styles: dict[str, Style] = {
        "Share of draws": "share",
        "Target": "mixed",
        "Average miss": "mixed",
        "Worst miss": "mixed",
    }
    data = pd.DataFrame(rows, columns=["Where", "Kind of target", *styles]).replace(np.inf, np.nan)
    return Table(
        "Targets missed by the proposed policy",
        data,
        "The average is over the draws that miss.",
        styles=styles,
    )


def unsolved(study: Uncertainty) -> Table:
    draws = study.draws
    data = pd.DataFrame(
        {"Draw": _numbered(study), "Outcome": words.outcomes(draws["status"]), "Reason": draws["reason"]}
    )
    return Table("Draws without a policy", data[data["Outcome"] != "Solved"])


def draws(study: Uncertainty) -> Table:
    results = words.results(
        changes.shown(study, study.draws),
        study.scenario,
        missed_by_today="Targets missed by the proposed policy",
    )
    inputs = study.inputs.rename(columns=lambda name: words.heading(study.settings[name], study.scenario))
    return Table("Draws", pd.concat([_numbered(study), results, inputs], axis="columns"), styles=words.STYLES)


def policies(study: Uncertainty, side: Side, good: Good) -> Table:
    what, levels = (
        words_for(side.instrument),
        good.columns(study.scenario, side, getattr(study, side.instrument)),
    )
    levels = levels.rename(columns=lambda name: with_unit(f"{what} in {name}", good.units.price))
    return Table(good.title(f"{what} in each draw"), pd.concat([_numbered(study), levels], axis="columns"))


def _headings(study: Uncertainty) -> dict[str, str]:
    tail = (1 - study.coverage) / 2
    return {
        "today": "As given",
        "low": f"Low, {percent(tail)}",
        "median": "Median",
        "high": f"High, {percent(1 - tail)}",
    }


def _intervals(study: Uncertainty, rows: pd.DataFrame, unit: str) -> pd.DataFrame:
    """Some rows of the study's intervals, under readers' headings."""
    headings = _headings(study)
    data = rows[list(headings)].rename(columns=lambda name: with_unit(headings[name], unit))
    data["Matters most"] = [study.settings[name].label if name else "" for name in rows["main_input"]]
    return data.reset_index(drop=True)


def _numbered(study: Uncertainty) -> pd.Series:
    return pd.Series(np.arange(1, len(study.draws) + 1), name="Draw")
