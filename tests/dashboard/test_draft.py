import numpy as np
import pytest

from equilibrium import solve
from equilibrium.dashboard.editing import groups
from equilibrium.dashboard.editing.draft import Adjustments, Draft
from equilibrium.dashboard.editing.edits import Edits
from equilibrium.dashboard.editing.route_labels import route_label, route_parts
from equilibrium.dashboard.editing.workspace import RANDOM, UPLOAD, Recipe, Workspace
from equilibrium.files.examples import EXAMPLES
from tests.dashboard.small import SMALL, edited, pairs


def test_an_unchanged_draft_is_its_base():
    assert Draft(SMALL).scenario is SMALL


def test_percentages_scale_given_and_typed_targets_and_leave_blanks():
    draft = edited(Draft(SMALL, Adjustments(caps=50, floors=120)), markets=Edits({1: {"min_demand": 10}}))
    assert draft.scenario.targets.max_supply.tolist() == [20, np.inf]
    assert draft.scenario.targets.min_demand.tolist() == [36, 12]
    assert draft.table("sources")["max_supply"][0] == 40


def test_a_ceiling_for_all_replaces_the_scenarios_but_not_a_typed_one():
    draft = Draft(SMALL, Adjustments(max_tax=99.0, max_subsidy=0.0))
    assert draft.scenario.targets.ceilings.tolist() == [99, 99, 0, 0]
    assert edited(draft, sources=Edits({1: {"max_tax": 3.0}})).scenario.targets.max_tax.tolist() == [99, 3]
    assert edited(draft, sources=Edits({1: {"max_tax": None}})).scenario.targets.max_tax.tolist() == [99, 99]


@pytest.mark.parametrize("name", EXAMPLES)
@pytest.mark.slow
def test_targets_set_at_the_baseline_need_no_policy(name):
    draft = Draft(EXAMPLES[name].scenario)
    baseline = solve(draft.base, "direct").baseline
    draft = draft.with_targets_at("sources", dict(enumerate(baseline.supply)))
    draft = draft.with_targets_at("markets", dict(enumerate(baseline.demand)))
    solution = solve(draft.scenario, "direct")
    assert solution.status == "converged"
    assert solution.outcome.policy == pytest.approx(baseline.policy, abs=1e-5)
    assert draft.scenario.targets.max_supply == pytest.approx(baseline.supply, rel=1e-5)


def test_a_cleared_cell_removes_the_target():
    assert np.isinf(
        edited(Draft(SMALL), sources=Edits({0: {"max_supply": None}})).scenario.targets.max_supply[0]
    )


def test_routes_follow_a_renamed_region_and_keep_their_own_edits():
    north_to_town = int(route_label(np.array(0), np.array(1)))
    draft = edited(Draft(SMALL), routes=Edits({north_to_town: {"cost": 7.0}}))
    swapped = edited(draft, sources=Edits({0: {"name": "South"}, 1: {"name": "North"}}))
    assert pairs(swapped.scenario) == {("South", "City"): 1, ("South", "Town"): 7, ("North", "City"): 3}


def test_routes_go_with_a_removed_region():
    draft = edited(Draft(SMALL), markets=Edits().removing([0]))
    assert pairs(draft.scenario) == {("North", "Town"): 2}


def test_a_region_and_a_route_can_be_added_and_a_blank_row_waits():
    draft = edited(
        Draft(SMALL),
        sources=Edits().adding([{"name": " "}, {"name": "001", "intercept": 5, "slope": 2}]),
        routes=Edits().adding([{"source": "001", "market": "Town", "cost": 4}]),
    )
    assert draft.scenario.source_names == ("North", "South", "001")
    assert pairs(draft.scenario)["001", "Town"] == 4


def test_an_added_row_never_takes_the_label_of_a_removed_one():
    edits = Edits().adding([{"name": "a"}]).removing([-1]).adding([{"name": "b"}])
    assert edits.applied_to(SMALL.sources)["name"].tolist() == ["North", "South", "b"]


def test_the_users_own_columns_are_kept_and_editable():
    draft = edited(Draft(SMALL), sources=Edits({1: {"note": "dry"}}))
    assert draft.scenario.sources["note"].tolist() == ["hills", "dry"]


@pytest.mark.slow
def test_routes_from_coordinates_follow_a_moved_region_and_keep_a_closure():
    wheat = EXAMPLES["wheat"].scenario
    first, second = list(pairs(wheat))[1:3]
    closed = edited(Draft(wheat), routes=Edits().removing([int(Draft(wheat).table("routes").index[1])]))
    moved = edited(closed, sources=Edits({0: {"lat": -80.0}}))
    assert first not in pairs(moved.scenario)
    assert pairs(moved.scenario)[second] != pairs(wheat)[second]
    assert len(pairs(moved.scenario)) == len(pairs(wheat)) - 1
    assert Draft(wheat, Adjustments(caps=90)).scenario.routes_from_coordinates


@pytest.mark.parametrize(
    "ends", [(0, 0, 0), (3, -2, 1), (-1, 499_999, 0), (-7, -7, 499_999), (1_499_999, 999_999, 2)]
)
def test_a_routes_label_gives_its_ends_back(ends):
    label = int(route_label(*map(np.array, ends)))
    assert label >= 0
    assert route_parts(label) == ends


