import html
import io
import json
import re
from base64 import b64decode

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import plotly.io
import pytest

from equilibrium import InputError
from equilibrium.reports import charts, theme
from equilibrium.reports.charts.base import Sealed, plain, short_names
from tests.reports.cases import CASES, HOSTILE, solved

DRAWERS = [getattr(charts, name) for name in charts.__all__ if name not in ("MAP_VIEWS", "has_map")]


def every_chart(solution):
    return [
        *(draw(solution) for draw in DRAWERS),
        *(charts.flow_map(solution, view) for view in ("change", None)),
    ]


def trace(chart, name):
    return next(trace for trace in chart.figure.data if trace.name == name)


def strings(value):
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for part in value.values() if isinstance(value, dict) else value:
            yield from strings(part)


@pytest.mark.parametrize("case", CASES)
@pytest.mark.slow
def test_every_chart_draws_or_says_why_not(case):
    for chart in every_chart(solved(case)):
        assert chart.spec["data"] or chart.spec["layout"]["annotations"][0]["text"]
        assert pd.read_csv(io.BytesIO(chart.csv())).shape == chart.data.shape
        words = " ".join(text for text in [chart.note, *strings(chart.spec)] if not text.startswith("rgba"))
        assert not re.search(r"\bnan\b|median ∞|(\d[,.]?){10}", words)


@pytest.mark.parametrize("case", ["pacific", "ceiling", "slack", "crush", "quota", "group", "in force"])
@pytest.mark.slow
def test_plotly_accepts_what_it_is_not_asked_to_check(case):
    for chart in every_chart(solved(case)):
        assert len(go.Figure(chart.spec).data) == len(chart.spec["data"])


@pytest.mark.slow
def test_a_sealed_figure_sends_the_same_as_an_open_one():
    def unpack(part):
        if "bdata" not in part:
            return part
        values = np.frombuffer(b64decode(part["bdata"]), part["dtype"]).astype(float)
        return [part.get("shape"), np.nan_to_num(values, nan=-1).tolist()]

    for chart in every_chart(solved("pacific")):
        sent = [
            json.loads(plotly.io.to_json(figure), object_hook=unpack)
            for figure in (Sealed(chart.spec), chart.figure)
        ]
        assert sent[0] == sent[1]


def test_the_figures_of_a_cap():
    solution = solved("capped")
    tax, supply, price = charts.taxes(solution), charts.supplies(solution), charts.source_prices(solution)
    assert (trace(tax, "Tax").x, trace(tax, "Tax").marker.color) == (pytest.approx([50]), theme.TAX)
    assert [trace(supply, name).x[0] for name in ("Baseline", "Policy", "Cap")] == pytest.approx([45, 20, 20])
    assert [trace(price, name).x[0] for name in ("Baseline", "Policy", "+ tax")] == pytest.approx(
        [55, 30, 80]
    )
    assert tax.figure.layout.xaxis.title.text == "Tax (USD/t)"
    gains = charts.winners(solution)
    assert list(gains.figure.layout.yaxis.ticktext) == ["Forest", "Town"]
    assert trace(gains, "All together").x == pytest.approx([187.5, -812.5])


def test_a_missed_target_and_its_ceiling_stand_out():
    assert trace(charts.supplies(solved("ceiling")), "Missed").x == pytest.approx([40])
    assert trace(charts.taxes(solved("ceiling")), "Ceiling").x == pytest.approx([10])


def test_sankey_and_matrix_put_each_flow_between_its_own_regions():
    solution = solved("pacific")
    flows = {(source, market): flow for source, market, flow in solution.flows.iloc[:, :3].to_numpy()}
    (sankey,), (matrix,) = charts.sankey(solution).figure.data, charts.flow_matrix(solution).figure.data
    names, links = (
        sankey.node.label,
        zip(sankey.link.source, sankey.link.target, sankey.link.value, strict=True),
    )
    assert {(names[source], names[market]): flow for source, market, flow in links} == flows
    assert {(matrix.y[i], matrix.x[j]): matrix.z[i, j] for i, j in np.argwhere(matrix.z > 0)} == flows


