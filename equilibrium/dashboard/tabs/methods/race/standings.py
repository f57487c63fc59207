"""The race as a chart and a table."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from equilibrium.dashboard.method_names import title_of
from equilibrium.dashboard.tabs.methods.race.lap import ACCURACIES, Lap, Measure
from equilibrium.policy.search import BLACK_BOX_METHODS
from equilibrium.reports import theme
from equilibrium.reports.blocks import Chart, Table
from equilibrium.reports.charts.base import Spec, axis, spec
from equilibrium.reports.numbers import count, number, percent
from solvers.result import Status

MEASURES: dict[Measure, str] = {
    "absolute": "‖min(u, F)‖∞",
    "relative": "Worst miss, as a share of its target",
}
_ENDINGS = {Status.CONVERGED: "Converged", Status.CALL_LIMIT: "Stopped", Status.STALLED: "Stalled"}
# A residual of zero has no place on a logarithmic axis, so it is drawn this far below the finest accuracy.
DEPTH = 1e-4


def race_chart(laps: Mapping[str, Lap], measure: Measure) -> Chart:
    data = pd.DataFrame({title_of(method): pd.Series(lap.residuals(measure)) for method, lap in laps.items()})
    data.insert(0, "Call of F", np.arange(1, len(data) + 1))
    floor = DEPTH * ACCURACIES[measure][-1]
    lines = [_line(method, np.maximum(lap.residuals(measure), floor)) for method, lap in laps.items()]
    figure = spec(
        lines,
        height=420,
        xaxis=axis("Calls of F", rangemode="tozero", **({"dtick": 1} if len(data) < 8 else {})),
        yaxis=axis(MEASURES[measure], type="log", exponentformat="power", minexponent=3),
    )
    note = "Every call is drawn, rejected trials included, since each is a real change of policy."
    return Chart("Residual against calls of F", data, note, figure)


def lecture_table(laps: Mapping[str, Lap], measure: Measure) -> Table:
    """The iterations and calls that each method needed to reach each accuracy."""
    rows = []
    for method, lap in laps.items():
        row: dict[str, object] = {"Method": title_of(method)}
        for accuracy in ACCURACIES[measure]:
            level = number(accuracy) if measure == "absolute" else percent(accuracy)
            costs = lap.cost_of(accuracy, measure) or (np.nan, np.nan)
            row |= zip((f"Iterations to {level}", f"Calls to {level}"), costs, strict=True)
        ending = _ENDINGS.get(lap.found.status, "Failed")
        rows.append(row | {"End": f"{ending} after {count(lap.found.oracle_calls, 'call')}"})
    note = "Counted at the first call within each accuracy; a dash means that none was."
    if measure == "absolute":
        note += " This residual is in the scenario's own units, and takes account of any ceilings."
    return Table("Iterations and calls at four accuracies", pd.DataFrame(rows), note)


def _line(method: str, residuals: np.ndarray) -> Spec:
    return {
        "type": "scatter",
        "mode": "lines+markers" if len(residuals) <= 40 else "lines",
        "name": title_of(method),
        "x": np.arange(1, len(residuals) + 1),
        "y": residuals,
        "line": theme.series_line(BLACK_BOX_METHODS.index(method)),
        "marker": {"size": 5},
        "showlegend": True,
        "hovertemplate": "Call %{x}: %{y:.3g}",
    }
