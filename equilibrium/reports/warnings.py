"""All that stands between a solution and a green verdict. Every page, report and command reads it here."""

from collections.abc import Iterator

import numpy as np

from equilibrium.model.scenario import Scenario
from equilibrium.reports import facts, names
from equilibrium.reports.labels import Units
from equilibrium.reports.numbers import amount, count, number, rounded
from equilibrium.results import plausibility
from equilibrium.results.solution import Solution
from equilibrium.wording import listed, listing
from solvers.arrays import Array
from solvers.methods.variational import NEED_A_GRADIENT
from solvers.result import Status

# How far the baseline may lie from a base price or quantity, and what share of observed trade it may miss.
CALIBRATION_GAP = 0.25


def warnings(solution: Solution) -> list[str]:
    return [*on_verdict(solution), *solution.scenario.warnings, *on_answer(solution)]


def on_answer(solution: Solution) -> list[str]:
    """Why figures that meet every condition may still not answer the question."""
    return [*closed_routes(solution), *on_prices(solution), *on_baseline(solution), *_on_method(solution)]


def on_prices(solution: Solution) -> Iterator[str]:
    references = plausibility.reference_prices(solution.scenario.economy, solution.baseline)
    yield from _negative_prices(solution, references)
    yield from _unserved(solution)
    yield from _far_from_the_data(solution, references)


def on_verdict(solution: Solution) -> Iterator[str]:
    if solution.status is Status.INFEASIBLE:
        yield solution.reason
    elif not solution.converged:
        yield f"Not converged. {solution.reason}"
    else:
        yield from _overrun(solution)
        if not solution.targets_met:
            yield _missed(solution)


def _overrun(solution: Solution) -> Iterator[str]:
    if budget := solution.rationing:
        limits = {"max_subsidy_cost": budget.subsidy_overrun, "max_deficit": budget.deficit_overrun}
        money = solution.scenario.currency
        if over := [f"{name} by {amount(size, money)}" for name, size in limits.items() if size > 0]:
            yield (
                f"No share of the floors fits the budget: the caps alone overrun {listing(over)}. Raise the "
                "budget, or loosen the caps."
            )


def _missed(solution: Solution) -> str:
    missed = facts.shortfalls(solution)
    told = [_miss(solution.scenario, row) for row in missed.head(3).to_dict("records")]
    if len(missed) > 3:
        told.append(f"{count(len(missed) - 3, 'more target is', 'more targets are')} missed")
    if not told:
        return "The budget holds the floors back, by less than the tolerance."
    return f"{listing(told)}."


def _miss(scenario: Scenario, row: dict) -> str:
    units, who = Units.of_target(scenario, row), names.with_good(scenario, row["name"], row.get("good"))
    if row["kind"] == "max_price":
        return f"{who} is {rounded(row['shortfall'], units.price)} over its price ceiling"
    how = "over its supply cap" if row["kind"] == "max_supply" else "short of its demand floor"
    return f"{who} is {rounded(row['shortfall'], units.quantity)} {how}"


def closed_routes(solution: Solution) -> Iterator[str]:
    scenario, economy = solution.scenario, solution.scenario.economy
    used = np.union1d(solution.outcome.used, solution.baseline.used)
    for column in ("cost", "tariff"):
        charges = getattr(economy.routes, column)
        if len(closed := plausibility.prohibitive(economy, charges, used)):
            routes = listing(names.routes(scenario, closed), most=5)
            yield (
                f"The answer ships goods {routes}, at a {column} of {number(charges[closed].max())}"
                f"{' or so' if np.ptp(charges[closed]) else ''}. If that stands for a closed route, remove "
                "it or leave its cell blank: as it is, the prices, taxes and subsidies pay that figure."
            )


