"""A calibration's tables, under readers' headings."""

import numpy as np
import pandas as pd

from equilibrium.calibration.result import Calibration
from equilibrium.reports import names
from equilibrium.reports.blocks import Table
from equilibrium.reports.calibration.sentences import FIGURE_WORDS
from equilibrium.reports.labels import Units

KINDS = {"flows": "base_flow", "prices": "base_price", "quantities": "base_quantity"}


def leading_tables(calibration: Calibration) -> list[Table]:
    return [agreement(calibration), *([changes(calibration)] if len(calibration.report) else [])]


def agreement(calibration: Calibration) -> Table:
    """How far the baseline lies from each kind of figure, before and after."""
    rows = []
    for kind, figure in (KINDS | {"process levels": "base_level"}).items():
        fit = calibration.fit[calibration.fit["figure"] == figure]
        for good, part in fit.groupby(fit["good"].fillna(""), sort=False):
            if (total := part["fitted"].sum()) > 0:
                gaps = [
                    (part[when] - part["fitted"]).abs().sum(skipna=False) / total
                    for when in ("before", "after")
                ]
                label = names.with_good(calibration.scenario, kind.capitalize(), good)
                rows.append((label, int((part["fitted"] > 0).sum()), *np.round(gaps, 7)))
    return Table(
        "Gap between the baseline and the figures",
        pd.DataFrame(rows, columns=["Figures", "Count", "Before", "After"]),
        "The sum of the gaps, as a share of the sum of the figures. Trade on a wrong route counts twice.",
        styles={"Before": "share", "After": "share"},
    )


def changes(calibration: Calibration) -> Table:
    report = calibration.report
    figures = {
        "Entered": report["observed"],
        "Balanced": report["fitted"],
        "Change": report["relative_change"],
    }
    return Table(
        "Figures changed to balance",
        _identified(calibration, report).assign(**figures),
        "The largest share first. The scenario keeps each entered figure beside its new one.",
        styles={"Entered": "mixed", "Balanced": "mixed", "Change": "share change"},
    )


def estimates(calibration: Calibration) -> Table:
    found = calibration.estimates
    return Table(
        "Figures estimated",
        _identified(calibration, found).assign(Estimate=found["fitted"]),
        "These were not observed.",
        styles={"Estimate": "mixed"},
    )


def margins(calibration: Calibration) -> Table:
    used = calibration.margins.query("level > 0")
    used = used.iloc[np.argsort(-(used["unexplained"] * used["level"]).abs().to_numpy(), kind="stable")]
    columns = {"name": "Route or process" if len(calibration.quantities.level) else "Route", "good": "Good"}
    columns |= {
        "level": "Quantity",
        "cost": "Cost given",
        "unexplained": "Unexplained",
        "value": "Value delivered",
    }
    if not names.has_goods(calibration.scenario):
        del columns["good"]
    return Table(
        "Margins",
        used[list(columns)].rename(columns=columns).reset_index(drop=True),
        "For one unit at the observed quantity, those with the most money at stake first. A margin counts as "
        "a real cost, like freight.",
        styles={
            "Quantity": "mixed",
            "Cost given": "mixed",
            "Unexplained": "mixed change",
            "Value delivered": "mixed",
        },
    )


def _identified(calibration: Calibration, figures: pd.DataFrame) -> pd.DataFrame:
    scenario = calibration.scenario
    units = {good: Units.of(scenario, good) for good in scenario.good_names}
    rows = list(zip(figures["table"], figures["figure"], figures["good"].fillna(""), strict=True))
    columns = {
        "Where": figures["name"],
        "Good": figures["good"],
        "Figure": [FIGURE_WORDS[table, figure] for table, figure, _ in rows],
        "Unit": [
            "" if table == "processes" else getattr(units[good], "price" if "price" in figure else "quantity")
            for table, figure, good in rows
        ],
    }
    return pd.DataFrame(columns).drop(columns=[] if names.has_goods(scenario) else "Good")