@pytest.mark.slow
def test_each_new_kind_of_target_has_its_mark():
    assert trace(charts.policy(solved("in force")), "In force").x == pytest.approx([10])
    assert trace(charts.market_prices(solved("price ceiling")), "Ceiling").x == pytest.approx([40])
    assert trace(charts.deliveries(solved("budget")), "Within the budget").x == pytest.approx([50])
    joint = charts.groups(solved("group"))
    assert [trace(joint, name).x[0] for name in ("Baseline", "Policy")] == pytest.approx([225, 100])
    assert trace(charts.quotas(solved("quota")), "Policy").x == pytest.approx([100])


def test_a_chart_shows_one_good_in_its_own_unit():
    solution = solved("crush")
    assert charts.taxes(solution).title == "Tax by source: beans"
    oil = charts.deliveries(solution, good="oil")
    assert (oil.figure.layout.xaxis.title.text, list(trace(oil, "Policy").x)) == (
        "Delivered (l)",
        pytest.approx([4000]),
    )
    assert charts.sankey(solution, good="meal").figure.data[0].link.value == pytest.approx([16])
    with pytest.raises(InputError, match="Did you mean 'meal'"):
        charts.deliveries(solution, good="meel")


def test_processing_follows_value_where_units_differ():
    (sankey,) = charts.processing(solved("crush")).figure.data
    links = zip(sankey.link.source, sankey.link.target, sankey.link.value, strict=True)
    assert {(sankey.node.label[a], sankey.node.label[b]): value for a, b, value in links} == pytest.approx({
        ("Sources", "beans"): 600, ("beans", "crush"): 600, ("crush", "oil"): 1200, ("oil", "Markets"): 1200,
        ("crush", "meal"): 1344, ("meal", "Markets"): 1344,
    })  # fmt: skip


def test_parallel_routes_are_one_band():
    assert charts.sankey(solved("quota")).figure.data[0].link.value == pytest.approx([35])


def test_calibration_gap():
    solution = solved("pacific")
    chart = charts.calibration(solution)
    assert sorted(trace(chart, "Price").x) == pytest.approx(sorted(100 * solution.calibration["price_gap"]))
    assert "median" in chart.note


@pytest.mark.slow
def test_a_large_scenario_shows_the_largest_and_says_so():
    solution = solved("crowded")
    for chart in (chart for chart in every_chart(solution) if chart.spec["data"]):
        assert "Showing" in chart.note, chart.title
        assert len(chart.data) >= 290
    assert trace(charts.taxes(solution), "Tax").x.tolist() == solution.sources["tax"].nlargest(30).tolist()
    assert np.nanmax(charts.flow_matrix(solution).figure.data[0].z) == solution.flows["flow"].max()


def test_users_text_never_reaches_plotly_as_markup():
    for chart in every_chart(solved("hostile")):
        for text in strings(chart.spec):
            ours = re.sub(r"^<b>([^<]*)</b><br>|<br>|^%\{customdata\}<extra></extra>$", r"\1", text)
            assert not re.search(r"[<>$]|%\{", ours), (chart.title, text)
    assert [html.unescape(plain(name)) for name in HOSTILE] == HOSTILE


def test_long_names_stay_apart():
    names = [f"The Autonomous Province of the {side}" for side in ("North", "South")]
    assert len(set(short_names(names))) == 2
    assert short_names([names[0], names[0], "Chad"]) == ["The Autonomous Province…"] * 2 + ["Chad"]


def test_sales_at_home_give_way_to_trade_in_a_crowded_sankey():
    chart = charts.sankey(solved("hostile"))
    (sankey,) = chart.figure.data
    assert all(
        sankey.node.label[a] != sankey.node.label[b]
        for a, b in zip(sankey.link.source, sankey.link.target, strict=True)
    )
    assert "Sales at home" in chart.note and "left out" in chart.note
