"""The advised policy, what it is expected to bring, and the fitted curves, each with a row for a region."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from equilibrium.policy.advice import Advice
from equilibrium.reports.advice.history import history_charts
from equilibrium.reports.advice.suspect_charts import suspect_charts
from equilibrium.reports.advice.tables import caution, elasticity_table, labelled
from equilibrium.reports.blocks import Chart, Style, Table
from equilibrium.reports.charts.rows import MOST_ROWS, bars, cut_note, largest, links, marks, row_spec
from equilibrium.reports.labels import Units, with_unit
from equilibrium.reports.theme import BASELINE, BOUND, SUBSIDY, TAX, fade
from solvers.arrays import Indices, Mask


def round_charts(advice: Advice, units: Units) -> list[Chart]:
    """Draw any suspect figures, and then the gaps to the targets."""
    return [*suspect_charts(advice.facts, units), *history_charts(advice.log, units, advice.facts.expected)]


def policy_charts(advice: Advice, units: Units) -> list[Chart]:
    regions = labelled(advice)
    headings = {"name": "Region", "instrument": "Instrument", "last_policy": "In force", "policy": "Advised"}
    table = Table(
        f"Taxes and subsidies for round {advice.log.next_round}",
        regions[list(headings)].rename(columns=headings),
    )
    rows = np.arange(min(len(regions), MOST_ROWS))
    policy, is_cap = regions["policy"].to_numpy()[rows], regions["is_cap"].to_numpy()[rows]
    traces = [
        bars("Tax", np.where(is_cap, policy, np.nan), TAX),
        bars("Subsidy", np.where(is_cap, np.nan, policy), SUBSIDY),
        marks("In force", regions["last_policy"].to_numpy()[rows], BASELINE, "line-ns", 14),
    ]
    figure = row_spec(table, rows, traces, with_unit("Tax or subsidy", units.price))
    note = caution(advice) + cut_note(len(rows), len(regions), "region")
    return [Chart.of(table, note.strip(), figure, half_width=True)]


def expected_charts(advice: Advice, units: Units) -> list[Chart]:
    regions = labelled(advice)
    regions = regions[(regions["target"] > 0) & regions["expected"].notna()]
    if regions.empty:
        return []
    columns = {"Expected gap": "expected", "From": "expected_low", "To": "expected_high"}
    gaps = {heading: regions[column] / regions["target"] - 1 for heading, column in columns.items()}
    frame = pd.DataFrame({"Region": regions["name"], "Instrument": regions["instrument"], **gaps})
    styles: dict[str, Style] = dict.fromkeys(columns, "share change")
    table = Table(f"Expected in round {advice.log.next_round}", frame, styles=styles)
    charged = np.flatnonzero(advice.facts.rise[regions.index] > 0)
    rows = (charged if len(charged) else np.arange(len(regions)))[:MOST_ROWS]
    note = f"{caution(advice)} Each line is a 90% interval.".strip() + cut_note(
        len(rows), len(regions), "target", "most taxed or subsidised"
    )
    is_cap = regions["is_cap"].to_numpy()
    return [_intervals(table, rows, is_cap, ("Cap", "Floor"), "Gap to the cap or floor", "+~%", note)]


def elasticity_charts(advice: Advice, units: Units) -> list[Chart]:
    table = elasticity_table(advice, units)
    if table.data.empty:
        return []
    supply, fitted = (table.data["Curve"] == "supply").to_numpy(), advice.elasticities
    kept = fitted["elasticity" if "Elasticity" in table.data else "response"].notna()
    rows = largest(advice.regions["policy"][: len(kept)][kept], MOST_ROWS)
    rows = rows[np.argsort(-table.data.iloc[rows, 2].to_numpy(), kind="stable")]
    note = table.note + cut_note(len(rows), len(supply), "curve", "most taxed or subsidised")
    title = str(table.data.columns[2])
    return [
        _intervals(table, rows, supply, ("Supply", "Demand"), title, "+~%" if table.styles else "~g", note)
    ]


def _intervals(
    table: Table, rows: Indices, first: Mask, names: tuple[str, str], title: str, form: str, note: str
) -> Chart:
    """The table's last three columns are an estimate and its ends. `first` marks the first name's rows."""
    middle, low, high = table.data.iloc[rows, -3:].to_numpy().T
    traces = []
    for name, chosen, colour in zip(names, (first[rows], ~first[rows]), (TAX, SUBSIDY), strict=True):
        only = np.where(chosen, 1.0, np.nan)
        traces += [
            links(only * low, only * high, fade(colour, 0.5), 3),
            marks(name, only * middle, colour, size=6),
        ]
    figure = row_spec(table, rows, traces, title, tickformat=form, zerolinecolor=BOUND, rangemode="tozero")
    return Chart.of(table, note, figure, half_width=True)


KINDS: dict[str, Callable[[Advice, Units], list[Chart]]] = {
    "history": round_charts,
    "policy": policy_charts,
    "expected": expected_charts,
    "elasticities": elasticity_charts,
}
