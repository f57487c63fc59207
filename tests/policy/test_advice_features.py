"""Prices, a prior, groups and a moving market, through the round log."""

import json
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest

from equilibrium import InputError, advise, load, solve
from equilibrium.cli import main
from equilibrium.files.field_log import log_bytes, read_parts
from equilibrium.market.traders import Traders
from equilibrium.policy.advice import advice_for
from equilibrium.policy.practice import CONTROLLER, PIGOU, PLAYER, Game
from equilibrium.policy.worlds import WORLDS, Simulation, World
from equilibrium.reports.advice.verdict import headline
from equilibrium.tables.field_log import FieldLog, members_table, targets_table
from tests.policy.simulators import one_source, provinces

SAMPLES = Path(__file__).parents[1] / "samples"
REGIONS = {"side": ["source", "market", "market"], "name": ["North", "Town", "Hills"]}
TARGETS = pd.DataFrame(REGIONS | {"target": [90, None, 30]})
POLICIES = [(0, 0, 0), (4.5, 0, 1.5), (6, 0, 15)]


def logged(policies=POLICIES, prices=True):
    """Rounds of `one_source`, from 2021."""
    tables = []
    for year, policy in enumerate(np.array(policies, float), start=2021):
        quantity = np.concatenate(one_source(policy[:1], policy[1:]))
        seen = {"price": [20, 200, 140] + quantity * [1, -1, -1]} if prices else {}
        tables.append(pd.DataFrame(REGIONS | {"round": year, "policy": policy, "quantity": quantity} | seen))
    return pd.concat(tables, ignore_index=True)


def followed(scenario, world, rounds, seed=0, prices=False):
    """The advice after it has been followed for some rounds."""
    simulation = Simulation(scenario.economy, scenario.targets, world, seed)
    settings = {"noise": world.noise, "first_step": 10, "moving": world.moving}
    log = FieldLog.from_tables(targets_table(scenario), None, settings, members_table(scenario))
    policy, sources = scenario.targets.lower, len(scenario.source_names)
    for _ in range(rounds):
        season = simulation.play(policy[:sources], policy[sources : log.count])
        log = log.with_round(policy, season.quantity, season.price if prices else None)
        advice = advice_for(log)
        policy = advice.regions["policy"].to_numpy()
        if advice.action == "keep" and not world.moving:
            break
    return advice


def test_with_prices_the_elasticities_are_those_of_the_curves():
    fitted = advise(TARGETS, logged()).elasticities
    truth = np.array([121 / 101, -127 / 73, -112 / 28])
    assert fitted["elasticity"].to_numpy() == pytest.approx(truth, rel=0.01)
    assert ((fitted["elasticity_low"] <= truth) & (truth <= fitted["elasticity_high"])).all()


def test_without_a_price_there_are_responses_but_no_elasticities():
    fitted = advise(TARGETS, logged(prices=False)).elasticities
    truth = np.array([1 / 101, -1 / 73, -1 / 28])
    assert ((fitted["response_low"] <= truth) & (truth <= fitted["response_high"])).all()
    assert fitted["elasticity"].isna().all()


def test_one_regions_prices_are_enough_for_every_elasticity():
    rounds = logged()
    rounds.loc[rounds["name"] != "Town", "price"] = np.nan
    assert advise(TARGETS, rounds).elasticities["elasticity"][2] == pytest.approx(-112 / 28, rel=0.1)


def test_advice_is_gentle_unless_told_otherwise():
    rounds = logged([(0, 0, 0), (1, 0, 1.2)], prices=False)
    assert advise(TARGETS, rounds).tax["North"] < advise(TARGETS, rounds, gentle=False).tax["North"] - 1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rows", "factor", "words"),
    [
        (np.s_[2::3], 1e-3, "In round 2021, the price at Hills is about 1,000 times lower than elsewhere"),
        (np.s_[6:], 100, "In round 2023, the price at North.* is about 100 times higher than in"),
        (np.s_[:], 100, "move far more than the taxes"),
        (np.s_[:], 1e-3, "move far less than the taxes"),
    ],
)
def test_a_price_in_the_wrong_unit_is_refused(rows, factor, words):
    rounds = logged()
    rounds.loc[rounds.index[rows], "price"] *= factor
    with pytest.raises(InputError, match=words):
        advise(TARGETS, rounds)


def test_prices_that_include_the_tax_are_refused():
    rounds = logged([(0, 0, 0), (9, 0, 0), (9, 0, 15)])
    with pytest.raises(InputError, match="producers keep after the tax"):
        advise(TARGETS, rounds.assign(price=rounds["price"] + rounds["policy"]))


@pytest.mark.parametrize(
    ("policy", "words"),
    [((20, 0, 0), "contradicts any market.*2021 and 2022.*North"), ((0, 0, 0), "One policy gave")],
)
@pytest.mark.slow
def test_a_log_that_contradicts_any_market_gets_a_warning(policy, words):
    rounds = logged([(0, 0, 0), policy], prices=False).assign(quantity=[100, 80, 20, 110, 85, 25])
    warned = partial(advise, TARGETS, rounds, max_step=20)  # A large step has a warning of its own.
    assert pd.Series(warned().warnings).str.contains(words).all()
    assert len(warned().warnings) == 1
    assert warned(noise=0.05).warnings == warned(moving=True).warnings == ()


