"""What the methods of a `Scenario` hand over to the table checks."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from equilibrium.tables.checks.about import about_sheet
from equilibrium.tables.checks.scenario import Checked, check_scenario
from equilibrium.tables.faults import Faults
from equilibrium.tables.sheet import Sheet


def checked(
    tables: Mapping[str, pd.DataFrame | None], about: Mapping[str, Any] | pd.DataFrame | None
) -> Checked:
    sheets = {name: Sheet.of_frame(name, table) for name, table in tables.items() if table is not None}
    if about is not None:
        sheets["about"] = about_sheet(about)
    return check_scenario(sheets, None, Faults())
