"""The comparison's controls: a few common questions, each of which builds the second scenario."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
import streamlit as st

from equilibrium.api.studies import compare
from equilibrium.dashboard import current
from equilibrium.dashboard.keeping import kept
from equilibrium.dashboard.memory import remember
from equilibrium.dashboard.tabs.what_if import pickers
from equilibrium.dashboard.tabs.what_if.naming import Case, named_cases, offer_to_name
from equilibrium.dashboard.tabs.what_if.pickers import KEPT
from equilibrium.dashboard.tabs.what_if.results import show_study
from equilibrium.dashboard.widgets import caption, message, plain, showing_faults, uploads
from equilibrium.files.examples import EXAMPLES
from equilibrium.files.scenarios import load_uploads
from equilibrium.model.scenario import Scenario
from equilibrium.reports.labels import Units, label, with_unit
from equilibrium.studies.comparison import Comparison

POLICIES = {"own": "Found again for the targets", "kept": "Kept as proposed", "none": "Only those in force"}
RIVALS = {"own": "The proposed policy", "none": "No new policy"}
DUTY = "A duty changes"
# The duty that an example's own question asks about, on which the tab then opens.
ASKED = {"soya": ({"of": ["beans"], "from": ["United States"], "to": ["China"]}, 28)}

Pairs = tuple[tuple[str, float], ...]


class Second(NamedTuple):
    """The arguments of `compare`, in a form that can key a cache."""

    scenario: Scenario | None = None
    changes: Pairs = ()
    tax: Pairs = ()
    subsidy: Pairs = ()
    policy: str = "own"
    names: tuple[str, str] | None = None


def show(scenario: Scenario) -> None:
    controls, results = st.columns([1, 3], gap="medium")
    with controls:
        second = _ask(scenario)
    if second is None:
        return
    with results, showing_faults():
        study = show_study("compare", scenario, second, 0, lambda _: _compare(scenario, second))
        if isinstance(study, Comparison):
            with controls:
                _offer_to_keep(study)


def _offer_to_keep(study: Comparison) -> None:
    """Offer the second side for Side by side, and the first too where the Policy tab cannot supply it."""
    second = Case.of(study.second, "typed" if study.typed else study.policy)
    offer_to_name(second, study.names[1], "what_if.compare", "Keep it for Side by side as")
    first = Case.of(study.first, "none" if study.policy == "none" else "own")
    if (study.assumptions or first.policy == "none") and not first.is_same(second):
        offer_to_name(first, study.names[0], "what_if.compare.first", "Keep the first side as")


def _ask(scenario: Scenario) -> Second | None:
    opening = DUTY if current.workspace().choice in ASKED else next(iter(QUESTIONS))
    question = st.pills(
        "What if…", list(QUESTIONS), default=opening, required=True, key="what_if.question", wrap=True, **KEPT
    )
    second = QUESTIONS[question](scenario, pickers.scope(scenario, "compare"))
    if second is None:
        return None
    words, options = (
        ("Compared with", RIVALS) if second.tax or second.subsidy else ("Taxes and subsidies", POLICIES)
    )
    return second._replace(
        policy=st.radio(words, list(options), 0, options.__getitem__, f"what_if.{words}", **KEPT)
    )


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
            names=second.names,
        )


def _harvest(scenario: Scenario, key: str) -> Second | None:
    economy = scenario.economy
    if "supply" not in pickers.usable_kinds(scenario):
        message(
            "info", "Every supply curve here is flat, so there is no harvest to lose. Try closing a route."
        )
        return None
    supply = np.nan_to_num(pickers.today(scenario).outcome.supply)
    largest = int(np.where(economy.supply.flat & np.isinf(economy.capacity), -1.0, supply).argmax())
    good = scenario.good_names[economy.nodes.good[economy.source_node[largest]]]
    with st.container(horizontal=True, gap="medium"):
        first = {"of": [good], "in": [scenario.source_names[largest]]}
        setting = pickers.placed(scenario, "supply", f"{key}.harvest", first)
        lost = st.slider(
            "Share lost at every price", 0, 100, 20, 5, "%d%%", "what_if.lost", width=320, **KEPT
        )
    return Second(changes=((str(setting), (100 - lost) / 100),))


def _closure(scenario: Scenario, key: str) -> Second | None:
    with st.container(horizontal=True):
        setting = pickers.placed(scenario, "capacity", f"{key}.closure", _busiest(scenario))
    if not setting.names:
        message("info", "Choose where the closed routes start, where they end, or both.")
        return None
    return Second(changes=((str(setting), 0.0),))


def _duty(scenario: Scenario, key: str) -> Second:
    first, usual = ASKED.get(current.workspace().choice) or (_busiest(scenario), 25)
    with st.container(horizontal=True):
        setting = pickers.placed(scenario, "tariff_rate", f"{key}.duty", first)
        rate = st.number_input(
            "New duty (% of value)", 0.0, 1000.0, float(usual), 5.0, "%g", f"{key}.rate", width=170, **KEPT
        )
    return Second(changes=((str(setting), rate / 100),))


def _busiest(scenario: Scenario) -> dict[str, list[str]]:
    """The ends of the largest flow between two regions."""
    flows = pickers.today(scenario).flows
    abroad = flows[flows["source"] != flows["market"]].nlargest(1, "flow")
    return {"from": abroad["source"].tolist(), "to": abroad["market"].tolist()}


def _changes(scenario: Scenario, key: str) -> Second:
    chosen = []
    for row, default in pickers.rows(
        key, pickers.usable_among(scenario, ("tariffs", "freight", "demand")), "a change"
    ):
        setting = pickers.setting(scenario, row, default)
        usual = {"tariffs": 0.0}.get(
            setting.kind, 1.2 if setting.is_factor else pickers.usual_span(scenario, setting)[1]
        )
        chosen.append((setting, pickers.value("Value", scenario, setting, usual, row)))
    return Second(changes=tuple(pickers.distinct(chosen).items()))


def _own_policy(scenario: Scenario, key: str) -> Second:
    economy, sources = scenario.economy, len(scenario.source_names)
    labels, goods = np.array(scenario.curve_labels, object), economy.nodes.good[economy.curve_node]
    chosen = np.ones(len(labels), bool)
    if len(scenario.good_names) > 1:
        good = st.selectbox("On", scenario.good_names, key=f"{key}.good", width=240, **KEPT)
        chosen, key = goods == scenario.good_names.index(good), f"{key}.{good}"
    units = Units.of(scenario, scenario.good_names[goods[chosen][0]] if chosen.any() else None)
    prices = pickers.today(scenario).outcome.node_price[economy.curve_node]
    usual, is_source = pickers.typical(prices[chosen] / 10), np.arange(len(labels)) < sources
    tax = _instrument(units, "tax", "Source", labels[chosen & is_source].tolist(), usual, usual, key)
    subsidy = _instrument(units, "subsidy", "Market", labels[chosen & ~is_source].tolist(), 0.0, usual, key)
    return Second(tax=tax, subsidy=subsidy)


def _instrument(
    units: Units,
    instrument: str,
    noun: str,
    names: list[str],
    default: float,
    size: float,
    key: str,
) -> Pairs:
    """One figure for all regions, and a table of exceptions."""
    if not names:
        return ()
    key = f"{key}.{instrument}"
    words = plain(with_unit(f"{instrument.capitalize()} in every {noun.lower()}", units.price))
    everywhere = st.number_input(words, 0.0, None, default, pickers.step_for(size), "%g", key, **KEPT)
    # An editor forgets its edits when it is hidden, so they are kept here and given back to a new one.
    typed: dict[str, float] = kept(f"{key}.typed", {})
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
    files = uploads("The second scenario", "what_if.second", ("xlsx", "xls", "ods", "zip", "json", "csv"))
    # A choice is only ever looked up here, so nothing that a visitor sends is taken for a path.
    known = {example.title: example.scenario for example in EXAMPLES.values()}
    known |= {name: case.scenario for name, case in list(named_cases().items())}
    name = st.selectbox(
        "Or an example, or one that you named",
        list(known),
        None,
        key="what_if.example",
        disabled=bool(files),
        **KEPT,
    )
    if files:
        second = remember("what_if.second", files, lambda: load_uploads(files), keep=1)
        name = second.title if second.title not in ("", scenario.title) else files[0].name
    elif name in known:
        second = known[name]
    else:
        caption("Upload a scenario, such as one that you saved in the Policy tab, or choose an example.")
        return None
    own = scenario.title if scenario.title.casefold() not in ("", name.casefold()) else "In the Policy tab"
    return Second(second, names=(own, name) if own.casefold() != name.casefold() else None)


QUESTIONS: dict[str, Callable[[Scenario, str], Second | None]] = {
    "A harvest fails": _harvest,
    "A route closes": _closure,
    DUTY: _duty,
    "We set the policy": _own_policy,
    "Something else changes": _changes,
    "Another scenario holds": _other_scenario,
}
