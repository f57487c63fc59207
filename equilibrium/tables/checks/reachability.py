"""Sources, markets and processes that the network leaves idle at any price.

Nothing can be thrown away, so a process runs only if each input can reach it and each output can reach a
buyer. Every process is first taken to run, and those that cannot are struck out until none is left to
strike. So two plants that supply each other are never reported.
"""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order

from equilibrium.model import assembly
from equilibrium.model.economy import Economy
from equilibrium.model.schema import is_blank
from equilibrium.model.sets import SIDES, Sets
from equilibrium.tables.faults import quoted
from equilibrium.wording import listing
from solvers.arrays import Indices, Mask

_MOST_ROUNDS = 30  # What a longer chain of idle plants would add only follows from what is reported.
_MOST_NAMED = 3


def warn_of_unreachable(sets: Sets) -> Iterator[str]:
    economy = assembly.economy(sets)
    routes, terms = economy.routes, _Terms(economy)
    is_open = routes.capacity > 0
    if (banned := economy.quotas.quantity == 0).any():
        is_open &= ~np.append(banned, False)[routes.quota]
    ends = (routes.origin, routes.destination)
    origin, destination = ends if is_open.all() else (end[is_open] for end in ends)
    downstream, upstream = (
        _Search(economy.nodes.hub, *way) for way in ((origin, destination), (destination, origin))
    )
    # A fixed quantity of 0 takes no part, and has no need of a route.
    sells, buys = (
        ~((sets.tables[table]["curve"] == "fixed") & (sets.tables[table]["base_quantity"] == 0))
        for table in SIDES.values()
    )
    sellers, buyers = economy.source_node[sells & (economy.capacity > 0)], economy.market_node[buys]

    yield from _one_sided(sets, terms, downstream.reach(sellers))
    running = economy.processes.capacity > 0
    for turn in range(_MOST_ROUNDS):
        active = running[terms.process]
        supplied = downstream.reach(np.append(sellers, terms.node[active & terms.is_output]))
        wanted = upstream.reach(np.append(buyers, terms.node[active & ~terms.is_output]))
        stuck = active & ~np.where(terms.is_output, wanted[terms.node], supplied[terms.node])
        if not stuck.any():
            break
        yield from _stuck(sets, economy, terms, stuck, knock_on=turn > 0)
        running[terms.process[stuck]] = False
    for side, nodes, cut_off, ends_here in (
        ("source", economy.source_node, sells & ~wanted[economy.source_node], routes.origin),
        ("market", economy.market_node, buys & ~supplied[economy.market_node], routes.destination),
    ):
        if cut_off.any():
            routed, served = economy.nodes.hub.copy(), economy.nodes.hub.copy()
            routed[ends_here] = served[ends_here[is_open]] = True
            yield from _without_route(sets, side, cut_off & ~routed[nodes])
            yield from _closed_off(sets, side, cut_off & (routed & ~served)[nodes])
            yield from _cut_off(sets, side, cut_off & served[nodes])


class _Terms:
    """Each net input and output of each process, and its node."""

    def __init__(self, economy: Economy) -> None:
        recipes = economy.processes.recipes.tocoo()
        self.process, self.node, self.is_output = recipes.row, recipes.col, recipes.data > 0


class _Search:
    """Breadth-first search along routes. Goods pass only through hubs, so the rest needs no graph."""

    def __init__(self, is_hub: Mask, tails: Indices, heads: Indices) -> None:
        self.size, self.tails, self.heads = len(is_hub), tails, heads
        self.graph = None
        if is_hub.any():
            inner = is_hub[tails] & is_hub[heads]
            edges = np.ones(inner.sum()), (tails[inner], heads[inner])
            self.graph = sparse.csr_array(edges, shape=(self.size, self.size + 1))

    def reach(self, starts: Indices) -> Mask:
        """Return the nodes that can be reached from these, themselves included."""
        reached = np.zeros(self.size, bool)
        reached[starts] = True
        reached[self.heads[reached[self.tails]]] = True
        if self.graph is not None:
            # One more node, joined to all that is reached so far, is the root of a single search.
            root = sparse.csr_array(np.append(reached, False)[None].astype(float))
            order = breadth_first_order(
                sparse.vstack([self.graph, root], format="csr"), self.size, return_predecessors=False
            )
            reached[order[1:]] = True
            reached[self.heads[reached[self.tails]]] = True
        return reached


