"""The two sides of a comparison: their shocks and shared elasticities, and the policy that each is under."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from equilibrium.model.errors import InputError
from equilibrium.model.scenario import Scenario
from equilibrium.policy.solve import evaluate, solve
from equilibrium.results.solution import Solution
from equilibrium.results.surplus import same_curves
from equilibrium.studies.comparison import Comparison
from equilibrium.studies.parametric import at_baseline, shockable
from equilibrium.studies.shocks.effects import shocked_columns
from equilibrium.studies.shocks.model import Model
from equilibrium.studies.shocks.parser import Choices, Setting, find_name
from equilibrium.studies.shocks.roles import is_assumption
from equilibrium.studies.shocks.rows import vocabulary
from equilibrium.studies.shocks.shock import Shock, read_shock, read_shocks
from equilibrium.studies.shocks.tables import shocked_scenario
from equilibrium.studies.soundness import curve_keys
from equilibrium.wording import listing
from solvers.arrays import Array
from solvers.names import unknown

POLICIES = ("own", "kept", "none")


def run_comparison(
    first: Scenario, second: Scenario | None, changes: Any, tax: Any, subsidy: Any, policy: str, names: Any
) -> Comparison:
    if policy not in POLICIES:
        raise InputError(unknown("policy", policy, POLICIES))
    names, typed = _checked_names(names), tax is not None or subsidy is not None
    later = first if second is None else second
    made = _read_changes(later, {} if changes is None else changes)
    if second is None and not (made or typed):
        raise InputError("There is nothing to compare. Give a second scenario, a change, a tax or a subsidy.")
    settings = {shock.setting: value for shock, value in made.items()}
    assumed = {setting: value for setting, value in settings.items() if is_assumption(setting)}
    has_policy = policy != "none" and first.targets.has_target.any()
    if assumed == settings and second is None and not typed and has_policy:
        assumed = {}  # With nothing else to compare, the question is how the policy depends on them.
    shared = {setting: shock for setting in assumed if (shock := _shock_where_possible(first, setting))}
    later = _shocked(later, made, turning_with=first if second is not None and shared else None)
    first = _shocked(first, {shock: assumed[setting] for setting, shock in shared.items()})

    before = evaluate(first, *_in_force(first)) if policy == "none" else solve(first, "direct")
    taxes, subsidies = _kept(before, later) if policy == "kept" else _in_force(later)
    given = _typed(later, "tax", tax, taxes), _typed(later, "subsidy", subsidy, subsidies)
    try:
        after = evaluate(later, *given) if typed or policy != "own" else solve(later, "direct")
    except InputError as error:
        raise InputError(
            *(f"On the second side of the comparison: {fault}" for fault in error.faults)
        ) from None
    if policy == "kept" and not typed and first.group_names == later.group_names:
        after = replace(after, outcome=replace(after.outcome, group_policy=before.outcome.group_policy))
    return Comparison(before, after, settings, policy, second is not None, typed, names, tuple(shared))


def _read_changes(scenario: Scenario, changes: Any) -> dict[Shock, float]:
    listed = {text: [value] for text, value in changes.items()} if isinstance(changes, Mapping) else changes
    return {shock: value for shock, (value,) in read_shocks(scenario, listed).items()}


def _shocked(
    scenario: Scenario, made: Mapping[Shock, float], turning_with: Scenario | None = None
) -> Scenario:
    """Rewrite only those cells that the shocks touch.

    Where an elasticity changes, the curves that `turning_with` has too turn about the same prices as its own.
    """
    if not made:
        return scenario
    model = shockable(scenario, made)
    if any(shock.setting.parameter.effect == "response" for shock in made):
        model = at_baseline(model)[0]
        if turning_with is not None:
            model = replace(model, pivot=_shared_pivot(scenario, model.pivot, turning_with))
    columns = shocked_columns(model, list(made), np.array([*made.values()]))
    return shocked_scenario(scenario, model, columns)


def _shared_pivot(scenario: Scenario, own: Array, other: Scenario) -> Array:
    """Return the quantities about which the curves turn: those at the other scenario's baseline prices.

    If each scenario turned a line about its own baseline, a line that the two share would come apart.
    """
    sources, markets = (
        curve_keys(other, side).get_indexer(curve_keys(scenario, side)) for side in ("source", "market")
    )
    theirs = np.concatenate([sources, np.where(markets < 0, -1, markets + len(other.source_names))])
    rows = np.flatnonzero(theirs >= 0)
    new, old = scenario.economy.curves.take(rows), other.economy.curves.take(theirs[rows])
    quantity = at_baseline(Model.of(other))[0].pivot[theirs[rows]]
    at_same_price = np.where(same_curves(old, new), quantity, new.quantity(old.price(quantity)))
    pivot = own.copy()
    pivot[rows] = np.where(np.isfinite(at_same_price), at_same_price, own[rows])
    return pivot


def _shock_where_possible(scenario: Scenario, setting: Setting) -> Shock | None:
    """Tie a setting to those of its places that this scenario has. Return None if it applies to nothing."""
    known = vocabulary(scenario, setting.parameter)
    names = {
        word: tuple(name for name in chosen if word in known and name in known[word].names)
        for word, chosen in setting.names.items()
    }
    if not all(names.values()):
        return None
    try:
        return read_shock(scenario, str(Setting.at(setting.kind, names, relative=setting.relative)))
    except InputError:  # As for a trade elasticity before calibration. The report says that the sides differ.
        return None


def _checked_names(names: Any) -> tuple[str, str] | None:
    if names is None:
        return None
    given = (
        [name.strip() for name in names if isinstance(name, str)] if isinstance(names, list | tuple) else []
    )
    if len(given) != 2 or len(names) != 2 or not all(given) or given[0].casefold() == given[1].casefold():
        raise InputError(f"The names are {names!r}. Give two that differ, such as ('2024', 'Drought').")
    return given[0], given[1]


def _in_force(scenario: Scenario) -> tuple[Array, Array]:
    return scenario.targets.base_tax, scenario.targets.base_subsidy


def _kept(solution: Solution, scenario: Scenario) -> tuple[Array, Array]:
    """What the solution adds to its policy in force, on top of this scenario's, which may differ."""
    if not solution.converged:
        raise InputError(f"The first scenario has no policy to keep. {solution.reason}")
    earlier, outcome, kept = solution.scenario, solution.outcome, []
    for what, whole, old, new in zip(
        ("tax", "subsidy"),
        (outcome.tax, outcome.subsidy),
        _in_force(earlier),
        _in_force(scenario),
        strict=True,
    ):
        added = pd.Series(whole - old, _keys(earlier, what)).reindex(_keys(scenario, what), fill_value=0.0)
        kept.append(new + added.to_numpy())
    return kept[0], kept[1]


