"""The comparison of two scenarios, or of two policies in one."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from equilibrium.model.errors import InputError
from equilibrium.model.scenario import Scenario
from equilibrium.policy.solve import evaluate, solve
from equilibrium.results.solution import Solution
from equilibrium.studies.differences import Comparison
from equilibrium.studies.settings import read_settings
from equilibrium.studies.variants import changed_scenario, typed_policy
from solvers.arrays import Array
from solvers.names import unknown
from solvers.result import Status

POLICIES = ("own", "kept", "none")


def compare(
    first: Scenario,
    second: Scenario | None = None,
    *,
    changes: Mapping[str, float] | None = None,
    tax: float | Mapping[str, float] | None = None,
    subsidy: float | Mapping[str, float] | None = None,
    policy: str = "own",
) -> Comparison:
    """Set two equilibria side by side.

        compare(scenario, changes={"supply in Kenya": 0.7, "capacity from Uganda to Kenya": 0})

    The second is `second`, or else `first` again, with `changes` made to it. `policy` is "own" for each to
    have the policy that its targets call for, "kept" for both to have the first's, or "none".

    `tax` and `subsidy` give the second a policy by hand, for all regions or by name. Where they are silent
    it has none, or the first's if that is kept.
    """
    later = first if second is None else second
    for scenario in (first, later):
        if not isinstance(scenario, Scenario):
            raise InputError(
                f"compare takes scenarios, not a {type(scenario).__name__}. Open a file with load()."
            )
    if policy not in POLICIES:
        raise InputError(unknown("policy", policy, POLICIES))
    made = {setting: setting.check(value) for setting, value in read_settings(later, changes or {})}
    typed = tax is not None or subsidy is not None
    if second is None and not (made or typed):
        raise InputError("There is nothing to compare. Give a second scenario, a change, a tax or a subsidy.")
    if made:
        later = changed_scenario(later, made)
    before = (
        evaluate(first, *_policy(None, first, None, None)) if policy == "none" else solve(first, "direct")
    )
    if typed or policy != "own":
        after = evaluate(later, *_policy(before if policy == "kept" else None, later, tax, subsidy))
    else:
        after = solve(later, "direct")
    phrases = {setting.phrase: value for setting, value in made.items()}
    return Comparison(before, after, phrases, policy, other_scenario=second is not None, typed=typed)


def _policy(kept: Solution | None, scenario: Scenario, tax: Any, subsidy: Any) -> tuple[Array, Array]:
    sources, markets = scenario.source_names, scenario.market_names
    taxes, subsidies = np.zeros(len(sources)), np.zeros(len(markets))
    if kept:
        if kept.status is not Status.CONVERGED:
            raise InputError(f"The first scenario has no policy to keep. {kept.reason}")
        taxes = kept.sources.set_index("name")["tax"].reindex(sources, fill_value=0.0).to_numpy()
        subsidies = kept.markets.set_index("name")["subsidy"].reindex(markets, fill_value=0.0).to_numpy()
    return typed_policy("tax", tax, sources, taxes), typed_policy("subsidy", subsidy, markets, subsidies)
