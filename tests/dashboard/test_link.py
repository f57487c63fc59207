from pathlib import Path
from urllib.parse import parse_qsl, urlencode, urlsplit

import numpy as np
import pytest

from equilibrium import InputError
from equilibrium.dashboard.editing import groups
from equilibrium.dashboard.editing.draft import Adjustments, Draft
from equilibrium.dashboard.editing.edits import Edits
from equilibrium.dashboard.editing.link import read_link, write_link
from equilibrium.dashboard.editing.workspace import RANDOM, UPLOAD, Recipe, Workspace
from equilibrium.files.examples import EXAMPLES
from tests.dashboard.small import SMALL, edited, pairs


def test_the_saved_sample_opens():
    link = (Path(__file__).parents[1] / "samples" / "link-1.txt").read_text().strip()
    workspace = read_link(dict(parse_qsl(urlsplit(link).query)))
    sources = workspace.draft.scenario.sources.set_index("name")
    assert workspace.method == "direct"
    assert sources.loc["Uganda", ["max_supply", "max_tax"]].tolist() == [10_780_000, 15]
    assert sources.loc["Malawi", "max_tax"] == 40
    assert (workspace.scenario.targets.max_subsidy == 62.5).all()
    assert ("Zambia", "Zimbabwe") not in pairs(workspace.scenario)
    assert pairs(workspace.scenario)["Malawi", "Zimbabwe"] == 9


@pytest.mark.parametrize("choice", [*EXAMPLES, RANDOM])
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.slow
def test_a_link_restores_any_work(choice, seed):
    random = np.random.default_rng(seed)
    workspace = Workspace(choice, "contraction-d2", Recipe(5, 4, seed))
    adjustments = Adjustments(int(random.integers(200)), 90, random.uniform(0, 50), 0.0)
    new = {"name": "=1+1 & 北京?", "intercept": 1.0, "slope": 1.0, "lat": 1.0, "lon": 2.0}
    new |= {"good": "beans"} if choice == "soya" else {}
    draft = edited(
        Draft(workspace.draft.base, adjustments),
        sources=Edits({0: {"max_supply": random.uniform(), "name": "**x**"}}).adding([new]),
        markets=Edits({1: {"min_demand": None}}).removing([2]),
    )
    routes = draft.table("routes").index.tolist()
    workspace.draft = edited(draft, routes=Edits({routes[-1]: {"cost": 1 / 3}}).removing(routes[:1]))
    restored = read_link(dict(parse_qsl(urlencode(write_link(workspace)))))
    assert restored.draft.scenario == workspace.draft.scenario
    assert (restored.choice, restored.method) == (choice, "contraction-d2")
    assert restored.draft.adjustments == adjustments


def test_an_untouched_example_has_a_short_link():
    assert write_link(Workspace("wheat")) == {"example": "wheat"}


def test_edits_to_regions_that_are_gone_stay_out_of_the_link():
    workspace = Workspace(RANDOM, recipe=Recipe(4, 3, 0))
    workspace.draft = edited(workspace.draft, sources=Edits({3: {"max_supply": 1.0}}))
    workspace.redraw_market(Recipe(2, 3, 0))
    assert read_link(write_link(workspace)).scenario == workspace.scenario


def test_an_upload_travels_as_its_file():
    workspace = Workspace(UPLOAD)
    workspace.take_upload(SMALL)
    with pytest.raises(InputError, match="travels as its file"):
        write_link(workspace)


