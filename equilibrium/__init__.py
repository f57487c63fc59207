"""Taxes and subsidies that keep extraction under its caps and deliveries over their floors."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from equilibrium.api.advice import advise
    from equilibrium.api.search import find_policy
    from equilibrium.api.studies import compare, sweep, uncertainty
    from equilibrium.calibration.calibrate import calibrate
    from equilibrium.calibration.result import Calibration
    from equilibrium.files.scenarios import load
    from equilibrium.files.trade_data import read_faostat
    from equilibrium.model.errors import InputError
    from equilibrium.model.scenario import Scenario
    from equilibrium.policy.advice import Advice
    from equilibrium.policy.solve import solve
    from equilibrium.results.solution import Solution
    from solvers.result import Status

__version__ = "0.3.0"

__all__ = [
    "Advice",
    "Calibration",
    "InputError",
    "Scenario",
    "Solution",
    "Status",
    "advise",
    "calibrate",
    "compare",
    "find_policy",
    "load",
    "read_faostat",
    "solve",
    "sweep",
    "uncertainty",
]

# Each name is imported on first use, so that `pigou --help` does not wait for pandas and SciPy.
_HOMES = {
    "Calibration": "calibration.result",
    "calibrate": "calibration.calibrate",
    "InputError": "model.errors",
    "Scenario": "model.scenario",
    "Advice": "policy.advice",
    "Solution": "results.solution",
    "Status": "results.solution",
    "advise": "api.advice",
    "find_policy": "api.search",
    "load": "files.scenarios",
    "read_faostat": "files.trade_data",
    "solve": "policy.solve",
    "compare": "api.studies",
    "sweep": "api.studies",
    "uncertainty": "api.studies",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
