"""Seeded networks with every feature: goods in units up to 1e6 apart, hubs, processes, quotas and groups."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from equilibrium.model.curves import DEMAND, SUPPLY, Curves
from equilibrium.model.economy import Economy
from equilibrium.model.network import NO_QUOTA, Nodes, Processes, Quotas, Routes
from equilibrium.model.targets import Groups, Targets


def random_network(seed, *, flat=True, convex=False, largest=5, any_links=False):
    """An economy and targets. `convex` leaves out all that a quadratic programme cannot hold.

    `any_links` lets isoelastic curves answer to prices that can fall to 0, and leaves the subsidies for
    linked price ceilings unlimited. Such a network may have no equilibrium.
    """
    return _Builder(seed, flat, convex, largest, any_links).build()


class _Builder:
    def __init__(self, seed, flat, convex, largest, any_links):
        self.rng = rng = np.random.default_rng(seed)
        self.flat, self.convex, self.any_links = flat, convex, any_links
        self.goods, self.places = rng.integers(1, 5), rng.integers(2, largest + 1)
        self.weight = 10.0 ** (rng.integers(-2, 4) + rng.choice([0, 0, 3, 6], self.goods))
        self.money = 10.0 ** rng.integers(-3, 7) * rng.lognormal(0, 0.7, self.goods) / self.weight
        self.is_hub = rng.random(self.places) < rng.choice([0.3, 0.7, 1.0])
        self.spread, self.nodes = rng.choice([0.3, 1.2]), {}

    def some(self, count, share, allowed=True):
        """Half of the networks lack each feature altogether."""
        return self.rng.random(count) < share * (allowed and self.rng.random() < 0.5)

    def node(self, side, place, good):
        return self.nodes.setdefault(("hub" if self.is_hub[place] else side, place, good), len(self.nodes))

    def build(self):
        rng = self.rng
        supply, sources, offered = self.side(SUPPLY, 0.9)
        demand, markets, wanted = self.side(DEMAND, 1.2)
        ends = [
            np.array([self.node(side, *at) for at in rows.T])
            for side, rows in (("source", sources), ("market", markets))
        ]
        for place in np.flatnonzero(self.is_hub):
            for good in range(self.goods):
                self.node("hub", place, good)
        kind, place, good = (np.array(column) for column in zip(*self.nodes, strict=True))
        routes, quotas = self.routes(kind, place, good)
        limited = self.some(len(supply), 0.4) & ~supply.fixed
        capacity = np.where(limited, offered * rng.uniform(0.3, 2, len(supply)), np.inf)
        nodes = Nodes(place, good, kind == "hub")
        economy = Economy(nodes, supply, demand, *ends, capacity, routes, self.processes(), quotas)
        targets = self.targets(economy, sources[1], markets[1], offered, wanted)
        return economy, replace(targets, goods=good[economy.curve_node], places=place[economy.curve_node])

    def side(self, sign, level):
        rng = self.rng
        present = rng.random((self.places, self.goods)) < rng.choice([0.5, 0.9])
        present[rng.integers(self.places), 0] = True
        rows = place, good = np.array(np.nonzero(present))
        count = len(place)
        size = self.weight[good] * rng.lognormal(0, self.spread, count)
        price = self.money[good] * level * rng.uniform(0.6, 1, count)
        elasticity = 10 ** rng.uniform(-1, 0.4, count)
        isoelastic = self.some(count, 0.6, not self.convex)
        elasticity = np.where(isoelastic, np.maximum(elasticity, 0.25), elasticity)
        level_line = self.some(count, 0.2, self.flat) & ~isoelastic
        fixed = self.some(count, 0.15) & ~isoelastic & ~level_line
        by_line = (self.some(count, 0.5) & ~isoelastic & ~fixed) | level_line
        slope = np.where(level_line, 0.0, price / size / elasticity)
        line = (np.where(by_line, values, np.nan) for values in (price - sign * slope * size, slope))
        point = [np.where(by_line | fixed, np.nan, values) for values in (price, size, elasticity)]
        point[1] = np.where(fixed, size / 3, point[1])
        shape = np.where(fixed, "fixed", np.where(isoelastic, "isoelastic", "linear"))

        # Uneven cross effects of either sign, which together stay under each curve's own. A source's
        # isoelastic price can fall to 0, where no other curve's answer to it is defined.
        able = ~by_line & ~fixed & ~(isoelastic & (sign == SUPPLY and not self.any_links))
        pairs = (place[:, None] == place) & ~np.eye(count, dtype=bool) & able & able[:, None]
        pairs &= self.some(count**2, 0.7, not self.convex).reshape(count, count)
        pairs &= ~isoelastic[:, None] | isoelastic | self.any_links
        cross = (
            pairs
            * -sign
            * rng.uniform(-0.2, 0.7, (count, count))
            * elasticity[:, None]
            / max(self.goods - 1, 1)
        )
        return (
            Curves(sign, shape, *line, *point, sparse.csr_array(cross) if cross.any() else None),
            rows,
            size,
        )

    def routes(self, kind, place, good):
        rng = self.rng
        possible = (kind != "market")[:, None] & (kind != "source") & (good[:, None] == good)
        possible &= ~np.eye(len(kind), dtype=bool)
        chosen = possible & (
            (rng.random(possible.shape) < rng.choice([0.5, 0.9])) | (place[:, None] == place)
        )
        origin, destination = np.nonzero(chosen)
        again = np.flatnonzero(self.some(len(origin), 0.3))
        origin, destination = (np.concatenate([ends, ends[again]]) for ends in (origin, destination))
        count, money, load = len(origin), self.money[good[origin]], self.weight[good[origin]]
        capacity = np.where(self.some(count, 0.4), load * rng.uniform(0, 1, count), np.inf)
        tariff_rate = self.some(count, 0.6, not self.convex) * rng.uniform(0, rng.choice([0.2, 1]), count)
        # A glut makes prices negative, and a rate on a negative value would pay for shipping in circles for
        # ever.
        circular = (tariff_rate > 0) & (kind[origin] == "hub") & (kind[destination] == "hub")
        capacity = np.where(circular, np.minimum(capacity, 50 * load), capacity)

        of_good = rng.integers(self.goods, size=rng.choice([0, 1, 3]))
        quota = np.full(count, NO_QUOTA)
        for number, limited in enumerate(of_good):
            quota[(good[origin] == limited) & (rng.random(count) < 0.35)] = number
        quantity = self.weight[of_good] * rng.choice(
            [0, 0.1, 0.5, 2, 1e3], len(of_good), p=[0.05, 0.3, 0.3, 0.3, 0.05]
        )
        routes = Routes(
            origin, destination,
            cost=money * rng.uniform(0.01, rng.choice([0.05, 0.3, 1]), count),
            slope=self.some(count, rng.choice([0.5, 1])) * money / load * 10 ** rng.uniform(-3, 0, count),
            capacity=capacity,
            tariff=self.some(count, 0.4) * money * rng.uniform(0, 0.3, count),
            tariff_rate=tariff_rate,
            loss=self.some(count, 0.5) * rng.uniform(0, 0.15, count),
            min_flow=self.some(count, 0.1) * np.minimum(capacity, load * rng.uniform(0, 0.1, count)),
            margin=self.some(count, 0.4) * money * rng.uniform(-0.01, 0.2, count),
            quota=quota, attachment=np.zeros(count),
        )  # fmt: skip
        attached = np.arange(count) % 2 == 1  # On every other route, the slope is buyers' attachment instead.
        routes = replace(
            routes,
            slope=np.where(attached, 0.0, routes.slope),
            attachment=np.where(attached, (1 + tariff_rate) * routes.slope, 0.0),
        )
        return routes, Quotas(quantity, rng.choice(["importer", "exporter", "government"], len(of_good)))

    def processes(self):
        """Each turns earlier goods into later ones, so that no loop makes anything."""
        rng, rows, value = self.rng, [], []
        for place in np.flatnonzero(self.is_hub) if self.goods > 1 else ():
            for _ in range(rng.choice([0, 1, 1, 3])):
                cut, recipe = rng.integers(1, self.goods), np.zeros(len(self.nodes))
                used = (rng.random(self.goods) < 0.6) | np.isin(np.arange(self.goods), [cut - 1, cut])
                unit = 10.0 ** rng.integers(-2, 3)
                for good in np.flatnonzero(used):
                    share = rng.uniform(0.5, 1.5) / (
                        -used[:cut].sum() if good < cut else used[cut:].sum() / 1.3
                    )
                    recipe[self.node("hub", place, good)] = share * unit / self.money[good]
                rows.append(recipe)
                value.append(unit)
        if not rows:
            return Processes.none(len(self.nodes))
        count, value = len(rows), np.array(value)
        level = (self.money * self.weight).mean() / value
        return Processes(
            sparse.csr_array(np.array(rows)), value * rng.uniform(0.01, 0.3, count),
            self.some(count, 0.7) * value / level * 10 ** rng.uniform(-2, 0, count),
            np.where(self.some(count, 0.6), level * rng.uniform(0, 1, count), np.inf),
            self.some(count, 0.5) * value * rng.uniform(-0.01, 0.1, count),
        )  # fmt: skip

    def targets(self, economy, source_good, market_good, offered, wanted):
        rng, sources, markets = self.rng, len(offered), len(wanted)
        caps = np.where(rng.random(sources) < 0.4, offered * rng.uniform(0.3, 1.3, sources), np.inf)
        caps[self.some(sources, 0.05)] = 0
        floors = (rng.random(markets) < 0.3) * wanted * rng.uniform(0.1, 1.1, markets)
        caps[economy.supply.fixed], floors[economy.demand.fixed] = np.inf, 0
        money = self.money[source_good], self.money[market_good]
        base = [self.some(len(unit), 0.4) * unit * rng.uniform(-0.1, 0.2, len(unit)) for unit in money]
        ceilings = [
            np.where(self.some(len(unit), 0.7), start + unit * rng.uniform(0, 0.6, len(unit)), np.inf)
            for unit, start in zip(money, base, strict=True)
        ]
        priced = self.some(markets, 0.3) & ~economy.demand.flat
        # There no linear programme can always tell what is out of reach.
        if (system := economy.demand.system) and not self.any_links:
            rows = system.rows[priced[system.rows]]
            ceilings[1][rows] = np.minimum(ceilings[1], 5 * money[1])[rows]
        max_price = np.where(priced, money[1] * rng.uniform(0.8, 1.3, markets), np.inf)

        is_cap = rng.random(rng.choice([0, 0, 1, 3])) < 0.5
        side, unit = np.arange(sources + markets) < sources, np.concatenate(money)
        member = (rng.random((len(is_cap), len(side))) < 0.5) & (side == is_cap[:, None])
        member[np.arange(len(is_cap)), np.where(is_cap, 0, sources)] = True
        scale = 10.0 ** rng.integers(-3, 4, len(is_cap))
        weights = member * rng.uniform(0.3, 2, member.shape) * unit * scale[:, None]
        bound = weights @ np.concatenate([offered, wanted]) * rng.uniform(0.4, np.where(is_cap, 1.1, 0.9))
        ceiling = np.where(self.some(len(is_cap), 0.7), rng.uniform(0, 0.4, len(is_cap)) / scale, np.inf)
        return Targets(
            caps,
            floors,
            *ceilings,
            *base,
            max_price,
            Groups(sparse.csr_array(weights), is_cap, bound, ceiling),
        )
