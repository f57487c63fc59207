"""The questions on an upload of FAOSTAT's downloads, or of a balance sheet and a list of flows."""

from collections.abc import Sequence
from zlib import crc32

import streamlit as st

from equilibrium.dashboard.memory import remember
from equilibrium.dashboard.widgets.text import message, plain, show_faults, showing_faults
from equilibrium.dashboard.widgets.upload import Upload
from equilibrium.files.trade_data import Question, TradeData, read_trade_data
from equilibrium.files.trade_data.questions import Answer
from equilibrium.model.errors import InputError
from equilibrium.model.scenario import Scenario
from equilibrium.wording import listing


def ask_about_trade_data(
    files: Sequence[Upload], key: str, decimal: str | None = None, encoding: str | None = None
) -> Scenario | None:
    """The uncalibrated scenario, once each question has its answer. The same answers give the same object."""

    def read() -> TradeData | InputError:
        try:
            with st.spinner("Reading"):
                return read_trade_data(files, decimal=decimal, encoding=encoding)
        except InputError as error:
            return error

    data = remember(f"{key}.data", (tuple(files), decimal, encoding), read, keep=1)
    if isinstance(data, InputError):
        show_faults(data)
        return None
    with showing_faults():
        if (answers := _interview(data, key)) is not None:
            return remember(
                f"{key}.scenario", (data, *answers.items()), lambda: data.scenario(answers), keep=1
            )
    return None


def _interview(data: TradeData, key: str) -> dict[str, Answer | None] | None:
    """Draw each question in turn, since later ones depend on earlier answers. None while any is open."""
    answers: dict[str, Answer | None] = {}

    def reached() -> tuple[Question, ...]:
        return remember(
            f"{key}.questions", (data, *answers.items()), lambda: data.questions(answers), keep=32
        )

    questions = reached()
    while question := next((question for question in questions if question.key not in answers), None):
        answers[question.key] = _ask(question, key)
        if question.choices and answers[question.key] is not None:
            questions = reached()
    if missing := [question.label for question in questions if question.settle(answers) is None]:
        message("info", f"Still to give: {listing(missing)}.")
        return None
    return answers


def _ask(question: Question, key: str) -> Answer | None:
    """The answer, or None where the default stands, so that it is still listed as an assumption."""
    label, help = plain(question.label), plain(question.help)
    # A question whose choices or default have changed is a new one.
    name = f"{key}.{question.key}.{crc32(repr((question.choices, question.default)).encode())}"
    answer: Answer | None
    if question.choices:
        if question.choices == (question.default,):
            return None
        at = question.choices.index(str(question.default)) if question.default else None
        answer = st.selectbox(label, question.choices, at, key=name, help=help, persist_state="session")
        return None if answer == question.default else answer
    default = "" if question.default is None else f"{question.default:g} (assumed)"
    return st.number_input(
        label, value=None, format="%g", key=name, help=help, placeholder=default, persist_state="session"
    )
