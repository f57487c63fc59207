"""Bilateral flows as a matrix, with exporters down and importers across.

Both ends report a flow, and their mirror statistics disagree. A country can also export more than it
produces, and that excess is traced back to its suppliers in proportion to its imports from each:

    flow[k, j] += re-exports of i · (flow[k, i] / imports of i) · (flow[i, j] / exports of i)

which leaves every other country's exports and imports as they were, but for goods that come back home.
"""

from collections.abc import Callable

import numpy as np

from solvers.arrays import Array, Mask

MIRROR_RULES: dict[str, Callable[[Array, Array], Array]] = {
    "importer": lambda exporters, importers: importers,
    "exporter": lambda exporters, importers: exporters,
    "mean": lambda exporters, importers: (exporters + importers) / 2,
    "larger": np.maximum,
}


def reconcile_mirrors(by_exporters: Array, by_importers: Array, rule: str) -> Array:
    """The rule's figure where both ends report a flow, and otherwise the one that does."""
    both = (by_exporters > 0) & (by_importers > 0)
    return np.where(both, MIRROR_RULES[rule](by_exporters, by_importers), by_exporters + by_importers)


def trace_re_exports(flows: Array, production: Array, known: Mask) -> tuple[Array, Array]:
    """The flows from origin to last buyer, and what each country whose production is `known` passed on."""
    flows, passed_on = flows.copy(), np.zeros(len(flows))
    for country in np.flatnonzero(known):  # Tracing raises nobody's exports, so one pass is enough.
        bought, sold = flows[:, country].copy(), flows[country].copy()
        if (amount := min(sold.sum() - production[country], bought.sum())) > 0:
            flows[:, country] *= 1 - amount / bought.sum()
            flows[country] *= 1 - amount / sold.sum()
            flows += amount * np.outer(bought / bought.sum(), sold / sold.sum())
            np.fill_diagonal(flows, 0)
            passed_on[country] = amount
    return flows, passed_on
