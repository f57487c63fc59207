"""Screening a field log for figures that look mistyped. Nothing is changed or left out, only named."""

from equilibrium.policy.screening.balance import Balance
from equilibrium.policy.screening.figures import Figures, Suspect, Totals
from equilibrium.policy.screening.outliers import price_outliers, quantity_outliers
from equilibrium.policy.screening.policies import policy_outliers

__all__ = ["Balance", "Figures", "Suspect", "Totals", "suspects"]


def suspects(figures: Figures) -> tuple[Suspect, ...]:
    """Return the figures to check, each once and the latest round first."""
    balance = Balance(figures)
    quantities = list(quantity_outliers(figures, balance))
    explained = {(found.at, figures.good[found.region]) for found in quantities}
    unbalanced = [
        found for found in balance.imbalances() if (found.at, figures.good[found.region]) not in explained
    ]
    found = [*quantities, *unbalanced, *price_outliers(figures)]
    # A policy is judged by the quantities and prices, so not by any that are in doubt themselves.
    found += policy_outliers(figures.without(found))
    return tuple(sorted(found, key=lambda suspect: -suspect.at))
