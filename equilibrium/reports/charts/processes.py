"""From harvest to consumer through each process, as a Sankey diagram of all regions together."""

import numpy as np
import pandas as pd

from equilibrium.reports import facts, theme
from equilibrium.reports.blocks import Chart, Table
from equilibrium.reports.charts.base import Spec, empty, hover, short_names, spec
from equilibrium.reports.labels import Units, with_unit
from equilibrium.reports.numbers import amount
from equilibrium.results.solution import Solution

MOST_LINKS = 80
ENDS = ("Sources", "Markets", "Lost in transit")


def processing(solution: Solution) -> Chart:
    scenario = solution.scenario
    links = _links(solution)
    value = with_unit("Value", scenario.currency)
    shown = {
        "start": "From",
        "end": "To",
        "good": "Good",
        "quantity": "Quantity",
        "unit": "Unit",
        "value": value,
    }
    data = Table("Processing", links[list(shown)].rename(columns=shown), styles={"Quantity": "mixed"})
    if not (solution.outcome.level > 0).any():
        return Chart.of(data, "", empty("No process runs."))

    by_value = len(set(scenario.good_units)) > 1
    links["width"] = links["value" if by_value else "quantity"]
    drawn = links.nlargest(MOST_LINKS, "width")
    # A good and a process may share a name, so a node is a kind and a name.
    codes, nodes = pd.factorize(
        pd.Series(
            [
                *zip(drawn["start_kind"], drawn["start"], strict=True),
                *zip(drawn["end_kind"], drawn["end"], strict=True),
            ]
        )
    )
    colour = {good: theme.SERIES[at % len(theme.SERIES)] for at, good in enumerate(scenario.good_names)}
    trace: Spec = {
        "type": "sankey",
        "node": {
            "label": short_names([name for _, name in nodes]),
            "color": [colour[name] if kind == "good" else theme.BOUND for kind, name in nodes],
            "hoverinfo": "none",
            "thickness": 12,
            "pad": 14,
            "line": {"width": 0},
        },
        "link": {
            "source": codes[: len(drawn)],
            "target": codes[len(drawn) :],
            "value": drawn["width"].to_numpy(),
            "color": [theme.fade(colour[good], 0.3) for good in drawn["good"]],
            "customdata": [
                hover(
                    f"{start} → {end}", [f"{amount(quantity, Units.of(scenario, good).quantity)} of {good}"]
                )
                for start, end, good, quantity in drawn[["start", "end", "good", "quantity"]].to_numpy()
            ],
            "hovertemplate": "%{customdata}<extra></extra>",
        },
        "textfont": {"size": 11, "shadow": "none"},
    }
    note = "All regions together. " + (
        "The goods' units differ, so a band's width is its value at the good's average price."
        if by_value
        else "A band's width is its quantity."
    )
    if len(drawn) < len(links):
        note += f" Showing the {len(drawn)} largest of {len(links):,} bands."
    height = min(max(260, 22 * len(nodes)), 640)
    return Chart.of(data, note, spec([trace], height, margin={"l": 4, "r": 4, "t": 12, "b": 12}))


def _links(solution: Solution) -> pd.DataFrame:
    """What each good gets from the sources and from each kind of process, and where it goes."""
    scenario, outcome, economy = solution.scenario, solution.outcome, solution.scenario.economy
    good, parts, routes = (
        economy.nodes.good,
        economy.processes.recipes.tocoo(),
        economy.routes.take(outcome.used),
    )
    pieces = [
        ("end", ENDS[0], good[economy.source_node], outcome.supply),
        (
            "process",
            np.array(scenario.process_names, object)[parts.row],
            good[parts.col],
            parts.data * outcome.level[parts.row],
        ),
        ("end", ENDS[1], good[economy.market_node], -outcome.demand),
        ("end", ENDS[2], good[routes.origin], -routes.loss * outcome.flow),
    ]
    columns = "kind", "party", "good", "net"
    gains = pd.concat(
        [pd.DataFrame(dict(zip(columns, piece, strict=True))) for piece in pieces if len(piece[2])]
    )
    gains["good"] = np.array(scenario.good_names, object)[gains["good"]]
    gains = gains[gains["net"].abs() > 0].assign(gives=lambda rows: rows["net"] > 0)
    links = gains.groupby(["kind", "party", "good", "gives"], sort=False, as_index=False)["net"].sum()
    totals = pd.DataFrame(facts.good_totals(solution)).set_index("good").loc[links["good"]]
    gives, quantity = links["gives"].to_numpy(dtype=bool), links["net"].abs()
    # Each good has markets of its own, so that no band need cross another to reach them.
    links["kind"] = links["kind"].mask(links["kind"] == "end", "end of " + links["good"])
    return links.assign(
        start=np.where(gives, links["party"], links["good"]),
        end=np.where(gives, links["good"], links["party"]),
        start_kind=np.where(gives, links["kind"], "good"),
        end_kind=np.where(gives, "good", links["kind"]),
        quantity=quantity,
        unit=totals["unit"].to_numpy(),
        value=quantity * totals["producer_price"].abs().to_numpy(),
    )
