"""Screening a field log for figures that look mistyped. Nothing is changed or left out, only named."""

from equilibrium.policy.screening.balance import Balance
from equilibrium.policy.screening.figures import Figures, Suspect, Totals
from equilibrium.policy.screening.outliers import price_outliers, quantity_outliers
from equilibrium.policy.screening.policies import policy_outliers

__all__ = ["Balance", "Figures", "Suspect", "Totals", "suspects"]


def suspects(figures: Figures) -> tuple[Suspect, ...]:
    """Return the figures to check, each once and the latest round first."""
    balance = Balance(figures)
    quantities = {
        (found.at, found.region): found._replace(totals=balance.mended_by(found))
        for found in quantity_outliers(figures)
        if not balance.confirms(found)
    }
    explained = {(at, figures.good[region]) for at, region in quantities}
    unbalanced = [
        found for found in balance.imbalances() if (found.at, figures.good[found.region]) not in explained
    ]
    found = [*quantities.values(), *unbalanced, *price_outliers(figures)]
    # A policy is judged by the quantities and prices, so not by any that are in doubt themselves.
    found += policy_outliers(figures.without(found))
    return tuple(sorted(found, key=lambda suspect: -suspect.at))
