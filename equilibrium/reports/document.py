"""A solution as strict JSON. These names are a saved format: add to them, but never change one."""

import math
from typing import Any

import pandas as pd

from equilibrium.files.saving import scenario_json
from equilibrium.results.solution import Solution

FORMAT = 1

FLOW = ["source", "market", "flow"]
FIELDS = {
    "sources": [
        *("name", "supply", "price", "tax", "surplus", "surplus_change"),
        *("max_supply", "max_tax", "tax_revenue", "route_rents"),
    ],
    "markets": [
        *("name", "demand", "price", "subsidy", "surplus", "surplus_change"),
        *("min_demand", "max_subsidy", "subsidy_cost", "tariff_revenue"),
    ],
    "flows": FLOW,
    "shortfalls": ["side", "name", "target", "quantity", "shortfall"],
    "regions": [
        *("name", "producer_surplus", "consumer_surplus", "tax_revenue", "subsidy_cost"),
        *("tariff_revenue", "route_rents", "net_budget", "net_social_payoff"),
    ],
    "calibration": [
        *("side", "name", "base_price", "baseline_price", "price_gap"),
        *("base_quantity", "baseline_quantity", "quantity_gap"),
    ],
    "checks": ["condition", "residual", "tolerance"],
}


def solution_json(solution: Solution, inputs: bool = False) -> dict[str, Any]:
    """The result, with None for each figure that is infinite or unknown. `inputs` adds the scenario."""
    scenario = solution.scenario
    document = {
        "format": FORMAT,
        "status": str(solution.status),
        "reason": solution.reason,
        "method": solution.method,
        "oracle_calls": int(solution.oracle_calls),
        "residual": _finite(solution.residual),
        "targets_met": bool(solution.targets_met),
        "warnings": list(solution.warnings),
        "notes": list(solution.notes),
        "units": {"quantity": scenario.quantity_unit, "currency": scenario.currency},
        **{name: records(getattr(solution, name)[fields]) for name, fields in FIELDS.items()},
        "welfare": {
            **_account(solution, "policy"),
            "net_cost": _finite(solution.net_cost),
            "change": _account(solution, "change"),
        },
        "baseline": {
            "sources": _baseline(solution.sources, "supply"),
            "markets": _baseline(solution.markets, "demand"),
            "flows": records(solution.baseline_flows[FLOW]),
            "welfare": _account(solution, "baseline"),
        },
    }
    return document | {"scenario": scenario_json(scenario)} if inputs else document


def _baseline(table: pd.DataFrame, quantity: str) -> list[dict[str, Any]]:
    fields = {f"baseline_{field}": field for field in (quantity, "price", "surplus")}
    return records(table[["name", *fields]].rename(columns=fields))


def _account(solution: Solution, column: str) -> dict[str, float | None]:
    return {key: _finite(value) for key, value in solution.welfare[column].items()}


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """The rows of a table, with None for each figure that strict JSON cannot hold."""
    columns = [
        list(map(_finite, values.tolist())) if values.dtype.kind == "f" else values.tolist()
        for _, values in table.items()
    ]
    names = list(table.columns)
    return [dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)]


def _finite(value: float) -> float | None:
    return float(value) + 0.0 if math.isfinite(value) else None
