"""`pigou faostat`: make a scenario from FAOSTAT's downloads, or from a balance sheet and a list of flows."""

import sys
from argparse import Namespace
from typing import TYPE_CHECKING

from equilibrium.commands import Commands, Exit, say
from equilibrium.model.errors import InputError

if TYPE_CHECKING:
    from equilibrium.files.trade_data import Question, TradeData

_ANSWERS = {
    "item": "the good, as the balances call it",
    "trade_item": "the good, as the flows call it",
    "price_item": "the good, as the prices call it",
    "year": "the year to reproduce",
    "aggregates": "drop or keep groups of countries, such as Africa",
    "unit": "the unit of the balances, if they do not say",
    "trade_unit": "the unit of the flows, if they do not say",
    "mirror": "whose figure to take where both ends report a flow: importer, exporter, mean or larger",
    "currency": "the money of prices and freight (default: USD)",
    "price": "the price of a tonne in exporting countries",
    "supply_elasticity": "the elasticity of production",
    "demand_elasticity": "the elasticity of use",
    "freight_fixed": "the cost of shipping a tonne abroad, whatever the distance",
    "freight_per_km": "the further cost of a tonne for each kilometre",
}


def register(commands: Commands) -> None:
    parser = commands.add_parser(
        "faostat",
        help="make a scenario from FAOSTAT's downloads, or from balances and flows",
        description="Make a scenario of one good, ready for pigou calibrate. In a terminal, it asks for "
        "whatever neither the files nor the options say.",
    )
    parser.add_argument(
        "files", nargs="+", metavar="FILE", help="balances by country, and flows between them"
    )
    parser.add_argument("--out", required=True, metavar="FILE", help="the scenario: .xlsx, .zip or .json")
    for name, meaning in _ANSWERS.items():
        parser.add_argument(_flag(name), metavar="VALUE", help=meaning)
    parser.add_argument("--decimal", choices=("point", "comma"), help="the decimal mark, if it is in doubt")
    parser.add_argument("--encoding", metavar="NAME", help="the code page, if it is in doubt")
    parser.set_defaults(run=run)


def run(arguments: Namespace) -> Exit:
    from equilibrium.files.atomic import check_writable
    from equilibrium.files.paths import exists
    from equilibrium.files.saving import kind_of, save_scenario
    from equilibrium.files.trade_data import read_trade_data

    kind_of(arguments.out)
    if exists(arguments.out):  # It may be one of the inputs, or a scenario that has since been given targets.
        raise InputError(f"{arguments.out} already exists. Give another name, or delete it first.")
    check_writable(arguments.out)
    data = read_trade_data(arguments.files, decimal=arguments.decimal, encoding=arguments.encoding)
    answers = {name: given for name in _ANSWERS if (given := getattr(arguments, name)) is not None}
    if sys.stdin is not None and sys.stdin.isatty():
        _interview(data, answers)
    if missing := [question for question in data.questions(answers) if question.settle(answers) is None]:
        raise InputError(*(question.request(_flag(question.key)) for question in missing))
    scenario = data.scenario(answers)
    save_scenario(scenario, arguments.out)
    for kind, remarks in (("Note", scenario.notes), ("Warning", scenario.warnings)):
        for remark in remarks:
            say(f"{kind}: {remark}")
    say(
        f"Wrote {arguments.out}, with {len(scenario.source_names):,} sources and "
        f"{len(scenario.market_names):,} markets. Next, run: pigou calibrate {arguments.out} --out "
        "calibrated.xlsx"
    )
    return Exit.SOLVED


def _interview(data: "TradeData", answers: dict[str, str]) -> None:
    """Ask each open question in turn, until the input ends."""
    while question := next((q for q in data.questions(answers) if q.key not in answers), None):
        try:
            lone = len(question.choices) == 1 and question.default
            answers[question.key] = str(question.default) if lone else _ask(question)
        except EOFError:
            return


def _ask(question: "Question") -> str:
    say(f"\n{question.help} {question.options}".rstrip())
    default = "" if question.default is None else f" [{question.default}]"
    while True:
        print(f"{question.label}{default}: ", end="", file=sys.stderr, flush=True)
        try:
            if (answer := question.settle({question.key: input()})) is not None:
                return str(answer)
        except InputError as error:
            say(str(error))


def _flag(key: str) -> str:
    return "--" + key.replace("_", "-")
