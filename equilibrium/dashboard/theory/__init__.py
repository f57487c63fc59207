"""Each problem's statement and each method's rule, from the two TOML files here.

Streamlit sets the formulas with its own copy of KaTeX, so nothing loads from the network.
"""

import tomllib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import streamlit as st

from equilibrium.dashboard.method_names import title_of
from equilibrium.dashboard.widgets import caption, heading, paragraph

Formulas = Sequence[str]


@dataclass(frozen=True)
class Method:
    """`form` is a key of `FORMS`, or blank for a method that is made for one problem."""

    rule: Formulas
    needs: str
    about: str
    form: str = ""


@dataclass(frozen=True)
class Problem:
    statement: Formulas
    symbols: str
    auto: Sequence[str]
    choice: str
    forms: Mapping[str, str]

    def as_taken_by(self, method: str) -> str:
        """How the problem takes the form that the method's symbols refer to."""
        form = METHODS[method].form
        return form and (self.forms.get(method) or self.forms[form])


def _read(name: str) -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name(name).read_text(encoding="utf-8"))


def _methods(given: Mapping[str, Any]) -> dict[str, Method]:
    methods: dict[str, Method] = {}
    for name, entries in given["methods"].items():
        like = entries.pop("like", None)
        methods[name] = replace(methods[like], **entries) if like else Method(**entries)
    relaxed = methods.pop("relaxed-ppa")
    return methods | {
        f"relaxed-ppa-{order}-{step}": replace(relaxed, rule=[*predictor, *relaxed.rule, *corrector])
        for order, predictor in given["predictors"].items()
        for step, corrector in given["correctors"].items()
    }


_GIVEN = _read("methods.toml")
FORMS: dict[str, Formulas] = _GIVEN["forms"]
METHODS = _methods(_GIVEN)
PROBLEMS = {name: Problem(**entries) for name, entries in _read("problems.toml").items()}


def show_formulas(formulas: Formulas, side_by_side: bool = False) -> None:
    """One to a line, or as many to a line as there is room for."""
    with st.container(horizontal=side_by_side, gap="medium" if side_by_side else None):
        for formula in formulas if side_by_side else [_stacked(formulas)]:
            st.latex(formula, width="content")


def show_rule(method: str) -> None:
    show_formulas(METHODS[method].rule)
    paragraph(f"Needs: {METHODS[method].needs}")
    caption(METHODS[method].about)


def show_statement(problem: str) -> None:
    show_formulas(PROBLEMS[problem].statement, side_by_side=True)
    caption(PROBLEMS[problem].symbols)


def show_methods(problem: str, chosen: Iterable[str]) -> None:
    """The rule of each chosen method, in the terms of this problem."""
    given, chosen = PROBLEMS[problem], list(chosen)
    heading("How it is solved")
    caption(given.choice if "auto" in chosen else "")
    methods = list(
        dict.fromkeys(each for name in chosen for each in (given.auto if name == "auto" else [name]))
    )
    for method, tab in zip(methods, st.tabs(list(map(title_of, methods))), strict=True):
        with tab:
            if form := METHODS[method].form:
                show_formulas(FORMS[form], side_by_side=True)
                caption(given.as_taken_by(method))
            show_rule(method)


def _stacked(formulas: Formulas) -> str:
    return r"\begin{aligned}&" + r"\\[2pt]&".join(formulas) + r"\end{aligned}"
