import pytest
from streamlit.testing.v1 import AppTest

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
