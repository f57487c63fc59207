from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

from equilibrium.dashboard.tabs.field_rounds.records import Desk
from equilibrium.files.field_log import read_parts

pytestmark = pytest.mark.slow


def tab():
    from equilibrium.dashboard.tabs import field_rounds

    field_rounds.show()


@pytest.mark.parametrize(("example", "world"), [("soya", "harvest")])
def test_a_round_is_played_and_undone(example, world):
    page = AppTest.from_function(tab, default_timeout=120).run()
    page.selectbox("field.example").set_value(example)
    page.selectbox("field.world").set_value(world)
    page.toggle("field.prices").set_value(True).run()
    page.button("field.play").click().run()
    assert not page.exception and not page.error and page.button("field.play").label == "Play round 3"
    assert any("Integral controller" in caption.value for caption in page.caption)
    assert page.button("field.undo").click().run().button("field.play").label == "Play round 2"


def test_a_users_log_gives_advice_and_takes_a_switch():
    page = AppTest.from_function(tab, default_timeout=120)
    page.session_state["field.mode"] = "Your records"
    page.session_state["field.desk"] = Desk(read_parts(Path(__file__).parents[1] / "samples" / "field-log-2"))
    page.run()
    assert not page.exception and "advice for round 2025" in page.info[0].value
    page.toggle("field.moving.0").set_value(True).run()
    page.button("field.no_prior").click().run()
    parts = page.session_state["field.desk"].parts
    assert not page.exception and parts.settings["moving"] and parts.prior is None


def test_a_typo_in_a_users_log_turns_the_verdict_red():
    parts = read_parts(Path(__file__).parents[1] / "samples" / "field-log-1").in_newest_format()
    rounds = parts.checked().rounds.copy()
    rounds.loc[rounds["quantity"] == 28, "quantity"] = 280
    desk = Desk(parts)
    desk.edit("rounds", rounds)
    page = AppTest.from_function(tab, default_timeout=120)
    page.session_state["field.mode"] = "Your records"
    page.session_state["field.desk"] = desk
    page.run()
    assert not page.exception and not page.info
    assert "deliveries of 353 against a supply of 101" in page.error[0].value
