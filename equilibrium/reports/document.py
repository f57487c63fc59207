"""A solution as strict JSON. These names are a saved format: add to them, but never change one."""

import math
from typing import Any

import pandas as pd

from equilibrium.files.saving import scenario_json
from equilibrium.model.scenario import Scenario
from equilibrium.reports.edits import edits
from equilibrium.results.solution import Solution
from equilibrium.results.welfare import Account

# Each table's fields. `good`, `via` and the parts of the account appear where the solution's table has them.
FIELDS = {
    "sources": "name good supply price tax surplus surplus_change max_supply max_tax tax_revenue route_rents "
    "base_tax tax_change capacity rent",
    "markets": "name good demand price subsidy surplus surplus_change min_demand max_subsidy subsidy_cost "
    "tariff_revenue base_subsidy subsidy_change max_price",
    "flows": "source market good via flow cost duty rent",
    "hubs": "name good price",
    "processes": "name hub level process_rents",
    "quotas": "name used rent quantity holder",
}
WHOLE_TABLES = ("shortfalls", "regions", "calibration", "checks")
# The baseline's fields, and the columns that hold them where that is not `baseline_` and the field.
BASELINE_FIELDS = {
    "sources": "name good supply price tax surplus rent",
    "markets": "name good demand price subsidy surplus",
    "hubs": "name good price",
    "processes": "name hub level process_rents",
    "quotas": "name used rent",
}
BASELINE_COLUMNS = {
    "name": "name",
    "good": "good",
    "hub": "hub",
    "tax": "base_tax",
    "subsidy": "base_subsidy",
}


def solution_json(
    solution: Solution, inputs: bool = False, original: Scenario | None = None
) -> dict[str, Any]:
    """The result, with None for each figure that is infinite or unknown. `inputs` adds the scenario."""
    scenario, rationing = solution.scenario, solution.rationing
    tables = {name: getattr(solution, name) for name in FIELDS}
    before, after, change = map(_account, solution.accounts)
    groups, baseline_groups = _groups(solution)
    units: dict[str, Any] = {"quantity": scenario.quantity_unit, "currency": scenario.currency}
    document = {
        "format": scenario.format,
        "status": str(solution.status),
        "reason": solution.reason,
        "method": solution.method,
        "oracle_calls": int(solution.oracle_calls),
        "residual": _plain(solution.residual),
        "targets_met": solution.targets_met,
        "floor_share": _plain(solution.floor_share),
        "budget": rationing and {name: _plain(value) for name, value in vars(rationing).items()},
        "warnings": list(solution.warnings),
        "notes": list(solution.notes),
        "changes": edits(scenario, original),
        "units": units,
        **{name: records(table.filter(FIELDS[name].split())) for name, table in tables.items()},
        "groups": groups,
        **{name: records(getattr(solution, name)) for name in WHOLE_TABLES},
        "welfare": after | {"net_cost": _plain(solution.net_cost), "change": change},
        "baseline": {
            **{name: _baseline(tables[name], fields.split()) for name, fields in BASELINE_FIELDS.items()},
            "flows": records(solution.baseline_flows),
            "groups": baseline_groups,
            "welfare": before,
        },
    }
    if any(scenario.good_names):
        units["goods"] = dict(zip(scenario.good_names, scenario.good_units, strict=True))
        document["regions_by_good"] = records(solution.regions_by_good)
    return document | {"scenario": scenario_json(scenario)} if inputs else document


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """The rows of a table, with None for each figure that strict JSON cannot hold, and for missing text."""
    columns = [list(map(_plain, values.tolist())) for _, values in table.items()]
    names = list(table.columns)
    return [dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)]


def _baseline(table: pd.DataFrame, fields: list[str]) -> list[dict[str, Any]]:
    columns = {BASELINE_COLUMNS.get(field, f"baseline_{field}"): field for field in fields}
    return records(table.filter(list(columns)).rename(columns=columns))


def _groups(solution: Solution) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
    """Under the policy and in the baseline. A cap has a tax and no subsidy, and a floor the reverse."""
    policy, baseline = [], []
    for row, is_cap in zip(records(solution.groups), solution.scenario.targets.groups.is_cap, strict=True):
        instrument, target = ("tax", "max_supply") if is_cap else ("subsidy", "min_demand")
        policy.append({field: row[field] for field in ("name", "quantity", instrument, target)})
        baseline.append({"name": row["name"], "quantity": row["baseline_quantity"], instrument: 0.0})
    return policy, baseline


def _account(account: Account) -> dict[str, float | None]:
    return {key: _plain(value) for key, value in account.totals().items()}


def _plain(value: Any) -> Any:
    if not isinstance(value, float):
        return value
    return float(value) + 0.0 if math.isfinite(value) else None
