"""A typo is refused by its cell, and only the user's own words are set aside, alone."""

import pandas as pd
import pytest

from equilibrium import Scenario
from equilibrium.files.field_log import log_bytes, read_parts
from equilibrium.files.saving import KINDS, scenario_bytes
from equilibrium.files.scenarios import load_uploads
from equilibrium.tables.cells import Cells
from equilibrium.tables.field_log import FieldLog
from equilibrium.tables.own_words import own_words
from tests.files.spreadsheets import as_zip, refusal
from tests.model.network import files
from tests.tables.typed import LIST, TEXTS, only_warning, typed, with_column

SLIPS = ["6O", "1O%", "12 USD", "tbd", "#REF!", "l0", "USD 60", "about 60", "sixty", "OO", "?", "q", "=B2"]
SLIPS += ["unknown", "no data", "see note", "Err:502", "<60", "60 per tonne of grain", "Ksh 60", "naira 60"]
TAXED = with_column(TEXTS["sources"], "base_tax", "2")


def assert_saved(scenario):
    for kind in KINDS:
        assert load_uploads([(f"a.{kind}", scenario_bytes(scenario, kind))]) == scenario


@pytest.mark.parametrize(
    "cell",
    [
        *SLIPS,
        "Ksh 60 per bag",
        "USD 5m total budget",
        "Ksh 2000 per bag",
        "2000 bags",
        "fourty",
        "sixy",
        "n/a",
        "2020-01-02",
        5.0,
    ],
)
def test_a_lone_slip_is_not_words(cell):
    assert not own_words(Cells.of_values([None, cell, None]))


@pytest.mark.parametrize(
    "cells",
    [
        ["spoilage", None],
        ["high", "low", "n/a", "tbd", "#N/A"],
        ["no", "no"],
        [True, False],
        ["A", "B"],
        ["lost in the flood of 2019"],
        ["deep water", "shallow", "berth 4"],
        ["高"],
        ["Annex 1", "Annex 2"],
        ["a.pdf", "2019 survey.pdf"],
        ["2019 flood", "rats in store", "damp"],
    ],
)
def test_remarks_are_words_until_a_figure_joins_them(cells):
    assert own_words(Cells.of_values(cells))
    assert not any(own_words(Cells.of_values([*cells, figure])) for figure in (60, "60", "6O", "about 60"))


@pytest.mark.parametrize("cells", [("", "6O", ""), ("", "tbd", ""), ("50", "high", "60")])
def test_a_typo_is_refused_by_its_cell(cells):
    said = refusal(typed, sources=TAXED, markets=with_column(TEXTS["markets"], "max_price", *cells))
    assert said.startswith(f"markets.csv, row 3, column max_price: {cells[1]!r}")
    plain = typed()
    markets = plain.markets.assign(max_price=cells)
    assert "markets, row 2, column max_price" in refusal(plain.replace, markets=markets)


def test_a_typo_in_a_key_is_refused_and_words_are_kept():
    assert "key max_deficit: '1OO'" in refusal(typed, about="max_deficit,1OO")
    scenario = typed(about="trade_elasticity,high\nmax_deficit,100")
    assert (scenario.about["#trade_elasticity"], scenario.trade_elasticity) == ("high", 5)
    assert scenario.targets.max_deficit == 100
    assert_saved(scenario)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("table", "column"),
    [
        *(("routes", name) for name in ("loss", "Margin", "margin (%)", "quota", "good", "attachment")),
        *(("sources", name) for name in ("capacity", "Good")),
    ],
)
def test_own_words_are_set_aside_alone_and_survive(table, column):
    texts = TEXTS | {"routes": LIST}
    texts[table] = with_column(texts[table], column, "spoilage", "theft", "")
    old = typed(**texts)
    assert (old.format, old.table(table)[column][1]) == (1, "theft")
    assert f"{column!r}" in old.warnings[0]
    assert old.replace(markets=old.markets) == old
    assert_saved(old)

    read = typed(**texts | {"markets": with_column(TEXTS["markets"], "max_price", "40")})
    assert read == old.replace(markets=old.markets.assign(max_price=40))
    assert read.targets.max_price.tolist() == [40] * 3
    kept = f"#{column}" if f"#{column}" in read.table(table) else column
    assert read.table(table)[kept][1] == "theft"
    assert read.replace(markets=read.markets) == read
    assert_saved(read)


def test_figures_that_replace_the_words_are_read():
    old = typed(routes=with_column(LIST, "loss", "spoilage"))
    assert old.replace(routes=old.routes.assign(loss=0.1)).economy.routes.loss.tolist() == [0.1] * 9


def test_figures_that_a_stated_format_left_unread_stay_so():
    old = typed(routes=with_column(LIST, "loss", "0.1"), about="format,1")
    new = old.replace(sources=old.sources.assign(base_tax=2))
    assert (new.economy.routes.loss.any(), new.targets.base_tax[0]) == (False, 2)
    assert new.routes["#loss"][0] == 0.1


def test_a_file_that_says_format_2_keeps_its_meaning():
    scenario = typed(sources=TAXED, routes=with_column(LIST, "attachment", "3"), about="format,2")
    assert not scenario.economy.routes.attachment.any()
    assert "format 3 would read it" in only_warning(scenario)


@pytest.mark.parametrize(
    ("header", "goods", "words"),
    [
        ("good", ("rice", "", "rice"), "the cell is blank"),
        ("good", ("Rice", "Maize", "Rice"), "Spell each good alike"),
        ("godo", ("rice", "maize", "rice"), "no column called good"),
    ],
)
def test_a_slip_among_goods_does_not_merge_them(header, goods, words):
    sources = with_column(TEXTS["sources"], "good", "rice", "maize")
    assert words in refusal(typed, sources=sources, markets=with_column(TEXTS["markets"], header, *goods))