def _negative_prices(solution: Solution, references: Array) -> Iterator[str]:
    scenario, economy = solution.scenario, solution.scenario.economy
    negative = plausibility.negative_prices(economy, solution.outcome, references)
    glut = plausibility.can_glut(economy)[negative]
    if glut.any():
        yield (
            f"The price is negative in {names.nodes_listed(scenario, negative[glut])}: there is a glut, and "
            "nothing is thrown away. A market with a flat price of 0 (intercept 0, slope 0) allows disposal."
        )
    if not glut.all():
        yield (
            f"The price is negative in {names.nodes_listed(scenario, negative[~glut])}. A straight curve has "
            "been followed far from its data: check the targets and the units there, or make the curve "
            "isoelastic."
        )


def _unserved(solution: Solution) -> Iterator[str]:
    outcome = solution.outcome
    if len(unserved := np.flatnonzero(np.isinf(outcome.price))):
        yield (
            f"Nothing reaches {listed(solution.scenario.curve_labels, unserved)}, and isoelastic demand has "
            "no finite price for nothing. Add a route there."
        )


def _far_from_the_data(solution: Solution, references: Array) -> Iterator[str]:
    outcome, labels = solution.outcome, solution.scenario.curve_labels
    trading = np.concatenate([outcome.supply, outcome.demand]) > 0
    price = np.where(trading, outcome.price, 0.0)
    is_source = np.arange(len(price)) < len(outcome.supply)
    policy = np.abs(outcome.policy)
    clauses = []
    for word, figures in ("price", price), ("tax", policy * is_source), ("subsidy", policy * ~is_source):
        times = np.where(np.isfinite(figures), figures, 0.0) / references
        if len(far := np.flatnonzero(times > plausibility.MANY)):
            most = f"{'up to ' if len(far) > 1 else ''}{number(times[far].max(), 2)}"
            where = listing(dict.fromkeys(labels[at] for at in far[np.argsort(-times[far])]), most=4)
            given = np.isfinite(solution.scenario.economy.curves.base_price[far]).any()
            clauses.append(
                f"the {word} in {where} is {most} times the {'base' if given else 'baseline'} price"
            )
    if clauses:
        yield (
            f"T{'; '.join(clauses)[1:]}. Curves say little so far from their data: check the targets, the "
            "elasticities and the units there."
        )


def on_baseline(solution: Solution) -> Iterator[str]:
    scenario, baseline = solution.scenario, solution.baseline
    if baseline.status is Status.UNBOUNDED:
        yield (
            "Flat curves leave this market with no baseline. Give them a slope, or give the routes a "
            "capacity, to see who gains and loses."
        )
        return
    clauses = []
    for word, gaps in zip(
        ("price", "quantity"), plausibility.base_gaps(scenario.economy, baseline), strict=True
    ):
        if len(far := np.flatnonzero(gaps > CALIBRATION_GAP)):
            worst = far[np.argsort(-gaps[far], kind="stable")]
            where = listing(dict.fromkeys(scenario.curve_labels[at] for at in worst), most=4)
            clauses.append(f"the {word} in {where} is over {CALIBRATION_GAP:.0%} away from its base {word}")
    if scenario.format > 1 and (observed := np.nan_to_num(scenario.base_flow)).any():
        share = plausibility.misplaced_trade(scenario.economy, baseline, observed)
        if share > CALIBRATION_GAP:
            clauses.append(f"{share:.0%} of the observed trade does not take its observed route")
    if clauses:
        cure = (
            "The scenario has changed since its calibration: calibrate it again unless that was meant."
            if scenario.calibrated
            else "Calibration fits the model to them: run pigou calibrate, or check the freight and the base "
            "figures."
        )
        yield f"The baseline is far from the figures given: {'; '.join(clauses)}. {cure}"


def _on_method(solution: Solution) -> Iterator[str]:
    if solution.outcome.maybe_not_least:
        yield (
            "Lower taxes and subsidies may bring about the same trade: the linear programme that looks for "
            "them failed. The quantities hold, but the policy, the prices and the budget may not be the "
            "least. Check for figures of very different sizes, or try another method."
        )
    if solution.method in NEED_A_GRADIENT and solution.scenario.economy.routes.tariff_rate.any():
        yield (
            f"With a tariff_rate the market's response is not a gradient, so {solution.method} is not sure "
            "to converge. The learning and direct methods do not rely on one."
        )
