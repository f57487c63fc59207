"""The comparison of two scenarios, or of two policies in one."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from equilibrium.model.errors import InputError
from equilibrium.model.scenario import Scenario
from equilibrium.policy.solution import Solution
from equilibrium.policy.solve import evaluate, solve
from equilibrium.policy.studies.differences import Comparison
from equilibrium.policy.studies.settings import read_settings
from equilibrium.policy.studies.variants import changed_scenario, typed_policy
from solvers.arrays import Array
from solvers.result import Status


def compare(
    first: Scenario,
    second: Scenario | None = None,
    *,
    changes: Mapping[str, float] | None = None,
    tax: float | Mapping[str, float] | None = None,
    subsidy: float | Mapping[str, float] | None = None,
    keep_policy: bool = False,
) -> Comparison:
    """Set two equilibria side by side, each under the policy that its own targets call for.

        compare(scenario, changes={"supply in Kenya": 0.7, "capacity from Uganda to Kenya": 0})

    The second is `second`, or else `first` again, with `changes` made to it. If `tax` or `subsidy` is given,
    for all regions or by name, it runs under that policy instead, with nothing charged or paid elsewhere.
    With `keep_policy` it runs under the first's policy, except where `tax` or `subsidy` says otherwise.
    """
    later = first if second is None else second
    for scenario in (first, later):
        if not isinstance(scenario, Scenario):
            raise InputError(
                f"compare takes scenarios, not a {type(scenario).__name__}. Open a file with load()."
            )
    made = {setting: setting.check(value) for setting, value in read_settings(later, changes or {})}
    typed = tax is not None or subsidy is not None
    if second is None and not (made or typed):
        raise InputError("There is nothing to compare. Give a second scenario, a change, a tax or a subsidy.")
    if made:
        later = changed_scenario(later, made)
    before = solve(first, "direct")
    if typed or keep_policy:
        after = evaluate(later, *_policy(before if keep_policy else None, later, tax, subsidy))
    else:
        after = solve(later, "direct")
    phrases = {setting.phrase: value for setting, value in made.items()}
    return Comparison(
        before, after, phrases, other_scenario=second is not None, kept=keep_policy, typed=typed
    )


def _policy(kept: Solution | None, scenario: Scenario, tax: Any, subsidy: Any) -> tuple[Array, Array]:
    sources, markets = scenario.source_names, scenario.market_names
    taxes, subsidies = np.zeros(len(sources)), np.zeros(len(markets))
    if kept:
        if kept.status is not Status.CONVERGED:
            raise InputError(f"The first scenario has no policy to keep. {kept.reason}")
        taxes = kept.sources.set_index("name")["tax"].reindex(sources, fill_value=0.0).to_numpy()
        subsidies = kept.markets.set_index("name")["subsidy"].reindex(markets, fill_value=0.0).to_numpy()
    return typed_policy("tax", tax, sources, taxes), typed_policy("subsidy", subsidy, markets, subsidies)