def test_goods_that_only_describe_their_rows_are_set_aside():
    sources, markets = (
        with_column(TEXTS[t], "good", g) for t, g in (("sources", "oak"), ("markets", "desks"))
    )
    assert typed(sources=sources, markets=markets).good_names == ("",)


def test_a_foreign_table_is_set_aside_and_a_misspelt_one_is_refused():
    scenario = typed(sources=TAXED, groups="country,bloc\nA,north")
    assert "groups.csv was taken for your own" in only_warning(scenario)
    assert scenario == typed(sources=TAXED)
    assert "max_supply" in refusal(typed, groups="name,max_suply\nall,5")
    assert "max_supply" in refusal(typed, groups="name,goal\nall,5", members="group,name\nall,A")
    assert "hubs.csv has no column" in refusal(typed, hubs="town\nD", routes=LIST + "A,D,1")
    assert "quantity" in refusal(typed, quotas="name,most\nq,5", routes=with_column(LIST, "quota", "q"))
    assert "max_supply" in refusal(typed().replace, groups=pd.DataFrame({"name": ["A"], "bloc": "north"}))


@pytest.mark.parametrize(
    ("column", "cells", "warned"),
    [
        ("tariff", ("1", "n/a"), True),
        ("tariff", ("1", "NA", ""), True),
        ("tariff", ("1", "NA", "0"), True),
        ("loss", ("0.1", ".."), True),
        ("tariff", ("1", "NA"), False),
        ("tariff", ("1", "-", "none", ""), False),
        ("capacity", ("100", "n/a", "NA", ""), False),
    ],
)
def test_a_marker_gets_a_warning_where_a_blank_is_a_figure(column, cells, warned):
    warnings = typed(routes=with_column(LIST, column, *cells)).warnings
    assert [f"row 3, column {column}" in w and "stands for 0" in w for w in warnings] == [True] * warned


@pytest.mark.parametrize("marker", ["n/a", "NA", "-"])
def test_a_marker_for_a_weight_or_an_elasticity_gets_a_warning(marker):
    assert "stands for 1" in only_warning(load_uploads(files("members", "2.5", marker)))
    assert "stands for 5" in only_warning(typed(about=f"trade_elasticity,{marker}"))


TARGETS = pd.DataFrame({"side": ["source", "market"], "name": ["North", "Port"], "target": [90, None]})
ROUNDS = TARGETS[["side", "name"]].assign(round=1, policy=0, quantity=100)


def from_frames(targets=TARGETS, rounds=ROUNDS, members=None):
    return FieldLog.from_tables(targets, rounds, members=members)


def from_files(**given):
    tables = {"targets": TARGETS, "rounds": ROUNDS} | given
    data = as_zip((f"{name}.csv", table.to_csv(index=False)) for name, table in tables.items())
    return read_parts(("log.zip", data)).checked()


@pytest.mark.parametrize("read", [from_frames, from_files])
class TestRoundLogs:
    @pytest.mark.parametrize("cell", ["6O", "tbd", "#REF!"])
    def test_a_typo_is_refused_by_its_cell(self, read, cell):
        assert f"column max_price: {cell!r}" in refusal(read, targets=TARGETS.assign(max_price=["", cell]))
        assert f"column shift: {cell!r}" in refusal(read, rounds=ROUNDS.assign(shift=["", cell]))

    def test_own_words_are_set_aside_alone_and_survive(self, read):
        log = read(
            targets=TARGETS.assign(base_policy=[2, 0]), rounds=ROUNDS.assign(policy=[2, 0], shift="night")
        )
        assert "'shift' holds words" in only_warning(log)
        again = read_parts(("log.xlsx", log_bytes(log))).checked()
        assert (again.targets.base_tax[0], again.rounds["#shift"][0]) == (2, "night")

    def test_a_good_in_one_table_only_describes_its_rows(self, read):
        log = read(targets=TARGETS.assign(good=["oak", "desks"]), rounds=ROUNDS.assign(price=5))
        assert (log.regions["#good"][1], log.price[0, 0]) == ("desks", 5)
        both = {
            "targets": TARGETS.assign(good=["rice", "maize"]),
            "rounds": ROUNDS.assign(good=["rice", "maiz"]),
        }
        assert "column good" in refusal(read, **both)

    def test_a_marker_for_a_weight_gets_a_warning(self, read):
        targets = pd.concat([TARGETS, pd.DataFrame({"side": ["group"], "name": "all", "target": 50})])
        members = pd.DataFrame({"group": ["all"], "side": "source", "name": "North", "weight": "n/a"})
        assert "column weight: 'n/a'" in only_warning(read(targets=targets, members=members))


def test_a_program_for_format_1_keeps_its_columns():
    plain = typed(routes=LIST)
    routes = plain.routes.assign(via="Suez", loss="spoilage", margin="thin", quota="yes")
    scenario = Scenario.from_tables(plain.sources.assign(capacity="large", good="tea"), plain.markets, routes)
    assert scenario.economy.routes.cost.tolist() == plain.economy.routes.cost.tolist()
    assert scenario.routes.loc[0, ["via", "loss", "margin", "quota"]].tolist() == [
        "Suez",
        "spoilage",
        "thin",
        "yes",
    ]
    assert (scenario.format, scenario.sources["good"][0]) == (1, "tea")
    assert scenario.replace(routes=scenario.routes) == scenario
    assert_saved(scenario)