def test_the_banner_is_green_only_with_nothing_to_warn_of():
    rounds = logged([*POLICIES, (30, 0, 30)])
    assert headline(advise(TARGETS, rounds)).tone == "good"
    assert headline(advise(TARGETS, rounds.assign(levy=3.0))).tone == "warning"


@pytest.mark.slow
def test_a_price_ceiling_is_a_target():
    targets = TARGETS.assign(target=[90, None, None], max_price=[None, None, 110])
    advice = advise(targets, logged(), gentle=False)
    assert [advice.tax["North"], advice.subsidy["Hills"]] == pytest.approx([30, 30], rel=0.01)
    assert "Hills" in advice.reason and advise(targets, logged([*POLICIES, (30, 0, 30)])).action == "keep"
    unpriced = advise(targets, logged([*POLICIES, (30, 0, 30)], prices=False))
    assert "no price at Hills" in unpriced.warnings[0] and not unpriced.targets_met


def test_a_new_target_counts_from_its_round():
    later = pd.DataFrame({"round": [2025, 2026], "side": "source", "name": "North", "new_target": [85, 50]})
    advice = advise(TARGETS, pd.concat([logged([*POLICIES, (30, 0, 30)]), later]), gentle=False)
    # Town then buys 55 at 145, and North sells at 105.
    assert [advice.tax["North"], advice.subsidy["Hills"]] == pytest.approx([40, 35], rel=0.01)
    assert advice.targets_met and "change at North" in advice.reason and advice.notes == ()


@pytest.mark.slow
@pytest.mark.parametrize("shift", [-0.05, "-5%"])
def test_an_expected_shift_is_allowed_for(shift):
    drought = pd.DataFrame({"round": [2025], "side": "source", "name": "North", "shift": [shift]})
    advice = advise(TARGETS, pd.concat([logged([*POLICIES, (30, 0, 30)]), drought]))
    assert advice.tax["North"] == pytest.approx(140 - (20 + 90 / 0.95), rel=0.04)
    assert "stated fall of 5% in supply at North in 2025" in advice.findings[-1]


@pytest.mark.slow
def test_a_prior_saves_the_probe_and_travels_with_the_log(tmp_path):
    scenario = load("three-regions")
    quantity = np.concatenate(Traders(scenario.economy)(*scenario.targets.applied(scenario.targets.lower)))
    log = FieldLog.from_tables(targets_table(scenario)).with_round(scenario.targets.lower, quantity)
    advice = advise(scenario, log.rounds, prior=scenario, gentle=False)
    assert advice.action == "adjust" and "rests on the prior" in advice.notes[0]
    assert advice.tax.to_numpy() == pytest.approx(
        solve(scenario, "direct").sources["tax"], abs=0.2 * advice.tax.max()
    )
    for kind in ("xlsx", "zip"):
        (tmp_path / f"log.{kind}").write_bytes(log_bytes(advice.log, kind))
        again = advise(tmp_path / f"log.{kind}")
        assert again.log.prior == scenario and again.warnings == ()
        assert again.tax.to_numpy() == pytest.approx(advice.tax.to_numpy())


def test_a_prior_with_other_regions_is_named():
    with pytest.raises(InputError, match=r"prior's source \d is '\w+', but the targets' is|prior lists"):
        advise(TARGETS, logged(), prior="three-regions")


@pytest.mark.slow
def test_groups_and_taxes_in_force_reach_the_direct_answer():
    advice, truth = followed(provinces(), World(), 10), solve(provinces(), "direct")
    assert advice.action == "keep" and advice.warnings == ()
    assert advice.tax.to_numpy() == pytest.approx(truth.sources["tax"], abs=0.1)
    assert advice.subsidy.to_numpy() == pytest.approx(truth.markets["subsidy"], abs=0.1)
    rounds = advice.log.rounds
    implied = advise(provinces(), rounds[rounds["side"] != "group"])
    assert implied.group_policy.to_numpy() == pytest.approx(advice.group_policy.to_numpy())
    assert implied.action == "keep" and "read from its members" in implied.notes[0]


def test_the_saved_sample_of_format_2_opens_whole():
    advice = advise(SAMPLES / "field-log-2")
    assert advice.log.settings == {"noise": 0.005, "first_step": 10, "gentle": True, "moving": False}
    assert advice.log.targets.groups.weights.toarray().tolist() == [[2, 1, 0, 0]]
    assert list(advice.log.targets.base_tax) == [5, 0] and advice.log.targets.groups.bound == [220]
    assert advice.log.prior.source_names == ("North", "South") and advice.warnings == ()
    assert advice.tax["North"] - 5 == pytest.approx(2 * advice.group_policy["Emissions"])
    assert advice.group_policy["Emissions"] > 5


