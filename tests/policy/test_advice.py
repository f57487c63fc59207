import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from benchmarks.families import uneven
from equilibrium import InputError, advise
from equilibrium.cli import main
from equilibrium.files.field_log import log_bytes, read_parts
from equilibrium.market.traders import Traders
from equilibrium.reports.advice.history import history_charts
from equilibrium.reports.labels import Units
from equilibrium.tables.field_log import FieldLog, targets_table
from tests.policy.simulators import Recorder, one_source, remote_island, true_miss

# Three rounds of `one_source` that nobody advised. Its answer is a tax of 30 and a subsidy of 30.
SAMPLE = Path(__file__).parents[1] / "samples" / "field-log-1"


@pytest.fixture
def targets():
    return pd.read_csv(SAMPLE / "targets.csv")


@pytest.fixture
def rounds():
    return pd.read_csv(SAMPLE / "rounds.csv")


def follow(targets, observe, most, rounds=None, **settings):
    """Enact the advice until it has no more to give."""
    for _ in range(most):
        advice = advise(targets, rounds, **settings)
        if advice.action in ("keep", "infeasible"):
            break
        quantity = np.concatenate(observe(advice.tax.to_numpy(), advice.subsidy.to_numpy()))
        rounds = advice.log.with_round(advice.regions["policy"].to_numpy(), quantity).rounds
    return advice


def test_the_saved_sample_opens_and_gives_the_right_policy():
    advice = advise(SAMPLE)
    assert (advice.action, advice.targets_met, advice.log.settings) == ("adjust", False, {"max_step": 40})
    assert [advice.tax["North"], *advice.subsidy] == pytest.approx([30, 0, 30], rel=0.1)
    supply, demand = one_source(advice.tax.to_numpy(), advice.subsidy.to_numpy())
    assert [*advice.expected_supply, *advice.expected_demand] == pytest.approx([*supply, *demand], rel=0.05)


@pytest.mark.slow
def test_the_same_log_gives_the_same_advice_in_any_order(targets, rounds):
    shuffled = advise(targets, rounds.sample(frac=1, random_state=0))
    pd.testing.assert_frame_equal(shuffled.regions, advise(targets, rounds).regions, check_exact=True)


@pytest.mark.slow
@pytest.mark.parametrize("count", [0, 1])
def test_one_round_or_none_gives_a_modest_probe_and_says_so(targets, rounds, count):
    advice = advise(targets, rounds[: 3 * count], first_step=2)
    assert advice.action == "probe" and "modest" in advice.reason and not advice.targets_met
    assert advice.regions["policy"].max() == 2 and advice.subsidy["Town"] == 0
    assert "first_step" in advise(targets, rounds[: 3 * count]).notes[0]


@pytest.mark.slow
def test_following_the_advice_from_nothing_meets_the_targets(targets):
    advice = follow(targets, one_source, 8)
    assert (advice.action, advice.targets_met) == ("keep", True)
    assert advice.tax["North"] == pytest.approx(30, abs=0.05)


@pytest.mark.slow
def test_following_the_advice_through_noise():
    scenario = uneven(0)
    advice = follow(scenario, Recorder(Traders(scenario.economy), 0.01), 15, noise=0.01, first_step=10)
    assert (advice.action, advice.targets_met) == ("keep", True)
    assert true_miss(scenario, advice.tax.to_numpy(), advice.subsidy.to_numpy()) <= 0.02


@pytest.mark.slow
def test_a_binding_ceiling_is_named(targets):
    advice = follow(targets.assign(ceiling=[None, None, 12]), one_source, 9)
    assert (advice.action, advice.targets_met) == ("keep", False)
    assert "Hills" in advice.reason


def test_targets_met_by_too_much_tax_are_met_but_not_kept(targets, rounds):
    policy = np.array([60.0, 0, 50])
    log = FieldLog.from_tables(targets.assign(target=[90, None, 20]), rounds)
    log = log.with_round(policy, np.concatenate(one_source(policy[:1], policy[1:])))
    advice = advise(log.regions, log.rounds)
    assert advice.targets_met and advice.action == "adjust" and advice.tax["North"] < 30


def test_max_step_is_counted_from_the_policy_in_force(targets, rounds):
    assert list(advise(targets, rounds, max_step=3).regions["policy"]) == pytest.approx([9, 0, 18])


@pytest.mark.slow
def test_impossible_targets_are_named(targets, rounds):
    assert "need 100" in advise(targets.assign(target=[90, 70, 30], ceiling=None), rounds).reason
    advice = follow(remote_island(), Traders(remote_island().economy), 25, first_step=10)
    assert advice.action == "infeasible" and "North, Hills and Island" in advice.reason


def test_totals_prove_nothing_when_the_log_covers_part_of_the_market(targets, rounds):
    part = targets.assign(target=[25, None, 30], ceiling=None)
    assert advise(part[part["name"] != "Town"], rounds[rounds["name"] != "Town"]).action == "adjust"


@pytest.mark.slow
@pytest.mark.parametrize("row", range(9))
def test_any_one_missing_observation_is_named_and_bridged(targets, rounds, row):
    rounds.loc[row, "quantity"] = np.nan
    advice = advise(targets, rounds)
    assert rounds.loc[row, "name"] in advice.notes[0]
    assert follow(targets, one_source, 8, rounds).action == "keep"


