"""Why no policy can meet the targets, or why the market has no equilibrium at all, in words."""

from collections.abc import Iterable
from math import isclose, isinf, log10

from equilibrium.model.scenario import Scenario
from equilibrium.policy.infeasibility.certificate import NO_GOOD, Bounds, Shortfall
from equilibrium.policy.infeasibility.diagnosis import Infeasibility
from equilibrium.policy.infeasibility.names import process_name, route_name
from equilibrium.policy.infeasibility.requirements import Kind
from equilibrium.wording import listed, listing, plural

MOST = 3  # Shortfalls told in full.

# What each kind of bound does, and its cure.
NEEDS = {
    Kind.FLOOR: ("the floors of {names} call for {amount}", "lower those floors"),
    Kind.PRICE_CEILING: ("the price ceilings of {names} call for {amount}", "raise those price ceilings"),
    Kind.JOINT_PRICE_CEILING: (
        "the price ceiling of {names} calls for more of that good and its substitutes",
        "raise that price ceiling",
    ),
    Kind.GROUP_FLOOR: ("the floor of the group {names} calls for {amount}", "lower the group's floor"),
    Kind.FIXED_DEMAND: (
        "the fixed demand of {names} calls for {amount}",
        "lower that demand or give it a curve",
    ),
    Kind.FIRST_UNIT: (
        "buyers in {names} pay any price for a first unit",
        "give those buyers a straight curve",
    ),
    Kind.MIN_FLOW: ("the min_flow {names} moves {amount}", "lower that min_flow"),
    Kind.FIXED_SUPPLY: ("the fixed supply of {names} is {amount}", "lower that supply or give it a curve"),
}
LIMITS = {
    Kind.CAP: ("the caps of {names} allow {amount}", "raise the caps"),
    Kind.GROUP_CAP: ("the cap of the group {names} allows {amount}", "raise the group's cap"),
    Kind.SOURCE_CAPACITY: ("the capacity of {names} is {amount}", "raise the sources' capacity"),
    Kind.FIXED_SUPPLY: ("the fixed supply of {names} is {amount}", "raise the fixed supply"),
    Kind.FIXED_DEMAND: (
        "the fixed demand of {names} is {amount}",
        "raise the fixed demand or give it a curve",
    ),
    Kind.ROUTE_CAPACITY: ("the routes {names} carry {amount}", ""),
    Kind.PROCESS_CAPACITY: ("the capacity of {names} is {amount}", "raise the processes' capacity"),
    Kind.QUOTA: ("the quota {names} allows {amount}", "widen the quota"),
}
SUBSIDISED = {Kind.FLOOR, Kind.PRICE_CEILING, Kind.JOINT_PRICE_CEILING, Kind.GROUP_FLOOR}
TAXED = {Kind.CAP, Kind.GROUP_CAP}


def explanation(scenario: Scenario, found: Infeasibility) -> str:
    """The bounds that cannot all hold, by region, good and amount, and what to change."""
    opening = (
        "The market has no equilibrium under any policy."
        if found.physical
        else "No policy can meet these targets."
    )
    told = found.shortfalls[:MOST]
    sentences = [opening, *(_Telling(scenario, shortfall).sentence() for shortfall in told)]
    if rest := found.shortfalls[MOST:]:
        others = listing(_Telling(scenario, each).names(each.needs[0]) for each in rest)
        sentences.append(f"There is more that cannot be met: {others}.")
    if found.linked:
        sentences.append(
            "Other goods' prices are taken where a subsidy of a thousand times the base price leaves them."
        )
    if len(closed := found.closed):
        routes = scenario.economy.routes
        charge = max(routes.cost[closed].max(), routes.tariff[closed].max())
        sentences.append(
            f"The routes {listing(route_name(scenario, row) for row in closed)} charge up to {charge:,.0f}, "
            "and were taken as closed. If that charge is real, use the direct method."
        )
    return " ".join([*sentences, _cures(told)])


