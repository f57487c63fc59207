"""What is allowed, but probably a mistake."""

from collections.abc import Iterator

import numpy as np

from equilibrium.model.schema import Columns
from equilibrium.tables.cells import spell
from equilibrium.tables.faults import quoted
from equilibrium.wording import listing
from solvers.arrays import Mask


def doubts(sources: Columns, markets: Columns, routes: Columns) -> Iterator[str]:
    for side, regions, fate in (("source", sources, "sell"), ("market", markets, "receive")):
        names = regions["name"]
        linked = np.bincount(routes[side][routes["capacity"] != 0], minlength=len(names)) > 0
        if not linked.all():
            alone = listing(map(quoted, names[~linked]))
            one = (~linked).sum() == 1
            yield (
                f"The {side}{'' if one else 's'} {alone} {'has' if one else 'have'} no route, and so can "
                f"{fate} nothing. A region needs a route even to itself."
            )
        yield from _near_twins(side, names)

    def first(rows: Mask, column: str) -> str:
        row, more = rows.argmax(), rows.sum() - 1
        source, market = sources["name"][routes["source"][row]], markets["name"][routes["market"][row]]
        others = f" (like {more:,} more)" if more else ""
        route = f"The route from {quoted(source)} to {quoted(market)}{others}"
        return f"{route} has a {column} of {spell(routes[column][row])}"

    if (steep := routes["tariff_rate"] >= 1).any():
        rate = routes["tariff_rate"][steep.argmax()]
        cure = f"For {rate:g}%, write {rate:g}% or {rate / 100:g}."
        yield f"{first(steep, 'tariff_rate')}, which is {100 * rate:g}%. {cure}"
    if (paid := routes["cost"] < 0).any():
        yield f"{first(paid, 'cost')}, so traders are paid to use it. Check the sign."


def _near_twins(side: str, names: np.ndarray) -> Iterator[str]:
    first: dict[str, str] = {}
    for name in names:
        twin = first.setdefault("".join(name.casefold().split()), name)
        if twin != name:
            yield f"The {side}s {quoted(twin)} and {quoted(name)} are spelt almost alike, but count as two."
            return
