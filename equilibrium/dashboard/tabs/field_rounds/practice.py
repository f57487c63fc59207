"""Practice: an example plays the market in one of the test worlds, and the user plays against Pigou."""

from dataclasses import replace

import streamlit as st

from equilibrium.dashboard.keeping import kept
from equilibrium.dashboard.tabs.field_rounds.advice import (
    advised,
    round_editor,
    show_downloads,
    show_progress,
    show_verdict,
)
from equilibrium.dashboard.widgets import caption, show_chart, showing_faults
from equilibrium.files.examples import EXAMPLES
from equilibrium.policy.practice import Game
from equilibrium.policy.worlds import BREAK_ROUND, WORLDS, World
from equilibrium.reports.advice.scores import score_chart
from equilibrium.reports.labels import Units
from equilibrium.reports.numbers import count

NOISES = (0.0, 0.005, 0.01, 0.02, 0.05)
MOST_GAMES = 4
STORIES = {
    "still": ("Still", "Nothing changes but the policy."),
    "noisy": ("Noisy", "Nothing changes, but every figure is reported with an error."),
    "drift": ("Drift", "Supply grows by 1% a round, and demand by 2%."),
    "harvest": ("Harvests", "Each source has good and bad years, of about 5%."),
    "break": ("Break", f"The largest source loses 30% from round {BREAK_ROUND}."),
    "lag": ("Lag", "Each round, quantities go only 60% of the way to where they would settle."),
}


def show() -> None:
    left, right = st.columns([1, 3], gap="large")
    with left:
        choice = _choose()
    games: dict[tuple, Game] = kept("field.games", {})
    with right, showing_faults():
        if choice not in games:
            games[choice] = Game(EXAMPLES[choice[0]].scenario, *choice[1:])
            for stale in list(games)[:-MOST_GAMES]:
                del games[stale]
    if not (game := games.get(choice)):
        return
    log, units, rounds = game.log, Units.of(game.scenario), len(game.log.observed)
    with left:
        play = st.button(
            f"Play round {rounds + 1}", "field.play", type="primary", icon=":material/play_arrow:"
        )
        with st.container(horizontal=True):
            st.button("Undo", "field.undo", on_click=game.undo, disabled=rounds == 1)
            st.button("Start again", "field.restart", on_click=games.__delitem__, args=[choice])
    with right, showing_faults():
        advice, refusal = advised(log), st.container()
        show_verdict(advice)
        with st.expander("Try a policy of your own"):
            rows = round_editor(
                advice.regions[[*log.key, "policy"]], units, f"field.own.{hash(choice)}.{rounds}"
            )
            caption("The next round is played with these figures. Pigou plays on by its own advice.")
        if play:
            with refusal, showing_faults():
                game.play(rows["policy"].fillna(0.0).to_numpy(), advice)
                st.rerun()
        if rounds > 1:
            show_chart(score_chart({name: each.misses for name, each in game.governments.items()}), "field")
        show_progress(advice, units)
        with left:
            show_downloads(advice, units, "field.practice.log")
            caption(f"{count(rounds, 'round')} played. Round 1 is the market with no new tax or subsidy.")


def _choose() -> tuple[str, World, bool, bool]:
    names = [name for name, example in EXAMPLES.items() if example.scenario.targets.has_target.any()]
    name = st.selectbox(
        "Market", names, index=names.index("three-regions"), format_func=lambda name: EXAMPLES[name].title,
        key="field.example", persist_state="session",
    )  # fmt: skip
    world = st.selectbox(
        "World",
        list(WORLDS),
        format_func=lambda name: STORIES[name][0],
        key="field.world",
        persist_state="session",
    )
    caption(STORIES[world][1])
    noise = st.select_slider(
        "Noise in each observation", NOISES, WORLDS[world].noise, lambda share: f"{100 * share:g}%",
        key=f"field.noise.{world}", persist_state="session",
    )  # fmt: skip
    prices = st.toggle("Prices are seen", key="field.prices", persist_state="session")
    help = "A model of this market with errors of about half in its elasticities."
    prior = st.toggle("There is a rough model", key="field.rough", help=help, persist_state="session")
    return name, replace(WORLDS[world], noise=noise), prices, prior