def _one_sided(sets: Sets, terms: _Terms, from_sources: Mask) -> Iterator[str]:
    """Processes with no input or no output. One that takes only what others make disposes of their waste."""
    names = sets.tables["processes"]["name"]

    def having(wanted: Mask) -> Mask:
        return np.bincount(terms.process[wanted], minlength=len(names)) > 0

    makes, takes = having(terms.is_output), having(~terms.is_output)
    if (free := makes & ~takes).any():
        yield (
            f"The recipe of {listing(map(quoted, dict.fromkeys(names[free])))} has no input, so it makes "
            "goods from nothing. Give each input a negative amount."
        )
    if (sink := ~makes & having(from_sources[terms.node])).any():
        yield (
            f"The recipe of {listing(map(quoted, dict.fromkeys(names[sink])))} has no output, so it only "
            "destroys goods. Give each output a positive amount."
        )


def _stuck(sets: Sets, economy: Economy, terms: _Terms, stuck: Mask, knock_on: bool) -> Iterator[str]:
    processes, found = sets.tables["processes"], np.flatnonzero(stuck)
    found = found[np.unique(terms.process[found], return_index=True)[1]]

    def plant(term: int) -> str:
        row = terms.process[term]
        return f"{quoted(processes['name'][row])} at {quoted(processes['hub'][row])}"

    named = 0 if knock_on else _MOST_NAMED
    for term in found[:named]:
        good = sets.goods[economy.nodes.good[terms.node[term]]]
        shown = f" {quoted(good)}" if good else ""
        why = (
            f"its output{shown} can reach no buyer, and nothing is thrown away. Add a route or a market for "
            "it; a market with an intercept and slope of 0 takes it for nothing"
            if terms.is_output[term]
            else f"nothing can bring it its input{shown}. Add a source or a route for it, and check the "
            "routes' direction"
        )
        yield f"The process {plant(term)} can never run, since {why}."
    if len(rest := found[named:]):
        who = "it" if len(rest) == 1 else "each"
        why = "depends on a process that cannot" if knock_on else "likewise lacks an input or an outlet"
        yield f"Nor can {listing(map(plant, rest))} ever run, since {who} {why}."


def _named(sets: Sets, side: str, rows: Mask) -> str:
    labels = sets.labels(side)
    names = [quoted(labels[row]) for row in np.flatnonzero(rows)]
    return f"The {side}{'s' * (len(names) > 1)} {listing(names)}"


def _without_route(sets: Sets, side: str, rows: Mask) -> Iterator[str]:
    if rows.any():
        observed = not is_blank(sets.tables["routes"]["base_flow"])
        yield (
            f"{_named(sets, side, rows)} {'has' if rows.sum() == 1 else 'have'} no route, and so can "
            f"{'sell' if side == 'source' else 'receive'} nothing. A region needs a route even to itself"
            f"{', which pigou calibrate adds from the balance' * observed}."
        )


def _closed_off(sets: Sets, side: str, rows: Mask) -> Iterator[str]:
    if rows.any():
        fate, way = ("sell", "from") if side == "source" else ("receive", "to")
        yield (
            f"{_named(sets, side, rows)} can {fate} nothing, since every route {way} "
            f"{'it' if rows.sum() == 1 else 'them'} is closed by a capacity or quota of 0. Raise one, unless "
            "that is meant."
        )


def _cut_off(sets: Sets, side: str, rows: Mask) -> Iterator[str]:
    if rows.any():
        fate = (
            "can reach no buyer, and so can sell nothing"
            if side == "source"
            else "cannot be reached by any supply, and so can receive nothing"
        )
        yield (
            f"{_named(sets, side, rows)} {fate}. Check that the routes are open, and that each runs from its "
            "source to its market."
        )
