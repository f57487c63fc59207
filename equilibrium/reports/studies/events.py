"""A sweep's marks: in words, in a table, and as pins on a chart."""

from typing import Any

import pandas as pd
from numpy.typing import ArrayLike

from equilibrium.reports import theme
from equilibrium.reports.blocks import Table
from equilibrium.reports.charts.base import Spec, plain
from equilibrium.reports.labels import Units
from equilibrium.reports.numbers import count, number
from equilibrium.reports.studies import words
from equilibrium.studies.tradeoff import Sweep
from equilibrium.wording import listing

PINS = {
    "binds": ("Starts to bind", "triangle-up"),
    "surplus": ("Breaks even", "diamond"),
    "impossible": ("Becomes impossible", "square"),
}
MOST_TOLD = 4


def event_words(mark: Any) -> str:
    """What holds on one side of a mark."""
    target, instrument = ("cap", "tax") if mark.side == "source" else ("floor", "subsidy")
    return {
        "impossible": "No policy can meet the targets",
        "surplus": "The budget is in surplus",
        "binds": f"The {target} in {mark.name} binds" if mark.side else "Some target binds",
        "at_ceiling": f"The {instrument} in {mark.name} is at its ceiling and its {target} is missed",
    }[mark.event]


def told(study: Sweep, marks: pd.DataFrame) -> list[str]:
    """Each mark as a sentence."""
    units, phrases = Units.of(study.scenario), {str(phrase): phrase for phrase in study.settings}
    sentences = []
    for position, mark in enumerate(marks.itertuples()):
        phrase = phrases[mark.along]
        where = words.setting_at(phrase, marks[mark.along].iloc[position], units)
        if mark.event == "surplus":
            sentences.append(f"The budget breaks even at {where}, and is in surplus {mark.holds} that.")
        else:
            sentences.append(f"{event_words(mark)} {mark.holds} {where}.")
    return sentences


def sentences(study: Sweep) -> list[str]:
    """The marks of a single setting that matter most."""
    marks = study.marks
    main = told(study, marks[marks["event"] == "impossible"])
    even = marks[marks["event"] == "surplus"]
    if len(even) == 1:
        main += told(study, even)
    elif len(even):
        values, unit = (
            map(number, even[str(study.settings[0])]),
            words.unit_of(study.settings[0], Units.of(study.scenario)),
        )
        main.append(f"The budget breaks even at {listing(list(values), MOST_TOLD)} {unit}".strip() + ".")
    targets = marks[marks["event"].isin(["binds", "at_ceiling"])]
    if len(targets) <= MOST_TOLD:
        return main + told(study, targets)
    return [
        *main,
        f"A target or a ceiling starts to bind at {count(len(targets), 'value')}, listed under Marks.",
    ]


def table(study: Sweep) -> Table:
    marks, units = study.marks, Units.of(study.scenario)
    data = pd.DataFrame({"What happens": [event_words(mark) for mark in marks.itertuples()]}, dtype=object)
    if len(study.settings) == 2:
        data["With"] = marks["along"].map({str(phrase): words.subject(phrase) for phrase in study.settings})
    data["Where"] = marks["holds"]
    for phrase in study.settings:
        data[words.heading(phrase, units)] = marks[str(phrase)]
    data["To within"] = marks["within"]
    note = (
        "Each mark is found by solving between the points. A pair that undo each other there can go unseen."
    )
    return Table("Marks", data, note, styles={"To within": "mixed"})


def pins(study: Sweep, marks: pd.DataFrame, event: str) -> Spec:
    """A trace that lacks only its `y`. The outline keeps a pin visible on any colour."""
    name, symbol = PINS[event]
    return {
        "type": "scatter",
        "mode": "markers",
        "name": name,
        "x": marks[str(study.settings[0])].to_numpy(),
        "marker": {"symbol": symbol, "size": 10, "color": "#22262E", "line": {"color": "white", "width": 1}},
        "cliponaxis": False,
        "hoverinfo": "text",
        "hovertext": [plain(sentence) for sentence in told(study, marks)],
    }


def crosses(name: str, x: ArrayLike, y: ArrayLike) -> Spec:
    colour = theme.LOSS if name == "Failed" else theme.BASELINE
    marker = {"symbol": "x-thin", "size": 8, "line": {"color": colour, "width": 2}}
    return {"type": "scatter", "mode": "markers", "name": name, "x": x, "y": y, "marker": marker}
