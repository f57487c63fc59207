"""A sweep's breakpoints: in words, in a table, and as pins on a chart."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from equilibrium.reports import theme
from equilibrium.reports.blocks import Table
from equilibrium.reports.charts.base import Spec, plain
from equilibrium.reports.numbers import count, number
from equilibrium.reports.studies import words
from equilibrium.studies.sweep import Sweep
from equilibrium.wording import listing

PINS = {
    "binds": ("Starts to bind", "triangle-up"),
    "surplus": ("Breaks even", "diamond"),
    "rationed": ("Floors met in full", "star"),
    "impossible": ("Becomes impossible", "square"),
}
MOST_TOLD = 4


def of_event(study: Sweep, event: str) -> pd.DataFrame:
    return study.breakpoints[study.breakpoints["event"] == event]


def event_words(study: Sweep, point: Mapping[Any, Any]) -> str:
    """What holds on one side of a breakpoint."""
    if not point["side"]:
        return {
            "impossible": "No policy can meet the targets",
            "surplus": "The budget is in surplus",
            "rationed": "The money does not buy the floors in full",
            "binds": "Some target binds",
        }[point["event"]]
    target, instrument, place = words.target(study.scenario, point)
    if point["side"] == "market" and _has_price_ceilings(study):
        target = "floor or price ceiling"
    if point["event"] == "binds":
        return f"The {target} {place} binds"
    return f"The {instrument} {place} is at its ceiling and its {target} is missed"


def told(study: Sweep, found: pd.DataFrame) -> list[str]:
    """Each breakpoint as a sentence."""
    settings, sentences = {str(setting): setting for setting in study.settings}, []
    for point in found.to_dict("records"):
        along = point["along"]
        where = words.setting_at(settings[along], point[along], study.scenario)
        if point["event"] == "surplus":
            sentences.append(f"The budget breaks even at {where}, and is in surplus {point['holds']} that.")
        else:
            sentences.append(f"{event_words(study, point)} {point['holds']} {where}.")
    return sentences


def sentences(study: Sweep) -> list[str]:
    """The breakpoints of a single setting that matter most."""
    main = [*told(study, of_event(study, "impossible")), *told(study, of_event(study, "rationed"))]
    even, setting = of_event(study, "surplus"), study.settings[0]
    if len(even) == 1:
        main += told(study, even)
    elif len(even):
        values = listing(list(map(number, even[str(setting)])), MOST_TOLD)
        main.append(
            f"The budget breaks even at {values} {words.unit_of(setting, study.scenario)}".strip() + "."
        )
    targets = study.breakpoints[study.breakpoints["event"].isin(["binds", "at_ceiling"])]
    if len(targets) <= MOST_TOLD:
        return main + told(study, targets)
    return [
        *main,
        f"A target or a ceiling starts to bind at {count(len(targets), 'value')}, listed under Breakpoints.",
    ]


def table(study: Sweep) -> Table:
    found = study.breakpoints
    data = pd.DataFrame(
        {"What happens": [event_words(study, point) for point in found.to_dict("records")]}, dtype=object
    )
    if len(study.settings) == 2:
        data["With"] = found["along"].map(
            {str(setting): words.subject(setting) for setting in study.settings}
        )
    data["Where"] = found["holds"]
    for setting in study.settings:
        data[words.heading(setting, study.scenario)] = found[str(setting)]
    data["To within"] = found["within"]
    note = "Each is found by solving between the points. A pair that undo each other there can go unseen."
    return Table("Breakpoints", data, note, styles={"To within": "mixed"})


def pins(study: Sweep, found: pd.DataFrame, event: str) -> Spec:
    """A trace that lacks only its `y`. The outline keeps a pin visible on any colour."""
    name, symbol = PINS[event]
    return {
        "type": "scatter",
        "mode": "markers",
        "name": name,
        "x": found[str(study.settings[0])].to_numpy(),
        "marker": {"symbol": symbol, "size": 10, "color": theme.INK, "line": {"color": "white", "width": 1}},
        "cliponaxis": False,
        "hoverinfo": "text",
        "hovertext": [plain(sentence) for sentence in told(study, found)],
    }


def crosses(name: str, x: ArrayLike, y: ArrayLike) -> Spec:
    colour = theme.LOSS if name == "Failed" else theme.BASELINE
    marker = {"symbol": "x-thin", "size": 8, "line": {"color": colour, "width": 2}}
    return {"type": "scatter", "mode": "markers", "name": name, "x": x, "y": y, "marker": marker}


def _has_price_ceilings(study: Sweep) -> bool:
    swept = any(setting.kind == "max_price" for setting in study.settings)
    return swept or bool(np.isfinite(study.scenario.targets.max_price).any())