@pytest.mark.slow
@pytest.mark.parametrize(
    ("table", "row", "column", "value", "words"),
    [
        ("members", 1, "weight", 0, "row 3, column weight: 0.0 is not positive"),
        ("members", 1, "name", "Suoth", "Did you mean 'South'"),
        ("members", 1, "name", "North", "in its group twice"),
        ("members", 1, "side", "market", "differs within its group"),
        ("members", slice(None), "group", "Other", "'Emissions' is a group with no members"),
        ("targets", 0, "ceiling", 2, "column ceiling: 2.0 is under base_policy"),
        ("targets", 0, "max_price", 90, "is not at a market"),
        ("rounds", 5, "policy", 6, "groups alone bring it to 15"),
        ("rounds", 4, "quantity", 300, "is at a group"),
        ("rounds", 5, "shift", -20, "Write -20% or -0.2"),
    ],
)
def test_a_fault_of_format_2_is_named(table, row, column, value, words):
    parts = read_parts(SAMPLES / "field-log-2")
    frame = getattr(parts, table)
    frame.loc[frame.index[row], column] = value
    with pytest.raises(InputError, match=words):
        advice_for(parts.checked())


@pytest.mark.slow
def test_an_old_logs_own_price_column_stays_its_own(tmp_path):
    rounds = logged().assign(price=[5, 900, 1] * 3)
    for name, table in {"targets": TARGETS, "rounds": rounds}.items():
        table.to_csv(tmp_path / f"{name}.csv", index=False)
    (tmp_path / "about.csv").write_text("key,value\nformat,1\n")
    advice = advise(tmp_path)
    assert advice.tax.equals(advise(TARGETS, logged(prices=False)).tax) and advice.log.format == 1
    assert "not used in format 1" in advice.warnings[0] and list(advice.log.rounds["#price"][:2]) == [
        "5",
        "900",
    ]
    assert "taken for your own" in advise(TARGETS, rounds.assign(price="high")).warnings[0]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("world", "words"),
    [
        (
            "break",
            r"Supply at S\d+ fell by about (28|29|30|31|32)% in round 6, for reasons other than the tax",
        ),
        ("drift", "Demand is growing by about 2% a round"),
        ("harvest", "Supply swings by about [456]%"),
        ("lag", "about 40% of a response comes after"),
        ("noisy", "when producers keep"),
    ],
)
def test_the_advice_tells_trend_shock_and_response_apart(world, words):
    from benchmarks.families import uneven

    findings = pd.Series(followed(uneven(0), WORLDS[world], 8).findings)
    assert findings.str.count(words).sum() == 1
    kinds = {"break": "other than", "drift": "trend", "harvest": "swings", "lag": "slowly"}
    assert [name for name, word in kinds.items() if findings.str.contains(word).any()] == [world] * (
        world in kinds
    )


@pytest.mark.slow
def test_advice_prints_draws_and_saves(tmp_path):
    advice = advise(TARGETS.replace("Hills", "<b>x</b>"), logged().replace("Hills", "<b>x</b>"), noise=0.001)
    assert repr(advice) == "<Advice for round 2024: adjust>" and "&lt;b&gt;x" in advice._repr_html_()
    assert "Supply at North falls by about" in advice.summary()
    for kind in ("history", "policy", "expected", "elasticities"):
        assert go.Figure(advice.plot(kind).to_dict()).data
    for kind in ("html", "xlsx", "json", "zip"):
        advice.save(tmp_path / f"advice.{kind}")
    source = json.loads((tmp_path / "advice.json").read_text())["sources"][0]
    assert source["expected_supply_low"] < source["expected_supply"] < source["expected_supply_high"]
    assert advise(tmp_path / "advice.zip").tax.to_numpy() == pytest.approx(advice.tax.to_numpy())
    with pytest.raises(InputError, match="Did you mean 'history'"):
        advice.plot("histroy")


@pytest.mark.slow
def test_the_command_takes_a_percentage_and_warns_in_both_places(tmp_path, capsys):
    files = [str(tmp_path / name) for name in ("targets.csv", "rounds.csv")]
    TARGETS.to_csv(files[0], index=False)
    logged().assign(levy=1.5).to_csv(files[1], index=False)
    assert main(["advise", *files, "--noise", "2%", "--moving", "--json"]) == 0
    printed = capsys.readouterr()
    answer, expected = json.loads(printed.out), advise(*files, noise=0.02, moving=True)
    assert answer["sources"][0]["tax"] == expected.tax["North"]
    assert answer["warnings"] == list(expected.warnings) and f"Warning: {expected.warnings[0]}" in printed.err


@pytest.mark.slow
def test_a_player_who_does_nothing_loses_to_pigou_and_can_undo():
    game = Game(load("three-regions"), WORLDS["drift"], prices=True, prior=True)
    for _ in range(4):
        game.play(game.scenario.targets.lower, advice_for(game.log))
    last = {name: government.misses[-1] for name, government in game.governments.items()}
    assert last[PIGOU] < 0.04 < last[PLAYER] and last[CONTROLLER] < last[PLAYER]
    rounds = game.log.rounds
    game.undo()
    game.play(game.scenario.targets.lower, advice_for(game.log))
    pd.testing.assert_frame_equal(game.log.rounds, rounds)
