"""What the methods of a `Calibration` hand over to the reports, which load only when one is asked for."""

import os
from typing import TYPE_CHECKING

from equilibrium.calibration.result import Calibration
from equilibrium.files.atomic import write_file
from equilibrium.files.seals import subject_of
from equilibrium.model.errors import InputError
from equilibrium.reports.calibration.sentences import headline, notes, sentences, warnings
from solvers.names import unknown

if TYPE_CHECKING:
    import plotly.graph_objects as go

__all__ = ["notes", "plot", "save", "summary", "view", "warnings"]


def summary(calibration: Calibration) -> str:
    from equilibrium.reports.calibration.export import calibration_text

    return calibration_text(calibration)


def plot(calibration: Calibration, kind: str, good: str | None) -> "go.Figure":
    from equilibrium.reports.calibration.chart import KINDS, fit_chart

    if kind not in KINDS:
        raise InputError(unknown("chart", kind, KINDS))
    if good is not None and good not in calibration.scenario.good_names:
        raise InputError(unknown("good", good, calibration.scenario.good_names))
    return fit_chart(calibration, kind, good).figure


def save(calibration: Calibration, path: str | os.PathLike[str]) -> None:
    from equilibrium.reports.calibration.export import render
    from equilibrium.reports.export import format_of

    write_file(path, render(calibration, format_of(path)), subject_of("report", calibration.scenario))


def view(calibration: Calibration) -> str:
    from equilibrium.reports.blocks import Block, Text
    from equilibrium.reports.calibration.tables import leading_tables
    from equilibrium.reports.html import notebook_view

    blocks: list[Block] = [
        headline(calibration),
        Text(" ".join(sentences(calibration))),
        *leading_tables(calibration),
    ]
    return notebook_view(calibration.scenario.title, blocks)
