"""`find_policy`, which joins a caller's targets and rough model to the search."""

import os
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from equilibrium.files.scenarios import load
from equilibrium.model.errors import InputError
from equilibrium.model.floating_point import quietly
from equilibrium.model.scenario import Scenario
from equilibrium.policy.arguments import Side, read_schedule
from equilibrium.policy.prior import check_regions, prior_of
from equilibrium.policy.search import Search, Settings, search
from equilibrium.policy.trials import Observe
from solvers.driver import Progress

RoughModel: TypeAlias = Scenario | str | os.PathLike[str]


def find_policy(
    observe: Observe,
    max_supply: Any,
    min_demand: Any,
    *,
    max_tax: Any = None,
    max_subsidy: Any = None,
    base_tax: Any = None,
    base_subsidy: Any = None,
    max_price: Any = None,
    groups: Any = None,
    goods: Any = None,
    prior: RoughModel | None = None,
    gentle: bool = False,
    moving: bool = False,
    supply_shift: Any = None,
    demand_shift: Any = None,
    method: str = "auto",
    rtol: float = 1e-6,
    noise: float = 0.0,
    max_step: float | None = None,
    max_calls: int = 1000,
    first_step: float | None = None,
    scaled: bool = False,
    progress: Progress | None = None,
) -> Search:
    """Find the taxes and subsidies that meet the targets, in few calls of `observe`.

    Parameters
    ----------
    observe : callable
        `observe(tax, subsidy)` returns `(supply, demand)` or `(supply, demand, supply_price, demand_price)`.
        The prices are the curves': what producers keep and what consumers pay. One that is not seen is None.
    max_supply, min_demand : list, array or Series
        A cap for each source and a floor for each market, or None where there is none. A table with a row
        for each round gives targets that change. Its last row holds from then on.
    max_tax, max_subsidy : number or list, optional
        The ceilings on the instruments, for all regions or for each.
    base_tax, base_subsidy : number or list, optional
        What is in force. The first round is played with these, and none goes below them.
    max_price : number or list, optional
        A ceiling on what each market's consumers pay. `observe` must then return those prices.
    groups : list of mappings, optional
        Joint targets with one instrument each, such as `{"members": [0, 2], "max_supply": 100}`. The keys are
        `members`, and `max_supply` with `max_tax` or `min_demand` with `max_subsidy`. Members are positions
        or labels, or a mapping from those to weights.
    goods : pair of lists, optional
        The good of each source and of each market, where there are several. A prior gives its own.
    prior : Scenario or path, optional
        A rough model with the same regions in the same order. It is believed until observations disagree.
    gentle : bool, default False
        Whether every round is a real policy, so that a round or two more is better than an overshoot.
    moving : bool, default False
        Whether the market changes between rounds. The search is then gentle, goes on until `max_calls`, and
        returns the last round's policy. Targets that change, and shifts, imply it.
    supply_shift, demand_shift : table, optional
        What is known beforehand: a row for each round, with the share by which each region's quantity will
        differ from the round before at any given price.
    method : str, default "auto"
        "learning", which "auto" stands for, or one of the lecture's methods.
    rtol : float, default 1e-6
        The miss allowed, as a share of each target.
    noise : float, default 0
        The standard error of an observed quantity or price, as a share of it.
    max_step, first_step : float, optional
        The most that an instrument may move in any round, and in the first probe. In a gentle search, make
        `first_step` about a tenth of the price.
    max_calls : int, default 1000
        The most rounds to play.
    scaled : bool, default False
        Whether the lecture's methods weigh each target by its size.
    progress : callable, optional
        Called with a record of each iteration.

    Returns
    -------
    Search
        The policy, its status and every round. Impossible targets and a faulty `observe` are statuses,
        explained in `reason`.

    Raises
    ------
    InputError
        If an argument is faulty. `observe` has not been called.

    Examples
    --------
    >>> import equilibrium
    >>> def observe(tax, subsidy):
    ...     return 100 - 2 * tax, 20 + subsidy
    >>> found = equilibrium.find_policy(observe, max_supply=[90], min_demand=[30])
    >>> found.converged, found.tax.round(2), found.subsidy.round(2)
    (True, array([5.]), array([10.]))
    """
    if not callable(observe):
        raise InputError("observe must be a function that takes (tax, subsidy) and returns (supply, demand).")
    sources, markets = Side("max_supply", "source", max_supply), Side("min_demand", "market", min_demand)
    settings = Settings(method, rtol, scaled, noise, max_step, max_calls, first_step, False, gentle, moving)
    if prior is not None:
        prior = rough_model(prior)
        check_regions(prior, sources.names, markets.names)
        settings = replace(settings, prior=prior_of(prior.economy, prior.targets))
        good = prior.targets.good
        goods = (good[: len(sources)], good[len(sources) :]) if goods is None else goods
    given = {
        "max_tax": max_tax, "max_subsidy": max_subsidy, "base_tax": base_tax, "base_subsidy": base_subsidy,
        "max_price": max_price, "groups": groups, "goods": goods, "supply_shift": supply_shift,
        "demand_shift": demand_shift,
    }  # fmt: skip
    schedule = read_schedule(sources, markets, given)
    settings_of_caller: dict = dict(np.geterr())
    # The simulator's own warnings are its author's to see.
    observe = np.errstate(**settings_of_caller)(observe)
    return quietly(search)(observe, schedule, replace(settings, moving=moving or schedule.changes), progress)


def rough_model(prior: RoughModel) -> Scenario:
    if not isinstance(prior, Scenario | str | os.PathLike):
        raise InputError(f"prior must be a Scenario or the path of one, not a {type(prior).__name__}.")
    return prior if isinstance(prior, Scenario) else load(prior)
