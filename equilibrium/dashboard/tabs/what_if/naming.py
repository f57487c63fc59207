"""Giving a scenario a name, under which it is kept for this visitor."""

from dataclasses import dataclass

import numpy as np
import streamlit as st

from equilibrium.dashboard.keeping import common
from equilibrium.dashboard.widgets import message
from equilibrium.model.scenario import Scenario
from equilibrium.results.solution import Solution

MOST_NAMED = 8  # As many as a chart has colours.
LONGEST_NAME = 48


@dataclass(frozen=True, eq=False)
class Case:
    """A scenario and where its policy came from, which is a key of `side_by_side.POLICIES` in the reports.

    Only a scenario's own policy can be found again from its targets. Any other is held in `solution`.
    """

    scenario: Scenario
    policy: str = "own"
    solution: Solution | None = None

    @classmethod
    def of(cls, solution: Solution, policy: str) -> "Case":
        """Make the case that one side of a comparison shows."""
        aimless = policy != "typed" and not solution.scenario.targets.has_target.any()
        if policy == "own" or (aimless and np.array_equal(solution.outcome.policy, solution.baseline.policy)):
            return cls(solution.scenario)
        return cls(solution.scenario, policy, solution)

    def is_same(self, other: "Case") -> bool:
        """Whether the other has the same scenario under the same policy."""
        if (self.scenario, self.policy) != (other.scenario, other.policy):
            return False
        if self.solution is None or other.solution is None:
            return True
        return np.array_equal(self.solution.outcome.policy, other.solution.outcome.policy, equal_nan=True)


def named_cases() -> dict[str, Case]:
    """Return the scenarios that the visitor has named, in any window."""
    return common("named scenarios", {})


def offer_to_name(case: Case, suggestion: str, key: str, label: str) -> None:
    """Show a form that keeps a case under a name. A name that is taken is never written over."""
    named = named_cases()
    if held := next((name for name, other in named.items() if case.is_same(other)), None):
        st.text(f"This scenario is kept as “{held}”.")
        return
    with st.form(f"{key}.naming", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        typed = st.text_input(
            label, "", LONGEST_NAME, f"{key}.name", placeholder=suggestion[:LONGEST_NAME], width=230
        )
        if not st.form_submit_button("Keep", icon=":material/bookmark_add:"):
            return
    name = " ".join((typed.strip() or suggestion).split())[:LONGEST_NAME]
    if name.casefold() in map(str.casefold, named):
        message("warning", f"Another scenario is called “{name}”. Give this one another name.")
    elif len(named) >= MOST_NAMED:
        message(
            "warning", f"You have named {MOST_NAMED} scenarios, the most. Forget one in Side by side first."
        )
    else:
        named[name] = case
        st.rerun()
