"""The model's conditions, checked one at a time in plain Python, with no code shared with the solver."""

import math
from collections import defaultdict
from statistics import median


def curve_price(curves, row, quantity, prices=()):
    """The price on one curve. `prices` are those of the other curves on its side."""
    sign = curves.sign
    if math.isnan(curves.elasticity[row]):
        return curves.intercept[row] + sign * curves.slope[row] * quantity
    others = []
    if curves.cross is not None:
        cross = curves.cross.toarray()[row]
        others = [(e, prices[k] / curves.base_price[k]) for k, e in enumerate(cross) if e]
    ratio, exponent = quantity / curves.base_quantity[row], sign / curves.elasticity[row]
    if curves.shape[row] == "linear":
        return curves.base_price[row] * (1 + exponent * (ratio - 1 - sum(e * (r - 1) for e, r in others)))
    if ratio == 0:
        return 0.0 if sign > 0 else math.inf
    return curves.base_price[row] * (ratio / math.prod(r**e for e, r in others)) ** exponent


def faults(economy, outcome, targets=None, tolerance=1e-7):
    """Every broken condition of the traders' equilibrium and, given targets, of the policy."""
    return list(_Audit(economy, outcome, tolerance).faults(targets))


def _complementary(name, level, low, high, loss, allowed, dust=0.0):
    if not low - dust <= level <= high + dust:
        yield f"{name}: {level} is outside [{low}, {high}]"
    if (level > low + dust and not loss <= allowed) or (level < high - dust and not loss >= -allowed):
        yield f"{name}: {level} in [{low}, {high}], with a loss of {loss}"