def _keys(scenario: Scenario, what: str) -> pd.MultiIndex:
    """The name and good of each source, for a tax, or of each market."""
    return curve_keys(scenario, "source" if what == "tax" else "market")


def _typed(scenario: Scenario, what: str, given: Any, others: Array) -> Array:
    """One figure for all regions, or figures by name, of which "Brazil (beans)" overrides "Brazil"."""
    if given is None:
        return others
    policy, keys = np.array(others), _keys(scenario, what)
    names, goods = (keys.get_level_values(level).to_numpy() for level in (0, 1))
    labels = np.array([f"{name} ({good})" if good else name for name, good in keys], object)
    if not isinstance(given, Mapping | pd.Series):
        return np.full(len(policy), _level(scenario, what, given, goods))
    choices = Choices("sources" if what == "tax" else "markets", [*names, *labels])
    found = {find_name(str(name), choices, f"The {what}"): value for name, value in given.items()}
    named = np.isin(labels, list(found))
    for name, value in found.items():
        rows = (labels == name) | ((names == name) & ~named)
        policy[rows] = _level(scenario, f"{what} in {name}", value, goods[rows])
    return policy


def _level(scenario: Scenario, what: str, value: Any, goods: Sequence[str] | np.ndarray) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) < math.inf:
        raise InputError(f"The {what} is {value!r}. Give a number of 0 or more, for all regions or by name.")
    units = dict.fromkeys(scenario.good_units[scenario.good_names.index(good)] for good in set(goods))
    if value and len(units) > 1:
        raise InputError(
            f"The {what} gives one price to goods in different units: {listing(sorted(units))}. Name the "
            f"region and the good, as in '{scenario.curve_labels[0]}'."
        )
    return float(value)
