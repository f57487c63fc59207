"""A small scenario's tables, to be spoilt in one way or another."""

import pandas as pd
import pytest

from equilibrium import InputError, Scenario


def tables():
    return {
        "sources": pd.DataFrame(
            {"name": ["North", "South"], "intercept": [10, 20], "slope": [0.5, 1], "max_supply": [30, None]}
        ),
        "markets": pd.DataFrame(
            {
                "name": ["Port", "Capital"],
                "base_price": [50, 60],
                "base_quantity": [20, 40],
                "elasticity": [-0.5, 2],
                "min_demand": [None, 35],
            }
        ),
        "routes": pd.DataFrame(
            {
                "source": ["North", "North", "South"],
                "market": ["Port", "Capital", "Capital"],
                "cost": [1, 2, 3],
            }
        ),
    }


def edited(*edits):
    """The tables after edits of the form (table, row, column, value)."""
    given = {name: frame.astype(object) for name, frame in tables().items()}
    for table, row, column, value in edits:
        if column not in given[table]:
            given[table][column] = None
        given[table].loc[row, column] = value
    return given


def faults_of(given):
    with pytest.raises(InputError) as caught:
        Scenario.from_tables(**given)
    return caught.value.faults
