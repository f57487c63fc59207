"""What a worker does with one point. Nothing here imports pandas, so that a worker starts quickly."""

from equilibrium.market.clearing import clear
from equilibrium.studies.checkpoint import Record
from equilibrium.studies.experiment import Experiment, attempt, shortfalls
from equilibrium.studies.marks import signals, signs
from solvers.arrays import Array


def solve_point(experiment: Experiment, each_target: bool, values: Array) -> Record:
    world = experiment.world_at(values)
    trial = experiment.solve(world)
    record = experiment.record(world, trial)
    if outcome := trial.outcome:
        record["quantity"] = [*outcome.supply.tolist(), *outcome.demand.tolist()]
        record["signs"] = signs(signals(world, outcome, each_target))
    return record


def solve_draw(experiment: Experiment, values: Array) -> Record:
    """The policy that this draw calls for, and what today's policy would miss in it."""
    world = experiment.world_at(values)
    record = experiment.record(world, experiment.solve(world))
    if today := experiment.today.outcome:
        kept = attempt(clear, world.economy, today.tax, today.subsidy, start=today).outcome
        if kept:
            record["shortfall"] = shortfalls(world, kept).tolist()
    return record
