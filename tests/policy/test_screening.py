"""Typos in a field log are named wherever the advice is shown, and "met" is explained."""

import io
import json
import zipfile
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest

from equilibrium import advise
from equilibrium.cli import main
from equilibrium.policy.screening import Figures, suspects
from equilibrium.reports.advice.tables import advice_table
from equilibrium.reports.advice.verdict import headline
from equilibrium.reports.labels import Units
from equilibrium.tables.field_log import FieldLog

REGIONS = {"side": ["source", "market", "market"], "name": ["North", "Town", "Hills"]}
TARGETS = pd.DataFrame(REGIONS | {"target": [90, None, 30]})
POLICIES = [(0, 0), (8, 6), (15, 14), (21, 22), (24, 26)]


def market(policies=POLICIES):
    """Log a market in which North supplies 50 + price, Town takes 130 - price, and Hills 45 - price / 2."""
    rounds = []
    for number, (tax, subsidy) in enumerate(policies, 1):
        traders = (125 + tax + subsidy / 2) / 2.5
        price = np.array([traders - tax, traders, traders - subsidy])
        quantity = np.round([50, 130, 45] + price * [1, -1, -0.5], 1)
        figures = {"round": number, "policy": [tax, 0.0, subsidy], "quantity": quantity, "price": price}
        rounds.append(pd.DataFrame(REGIONS | figures))
    return pd.concat(rounds, ignore_index=True)


def typed(rounds, column, row, value):
    rounds = rounds.copy()
    rounds.loc[row, column] = value
    return rounds


def figures_of(rounds, noise=0.0, moving=False, targets=TARGETS):
    return Figures.of(FieldLog.from_tables(targets, rounds), noise, moving)


def found(figures):
    """List the column of each suspect, and its row in a log of three regions."""
    return [(suspect.column, 3 * suspect.at + suspect.region) for suspect in suspects(figures)]


def met_column(advice):
    return advice_table(advice, Units()).data.set_index("Region")["Met now"].to_dict()


def typos(value):
    """Return the figure with its point moved either way, and with its first digit doubled."""
    text = f"{value:g}"
    return [value * 10, value / 10, value * 1000, float(text[0] + text)]


@pytest.mark.parametrize("count", [1, 2, 3, 5])
@pytest.mark.parametrize("noise", [0.0, 0.005])
def test_a_typo_in_any_quantity_is_the_only_suspect(count, noise):
    honest = figures_of(market(POLICIES[:count]).drop(columns="price"), noise)
    assert not found(honest)
    for row, value in enumerate(honest.quantity.flat):
        for typo in typos(value):
            if count == 1 and typo == 2:  # Deliveries of 82 against 100 may be those of part of a market.
                continue
            quantity = honest.quantity.copy()
            quantity.flat[row] = typo
            assert found(replace(honest, quantity=quantity)) == [("quantity", row)], typo


@pytest.mark.parametrize(("row", "value"), [(6, 9.8), (7, 1.2), (13, 5.2), (14, 7.6), (13, 26.5)])
def test_dropped_and_swapped_digits_are_found(row, value):
    assert found(figures_of(typed(market(), "quantity", row, value))) == [("quantity", row)]


@pytest.mark.parametrize("row", [3, 5, 6, 8, 12, 14])
@pytest.mark.parametrize("prices", [True, False])
def test_a_tenfold_policy_is_found(row, prices):
    rounds = market() if prices else market().drop(columns="price")
    assert found(figures_of(typed(rounds, "policy", row, 10 * rounds["policy"][row]))) == [("policy", row)]


@pytest.mark.parametrize(("count", "row", "value"), [(2, 3, 80), (2, 5, 66), (5, 12, 2.4), (5, 8, 1)])
def test_prices_show_a_mistyped_policy_even_in_two_rounds(count, row, value):
    advice = advise(TARGETS, typed(market(POLICIES[:count]), "policy", row, value))
    assert [(each.column, 3 * each.at + each.region) for each in advice.facts.suspects] == [("policy", row)]
    assert "the prices" in advice.warnings[0]


@pytest.mark.parametrize("factor", [0.1, 10])
@pytest.mark.parametrize("row", [0, 7, 14])
def test_a_mistyped_price_is_found(row, factor):
    rounds = market()
    assert found(figures_of(typed(rounds, "price", row, factor * rounds["price"][row]))) == [("price", row)]


@pytest.mark.parametrize("noise", [0.01, 0.05])
def test_honest_noise_raises_no_alarm(noise):
    honest, random = figures_of(market(), noise), np.random.default_rng(0)
    for _ in range(100):
        quantity, price = (each * random.normal(1, noise, (5, 3)) for each in (honest.quantity, honest.price))
        assert not found(replace(honest, quantity=quantity, price=price))


