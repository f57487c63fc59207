"""`advise`, which joins the reading of a log to the advice on it."""

import os
from typing import TypeAlias

import pandas as pd

from equilibrium.files.field_log import Parts, read_parts
from equilibrium.model.errors import InputError
from equilibrium.model.scenario import Scenario
from equilibrium.policy.advice import Advice, advice_for
from equilibrium.tables.field_log import targets_table

Tabular: TypeAlias = pd.DataFrame | str | os.PathLike[str]


def advise(
    targets: Tabular | Scenario,
    log: Tabular | None = None,
    *,
    noise: float | None = None,
    first_step: float | None = None,
    max_step: float | None = None,
    rtol: float | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Advice:
    """The next taxes and subsidies, from the targets and the log of rounds so far.

    `targets` has the columns side, name, target and ceiling, and `log` has round, side, name, policy and
    quantity. Each is a DataFrame or a file; one workbook may hold both, and a scenario may give the targets.
    The settings are those of `find_policy`, and override any that were saved with the log. `decimal`
    ("point" or "comma") and `encoding` settle a file that could be read in two ways.
    """

    def read(given: Tabular, name: str) -> Parts:
        if not isinstance(given, str | os.PathLike):
            raise InputError(
                f"{name} must be a DataFrame or the path of a file, not a {type(given).__name__}."
            )
        return read_parts(given, decimal=decimal, encoding=encoding)

    if isinstance(targets, Scenario):
        targets = targets_table(targets)
    parts = Parts(targets=targets) if isinstance(targets, pd.DataFrame) else read(targets, "targets")
    if log is not None:
        logged = Parts(rounds=log) if isinstance(log, pd.DataFrame) else read(log, "log")
        if logged.rounds is None:
            raise InputError(f"{log} holds no rounds. Give the targets first, and the log second.")
        parts |= Parts(
            logged.targets if parts.targets is None else None, logged.rounds, logged.settings, logged.messages
        )
    settings = {"noise": noise, "first_step": first_step, "max_step": max_step, "rtol": rtol}
    parts |= Parts(settings={name: value for name, value in settings.items() if value is not None})
    return advice_for(parts.checked())
