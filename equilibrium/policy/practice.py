"""A practice game: the player, Pigou and an integral controller each govern their own copy of one world."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from equilibrium.model.scenario import Scenario
from equilibrium.policy.advice import Advice, advice_for
from equilibrium.policy.logged_rounds import logged_rounds
from equilibrium.policy.worlds import Simulation, World, integral_control, rough
from equilibrium.tables.field_log import FieldLog, members_table, targets_table
from solvers.arrays import Array

PLAYER, PIGOU, CONTROLLER = "You", "Pigou", "Integral controller"


@dataclass
class Government:
    """One player's market, with its log, its instruments and its worst true miss after each round."""

    simulation: Simulation
    logs: list[FieldLog]
    prices: bool
    instruments: list[Array] = field(default_factory=list)
    misses: list[float] = field(default_factory=list)

    def play(self, policy: Array) -> None:
        """`policy` is as a log has it: each region's whole tax or subsidy, and each group's own."""
        targets, log = self.simulation.targets, self.logs[-1]
        # A policy that the log would refuse must not use up a season.
        instruments = targets.raised(logged_rounds(log.with_round(policy, 1.0))[-1].policy)
        season = self.simulation.play(*targets.applied(instruments))
        self.logs.append(
            log.with_round(policy, np.maximum(season.quantity, 0.0), season.price if self.prices else None)
        )
        self.instruments.append(instruments)
        self.misses.append(self.simulation.miss(instruments, season))

    def undo(self) -> None:
        for record in (self.simulation.seasons, self.logs, self.instruments, self.misses):
            record.pop()


class Game:
    """All three start from the policy in force, and meet the same weather and the same errors."""

    def __init__(self, scenario: Scenario, world: World, prices: bool = False, prior: bool = False) -> None:
        self.scenario = scenario
        markets = [Simulation(scenario.economy, scenario.targets, world) for _ in range(3)]
        self._prices = markets[0].baseline[1]
        # A ministry knows roughly what the price is, and sizes its first probe by it.
        step = float(f"{0.1 * np.median(np.abs(self._prices)):.1g}")
        settings = {"noise": world.noise, "first_step": step} | ({"moving": True} if world.moving else {})
        guess = rough(scenario, 0) if prior else None
        log = FieldLog.from_tables(targets_table(scenario), None, settings, members_table(scenario), guess)
        names = PLAYER, PIGOU, CONTROLLER
        self.governments = {
            name: Government(market, [log], prices) for name, market in zip(names, markets, strict=True)
        }
        for government in self.governments.values():
            government.play(scenario.targets.lower)

    @property
    def log(self) -> FieldLog:
        return self.governments[PLAYER].logs[-1]

    def play(self, policy: Array, advice: Advice) -> None:
        """One more round for all. `advice` is on the player's log, which is Pigou's too until they part."""
        player, pigou, controller = self.governments.values()
        if not np.array_equal(player.instruments, pigou.instruments):
            advice = advice_for(pigou.logs[-1])
        targets = self.scenario.targets
        steered = integral_control(
            targets, controller.instruments[-1], controller.simulation.seasons[-1], self.gains
        )
        whole = np.concatenate([*targets.applied(steered), steered[len(self._prices) :]])
        played: list[Government] = []
        try:
            for government, chosen in (
                (player, policy),
                (pigou, advice.regions["policy"].to_numpy()),
                (controller, whole),
            ):
                government.play(chosen)
                played.append(government)
        except ValueError:
            for government in played:
                government.undo()
            raise

    def undo(self) -> None:
        for government in self.governments.values():
            government.undo()

    @cached_property
    def gains(self) -> Array:
        """The controller's price for each instrument: its good's, and for a group that over its weights."""
        good, weights = self.scenario.targets.good, self.scenario.targets.groups.weights
        prices = np.array([np.median(np.abs(self._prices[good == each])) for each in good])
        return np.append(prices, weights @ prices / weights.power(2).sum(axis=1))