def test_a_leap_that_is_real_raises_no_alarm():
    assert not found(figures_of(market([(0, 0), (1, 1), (2, 2), (30, 30)])))
    drought = market().drop(columns="price").assign(shift=np.nan)
    drought.loc[12:, "quantity"] /= 10
    assert not found(figures_of(drought))  # The round balances, so its three figures bear each other out.
    drought.loc[12, "shift"] = -0.9
    assert not found(figures_of(drought.query("name == 'North'"), targets=TARGETS[:1]))


def test_a_log_of_part_of_a_market_is_sound_but_its_imbalance_is_told():
    part = market().query("name != 'Town'")
    advice = advise(TARGETS.query("name != 'Town'"), part)
    assert advice.sound and not advice.warnings and "no round balances" in advice.notes[-1]
    # No other round shows that so wide a gap is usual.
    alone = advise(TARGETS.query("name != 'Town'"), part[:2])
    assert alone.sound and "deliveries of 20 against a supply of 100" in alone.warnings[0]


@pytest.fixture(scope="module")
def tenfold():
    """North supplies 90.8 in round 5, Town takes 65.2, and Hills takes 25.6, which is typed as 256."""
    return typed(market().drop(columns="price"), "quantity", 14, 256)


def test_advice_on_a_typo_opens_with_it_and_claims_nothing(tenfold):
    advice = advise(TARGETS, tenfold, noise=0.02, moving=True)
    assert advice.reason.startswith("Check the log first: in round 5, the demand at Hills is 256")
    assert "deliveries of 321.2 against a supply of 90.8" in advice.reason
    assert not (advice.sound or advice.targets_met or advice.findings or advice.regions["met"][2])
    assert met_column(advice) == {"North": "yes", "Hills": "in doubt"}
    assert headline(advice).tone == "bad" and "check the log" in repr(advice)
    assert advise(TARGETS, typed(tenfold, "quantity", 14, np.nan), noise=0.02, moving=True).sound


@pytest.mark.slow
def test_every_output_names_the_typo(tenfold, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    TARGETS.to_csv("targets.csv", index=False)
    tenfold.to_csv("rounds.csv", index=False)
    assert main(["advise", "targets.csv", "rounds.csv", "--json", "--out", "next.csv"]) == 0
    printed = capsys.readouterr()
    document = json.loads(printed.out)
    suspect = {"round": 5, "side": "market", "name": "Hills", "column": "quantity", "value": 256}
    assert (document["sound"], document["suspects"]) == (False, [suspect])
    assert "Hills is an outlier" in printed.err and "next.csv still has the figures in doubt" in printed.err
    for text in outputs(advise(TARGETS, tenfold), tmp_path):
        assert "the demand at Hills is 256" in text and "Met means" in text


def outputs(advice, folder):
    """Return the words of each form that advice takes."""
    saved = {}
    for kind in ("html", "json", "zip", "xlsx"):
        advice.save(folder / f"advice.{kind}")
        saved[kind] = (folder / f"advice.{kind}").read_bytes()
    summary = zipfile.ZipFile(io.BytesIO(saved["zip"])).read("results/summary.txt")
    book = openpyxl.load_workbook(io.BytesIO(saved["xlsx"]))
    cells = " ".join(str(cell) for sheet in book for row in sheet.values for cell in row)
    texts = [each.decode() for each in (saved["html"], saved["json"], summary)]
    return [" ".join(text.split()) for text in (*texts, cells, advice.summary(), advice._repr_html_())]


@pytest.mark.slow
def test_a_miss_that_counts_as_met_opens_the_verdict_with_its_excuse(tmp_path):
    rounds = market([(0, 0), (15, 15), *[(30, 40)] * 3]).drop(columns="price")
    rounds.loc[12:, "quantity"] = [109.8, 76, 33.8]  # A bumper harvest, 22% over the cap of 90.
    advice = advise(TARGETS, rounds, noise=0.02, moving=True)
    assert advice.sound and advice.targets_met and headline(advice).tone == "warning"
    assert advice.reason.startswith("In round 5, supply at North was 109.8, 22% over its cap of 90.")
    assert "look met" not in advice.reason
    assert met_column(advice) == {"North": "not ruled out", "Hills": "yes"}
    for text in outputs(advice, tmp_path):
        assert "counts as met only because a normal season" in text and "Met means" in text
    assert not advise(TARGETS, rounds).targets_met
