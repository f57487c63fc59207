import numpy as np
import pytest

from equilibrium.policy.solve import solve
from equilibrium.reports import charts
from equilibrium.reports.charts import geography
from equilibrium.reports.charts.geography import Window
from equilibrium.reports.charts.label_placement import POSITIONS, place_labels
from tests.reports.cases import pacific, solved


def legend(traces):
    return [trace["name"].partition(",")[0] for trace in traces if "name" in trace]


def is_land(outlines, lon, lat):
    """A ray from a point on land crosses the outlines an odd number of times."""
    (x0, y0), (x1, y1) = outlines[:-1].T, outlines[1:].T
    edges = ((y0 > lat) != (y1 > lat)) & np.isfinite(y0 + y1)
    crossings = x0[edges] + (lat - y0[edges]) * (x1 - x0)[edges] / (y1 - y0)[edges]
    return bool((crossings > lon).sum() % 2)


def test_land_is_where_it_should_be_on_both_sides_of_the_date_line():
    outlines = geography.land(Window(-170, 190, -56, 78))
    land = {
        "Paris": (2.3, 48.81),
        "Nairobi": (36.8, -1.31),
        "Chukotka": (184, 67.01),
        "Alaska": (-150, 65.01),
    }
    sea = {"Atlantic": (-30, 30.01), "Pacific": (180, 10.01), "Norwegian Sea": (0, 67.01)}
    assert {name for name, place in (land | sea).items() if is_land(outlines, *place)} == set(land)
    assert np.nanmax(np.abs(np.diff(outlines[:, 0]))) < 60


def test_a_pacific_map_spans_the_date_line_and_not_the_world():
    figure = charts.flow_map(solved("pacific")).spec
    west, east = figure["layout"]["xaxis"]["range"]
    assert 160 < west < 174 and 188 < east < 200
    for trace in figure["data"][1:]:
        assert west < np.nanmin(trace["x"]) and np.nanmax(trace["x"]) < east


def test_on_a_world_map_a_pacific_flow_leaves_by_one_edge_and_enters_by_the_other():
    window = Window(-170, 190, -56, 78)
    line = geography.polyline(
        geography.arcs(np.array([[-100.0, 55]]), np.array([[140.0, 36]]), window), window
    )
    leaving, entering = line.reshape(2, -1, 2)[:, :-1]
    assert (leaving[0].tolist(), leaving[-1, 0]) == ([-100, 55], -220)
    assert (entering[0, 0], entering[-1].tolist()) == (260, [140, 36])


def test_any_places_fall_inside_their_window():
    random = np.random.default_rng(0)
    for spread in 10 ** random.uniform(-3, 2.5, 300):
        lon = (random.uniform(-180, 180) + random.normal(0, spread, 4) + 180) % 360 - 180
        lat = np.clip(random.uniform(-90, 90) + random.normal(0, spread, 4), -90, 90)
        window = Window.around(lon, lat)
        assert window.width <= 360 and (window.place(lon) <= window.east).all()
        assert window.south <= lat.min() and lat.max() <= window.north


def test_arrowheads_point_at_the_market():
    window = Window(-10, 30, -20, 20)
    curves = geography.arcs(np.zeros((3, 2)), np.array([[0.0, 10], [10, 0], [-10, 0]]), window)
    assert geography.arrowheads(curves, window)[1] == pytest.approx([0, 90, -90], abs=10)


def test_the_switch_shows_the_same_three_views_as_are_drawn_singly():
    solution = solved("pacific")
    figure = charts.flow_map(solution, None).spec
    shown = {}
    for view, button in zip(charts.MAP_VIEWS, figure["layout"]["updatemenus"][0]["buttons"], strict=True):
        visible = button["args"][0]["visible"]
        shown[view] = legend(trace for trace, on in zip(figure["data"], visible, strict=True) if on)
        assert shown[view] == legend(charts.flow_map(solution, view).spec["data"])
    assert (shown["baseline"], shown["policy"]) == (["Flow"], ["Flow", "Tax", "Subsidy"])
    assert "Less trade" in shown["change"]


def test_a_market_borrows_coordinates_and_a_region_without_any_is_counted():
    scenario = pacific()
    sources = scenario.sources
    sources.loc[3, ["lat", "lon"]] = np.nan
    partial = scenario.replace(sources=sources, markets=scenario.markets.drop(columns=["lat", "lon"]))
    assert charts.flow_map(solve(partial, "direct")).note.endswith("coordinates: 1 source and 1 market.")
    assert charts.has_map(partial)
    assert not charts.has_map(solved("capped").scenario)


def test_names_in_a_crowd_keep_clear_of_each_other_and_inside_the_frame():
    random, frame = np.random.default_rng(0), np.array([300.0, 200.0])
    points, widths = random.uniform(0, frame, (60, 2)), random.uniform(20, 90, 60)
    named, positions = place_labels(points, np.full(60, 4), widths, frame, 60)
    assert named[0] == 0 and 10 < len(named) < 60
    half = np.column_stack([widths[named], np.full(len(named), 12)]) / 2
    centres = points[named] + np.array([POSITIONS[name] for name in positions]) * (half + 4)
    assert (centres - half >= 0).all() and (centres + half <= frame).all()
    overlap = (np.abs(centres[:, None] - centres) < half[:, None] + half).all(axis=2)
    assert (overlap == np.eye(len(named))).all()


def test_a_map_shows_one_good_and_the_hub_that_it_passes():
    figure = charts.flow_map(solved("crush"), good="oil").spec
    assert [trace["name"] for trace in figure["data"] if "name" in trace] == ["Flow, up to 4,000 l"]
    assert "<b>Mill</b><br>Hub price: 0.3 USD/l" in figure["data"][-2]["hovertext"]


def test_an_unknown_view_is_refused():
    with pytest.raises(ValueError, match="Did you mean 'change'"):
        charts.flow_map(solved("pacific"), "changes")


def test_a_world_map_is_not_cut_through_a_region():
    lon = np.array([-170.0, -100, -50, 0, 60, 120, 175])
    window = Window.around(lon, np.zeros(7))
    assert window.is_world
    assert window.west + 5 < window.place(lon).min() and window.place(lon).max() < window.east - 5
