"""What was observed beside what was fitted, in the scenario's own tables.

Where calibration writes a base figure, `observed_…` keeps what was entered and `fitted_…` a copy of what it
wrote. A figure that still equals its copy goes back to what was entered before the next calibration, and one
that differs is an edit, which stands. So calibrating twice changes nothing, and a corrected figure leaves no
trace of its error.
"""

import numpy as np
import pandas as pd

from solvers.arrays import Array

FIGURES = ("price", "quantity", "flow", "level")
# The column that takes the slope which calibration fits to each row of a table.
FITTED_SLOPE = {"routes": "attachment", "processes": "slope"}
ABOUT_RECORDS = ("fitted_trade_elasticity", "estimated")


def restored(name: str, table: pd.DataFrame) -> pd.DataFrame:
    """Return the table of that name as it was entered, with any edits since."""
    columns: dict[str, pd.Series | float] = {}
    for figure in FIGURES:
        if (fitted := f"fitted_{figure}") in table:
            base, observed = f"base_{figure}", f"observed_{figure}"
            columns[base] = table[base].mask(table[base] == table[fitted], table[observed])
            columns[observed] = columns[fitted] = np.nan
    if slope := FITTED_SLOPE.get(name):
        columns[slope] = table[slope].mask(table[slope] == table[f"fitted_{slope}"])
        columns["margin"] = columns[f"fitted_{slope}"] = np.nan
    return table.assign(**columns)


def with_figures(table: pd.DataFrame, **figures: Array) -> pd.DataFrame:
    """The table with these base figures, and a record of each that is new. NaN leaves a cell as it is."""
    columns = {}
    for figure, values in figures.items():
        entered = table[f"base_{figure}"].to_numpy(float)
        new = ~np.isnan(values) & (values != entered)
        columns[f"base_{figure}"] = np.where(new, values, entered)
        columns[f"observed_{figure}"] = np.where(new, entered, np.nan)
        columns[f"fitted_{figure}"] = np.where(new, values, np.nan)
    return table.assign(**columns)


def with_costs(name: str, table: pd.DataFrame, margin: Array, slope: Array) -> pd.DataFrame:
    """Return the table of that name with its margins and fitted slopes. NaN leaves a slope as it is."""
    column = FITTED_SLOPE[name]
    written = np.where(np.isnan(slope), table[column].to_numpy(float), slope)
    return table.assign(margin=margin, **{column: written, f"fitted_{column}": slope})
