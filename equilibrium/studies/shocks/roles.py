"""What a setting is to a study: an assumption, a target, or an event in the market."""

from equilibrium.studies.shocks.parser import Setting

# The columns that state what the government wants, and what it may do to get it.
TARGET_COLUMNS = (
    "max_supply", "min_demand", "max_price", "max_tax", "max_subsidy", "bound", "ceiling", "max_subsidy_cost",
    "max_deficit",
)  # fmt: skip


def is_assumption(setting: Setting) -> bool:
    """Whether it sets an elasticity. That describes the market both before and after any change."""
    parameter = setting.parameter
    return parameter.effect in ("response", "recalibration") or _column(setting) in ("elasticity", "cross")


def is_event(setting: Setting) -> bool:
    """Whether it changes the market itself, as a drought or a tariff does, whatever the targets are."""
    return not is_assumption(setting) and _column(setting) not in TARGET_COLUMNS


def _column(setting: Setting) -> str:
    return setting.parameter.columns[0].partition(".")[2]
