"""One switch leaves out a scenario's targets, in Python, on the command line and on the page."""

import json
from urllib.parse import parse_qsl, urlencode

import numpy as np
import pytest

from equilibrium import Scenario, load, solve
from equilibrium.cli import main
from equilibrium.dashboard.editing.draft import Draft
from equilibrium.dashboard.editing.link import read_link, write_link
from equilibrium.dashboard.editing.workspace import Workspace
from equilibrium.reports.edits import edits
from tests.dashboard.small import SMALL
from tests.model.network import frames


def network():
    given = Scenario.from_tables(**frames())
    about = {**given.about, "max_deficit": 5, "max_subsidy_cost": 9, "question": "Why?", "#owner": "Ana"}
    return given.replace(about=about, markets=given.markets.assign(max_price=1e4))


def test_every_kind_of_target_goes_and_what_is_in_force_stays():
    given = network()
    bare = given.without_targets()
    targets = bare.targets
    assert given.targets.has_target.any() and given.group_names
    assert not (targets.has_target.any() or targets.has_budget or bare.group_names or bare.has_targets)
    assert np.isinf([*targets.max_tax, *targets.max_subsidy, *targets.max_price]).all()
    assert (targets.base_tax.tolist(), bare.quota_names) == ([5, 0], given.quota_names)
    assert bare.routes.equals(given.routes) and "question" not in bare.about and bare.about["#owner"] == "Ana"
    assert bare.without_targets() is bare

    before, after = solve(given, "direct"), solve(bare, "direct")
    assert after.sources.supply.tolist() == pytest.approx(before.sources.baseline_supply.tolist())
    assert any("targets were left out" in note for note in after.notes)


def test_a_column_of_the_users_own_is_no_target():
    own = Scenario.from_tables(SMALL.sources, SMALL.markets.assign(max_price=3), SMALL.routes, {"format": 1})
    assert own.without_targets().markets.filter(like="max_price").to_numpy().tolist() == [[3], [3]]


def test_the_list_of_changes_has_one_phrase_for_them_all():
    bare = load("three-regions").without_targets()
    capped = bare.replace(sources=bare.sources.assign(max_supply=[None, 5, None]))
    assert edits(bare) == ["its targets left out"]
    assert edits(capped)[1:] == [f"supply cap of {bare.source_names[1]} from none to 5"]


def test_the_command_solves_and_compares_without_them(capsys):
    assert main(["solve", "three-regions", "--no-targets", "--json"]) == 0
    assert [row["tax"] for row in json.loads(capsys.readouterr().out)["sources"]] == [0, 0, 0]
    assert main(["compare", "three-regions", "--no-targets", "--tax", "1", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["shortfalls"] == []


def test_on_the_page_typed_targets_still_count_and_the_switch_loses_nothing():
    typed = Draft(network()).with_figures("sources", "max_supply", {1: 7.0}).with_about("max_deficit", 3.0)
    off = typed.adjusted(targets=False)
    targets = off.scenario.targets
    assert (targets.max_supply.tolist(), len(targets.groups)) == ([np.inf, 7], 0)
    assert (targets.max_deficit, targets.max_subsidy_cost) == (3, np.inf)
    assert off.adjusted(caps=50).scenario.targets.max_supply.tolist() == [np.inf, 3.5]
    assert off.adjusted(targets=True).scenario == typed.scenario


def test_a_link_holds_the_switch():
    workspace = Workspace("three-regions")
    workspace.draft = workspace.draft.adjusted(targets=False)
    query = write_link(workspace)
    assert query == {"example": "three-regions", "format": "3", "targets": "0"}
    assert read_link(dict(parse_qsl(urlencode(query)))).scenario == load("three-regions").without_targets()
