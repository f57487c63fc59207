"""What the network leaves idle at any price gets a warning, and nothing else does."""

import numpy as np
import pandas as pd
import pytest

from equilibrium import Scenario
from equilibrium.tables.field_log import FieldLog
from tests.files.spreadsheets import refusal
from tests.tables.typed import only_warning, typed

MILL = {
    "sources": "name,good,intercept,slope\nFarm,wheat,10,1\n",
    "markets": "name,good,intercept,slope\nTown,flour,600,1\nTown,bran,50,1\n",
    "hubs": "name\nPort\nMill\n",
    "routes": "source,market,good,cost,capacity,quota\nFarm,Port,,1,\nPort,Mill,wheat,1,\n"
    "Mill,Town,flour,1,\nMill,Town,bran,1,\n",
    "processes": "name,hub\nmilling,Mill\n",
    "recipes": "process,good,amount\nmilling,wheat,-1\nmilling,flour,0.7\nmilling,bran,0.3\n",
}


def mill(**changes):
    return typed(**MILL | {n: c if isinstance(c, str) else MILL[n].replace(*c) for n, c in changes.items()})


def test_a_working_chain_needs_no_remark():
    assert mill().warnings == ()


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"recipes": ("-1", "1")}, "'milling' has no input"),
        ({"recipes": (",0.", ",-0.")}, "'milling' has no output"),
        ({"routes": ("Port,Mill", "Mill,Port")}, "nothing can bring it its input 'wheat'"),
        ({"routes": ("wheat,1,", "wheat,1,0")}, "nothing can bring it its input 'wheat'"),
        (
            {"routes": ("bran,1,", "bran,1,,ban"), "quotas": "name,quantity\nban,0"},
            "'bran' can reach no buyer",
        ),
        ({"routes": ("Mill,Town,bran", "Mill,Port,bran")}, "'bran' can reach no buyer"),
    ],
)
def test_the_cause_comes_first(changes, words):
    assert words in mill(**changes).warnings[0]


def test_what_an_idle_plant_strands_is_named():
    said = " ".join(mill(routes=("Mill,Town,bran", "Mill,Port,bran")).warnings)
    assert "'Farm (wheat)' can reach no buyer" in said and "'Town (flour)' cannot be reached" in said


def test_disposing_of_a_by_product_needs_no_remark():
    changes = {
        "processes": MILL["processes"] + "dumping,Mill",
        "recipes": MILL["recipes"] + "dumping,bran,-1",
    }
    assert mill(**changes).warnings == ()


def test_plants_that_supply_each_other_can_run():
    recipes = MILL["recipes"] + "milling,power,-0.1\nburning,bran,-1\nburning,power,1"
    assert mill(processes=MILL["processes"] + "burning,Mill", recipes=recipes).warnings == ()


def test_a_market_at_a_hub_that_nothing_enters():
    regions = {"sources": "name,intercept,slope\nA,1,1", "markets": "name,intercept,slope\nA,9,1\nB,9,1"}
    scenario = typed(**regions, hubs="name\nA\nB", routes="source,market,cost\nB,A,1")
    assert "'B' cannot be reached" in only_warning(scenario)


@pytest.mark.parametrize("seed", range(10))
def test_markets_are_named_just_if_no_path_leads_to_them(seed):
    random, names = np.random.default_rng(seed), np.array(list("abcde"))
    linked = (random.random((5, 5)) < 0.3) & ~np.eye(5, dtype=bool)
    start, end = np.nonzero(linked)
    closed = random.random(len(start)) < 0.2
    linked[start[closed], end[closed]] = False
    scenario = Scenario.from_tables(
        pd.DataFrame({"name": ["a"], "intercept": 1, "slope": 1}),
        pd.DataFrame({"name": names, "intercept": 9, "slope": 1}),
        pd.DataFrame({"source": names[start], "market": names[end], "cost": 1}).assign(
            capacity=np.where(closed, 0, np.nan)
        ),
        hubs=pd.DataFrame({"name": names}),
    )
    said = "".join(warning for warning in scenario.warnings if "cannot be reached" in warning)
    paths = np.linalg.matrix_power(linked + np.eye(5), 5)[0]
    assert [f"'{name}'" in said for name in names] == (paths == 0).tolist()


GOODS = [f"g{number}" for number in range(1000)]
REGIONS = pd.DataFrame({"name": "A", "good": GOODS, "intercept": 1, "slope": 1})
HOME = pd.DataFrame({"source": ["A"], "market": "A", "cost": 0})
NAMES = [f"n{number}" for number in range(11_000)]


def test_members_are_counted_before_they_are_spelt_out():
    groups, members = (
        pd.DataFrame({"name": NAMES, "max_supply": 1}),
        pd.DataFrame({"group": NAMES, "name": "A"}),
    )
    said = refusal(Scenario.from_tables, REGIONS, REGIONS, HOME, groups=groups, members=members)
    assert "11,000,000 members" in said and "limit is 10,000,000" in said
    targets = pd.concat(
        [REGIONS[["name", "good"]].assign(side="source"), groups[["name"]].assign(side="group")]
    )
    said = refusal(FieldLog.from_tables, targets.assign(target=1), members=members.assign(side="source"))
    assert "11,000,000 members" in said


def test_long_recipes_are_counted_by_their_pairs():
    tables = {
        "hubs": pd.DataFrame({"name": NAMES[:101]}),
        "processes": pd.DataFrame({"name": "p", "hub": NAMES[:101]}),
        "recipes": pd.DataFrame({"process": "p", "good": GOODS, "amount": [1, -1] * 500}),
    }
    assert "101,000,000 pairs" in refusal(Scenario.from_tables, REGIONS, REGIONS, HOME, **tables)
