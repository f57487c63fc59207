import pytest
from streamlit.testing.v1 import AppTest

from equilibrium import load, resources
from equilibrium.dashboard import current
from equilibrium.dashboard.tabs.what_if import results
from tests.studies.markets import mine, observed

pytestmark = pytest.mark.slow


@pytest.fixture
def app():
    running = AppTest.from_file(str(resources.APP), default_timeout=200)
    running.query_params["tab"] = "What-if"
    return running.run()


def go_to(app, **choices):
    for key, choice in choices.items():
        app.session_state[f"what_if.{key}"] = choice
    return said(app.run())


def said(app):
    assert not app.exception
    return " ".join(box.value for box in [*app.success, *app.warning, *app.error, *app.info]).replace(
        "\\", ""
    )


def labelled(widgets, label):
    return next(widget for widget in widgets if widget.label == label)


def test_each_question_opens_on_an_answer(app):
    title = load("three-regions").title
    assert "With supply in Kenya down 20%" in said(app)
    assert "With the routes from Zambia to Zimbabwe closed" in go_to(app, question="A route closes")
    assert "at 25%" in go_to(app, question="A duty changes")
    assert "“Policy given by hand” misses" in go_to(app, question="We set the policy")
    assert "With tariffs at zero" in go_to(app, question="Something else changes")
    assert f"to “{title}”" in go_to(app, question="Another scenario holds", example=title)


def test_a_bad_choice_is_explained_and_can_be_undone(app):
    go_to(app, study="Trade-off")
    assert "would change nothing" in said(labelled(app.multiselect, "In").select("Kenya").run())
    assert "supply cap in Kenya" in said(labelled(app.selectbox, "Setting").select("max_supply").run())


def test_long_work_waits_for_a_click(app, monkeypatch):
    monkeypatch.setattr(results, "AT_ONCE", 0)
    assert not go_to(app, study="Uncertainty", draws=16)
    assert "In 90% of the draws" in said(labelled(app.button, "Run the study").click().run())


def test_a_scenario_is_never_named_over_another(app):
    def keep(name):
        app.text_input[0].set_value(name)
        return said(labelled(app.button, "Keep").click().run())

    keep("Dry")
    go_to(app, study="Side by side")
    assert "Another scenario is called “dry”" in keep("dry")
    assert "do best under “Wet”" in keep("Wet")
    labelled(app.button, "Forget").click().run()
    assert not app.get("plotly_chart")


def test_a_forged_choice_is_not_taken_for_a_path(app, tmp_path):
    mine().save(tmp_path / "private.json")
    go_to(app, question="Another scenario holds", example=str(tmp_path / "private.json"))
    assert not app.get("plotly_chart")


def test_every_setting_of_a_network_has_its_controls(app, monkeypatch):
    monkeypatch.setattr(results, "AT_ONCE", 0)
    monkeypatch.setattr(current, "scenario", lambda scenario=observed(): scenario)  # noqa: B008
    assert "supply of rice in A down 20%" in said(app.run())
    assert "wheat" in labelled(app.selectbox, "Good to show").options
    assert "by hand" in go_to(app, question="We set the policy")
    go_to(app, study="Trade-off")
    for kind in ("quota", "group_target", "max_subsidy_cost", "max_price", "base_tax"):
        said(labelled(app.selectbox, "Setting").select(kind).run())
        assert labelled(app.button, "Run the study")


@pytest.mark.parametrize(
    ("choices", "policy"),
    [
        ({"Taxes and subsidies": "kept"}, "a policy kept from before the change"),
        ({"Taxes and subsidies": "none"}, "no new policy"),
        ({"question": "We set the policy"}, "a policy given by hand"),
    ],
)
def test_a_kept_scenario_keeps_its_policy_and_its_missed_targets(app, choices, policy):
    def keep(name):
        app.text_input[0].set_value(name)
        return said(labelled(app.button, "Keep").click().run())

    go_to(app, **choices)
    keep("Tried")
    go_to(app, study="Side by side")
    verdict = "The targets are left aside" if policy == "no new policy" else "Targets are missed"
    assert f"{verdict} under “Tried”." in keep("Plan")
    assert f"Tried, under {policy}" in [text.value for text in app.text]