def test_edits_that_do_not_fit_are_refused_and_not_cut():
    workspace = Workspace("lecture")
    typed = {row: {"cost": 1.5} for row in workspace.draft.table("routes").index.tolist()}
    workspace.draft = edited(workspace.draft, routes=Edits(typed))
    with pytest.raises(InputError, match="too many edits"):
        write_link(workspace)


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ({"format": "4"}, "format 4"),
        ({"targets": "no"}, "targets=no"),
        ({"calibrated": "[1]"}, "damaged"),
        ({"calibrated": "{}"}, "damaged"),
        ({"example": "weat"}, "wheat"),
        ({"method": "dirct"}, "direct"),
        ({"caps": "ninety"}, "caps=ninety"),
        ({"floors": "900"}, "from 0 to 200"),
        ({"max_tax": "nan"}, "max_tax=nan"),
        ({"max_subsidy": "-1"}, "0 or more"),
        ({"example": "random", "sources": "0"}, "sources=0"),
        ({"edits": '{"sources":[["Kenya",{"max_su'}, "cut short"),
        ({"edits": '{"ports":[]}'}, "damaged"),
        ({"edits": "[1]"}, "damaged"),
        ({"edits": '{"sources":[["Kenya",{"max_supply":"lots"}]]}'}, "damaged"),
        ({"edits": '{"sources":[["Kenya",{"colour":1}]]}'}, "damaged"),
        ({"edits": '{"sources":[["Atlantis",null]]}'}, "Atlantis"),
    ],
)
def test_a_bad_link_is_explained(query, words):
    with pytest.raises(InputError, match=words):
        read_link(query)


@pytest.mark.slow
def test_a_link_holds_every_table_and_each_calibration():
    workspace = Workspace("rice")
    draft = edited(
        Draft(workspace.draft.base, Adjustments(max_tax=250.0)), sources=Edits({1: {"base_tax": 4.0}})
    )
    draft = groups.with_group(draft.calibrated(), "Dry", "sources", [("Plains", None), ("Coast", None)], 7e5)
    draft = edited(draft, routes=Edits({int(draft.table("routes").index[-1]): {"cost": 2.0}})).calibrated()
    workspace.draft = draft.with_about("max_deficit", 0.0).with_figures("groups", "max_tax", {0: 80.0})
    query = write_link(workspace)
    assert query["format"] == "2"
    assert read_link(dict(parse_qsl(urlencode(query)))).draft.scenario == workspace.draft.scenario


def test_the_saved_sample_of_format_2_opens():
    link = (Path(__file__).parents[1] / "samples" / "link-2.txt").read_text().strip()
    scenario = read_link(dict(parse_qsl(urlsplit(link).query))).draft.scenario
    assert scenario.routes.set_index(["source", "market", "good"])["tariff"].dropna().to_dict() == {
        ("Brazil", "China", "oil"): 9
    }
    assert scenario.markets.set_index(["name", "good"])["max_price"].dropna().to_dict() == {
        ("India", "oil"): 850
    }
    assert (scenario.group_names, scenario.targets.max_subsidy_cost) == (("Amazon",), 5e8)


def test_a_link_that_the_release_can_open_stays_in_format_1():
    workspace = Workspace("maize")
    workspace.draft = workspace.draft.with_figures("sources", "max_supply", {0: 5.0})
    assert "format" not in write_link(workspace)
    workspace.draft = workspace.draft.with_figures("sources", "base_tax", {0: 5.0})
    assert write_link(workspace)["format"] == "2"


def test_a_typed_slope_replaces_the_fitted_one_in_format_2_and_adds_to_it_in_format_3():
    link = (Path(__file__).parents[1] / "samples" / "link-3.txt").read_text().strip()
    query = dict(parse_qsl(urlsplit(link).query))
    older = {"format": "2", "example": query["example"], "edits": query["edits"]}
    for given, attachment, caps in ((query, 0.04664, 1), (older, 0, 5)):
        workspace = read_link(given)
        scenario = workspace.draft.scenario
        route = (
            scenario.routes.set_index(["source", "market"]).fillna({"attachment": 0}).loc["India", "France"]
        )
        assert (route.slope, route.attachment, scenario.sources.max_supply.count()) == (0.5, attachment, caps)
        assert read_link(write_link(workspace)).draft.scenario == scenario
