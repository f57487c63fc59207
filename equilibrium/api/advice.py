"""`advise`, which joins a log's reading to the advice on it, and what an `Advice` hands to the reports."""

import os
from dataclasses import replace
from typing import TYPE_CHECKING, TypeAlias

import pandas as pd

from equilibrium.api.search import RoughModel, rough_model
from equilibrium.files.atomic import write_file
from equilibrium.files.field_log import Parts, read_parts
from equilibrium.model.errors import InputError
from equilibrium.model.floating_point import quietly
from equilibrium.model.scenario import Scenario
from equilibrium.policy.advice import Advice, advice_for
from equilibrium.reports.advice.findings import findings
from equilibrium.reports.advice.verdict import notes, reason, warnings
from solvers.names import unknown

if TYPE_CHECKING:
    import plotly.graph_objects as go

__all__ = ["advise", "findings", "notes", "plot", "reason", "save", "summary", "view", "warnings"]

Tabular: TypeAlias = pd.DataFrame | str | os.PathLike[str]


@quietly
def advise(
    targets: Tabular | Scenario,
    log: Tabular | None = None,
    *,
    members: Tabular | None = None,
    prior: RoughModel | None = None,
    moving: bool | None = None,
    gentle: bool | None = None,
    noise: float | None = None,
    first_step: float | None = None,
    max_step: float | None = None,
    rtol: float | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Advice:
    """Advise the next taxes and subsidies, from the targets and the log of rounds so far.

    Parameters
    ----------
    targets : DataFrame, path or Scenario
        The columns side, name and target, and perhaps good, ceiling, base_policy and max_price. A workbook,
        folder or zip may hold the whole log. A scenario gives only its targets, groups and policy in force.
    log : DataFrame or path, optional
        The columns round, side, name, policy and quantity, and perhaps good, price, new_target and shift.
    members : DataFrame or path, optional
        The regions of each group: the columns group, side and name, and perhaps good and weight.
    prior : Scenario or path, optional
        A rough model with the same regions in the same order. It is believed until the rounds disagree.
    moving : bool, optional
        Whether the market changes between rounds. It is taken not to, unless the log says so or has a shift.
    gentle : bool, optional
        Whether to take a round or two more rather than overshoot, which is the default.
    noise, first_step, max_step, rtol : float, optional
        As for `find_policy`, but `rtol` is 1e-4 by default. These four, and the three before them, override
        what was saved with the log.
    decimal : {"point", "comma"}, optional
        The decimal mark, where a file leaves it in doubt.
    encoding : str, optional
        The text encoding, likewise.

    Returns
    -------
    Advice

    Raises
    ------
    InputError
        If a cell is faulty, a price is in the wrong unit, or the prior has other regions.

    Examples
    --------
    >>> import equilibrium, pandas as pd
    >>> regions = {"side": ["source", "market"], "name": ["North", "Town"]}
    >>> targets = pd.DataFrame(regions | {"target": [90, None]})
    >>> log = pd.DataFrame(regions | {"round": 2024, "policy": 0, "quantity": 100})
    >>> advice = equilibrium.advise(targets, log, first_step=5)
    >>> str(advice.action), advice.tax.to_dict()
    ('probe', {'North': 5.0})
    """

    def read(given: Tabular, name: str) -> Parts:
        if not isinstance(given, str | os.PathLike):
            raise InputError(
                f"{name} must be a DataFrame or the path of a file, not a {type(given).__name__}."
            )
        return read_parts(given, decimal=decimal, encoding=encoding)

    if isinstance(targets, Scenario):
        parts = Parts.of(targets)
    else:
        parts = Parts(targets=targets) if isinstance(targets, pd.DataFrame) else read(targets, "targets")
    if log is not None:
        logged = Parts(rounds=log) if isinstance(log, pd.DataFrame) else read(log, "log")
        if logged.rounds is None:
            raise InputError(f"{log} holds no rounds. Give the targets first, and the log second.")
        if parts.targets is not None:  # Those given first count, and the log's format does not bind them.
            logged = replace(
                logged, targets=None, version=None if isinstance(targets, Scenario) else logged.version
            )
        parts |= logged
    if members is not None:
        table = members if isinstance(members, pd.DataFrame) else read(members, "members").members
        if table is None:
            raise InputError(
                f"{members} holds no members. Give a table with the columns group, side and name."
            )
        parts = parts.in_newest_format() | Parts(members=table)
    given = {
        "noise": noise, "first_step": first_step, "max_step": max_step, "rtol": rtol, "moving": moving,
        "gentle": gentle,
    }  # fmt: skip
    settings = {name: value for name, value in given.items() if value is not None}
    parts |= Parts(settings=settings, prior=None if prior is None else rough_model(prior))
    return advice_for(parts.checked())


def summary(advice: Advice) -> str:
    from equilibrium.reports.advice.export import advice_text

    return advice_text(advice)


def plot(advice: Advice, kind: str) -> "go.Figure":
    from equilibrium.reports.advice.charts import KINDS
    from equilibrium.reports.charts.figures import figure
    from equilibrium.reports.labels import Units

    if kind not in KINDS:
        raise InputError(unknown("chart", kind, KINDS))
    if not (charts := KINDS[kind](advice, Units())):
        raise InputError(f"The log has too few rounds for the chart {kind}. Log another round first.")
    return figure(*charts)


def save(advice: Advice, path: str | os.PathLike[str]) -> None:
    from equilibrium.reports.advice.export import render
    from equilibrium.reports.export import format_of

    subject = "\n".join(["advice", *advice.log.regions["name"]])
    write_file(path, render(advice, format_of(path)), subject)


def view(advice: Advice) -> str:
    from equilibrium.reports.advice.export import overview
    from equilibrium.reports.html import notebook_view
    from equilibrium.reports.labels import Units

    return notebook_view(f"Advice for round {advice.log.next_round}", overview(advice, Units()))