class _Audit:
    def __init__(self, economy, outcome, tolerance):
        self.economy, self.outcome, self.tolerance = economy, outcome, tolerance
        self.good, self.price = economy.nodes.good.tolist(), outcome.node_price.tolist()
        self.net, self.gross, self.used = defaultdict(float), defaultdict(float), defaultdict(float)
        self.sides = (
            (economy.supply, economy.source_node, outcome.supply, outcome.supply_price, outcome.tax),
            (economy.demand, economy.market_node, outcome.demand, outcome.demand_price, outcome.subsidy),
        )
        prices, self.size, self.volume = defaultdict(list), defaultdict(float), defaultdict(float)
        for node, price in enumerate(self.price):
            prices[self.good[node]] += [abs(price)] if math.isfinite(price) else []
        for curves, nodes, quantity, price, policy in self.sides:
            for row, node in enumerate(nodes):
                self.size[node] = max(
                    self.size[node], abs(policy[row]) + (abs(price[row]) if quantity[row] else 0)
                )
                given = curves.base_quantity[row]
                if curves.slope[row] > 0:  # A line's own size: the quantity over which its price doubles.
                    given = abs(curves.intercept[row]) / curves.slope[row]
                self.volume[self.good[node]] += max(quantity[row], 0.0 if math.isnan(given) else given / 100)
                prices[self.good[node]] += [p for p in [abs(curves.base_price[row])] if p > 0]
        self.usual = {good: median(found or [0.0]) for good, found in prices.items()}

    def allowed(self, *nodes):
        sizes = (max(abs(self.price[node]), self.size[node], self.usual[self.good[node]]) for node in nodes)
        return self.tolerance * max(size for size in (0.0, *sizes) if math.isfinite(size))

    def dust(self, node):
        """A good that nobody trades borrows its scale from the others, by value."""
        good = self.good[node]
        value = sum(self.usual[other] * volume for other, volume in self.volume.items())
        return 1e-10 * (self.volume[good] or (value / self.usual[good] if self.usual[good] else 0.0))

    def move(self, node, amount):
        self.net[node] += amount
        self.gross[node] += abs(amount)

    def faults(self, targets):
        yield from self.routes()
        yield from self.processes()
        yield from self.curves()
        for node, net in self.net.items():
            if not abs(net) <= self.tolerance * self.gross[node] + self.dust(node):
                yield f"node {node}: {net} more arrives than leaves"
        if targets is not None:
            yield from self.policy(targets)

    def routes(self):
        routes, rents = self.economy.routes, [*self.outcome.quota_rent, 0.0]
        flows, ends = dict(zip(self.outcome.used.tolist(), self.outcome.flow, strict=True)), defaultdict(list)
        for k, (start, end) in enumerate(
            zip(routes.origin.tolist(), routes.destination.tolist(), strict=True)
        ):
            flow, kept = flows.get(k, 0.0), 1 - routes.loss[k]
            paid = (1 + routes.tariff_rate[k]) * (self.price[start] + routes.cost[k] + routes.slope[k] * flow)
            loss = (
                paid + routes.tariff[k] + routes.margin[k] + rents[routes.quota[k]] - kept * self.price[end]
            )
            loss += routes.attachment[k] * flow
            self.move(start, -flow)
            self.move(end, kept * flow)
            self.used[routes.quota[k]] += flow
            ends[routes.quota[k]].append(start)
            bounds = routes.min_flow[k], routes.capacity[k]
            yield from _complementary(f"route {k}", flow, *bounds, loss, self.allowed(start, end))
        for k, quantity in enumerate(self.economy.quotas.quantity):
            near = self.tolerance * quantity + max(map(self.dust, ends[k]), default=0.0)
            yield from _complementary(f"quota {k}", rents[k], 0, math.inf, quantity - self.used[k], near)

    def processes(self):
        processes = self.economy.processes
        for k, recipe in enumerate(processes.recipes.toarray()):
            level, parts = (
                self.outcome.level[k],
                [(node, amount) for node, amount in enumerate(recipe) if amount],
            )
            loss = processes.cost[k] + processes.margin[k] + processes.slope[k] * level
            for node, amount in parts:
                loss -= amount * self.price[node]
                self.move(node, amount * level)
            allowed = sum(abs(amount) * self.allowed(node) for node, amount in parts)
            yield from _complementary(f"process {k}", level, 0, processes.capacity[k], loss, allowed)

    def curves(self):
        for curves, nodes, quantity, price, policy in self.sides:
            for row, node in enumerate(nodes.tolist()):
                name, allowed, rent = f"curve {curves.sign * (row + 1)}", self.allowed(node), 0.0
                self.move(node, curves.sign * quantity[row])
                if curves.sign > 0:
                    rent, spare = self.outcome.source_rent[row], self.economy.capacity[row] - quantity[row]
                    yield from _complementary(f"{name} rent", rent, 0, math.inf, spare, self.dust(node))
                if curves.shape[row] == "fixed":
                    if quantity[row] != curves.base_quantity[row]:
                        yield f"{name}: the fixed quantity has moved"
                elif (true := curve_price(curves, row, quantity[row], price)) == price[row] == math.inf:
                    continue
                elif not abs(price[row] - true) <= allowed + self.tolerance * abs(true):
                    yield f"{name}: {price[row]} is off its curve, at {true}"
                loss = curves.sign * (price[row] + policy[row] + rent - self.price[node])
                yield from _complementary(name, quantity[row], 0, math.inf, loss, allowed)

    def policy(self, targets):
        outcome, groups, sources = self.outcome, targets.groups, len(self.outcome.supply)
        quantity, whole = [*outcome.supply, *outcome.demand], [*outcome.tax, *outcome.subsidy]
        nodes, joint = [*self.economy.source_node, *self.economy.market_node], defaultdict(float)
        for k, weights in enumerate(groups.weights.toarray()):
            total, level = sum(w * q for w, q in zip(weights, quantity, strict=True)), outcome.group_policy[k]
            slack = (groups.bound[k] - total) * (1 if groups.is_cap[k] else -1)
            near = self.tolerance * groups.bound[k]
            yield from _complementary(f"group {k}", level, 0, groups.ceiling[k], slack, near)
            for row, weight in enumerate(weights):
                joint[row] += weight * level
        for row, node in enumerate(nodes):
            size, k = quantity[row] + 10 * self.dust(node) / self.tolerance or 1.0, row - sources
            if k < 0:
                low, high = targets.base_tax[row], targets.max_tax[row]
                slack = (targets.max_supply[row] - quantity[row]) / size
            else:
                low, high = targets.base_subsidy[k], targets.max_subsidy[k]
                slack = (quantity[row] - targets.min_demand[k]) / size if targets.min_demand[k] else math.inf
                if targets.max_price[k] < math.inf:
                    slack = min(slack, 1 - outcome.demand_price[k] / targets.max_price[k])
            own, rounding = whole[row] - joint[row], 1e-13 * (joint[row] + abs(whole[row]))
            yield from _complementary(f"instrument {row}", own, low, high, slack, self.tolerance, rounding)
