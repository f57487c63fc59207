"""Warning where the cost of a shift in supply rests on the part of a straight curve below a price of 0."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from equilibrium.reports.numbers import about, percent
from equilibrium.results.solution import Solution
from equilibrium.results.surplus import Point, surplus, surplus_below_zero
from equilibrium.studies.comparison import Comparison
from equilibrium.studies.sweep import Sweep
from equilibrium.studies.uncertainty import Uncertainty
from equilibrium.wording import listing

MATERIAL = 0.1  # As a share of the figure that it is part of.
CURE = "No data lie there. An isoelastic curve has no such part."


def gain_without(study: Comparison) -> str:
    """Say what all parties gain without the surplus below a price of 0. It is blank if that is small."""
    if not study.soundness.allows("net_social_payoff") or not len(change := _material_change(study)):
        return ""
    rest = study.totals["change"]["net_social_payoff"] - change.sum()
    size = about(abs(rest), study.first.scenario.currency)
    return f"{'gain' if rest > 0 else 'lose'} {size} if no cost of production is put below 0"


def on_sides(study: Comparison) -> Iterator[str]:
    """Say how much of the producers' gain in a comparison lies below a price of 0."""
    if len(change := _material_change(study)):
        size = about(abs(change.sum()), study.first.scenario.currency)
        yield (
            f"The straight supply curve in {_largest(change)} runs below a price of 0, and that part of it "
            f"adds a {'gain' if change.sum() > 0 else 'loss'} of {size} for producers. {CURE}"
        )


def on_points(study: Sweep | Uncertainty) -> Iterator[str]:
    """Say how much of the surplus that a sweep or its draws scale lies below a price of 0."""
    if not study.soundness.has_winners or not study.soundness.moved_supply:
        return
    surpluses = _surpluses(study.as_given, study.soundness.moved_supply)
    below, whole = surpluses["below"].sum(), surpluses["whole"].sum()
    if below > MATERIAL * whole > 0:
        yield (
            f"The straight supply curve in {_largest(surpluses['below'])} runs below a price of 0, where "
            f"{percent(below / whole)} of its producers' surplus lies. That adds "
            f"{about(below / 10, study.scenario.currency)} to the gain or loss from each 10% of supply. "
            f"{CURE}"
        )


def _material_change(study: Comparison) -> pd.Series:
    """Return each source's change in surplus below a price of 0, or none if together they are small."""
    soundness, none = study.soundness, pd.Series(dtype=float)
    if not soundness.has_winners or not soundness.moved_supply:
        return none
    before, after = (_surpluses(side, soundness.moved_supply)["below"] for side in study.sides.values())
    change = after.sub(before, fill_value=0.0)
    part = "net_social_payoff" if soundness.allows("net_social_payoff") else "producer_surplus"
    return change if abs(change.sum()) > MATERIAL * abs(study.totals["change"][part]) else none


def _surpluses(solution: Solution, labels: tuple[str, ...]) -> pd.DataFrame:
    """Return the `whole` surplus of each source that is named, and the part `below` a price of 0."""
    scenario = solution.scenario
    sources = Point.of(scenario.economy, solution.outcome)[0]
    figures = {"whole": surplus(sources), "below": surplus_below_zero(sources)}
    table = pd.DataFrame(figures, list(scenario.curve_labels[: len(scenario.source_names)]))
    return table[np.isin(table.index, labels)]


def _largest(amounts: pd.Series) -> str:
    """List the sources that have an amount, the largest first."""
    return listing(amounts[amounts != 0].abs().sort_values(ascending=False).index.tolist(), most=4)
