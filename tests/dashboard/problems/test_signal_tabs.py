"""The Lasso, Deblurring, Split feasibility and Step sizes tabs, run by Streamlit's test harness."""

import json
import re

import numpy as np
import plotly.graph_objects as go
import pytest
from streamlit.testing.v1 import AppTest

from equilibrium.dashboard.widgets import Upload
from equilibrium.files.images import Picture, png_bytes
from equilibrium.resources import APP

SALES = (
    b"price,<b>rain</b>,flat,sales\n1,5,0.1,7\n2,3,0.1,9\n3,8,0.1,11\n4,1,0.1,13\n5,4,0.1,15\n7,4,0.1,19\n"
)
RECIPE = b",oats,milk\nenergy,4,1\nfat,1,2\n"
PHOTO = png_bytes(Picture(np.random.default_rng(0).integers(0, 256, (12, 700), np.uint8)))


def opened(tab, files=(), **state):
    app = AppTest.from_file(str(APP), default_timeout=300)
    app.query_params.update(tab="Other problems", problem=tab)
    for key, data in dict(files).items():
        app.session_state[f"{key}.files"] = (Upload("a.png" if key.endswith("image") else "a.csv", data),)
    for key, value in state.items():
        app.session_state[key.replace("_", ".")] = value
    app.run()
    assert not app.exception
    return app


def said(boxes):
    return re.sub("[\\\\\u2060]", "", " ".join(box.value for box in boxes))


def figures(app):
    """Every chart, checked by Plotly."""
    return [go.Figure(json.loads(chart.proto.spec)) for chart in app.get("plotly_chart")]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("tab", "words", "charts"),
    [
        ("Lasso", "of 200 columns", 2),
        ("Deblurring", "typical error went from", 1),
        ("Split feasibility", "meet every limit", 3),
        ("Step sizes", "the full step takes 13,1", 2),
    ],
)
def test_each_tab_opens_on_a_solved_example(tab, words, charts):
    app = opened(tab)
    assert words in said(app.success) and not app.error and not app.warning
    assert len(figures(app)) == charts and len(figures(app)[-1].data) > 1


def test_the_lasso_takes_a_labelled_table_and_ignores_a_constant_column():
    app = opened("Lasso", {"lasso.table": SALES})
    assert "keeps 1 of 3 columns" in said(app.success)
    assert figures(app)[0].data[0].text == ("price",)


def test_a_run_that_is_cut_short_says_so():
    app = opened("Lasso", lasso_limit=1, lasso_methods=["primal-admm"])
    assert "No method converged" in said(app.warning) and not app.success


@pytest.mark.slow
def test_a_small_budget_is_proved_impossible():
    assert "No amounts meet every limit" in said(opened("Split feasibility", split_budget=20).error)


@pytest.mark.slow
@pytest.mark.parametrize("heading", [b"name", b"nutrient"])
def test_limits_are_matched_by_name(heading):
    limits = heading + b",lower,upper\nfat,5,5\nenergy,6,6\n"
    app = opened("Split feasibility", {"split.table": RECIPE, "split.totals": limits})
    assert figures(app)[0].data[1].text == ("1", "2")


@pytest.mark.slow
def test_a_large_image_is_restored_in_part_with_the_users_kernel():
    files = {"deblur.image": PHOTO, "deblur.kernel": b"1,2\n3,4\n"}
    app = opened("Deblurring", files, deblur_blur="Your own kernel", deblur_simulate=True)
    assert "restored" in said(app.success) and "700 × 12 pixels" in said(app.caption)


def test_step_sizes_take_the_users_matrix():
    app = opened("Step sizes", {"steps.table": b",a,b,c\na,2,0,-2\nb,0,2,-4\n"})
    assert "takes 1 iteration. No factor beats it" in said(app.success)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("tab", "files", "words"),
    [
        ("Lasso", {"lasso.table": b"1,2\n3,inf\n"}, "is infinite"),
        ("Lasso", {"lasso.table": b"1\n2\n"}, "has one column"),
        ("Lasso", {"lasso.table": SALES, "lasso.outcome": b"1\n2\n"}, "has 6 rows"),
        ("Lasso", {"lasso.table": b"1e200,2\n3,1e200\n5,1\n"}, "too large to compute with"),
        ("Deblurring", {"deblur.image": PHOTO[:200]}, "a.png is damaged"),
        ("Split feasibility", {"split.table": b"1,2\n" * 2001}, "too large"),
        (
            "Split feasibility",
            {"split.table": RECIPE, "split.totals": b"lower\n1\n"},
            "Give 2, one for each row",
        ),
        ("Split feasibility", {"split.table": RECIPE, "split.totals": b"lower,upper\n1,2\n4,3\n"}, "row 3"),
        (
            "Split feasibility",
            {"split.table": RECIPE, "split.amounts": b"name,upper\noats,1\nrye,2\n"},
            "'milk'",
        ),
        ("Split feasibility", {"split.table": RECIPE, "split.amounts": b"a,b\n1,2\n1,2\n"}, "lower"),
        ("Step sizes", {"steps.table": b"1,2\n3,4\n5,6\n"}, "not square"),
        ("Step sizes", {"steps.table": b"1,2\n3,4\n"}, "not symmetric"),
        ("Step sizes", {"steps.table": b"1,2\n2,1\n"}, "eigenvalue -1"),
    ],
)
def test_a_broken_upload_gets_a_clear_message(tab, files, words):
    app = opened(tab, files)
    assert words in said(app.error) and not app.success
