"""What a setting is to a study: an assumption, a target, or an event in the market."""

from equilibrium.model.schema.policy import TARGET_COLUMNS, TARGET_KEYS
from equilibrium.studies.shocks.parser import Setting

# What the government wants, and what it may do to get it. A group has a bound and a ceiling.
_OF_TARGETS = (*TARGET_COLUMNS["sources"], *TARGET_COLUMNS["markets"], *TARGET_KEYS, "bound", "ceiling")


def is_assumption(setting: Setting) -> bool:
    """Whether it sets an elasticity. That describes the market both before and after any change."""
    parameter = setting.parameter
    return parameter.effect in ("response", "recalibration") or _column(setting) in ("elasticity", "cross")


def is_event(setting: Setting) -> bool:
    """Whether it changes the market itself, as a drought or a tariff does, whatever the targets are."""
    return not is_assumption(setting) and _column(setting) not in _OF_TARGETS


def _column(setting: Setting) -> str:
    return setting.parameter.columns[0].partition(".")[2]
