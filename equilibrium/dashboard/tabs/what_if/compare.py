"""The comparison's controls: a few common questions, each of which builds the second scenario."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
import streamlit as st

from equilibrium.dashboard.memory import remember
from equilibrium.dashboard.tabs.what_if import pickers
from equilibrium.dashboard.tabs.what_if.pickers import KEPT
from equilibrium.dashboard.tabs.what_if.results import show_study
from equilibrium.dashboard.widgets import caption, message, plain, uploads
from equilibrium.files.examples import EXAMPLES
from equilibrium.files.scenarios import load, load_uploads
from equilibrium.model.scenario import Scenario
from equilibrium.reports.labels import Units, label, with_unit
from equilibrium.studies.comparison import compare
from equilibrium.studies.differences import Comparison
from equilibrium.studies.kinds import KINDS
from equilibrium.studies.phrases import Phrase

POLICIES = {"own": "Found again for the targets", "kept": "Kept as today", "none": "None, before or after"}
RIVALS = {"own": "Today's policy", "none": "No policy"}

Pairs = tuple[tuple[str, float], ...]


class Second(NamedTuple):
    """The arguments of `compare`, in a form that can key a cache."""

    scenario: Scenario | None = None
    changes: Pairs = ()
    tax: Pairs = ()
    subsidy: Pairs = ()
    policy: str = "own"


def show(scenario: Scenario) -> None:
    question = st.pills(
        "What if…",
        list(QUESTIONS),
        default=next(iter(QUESTIONS)),
        required=True,
        key="what_if.question",
        **KEPT,
    )
    second = QUESTIONS[question](scenario, pickers.scope(scenario, "compare"))
    if second is None:
        return
    words, options = ("Compared with", RIVALS) if second.tax else ("Taxes and subsidies", POLICIES)
    policy = st.radio(
        words, list(options), 0, options.__getitem__, f"what_if.{words}", horizontal=True, **KEPT
    )
    second = second._replace(policy=policy)
    show_study("compare", scenario, second, 0, lambda _: _compare(scenario, second))


def _compare(scenario: Scenario, second: Second) -> Comparison:
    tax, subsidy = dict(second.tax) or None, dict(second.subsidy) or None
    with st.spinner("Solving both sides"):
        return compare(
            scenario,
            second.scenario,
            changes=dict(second.changes),
            tax=tax,
            subsidy=subsidy,
            policy=second.policy,
        )


def _harvest(scenario: Scenario, key: str) -> Second | None:
    sloping = np.flatnonzero(~scenario.economy.supply.flat)
    if not len(sloping):
        message(
            "info", "Every supply curve here is flat, so there is no harvest to lose. Try closing a route."
        )
        return None
    names = [scenario.source_names[row] for row in sloping]
    largest = names[np.nan_to_num(pickers.today(scenario).outcome.supply[sloping]).argmax()]
    with st.container(horizontal=True, gap="medium"):
        where = st.multiselect(
            "In", names, [largest], key=f"{key}.harvest", placeholder="Everywhere", width=360, **KEPT
        )
        lost = st.slider(
            "Share lost at every price", 0, 100, 20, 5, "%d%%", "what_if.lost", width=320, **KEPT
        )
    return Second(changes=((str(Phrase("supply", tuple(where))), (100 - lost) / 100),))


def _closure(scenario: Scenario, key: str) -> Second | None:
    flows = pickers.today(scenario).flows
    abroad = flows[flows["source"] != flows["market"]].nlargest(1, "flow")
    with st.container(horizontal=True):
        sources, markets = (
            tuple(
                st.multiselect(
                    word,
                    names,
                    abroad[end].tolist(),
                    key=f"{key}.{end}",
                    placeholder="Anywhere",
                    width=320,
                    **KEPT,
                )
            )
            for word, names, end in (
                ("From", scenario.source_names, "source"),
                ("To", scenario.market_names, "market"),
            )
        )
    if not sources and not markets:
        message("info", "Choose where the closed routes start, where they end, or both.")
        return None
    return Second(changes=((str(Phrase("capacity", (), sources, markets)), 0.0),))


def _changes(scenario: Scenario, key: str) -> Second:
    chosen = []
    for row, default in pickers.rows(
        key, pickers.usable_among(scenario, ("tariffs", "freight", "demand")), "a change"
    ):
        phrase = pickers.phrase(scenario, row, default)
        usual = {"tariffs": 0.0}.get(
            phrase.kind, 1.2 if KINDS[phrase.kind].is_factor else pickers.usual_span(scenario, phrase)[1]
        )
        chosen.append((phrase, pickers.value("Value", scenario, phrase, usual, row)))
    return Second(changes=tuple(pickers.distinct(chosen).items()))


def _own_policy(scenario: Scenario, key: str) -> Second:
    usual = pickers.typical(pickers.today(scenario).outcome.supply_price / 10)
    left, right = st.columns(2)
    with left:
        tax = _instrument(scenario, "tax", "Source", scenario.source_names, usual, usual, key)
    with right:
        subsidy = _instrument(scenario, "subsidy", "Market", scenario.market_names, 0.0, usual, key)
    return Second(tax=tax, subsidy=subsidy)


def _instrument(
    scenario: Scenario,
    instrument: str,
    noun: str,
    names: tuple[str, ...],
    default: float,
    size: float,
    key: str,
) -> Pairs:
    """One figure for all regions, and a table of exceptions."""
    key, units = f"{key}.{instrument}", Units.of(scenario)
    words = plain(with_unit(f"{instrument.capitalize()} in every {noun.lower()}", units.price))
    everywhere = st.number_input(words, 0.0, None, default, pickers.step_for(size), "%g", key, **KEPT)
    # An editor forgets its edits when it is hidden, so they are kept here and given back to a new one.
    typed: dict[str, float] = st.session_state.setdefault(f"{key}.typed", {})
    heading = label(instrument, units)
    if f"{key}.editor" not in st.session_state:
        st.session_state[f"{key}.table"] = pd.DataFrame(
            {noun: names, heading: [typed.get(name, np.nan) for name in names]}
        )
    with st.expander(f"Exceptions by {noun.lower()}"):
        table = st.session_state[f"{key}.table"]
        edited = st.data_editor(
            table, hide_index=True, disabled=[noun], key=f"{key}.editor", placeholder="",
            column_config={heading: st.column_config.NumberColumn(min_value=0.0)},
        )  # fmt: skip
    typed.clear()
    typed.update(edited.dropna().to_numpy().tolist())
    return tuple((dict.fromkeys(names, everywhere) | typed).items())


def _other_scenario(scenario: Scenario, key: str) -> Second | None:
    left, right = st.columns(2)
    with left:
        files = uploads("The second scenario", "what_if.second", ("xlsx", "zip", "json", "csv"))
    example = right.selectbox(
        "Or an example",
        list(EXAMPLES),
        None,
        lambda name: EXAMPLES[name].title,
        "what_if.example",
        disabled=bool(files),
        **KEPT,
    )
    if not files and not example:
        caption("Upload a scenario, such as one that you saved in the Policy tab, or choose an example.")
        return None
    second = remember(
        "what_if.second",
        files or example,
        lambda: load(example) if example and not files else load_uploads(files),
        keep=1,
    )
    if second.warnings:
        message("warning", "Check the second scenario:", second.warnings)
    return Second(second)


QUESTIONS: dict[str, Callable[[Scenario, str], Second | None]] = {
    "A harvest fails": _harvest,
    "A route closes": _closure,
    "We set the policy": _own_policy,
    "Something else changes": _changes,
    "Another scenario holds": _other_scenario,
}
