"""Screening a field log for figures that look mistyped. Nothing is changed or left out, only named."""

from equilibrium.policy.screening.balance import Balance
from equilibrium.policy.screening.figures import WHOLE_ROUND, Figures, Suspect, Totals
from equilibrium.policy.screening.numbering import stray_rounds
from equilibrium.policy.screening.outliers import price_outliers, quantity_outliers
from equilibrium.policy.screening.policies import policy_outliers
from equilibrium.policy.screening.targets import far_targets, target_leaps

__all__ = [
    "WHOLE_ROUND",
    "Balance",
    "Figures",
    "Suspect",
    "Totals",
    "far_targets",
    "stray_rounds",
    "suspects",
    "target_leaps",
]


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
