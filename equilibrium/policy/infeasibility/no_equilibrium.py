"""Why no equilibrium was found, by the name of the source or market where the solve broke down."""

import numpy as np

from equilibrium.market.outcome import Outcome
from equilibrium.model.scenario import Scenario
from equilibrium.wording import listed


def stop_reason(scenario: Scenario, outcome: Outcome) -> str:
    """The outcome's own reason, with the place and the cure if it has a breakdown."""
    if not outcome.breakdown:
        return outcome.reason
    cause, curve = outcome.breakdown
    is_source = curve < len(scenario.economy.supply)
    place = place_of(scenario, curve)
    if cause in ("zero_price", "near_zero"):
        what = (
            "The price in {} falls to 0"
            if cause == "zero_price"
            else "The solve stopped with the price in {} near 0"
        )
        return (
            f"No equilibrium was found. {what.format(place)}, but the isoelastic "
            f"{'supply' if is_source else 'demand'} in {_answering(scenario, curve)} answers to that price, "
            "and needs it to be positive. Make that curve linear, remove its row from cross_elasticities, or "
            "give the good whose price falls another outlet."
        )
    if cause == "shortage":
        return (
            f"No equilibrium was found. The solve stopped with the price in {place} far above any given. "
            "Check that enough can reach it for its demand and its targets, or give the subsidies a ceiling."
        )
    if cause == "glut":
        return (
            f"No equilibrium was found. The solve stopped with the price in {place} far below 0. Check that "
            "its goods have somewhere to go, or add a market with a flat price of 0 to allow disposal."
        )
    return f"{outcome.reason} It is {place} that is furthest from clearing: check its curve and its targets."


def place_of(scenario: Scenario, curve: int) -> str:
    """Name the source or market at this position in `Economy.curves`."""
    side = "source" if curve < len(scenario.economy.supply) else "market"
    return f"the {side} {scenario.curve_labels[curve]}"


def _answering(scenario: Scenario, curve: int) -> str:
    """The isoelastic curves that answer to this one's price."""
    curves = scenario.economy.curves
    assert curves.cross is not None
    answers = curves.cross[:, [curve]].toarray().ravel() != 0
    return listed(scenario.curve_labels, np.flatnonzero(answers & (curves.shape == "isoelastic")))
