"""What a calibration did, and what in it calls for a second look."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from equilibrium.calibration.observations import is_home
from equilibrium.calibration.result import Calibration
from equilibrium.model.schema import FREIGHT
from equilibrium.reports import names
from equilibrium.reports.blocks import Headline
from equilibrium.reports.labels import Units
from equilibrium.reports.numbers import amount, count, number, percent
from equilibrium.wording import listing

# A margin is large once it passes both the cost that was given and this share of the value delivered.
LARGE_MARGIN = 0.05
FIGURE_WORDS = {
    ("sources", "base_price"): "Producer price",
    ("markets", "base_price"): "Consumer price",
    ("sources", "base_quantity"): "Supply",
    ("markets", "base_quantity"): "Demand",
    ("routes", "base_flow"): "Flow",
    ("processes", "base_level"): "Level",
    ("hubs", "price"): "Hub price",
}


def headline(calibration: Calibration) -> Headline:
    if not calibration.reproduces_data:
        text = "The calibrated baseline does not reproduce every figure."
        return Headline.of("bad", text, calibration.warnings, calibration.notes)
    which = "reconciled" if len(calibration.report) else "observed"
    text = f"The baseline now reproduces the {which} figures."
    return Headline.of("good", text, calibration.warnings, calibration.notes)


def sentences(calibration: Calibration) -> list[str]:
    report, margins = calibration.report, calibration.margins
    if report.empty:
        balance = "The figures balanced, so none was changed."
    else:
        balance = (
            f"The figures did not balance, so {count(len(report), 'figure')} changed, by the least shares "
            f"that balance them. The largest change is to {_change(calibration, report.iloc[0])}."
        )
    routes = margins[margins["table"] == "routes"]
    used, idle = routes["level"] > 0, (routes["level"] == 0) & (routes["margin"] > 0)
    fitted = (
        f"Margins and buyers' attachment were fitted to {count(int(used.sum()), 'used route')}, with a "
        f"trade elasticity of {number(calibration.scenario.trade_elasticity)}"
    )
    if idle.any():
        fitted += f", and {count(int(idle.sum()), 'idle route')} got a margin to stay idle"
    return [balance, fitted + "."]


def warnings(calibration: Calibration) -> list[str]:
    checks = (_misses, _filled_gaps, _large_margins, _new_costs)
    return [*calibration.scenario.warnings, *(warning for check in checks for warning in check(calibration))]


def notes(calibration: Calibration) -> list[str]:
    return [*calibration.scenario.notes, *_estimates(calibration), *_kept_and_replaced(calibration)]


def large_margins(calibration: Calibration) -> pd.DataFrame:
    """The used routes and processes whose margins dwarf their costs, those with most money at stake first."""
    margins = calibration.margins
    size = margins["unexplained"].abs() * (1 - 1e-9)
    large = (margins["level"] > 0) & (
        size > np.maximum(margins["cost"].abs(), LARGE_MARGIN * margins["value"])
    )
    added = len(calibration.quantities.flow) - np.arange(calibration.observed.added) - 1
    large.iloc[added] = False  # They were given no freight to compare with.
    return margins.loc[(size * margins["level"])[large].sort_values(ascending=False, kind="stable").index]


def _misses(calibration: Calibration) -> Iterator[str]:
    misses = calibration.misses
    if misses.empty:
        return
    if misses["after"].isna().all():
        yield (
            "The calibrated market could not be solved, so the calibration is unconfirmed. Run pigou solve "
            "on it to see why."
        )
    else:
        where = listing((_figure(calibration, row) for _, row in misses.head(3).iterrows()), most=3)
        yield (
            f"The baseline differs from {count(len(misses), 'figure')}, such as {where}. Fixed or flat "
            "curves leave the market more than one equilibrium there: give one of them an elasticity."
        )


def _filled_gaps(calibration: Calibration) -> Iterator[str]:
    scenario, quantities = calibration.scenario, calibration.quantities
    guessed = quantities.estimated & (quantities.flow > 0) & ~calibration.observed.unlisted
    if len(rows := np.flatnonzero(guessed & ~is_home(scenario.economy))):
        yield (
            "Some supply or demand had next to no observed flow to carry it, or a min_flow had none, so a "
            f"flow was estimated {listing(names.routes(scenario, rows), most=3)}. Give the true base_flow if "
            "you have it."
        )


def _large_margins(calibration: Calibration) -> Iterator[str]:
    found, used = large_margins(calibration), calibration.margins.query("level > 0")
    for table, noun, cost in (("routes", "route", "freight"), ("processes", "process", "cost")):
        if (large := found[found["table"] == table]).empty:
            continue
        row, total = large.iloc[0], int((used["table"] == table).sum())
        units = Units.of(calibration.scenario, row["good"] if isinstance(row["good"], str) else None)
        unit = units.price if table == "routes" else units.money
        yield (
            f"The margin is larger than the {cost} on {len(large):,} of "
            f"{count(total, f'used {noun}', f'used {table}')}. It weighs most on {_name(calibration, row)}: "
            f"{amount(row['unexplained'], unit)} beside a {cost} of {amount(row['cost'], unit)}. Check the "
            f"prices and the {cost} there, and whether a tariff, a tax or a difference in quality is missing."
        )


def _new_costs(calibration: Calibration) -> Iterator[str]:
    """The figures of a calibrated scenario stand, but its margins have moved, so its costs must have."""
    old, new = calibration.original, calibration.scenario
    if not old.calibrated or old is new or len(old.economy.routes) != len(new.economy.routes):
        return
    curves, before = [scenario.economy.curves for scenario in (old, new)], old.economy.routes
    pairs = [(old.base_flow, new.base_flow), (curves[0].base_price, curves[1].base_price)]
    if all(np.allclose(*pair, rtol=1e-8, atol=0, equal_nan=True) for pair in pairs):
        costs, flow = calibration.route_costs, calibration.quantities.flow
        was = before.margin + np.where(old.fitted_routes, before.attachment, 0.0) * flow
        if len(rows := np.flatnonzero(np.abs(costs.unexplained - was) > 1e-6 * costs.value)):
            yield (
                f"Costs, tariffs or taxes have changed since the last calibration, on the way "
                f"{listing(names.routes(new, rows), most=3)}. They now count as those of the observed year, "
                "and the margins offset them. To see the effect of such a change, do not calibrate after it."
            )


def _estimates(calibration: Calibration) -> Iterator[str]:
    scenario, observed, quantities = calibration.scenario, calibration.observed, calibration.quantities
    economy, used = scenario.economy, quantities.estimated & (quantities.flow > 0)
    if (flows := used & observed.unlisted).any():
        goods = np.unique(economy.nodes.good[economy.routes.origin[flows]])
        which = f" of {listing(scenario.good_names[at] for at in goods)}" if names.has_goods(scenario) else ""
        yield (
            f"No flows{which} were given, so they were estimated: the cheapest way to carry the quantities, "
            f"which uses {count(int(flows.sum()), 'route')}. Real trade is spread wider. Give base_flow if "
            "you have it."
        )
    if (home := used & ~observed.unlisted & is_home(economy)).any():
        added = f" {count(observed.added, 'home route')} with no freight had to be added." * bool(
            observed.added
        )
        yield (
            f"Home sales were estimated in {count(int(home.sum()), 'region')}, as what production and use "
            f"leave after trade.{added}"
        )
    if unknown := int(np.isnan(observed.level).sum()):
        yield f"The level of {count(unknown, 'process', 'processes')} was not given, and was estimated."
    if len(nodes := np.flatnonzero(calibration.prices.estimated)):
        yield f"The price in {names.nodes_listed(scenario, nodes)} was estimated from its neighbours' prices."


def _kept_and_replaced(calibration: Calibration) -> Iterator[str]:
    given, original = calibration.observed.scenario.economy, calibration.original
    if original.routes_from_coordinates:
        rates = listing(f"{name} {original.about[name]}" for name in FREIGHT if name in original.about)
        yield f"The routes that followed from {rates} are now a table, which takes the place of those rates."
    if own := int(np.count_nonzero(given.routes.steepness) + np.count_nonzero(given.processes.slope)):
        kept = "slope or attachment" if given.routes.attachment.any() else "slope"
        yield f"Your own {kept} was kept in {count(own, 'row')}, where the trade elasticity does not apply."
    margins = np.concatenate([original.economy.routes.margin, original.economy.processes.margin])
    if not original.calibrated and (replaced := int(np.count_nonzero(margins))):
        yield f"The margin that was given in {count(replaced, 'row')} has been replaced by a fitted one."


def _name(calibration: Calibration, row: pd.Series) -> str:
    good = row["good"] if isinstance(row["good"], str) else None
    return names.with_good(calibration.scenario, row["name"], good)


def _figure(calibration: Calibration, row: pd.Series) -> str:
    link = {"routes": "from", "processes": "of"}.get(row["table"], "in")
    return f"the {FIGURE_WORDS[row['table'], row['figure']].lower()} {link} {_name(calibration, row)}"


def _change(calibration: Calibration, row: pd.Series) -> str:
    figures = f"{number(row['observed'])} to {number(row['fitted'])}, {percent(row['relative_change'], True)}"
    return f"{_figure(calibration, row)} ({figures})"
