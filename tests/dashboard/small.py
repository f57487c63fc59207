"""A scenario small enough to follow by eye."""

import pandas as pd

from equilibrium import Scenario

SMALL = Scenario.from_tables(
    pd.DataFrame(
        {
            "name": ["North", "South"], "intercept": [10, 20], "slope": [1, 1], "max_supply": [40, None],
            "max_tax": [50, None], "note": ["hills", "plain"],
        }
    ),
    pd.DataFrame({"name": ["City", "Town"], "intercept": [100, 90], "slope": 1, "min_demand": [30, None]}),
    pd.DataFrame(
        [("North", "City", 1), ("North", "Town", 2), ("South", "City", 3)],
        columns=["source", "market", "cost"],
    ),
)  # fmt: skip


def edited(draft, **tables):
    for name, edits in tables.items():
        draft = draft.with_edits(name, edits)
    return draft


def pairs(scenario):
    return scenario.routes.set_index(["source", "market"])["cost"].to_dict()