class _Telling:
    def __init__(self, scenario: Scenario, shortfall: Shortfall) -> None:
        self.scenario, self.shortfall = scenario, shortfall
        # A first unit is a device of the proof, and too small to mention beside a real shortfall.
        self.slivers = [need for need in shortfall.needs if need.kind is Kind.FIRST_UNIT]
        self.needs = [need for need in shortfall.needs if need.kind is not Kind.FIRST_UNIT]
        self.short = shortfall.amount - sum(need.worth for need in self.slivers)
        self.needed = sum(need.worth for need in self.needs)

    def sentence(self) -> str:
        if isinf(self.short):
            return (
                f"Demand in {self.names(self.needs[0])} never brings the price down to its ceiling, however "
                "much is delivered."
            )
        if self.short <= 1e-3 * sum(need.worth for need in self.slivers):
            return self._nothing_left()
        needs = listing((self._clause(NEEDS, need) for need in self.needs), most=len(self.needs))
        return f"{needs[0].upper()}{needs[1:]}, but {self._limits()}: {self._gap()}."

    def names(self, bounds: Bounds) -> str:
        scenario, kind, rows = self.scenario, bounds.kind, bounds.rows
        if kind in (Kind.MIN_FLOW, Kind.ROUTE_CAPACITY):
            return listing([route_name(scenario, row) for row in rows[:9]] + [""] * len(rows[9:]), most=8)
        if kind is Kind.PROCESS_CAPACITY:
            return process_name(scenario, rows[0])
        if kind is Kind.JOINT_PRICE_CEILING:
            return scenario.curve_labels[len(scenario.source_names) + rows[0]]
        if kind in (Kind.GROUP_FLOOR, Kind.GROUP_CAP, Kind.QUOTA):
            return listed(scenario.quota_names if kind is Kind.QUOTA else scenario.group_names, rows)
        sources = kind in (Kind.CAP, Kind.SOURCE_CAPACITY, Kind.FIXED_SUPPLY)
        return listed(scenario.source_names if sources else scenario.market_names, rows)

    def _nothing_left(self) -> str:
        labels, first = self.scenario.curve_labels, len(self.scenario.source_names)
        buyers = listed(labels, (first + row for need in self.slivers for row in need.rows))
        limits = self.shortfall.limits
        if not limits:
            return f"Nothing can reach {buyers}, where buyers pay any price for a first unit."
        what = "caps" if all(limit.kind in TAXED for limit in limits) else "limits"
        return (
            f"The {what} of {listing(map(self.names, limits))} leave nothing for {buyers}, where buyers pay "
            "any price for a first unit."
        )

    def _limits(self) -> str:
        limits, need = self.shortfall.limits, self.needs[0]
        if not limits:
            if self.shortfall.glut:
                return "no market or process can take it"
            one_leg = not self.scenario.economy.nodes.hub.any() and need.kind is not Kind.MIN_FLOW
            return "no route leads there" if one_leg else "no source or process can supply it there"
        if len(limits) == 1 and self._like_for_like and need.kind is Kind.FLOOR:
            names, amount = self.names(limits[0]), self._amount(limits[0].amount, limits[0].good)
            if limits[0].kind is Kind.CAP:
                return f"the sources that can ship there, {names}, are capped at {amount} in all"
            if limits[0].kind is Kind.ROUTE_CAPACITY:
                return f"the routes there carry {amount} at most"
        return listing((self._clause(LIMITS, limit) for limit in limits), most=8)

    def _gap(self) -> str:
        first = self.needs[0]
        if first.kind is Kind.JOINT_PRICE_CEILING or (
            self.short > first.worth * (1 + 1e-9) and not self._like_for_like
        ):
            return f"at most {self._figure(100 * (1 - self.short / self.needed))}% of that is possible"
        gap = f"{self._amount(self.short, first.good)} {'too much' if self.shortfall.glut else 'short'}"
        return gap if self._like_for_like else f"{gap}, allowing for {self._conversions()}"

    @property
    def _like_for_like(self) -> bool:
        """Whether the amounts simply add up."""
        return all(isclose(each.amount, each.worth) for each in (*self.needs, *self.shortfall.limits))

    def _conversions(self) -> str:
        economy, kinds = self.scenario.economy, {each.kind for each in (*self.needs, *self.shortfall.limits)}
        weighted = kinds & {Kind.GROUP_CAP, Kind.GROUP_FLOOR}
        causes = {"recipes": len(economy.processes), "losses": economy.routes.loss.any(), "weights": weighted}
        return listing(cause for cause, present in causes.items() if present)

    def _clause(self, phrases: dict[Kind, tuple[str, str]], bounds: Bounds) -> str:
        amount = self._amount(bounds.amount, bounds.good)
        return phrases[bounds.kind][0].format(names=self.names(bounds), amount=amount)

    def _amount(self, value: float, good: int) -> str:
        if good == NO_GOOD:
            return self._figure(value)
        name, unit = self.scenario.good_names[good], plural(self.scenario.good_units[good])
        return " ".join(filter(None, [self._figure(value), unit, name and f"of {name}"]))

    def _figure(self, value: float) -> str:
        """Enough digits to tell the two sides apart, however close they are."""
        digits = int(min(max(log10(self.needed / self.short) + 3, 6), 15))
        return f"{float(f'{value:.{digits}g}'):,.15g}"


def _cures(shortfalls: Iterable[Shortfall]) -> str:
    needs = {need.kind: None for shortfall in shortfalls for need in shortfall.needs}
    limits = {limit.kind: None for shortfall in shortfalls for limit in shortfall.limits}
    if len(needs) > 1 or limits.keys() & TAXED:
        needs.pop(Kind.FIRST_UNIT, None)
    cures = [NEEDS[kind][1] for kind in needs] + [LIMITS[kind][1] for kind in limits]
    if any(shortfall.glut for shortfall in shortfalls):
        cures.append("add a market with a flat price of 0 to allow disposal")
    cures = [cure for cure in cures if cure]
    text = f"{', '.join(cures)}, or open or widen a route."
    instruments = "subsidies" if needs.keys() & SUBSIDISED else "taxes" if limits.keys() & TAXED else ""
    nearest = f" To see how near a policy can come, give the {instruments} a ceiling." if instruments else ""
    return text[0].upper() + text[1:] + nearest
