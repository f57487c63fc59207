"""The page's logic, run by Streamlit's test harness. tests/browser drives the real page."""

import json
import subprocess
import sys

import pytest
from streamlit.testing.v1 import AppTest

from equilibrium.dashboard.tabs.policy.results import VIEWS
from equilibrium.files.examples import EXAMPLES
from equilibrium.resources import APP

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
    assert "Every target is met" in said(opened(example=example).success)


@pytest.mark.parametrize(
    "query",
    [
        {"example": "maize"},
        TINY | {"caps": "10"},
        TINY | {"caps": "200", "floors": "0"},
        TINY | {"edits": FLAT},
    ],
    ids=["solved", "impossible", "no policy", "flat"],
)
def test_every_view_and_editor_draws(query):
    app = opened(**query)
    editors = ["Supply caps", "Demand floors", "Supply curves", "Demand curves", "Routes"] * 2
    for view, editor in zip(VIEWS, editors, strict=False):
        app.session_state["policy.view"], app.session_state["policy.editor"] = view, editor
        app.session_state["policy.editing"] = True
        assert ran(app).get("plotly_chart") or view in ("Map", "Checks and calibration")
        assert app.dataframe


def test_impossible_targets_are_explained_and_can_be_undone():
    app = opened(**TINY)
    app = ran(control(app.slider, "Supply caps").set_value(50))
    assert "No policy can meet these targets" in said(app.error)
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
        ({"caps": "10"}, "error", "nothing to race for", False),
        ({"caps": "200", "floors": "0", "max_tax": "0"}, "info", "one call settles it", True),
        ({"edits": '{"routes":[[["S1","D1"],{"tariff_rate":0.1}]]}'}, "warning", "not a gradient", True),
        ({"sources": "150", "markets": "150"}, "info", "can take minutes", False),
    ],
)
def test_the_race_explains_what_it_cannot_do(query, kind, words, raced):
    app = opened({"methods.limit": 25}, tab="Methods", **TINY | query)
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