def test_a_region_never_observed_keeps_its_policy(targets, rounds):
    rounds.loc[rounds["name"] == "Hills", "quantity"] = np.nan
    advice = advise(targets, rounds)
    assert advice.subsidy["Hills"] == 15 and "Never observed: Hills" in advice.notes[0]
    assert not advice.targets_met


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_any_log_gives_advice_within_the_ceilings(targets, seed):
    random = np.random.default_rng(seed)
    log = FieldLog.from_tables(targets)
    for _ in range(random.integers(1, 7)):
        quantity = random.choice([0, 30, 90, np.nan, *random.uniform(0, 200, 4)], 3)
        log = log.with_round(random.choice([0, 0, 5, 70, 1e6], 3), quantity)
    advice = advise(log.regions, log.rounds, noise=0.02 * (seed % 2))
    assert advice.regions["policy"].between(0, [1e12, 0, 50]).all() or advice.action == "infeasible"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("column", "value", "words"),
    [
        ("name", "Hils", "row 9, column name: 'Hils' is not a market in the targets. Did you mean 'Hills'"),
        ("name", "Town", "'Town' is listed twice in this round"),
        ("side", "shop", "'shop' is not a side"),
        ("round", "spring", "'spring' is not a round"),
        ("policy", None, "the subsidy at 'Hills' in round 2023 is blank"),
        ("quantity", -3, "row 9, column quantity: -3 is negative"),
        ("quantity", "lots", "'lots' is not a number"),
    ],
)
def test_a_faulty_cell_is_named(targets, rounds, column, value, words):
    rounds = rounds.astype(object)
    rounds.loc[8, column] = value
    with pytest.raises(InputError, match=words):
        advise(targets, rounds)


def test_a_missing_row_or_column_is_named(targets, rounds):
    with pytest.raises(InputError, match="no row for the subsidy at 'Hills' in round 2023"):
        advise(targets, rounds[:-1])
    with pytest.raises(InputError, match=r"no column ceiling.* Is 'celing' meant"):
        advise(targets.rename(columns={"ceiling": "celing"}), rounds)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["xlsx", "zip"])
def test_a_saved_log_comes_back_whole(targets, rounds, kind):
    names = {"North": "=1+1", "Town": "001", "Hills": "北京"}
    noted = rounds.replace(names).assign(remark="<b>x</b>")
    log = FieldLog.from_tables(targets.replace(names), noted, {"noise": 0.01, "first_step": 2.5})
    back = read_parts((f"log.{kind}", log_bytes(log, kind))).checked()
    pd.testing.assert_frame_equal(back.rounds, log.rounds, check_dtype=False)
    pd.testing.assert_frame_equal(back.regions, log.regions)
    assert back.settings == log.settings


def test_a_newer_format_is_refused_by_name():
    with pytest.raises(InputError, match="format 3"):
        read_parts(("about.csv", b"key,value\nformat,3\n"))


def test_a_european_spreadsheet_gives_the_same_advice(tmp_path, targets, rounds):
    text = "Ministry log\n\n" + rounds.rename(columns=str.upper).to_csv(sep=";", decimal=",", index=False)
    (tmp_path / "log.csv").write_text(text, encoding="utf-16")
    assert advise(targets, tmp_path / "log.csv").tax.equals(advise(targets, rounds).tax)


def test_the_charts_show_the_gap_to_each_target(targets, rounds):
    caps, floors = history_charts(FieldLog.from_tables(targets, rounds), Units())
    assert list(caps.spec["data"][0]["y"]) == pytest.approx([10 / 90, 7.5 / 90, 11 / 90])
    assert list(floors.data["Gap"]) == pytest.approx([-10 / 30, -10.5 / 30, -2 / 30])


def test_a_scenario_gives_its_targets():
    assert list(targets_table(remote_island())["target"]) == [60, 300, 40, 40, 40]


@pytest.mark.slow
def test_the_command_goes_from_a_template_to_the_next_round(tmp_path, capsys):
    first, second = str(tmp_path / "first.xlsx"), str(tmp_path / "second.xlsx")
    assert main(["advise", "--template", first]) == 0
    assert main(["advise", first, "--out", second]) == 0
    assert "modest probe" in capsys.readouterr().out
    added = read_parts(second).checked().rounds.query("round == 2")
    assert added["policy"].max() == 10 and added["quantity"].isna().all()
    assert main(["advise", first, "--out", second]) == 2
    assert "already exists" in capsys.readouterr().err


def test_the_command_prints_strict_json(capsys):
    assert main(["advise", str(SAMPLE / "targets.csv"), str(SAMPLE / "rounds.csv"), "--json"]) == 0
    answer = json.loads(capsys.readouterr().out, parse_constant=pytest.fail)
    assert (answer["format"], answer["round"], answer["targets_met"]) == (1, 2024, False)
    assert answer["sources"][0]["tax"] == pytest.approx(30, rel=0.1)
    assert answer["markets"][0]["min_demand"] is None
