import pytest
from streamlit.testing.v1 import AppTest

from equilibrium import load, resources
from equilibrium.dashboard.tabs.what_if import results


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
    assert "Under the policy given by hand" in go_to(app, question="We set the policy")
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
