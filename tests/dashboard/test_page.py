"""The page's logic, run by Streamlit's test harness. tests/browser drives the real page."""

import json
import subprocess
import sys
from itertools import cycle

import pytest
from streamlit.testing.v1 import AppTest

from equilibrium import solve
from equilibrium.dashboard.tabs.policy import editors, steps
from equilibrium.dashboard.tabs.policy.results import VIEWS
from equilibrium.files.examples import EXAMPLES
from equilibrium.resources import APP

pytestmark = pytest.mark.slow

FLAT = json.dumps({"sources": [["S1", {"slope": 0}]]})
TINY = {"example": "random", "sources": "3", "markets": "4"}


def opened(state=(), **query):
    app = AppTest.from_file(str(APP), default_timeout=300)
    app.query_params.update(query)
    for key, value in dict(state).items():
        app.session_state[key] = value
    return ran(app)


def ran(app):
    app = app.run()
    assert not app.exception
    return app


def said(boxes):
    return " ".join(box.value for box in boxes).replace("\\", "")


def control(widgets, label):
    return next(widget for widget in widgets if widget.label.startswith(label))


@pytest.mark.parametrize("example", EXAMPLES)
def test_every_example_opens_solved(example):
    app = opened(example=example)
    assert "Every target is met" in said(app.warning if example == "rice" else app.success)
    assert ("Good" in [box.label for box in app.selectbox]) == (example == "soya")
    assert ("policy.calibrate" in [button.key for button in app.button]) == (example == "rice")


@pytest.mark.parametrize(
    "query",
    [
        {"example": "maize"},
        TINY | {"caps": "10"},
        TINY | {"caps": "200", "floors": "0"},
        TINY | {"edits": FLAT},
        {"example": "soya"},
    ],
    ids=["solved", "impossible", "no policy", "flat", "goods"],
)
def test_every_view_and_editor_draws(query):
    app = opened({"policy.step": steps.TARGETS, "policy.everything": True}, **query)
    views = [view for view in VIEWS if view != "Processing" or query == {"example": "soya"}]
    for view, editor in zip(cycle(views), [*editors.TARGETS, *editors.TABLES]):
        app.session_state["policy.view"], app.session_state["policy.editor"] = view, editor
        assert ran(app).get("html") and app.dataframe
        assert app.session_state["policy.view"] == view


@pytest.mark.parametrize("step", steps.STEPS)
@pytest.mark.parametrize("example", ["rice", "soya", "three-regions"])
def test_every_step_draws(step, example):
    app = opened({"policy.step": step}, example=example)
    assert any(f">{step}</h3>" in block.proto.body for block in app.get("html"))


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ({"example": "maize", "floors": "115"}, "negative"),
        ({"example": "maize", "edits": '{"routes":[[["Uganda","Kenya"],{"tariff_rate":25}]]}'}, "2500%"),
        ({"example": "rice"}, "Calibration"),
    ],
)
def test_the_banner_is_green_only_without_a_warning_and_lists_each(query, words):
    app = opened(**query)
    warnings = solve(app.session_state["workspace"].scenario, "direct").warnings
    assert not app.success and words in said(app.warning)
    assert all(warning in said(app.warning).replace("\u2060", "") for warning in warnings)


def test_a_changed_scenario_lists_its_changes_in_place_of_the_question():
    captions = said(opened(example="maize", caps="98").caption)
    assert "Changed from East African maize: supply cap" in captions
    assert EXAMPLES["maize"].question not in captions


def test_one_button_calibrates_and_a_shock_is_not_offered_to_be_fitted_away():
    app = ran(opened(example="rice", caps="99").button("policy.calibrate").click())
    assert app.success and len(app.get("plotly_chart")) == 4
    assert control(app.slider, "Supply caps").value == 99
    link = {name: value if isinstance(value, str) else value[0] for name, value in app.query_params.items()}
    shocked = opened(**link, edits='{"routes":[[["Abroad","Capital"],{"tariff":40}]]}')
    assert shocked.session_state["workspace"].scenario.calibrated
    assert "policy.calibrate" not in [button.key for button in shocked.button]
    assert not ran(control(app.button, "Undo all").click()).session_state["workspace"].scenario.calibrated


def test_a_calibration_that_fails_says_why():
    island = [-1, {"name": "Isle", "base_price": 500, "base_quantity": 9, "elasticity": 1}]
    app = opened(example="rice", edits=json.dumps({"markets": [island]}))
    assert "what was used in Isle" in said(ran(app.button("policy.calibrate").click()).error)


def more_policy(kind, example="three-regions"):
    app = opened({"policy.more": True, "policy.kind": kind}, example=example)

    def given(widgets, label, value=None):
        widget = control(getattr(app, widgets), label)
        widget.click() if widgets == "button" else widget.set_value(value)
        app.session_state["policy.more"] = True
        return ran(app).session_state["workspace"].scenario

    return app, given


