"""The upload of trade statistics, in Streamlit's test harness."""

import pytest
from streamlit.testing.v1 import AppTest


def page():
    import streamlit as st

    from equilibrium.dashboard.widgets.trade_data import ask_about_trade_data
    from tests.files.test_trade_data import food_balances

    st.session_state["scenario"] = ask_about_trade_data(
        st.session_state.setdefault("files", [food_balances()]), "fao"
    )


@pytest.mark.slow
def test_each_answer_brings_the_next_question_and_the_last_a_scenario():
    app = AppTest.from_function(page, default_timeout=60).run()
    assert [box.label for box in app.selectbox] == ["Item"]
    app.selectbox[0].select("Rice and products").run()
    app.selectbox[1].select("2019").run()
    assert (app.session_state["scenario"], "Price" in app.info[0].value) == (None, True)
    app.number_input[0].set_value(-4).run()
    assert "above 0" in app.error[0].value
    app.number_input[0].set_value(400).run()
    scenario = app.session_state["scenario"]
    assert scenario.sources["base_quantity"].tolist() == [60e3, 400e3, 4e3]
    assert app.run().session_state["scenario"] is scenario
