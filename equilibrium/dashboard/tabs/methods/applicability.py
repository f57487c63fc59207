"""Whether methods that only observe can run on a scenario, and soon enough."""

from functools import partial

import numpy as np
import streamlit as st

from equilibrium.dashboard.keeping import kept
from equilibrium.dashboard.memory import remember
from equilibrium.dashboard.widgets import message
from equilibrium.model.scenario import Scenario
from equilibrium.policy.solve import solve
from equilibrium.reports.numbers import count
from equilibrium.results.solution import Solution
from equilibrium.wording import listed

# With more routes than this the work takes minutes, so it waits to be asked for.
LARGE = 20_000


def why_no_oracle(scenario: Scenario) -> str:
    """Nothing, if F has one value at each policy."""
    if not len(flat := np.flatnonzero(scenario.economy.curves.flat)):
        return ""
    return (
        f"The curve is flat in {listed(scenario.curve_labels, flat)}, so one policy can lead to many "
        "quantities and F has no one value. Only the direct method applies. Give those curves a slope to "
        "use the others."
    )


def cleared_to_start(scenario: Scenario, work: str, button: str) -> bool:
    routes, key = len(scenario.economy.routes), f"methods.started.{work}"
    if routes <= LARGE or kept(key, "") == scenario.fingerprint:
        return True
    message("info", f"With {count(routes, 'route')}, {work} can take minutes.")
    st.button(button, type="primary", on_click=st.session_state.update, args=[{key: scenario.fingerprint}])
    return False


def direct_solution(scenario: Scenario) -> Solution | None:
    """The answer that the methods should find. If there is none, the page says why."""
    solution = remember("methods.direct", scenario.fingerprint, partial(solve, scenario, "direct"), keep=1)
    if not solution.converged:
        message("bad", f"There is no answer for the methods to find. {solution.reason}")
    return solution if solution.converged else None
