"""The scenario that this window is working on, and its solution."""

from equilibrium.dashboard.memory import remember
from equilibrium.files.scenarios import load
from equilibrium.model.scenario import Scenario
from equilibrium.policy.solution import Solution
from equilibrium.policy.solve import solve


def scenario() -> Scenario:
    return remember("scenario", "maize", lambda: load("maize"))


def solution() -> Solution:
    return remember("solution", scenario().fingerprint, lambda: solve(scenario()))