def test_a_budget_can_be_set_and_cleared():
    app, given = more_policy("Budget")
    assert given("number_input", "Subsidy budget", 1000.0).targets.max_subsidy_cost == 1000
    assert "The budget buys" in said(app.warning)
    given("number_input", "Subsidy budget", -1.0)
    assert "max_subsidy_cost" in said(app.error)
    assert not given("number_input", "Subsidy budget", None).targets.has_budget


def test_a_price_ceiling_goes_to_every_market_of_one_good():
    _, given = more_policy("Price ceiling", "soya")
    given("selectbox", "Price ceiling for", "Every market (oil)")
    ceilings = given("number_input", "Price ceiling (USD/t)", 870.0).markets.groupby("good")["max_price"]
    assert ceilings.count().to_dict() == {"beans": 0, "meal": 0, "oil": 20}


def test_a_tax_in_force_goes_to_one_source():
    _, given = more_policy("In force")
    given("selectbox", "Tax in force for", EXAMPLES["three-regions"].scenario.source_names[1])
    assert given("number_input", "Tax in force (", 3.0).targets.base_tax.tolist() == [0, 3, 0]


def test_a_group_can_be_added_changed_and_removed():
    app, given = more_policy("Groups")
    given("multiselect", "Members", [1, 2])
    given("number_input", "Joint supply cap", 150.0)
    assert given("button", "Add the group").targets.groups.weights.toarray().tolist() == [[0, 1, 1, 0, 0, 0]]
    assert given("number_input", "Joint supply cap", 160.0).groups["max_supply"].item() == 160
    assert given("slider", "Supply caps", 110).groups["max_supply"].item() == 176
    assert given("button", "Remove the group").group_names == ()
    assert not app.error


def test_impossible_targets_are_explained_and_can_be_undone():
    app = opened(**TINY)
    app = ran(control(app.slider, "Supply caps").set_value(50))
    assert "The targets cannot all be met" in said(app.error)
    assert "40" in said(app.error)  # The floors are 160, and half the caps 120.
    app = ran(control(app.button, "Undo all changes").click())
    assert control(app.slider, "Supply caps").value == 100
    assert app.success


def test_a_ceiling_that_binds_lists_the_shortfalls():
    app = opened(example="three-regions")
    app = ran(control(app.number_input, "Tax ceiling").set_value(1.0))
    assert "missed" in said(app.warning)
    assert any("Missed targets" in block.proto.body for block in app.get("html"))
    assert ran(control(app.number_input, "Tax ceiling").set_value(None)).success


def test_a_method_that_does_not_apply_loses_no_edit():
    app = opened(**TINY, edits=FLAT, method="extragradient", caps="90")
    assert "The curve is flat in S1" in said(app.error)
    app = ran(control(app.selectbox, "Method").set_value("direct"))
    assert app.success
    assert app.session_state["workspace"].scenario.sources.loc[0, ["slope", "max_supply"]].tolist() == [0, 72]


def test_a_bad_link_is_explained_over_the_opening_example():
    app = opened(example="weat")
    assert "could not be followed" in said(app.error)
    assert app.success


def test_the_cache_of_solutions_is_bounded():
    app = opened(**TINY)
    for percent in range(90, 97):
        app = ran(control(app.slider, "Supply caps").set_value(percent))
    assert len(app.session_state["memory.solutions"]) == 4


@pytest.mark.parametrize(
    ("query", "kind", "words", "raced"),
    [
        ({"edits": FLAT}, "info", "Only the direct method applies", False),
        ({"caps": "10"}, "error", "no answer for the methods to find", False),
        ({"caps": "200", "floors": "0", "max_tax": "0"}, "info", "one call settles it", True),
        ({"edits": '{"routes":[[["S1","D1"],{"tariff_rate":0.1}]]}'}, "warning", "not a gradient", True),
        ({"sources": "150", "markets": "150"}, "info", "can take minutes", False),
    ],
)
def test_the_race_explains_what_it_cannot_do(query, kind, words, raced):
    app = opened({"methods.view": "Race", "methods.limit": 25}, tab="Methods", **TINY | query)
    assert words in said(getattr(app, kind))
    assert bool(app.get("plotly_chart")) == raced
    assert "memory.solutions" not in app.session_state


def test_only_the_open_tab_is_imported():
    script = (
        "import sys; from streamlit.testing.v1 import AppTest;"
        f"AppTest.from_file({str(APP)!r}, default_timeout=300).run();"
        "print({name.split('.')[3] for name in sys.modules if 'dashboard.tabs.' in name})"
    )
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, cwd=APP.parent)
    assert run.stdout.strip() == "{'policy'}", run.stderr