def test_an_invalid_entry_is_kept_beside_the_last_valid_scenario():
    workspace = Workspace(choice=UPLOAD)
    workspace.take_upload(SMALL)
    workspace.draft = edited(workspace.draft, sources=Edits({0: {"max_supply": 33.0}}))
    valid = workspace.scenario
    workspace.draft = edited(workspace.draft, markets=Edits({0: {"slope": -1.0}}))
    assert "markets, row 1 (City), column slope" in str(workspace.fault)
    assert workspace.scenario is valid
    assert workspace.draft.table("markets")["slope"][0] == -1
    workspace.draft = edited(workspace.draft, markets=Edits({0: {"slope": 3.0}}))
    assert workspace.fault is None
    assert workspace.scenario.targets.max_supply[0] == 33


def test_each_choice_keeps_its_own_draft():
    workspace = Workspace(choice="lecture")
    workspace.draft = Draft(workspace.draft.base, Adjustments(caps=80))
    workspace.choice = "maize"
    assert not workspace.draft.changed
    workspace.choice = "lecture"
    assert workspace.scenario.targets.max_supply[0] == 120


def test_the_same_upload_keeps_its_changes_and_a_new_one_starts_clean():
    workspace = Workspace(choice=UPLOAD)
    workspace.take_upload(SMALL)
    workspace.draft = Draft(SMALL, Adjustments(caps=50))
    workspace.take_upload(SMALL)
    saved = workspace.scenario
    assert saved.targets.max_supply[0] == 20
    workspace.take_upload(saved)
    assert workspace.scenario.targets.max_supply[0] == 20


def test_edits_outlast_a_smaller_random_market():
    workspace = Workspace(choice=RANDOM, recipe=Recipe(4, 3, 0))
    workspace.draft = edited(workspace.draft, sources=Edits({3: {"max_supply": 1.0}}))
    workspace.redraw_market(Recipe(2, 3, 0))
    assert workspace.fault is None
    assert len(workspace.scenario.source_names) == 2
    workspace.redraw_market(Recipe(5, 3, 9))
    assert workspace.scenario.targets.max_supply[3] == 1


SOYA = EXAMPLES["soya"].scenario


def test_all_that_is_at_a_hub_follows_its_new_name():
    renamed = edited(Draft(SOYA), hubs=Edits({0: {"name": "Brasil"}})).scenario
    for name, table in SOYA.tables.items():
        assert renamed.table(name).equals(table.replace("Brazil", "Brasil"))


def test_a_good_is_renamed_everywhere_and_a_hub_keeps_the_routes_of_a_deleted_source():
    draft = edited(Draft(SOYA), goods=Edits({2: {"name": "cake"}}), sources=Edits().removing([8]))
    assert draft.scenario.good_names == ("beans", "oil", "cake")
    assert len(draft.scenario.routes) == len(SOYA.routes)


def test_routes_between_the_same_places_are_edited_apart():
    routes = Draft(SOYA).table("routes")
    assert routes.index.is_unique
    oil = routes.query("source == 'Brazil' and market == 'China' and good == 'oil'").index.item()
    changed = edited(Draft(SOYA), routes=Edits({oil: {"tariff": 9.0}})).scenario.routes.dropna(
        subset="tariff"
    )
    assert changed[["source", "market", "good"]].to_numpy().tolist() == [["Brazil", "China", "oil"]]


@pytest.mark.slow
def test_members_follow_their_own_side_and_go_with_their_group():
    wood = EXAMPLES["three-regions"].scenario
    name = wood.source_names[1]
    capped = groups.with_group(Draft(wood), "Cap", "sources", [(name, None)], 90.0)
    both = Draft(groups.with_group(capped, "Floor", "markets", [(name, None)], 9.0).scenario)
    renamed = edited(both, sources=Edits({1: {"name": "New"}})).scenario
    assert renamed.members["name"].tolist() == ["New", name]
    assert edited(both, groups=Edits().removing([0])).scenario.members["group"].tolist() == ["Floor"]


@pytest.mark.slow
def test_editing_routes_that_followed_freight_rates_leaves_nothing_to_warn_of():
    draft = Draft(EXAMPLES["wheat"].scenario)
    assert (
        edited(draft, routes=Edits().removing([int(draft.table("routes").index[1])])).scenario.warnings == ()
    )
    assert draft.calibrated().scenario.warnings == ()
    assert max(pairs(draft.with_about("freight_per_km", 0.0).scenario).values()) == 10


def test_calibration_keeps_every_change_and_the_same_upload_keeps_the_calibration():
    workspace, rice = Workspace(choice=UPLOAD), EXAMPLES["rice"].scenario
    workspace.take_upload(rice)
    draft = edited(Draft(rice, Adjustments(caps=90, max_tax=300.0)), sources=Edits({1: {"max_tax": 7.0}}))
    workspace.start_over(draft.calibrated())
    assert not workspace.take_upload(rice) and workspace.scenario.calibrated
    assert workspace.scenario.targets.max_tax.tolist() == [300, 7, 300, 300, 300]
    assert workspace.scenario.targets.max_supply[0] == 765_000


@pytest.mark.slow
def test_a_slider_gives_the_scenario_that_a_full_check_would():
    grouped = groups.with_group(Draft(SMALL), "Both", "markets", [("City", None), ("Town", None)], 50.0)
    for draft in (
        grouped.adjusted(caps=93).adjusted(floors=107),
        grouped.adjusted(caps=93).adjusted(max_tax=3.0),
    ):
        assert draft.scenario == SMALL.replace(**draft.tables())
