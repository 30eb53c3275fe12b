"""A worker's replay of one solution in some samples. A sample depends on the seed and its number alone."""

from random import Random

import numpy as np

from solvers.evaluation.evaluator import Evaluator
from solvers.model.tasks import ReplayPlan, Reply, Scored
from solvers.simulation.draws import machine_stops, time_factors
from solvers.simulation.floor import Floor


def replay_samples(evaluator: Evaluator, task: ReplayPlan) -> Reply:
    """The reply has each sample's `ends` and `overruns`. What the undisturbed replay overruns does not count."""
    n_ops = evaluator.arrays.n_ops
    plan = Scored(task.solution, evaluator.load(task.solution))
    floor = evaluator.derived(_floor_of)
    course = floor.course(task.solution)
    usual = floor.replay(course, np.ones(n_ops), {})
    ends = []
    overruns = []
    for number in range(task.first, task.first + task.count):
        random = Random(f"{task.seed} search {number}")
        factors = time_factors(random, task.time_spread, n_ops)
        outcome = floor.replay(course, factors, machine_stops(random, task.breakdowns, task.now, task.plan_ends))
        ends.append(outcome.job_end)
        overruns.append([*outcome.job_overrun - usual.job_overrun, outcome.machine_overrun - usual.machine_overrun])
    ends_bytes, overrun_bytes = (np.clip(rows, 0, 2**31 - 1).astype("<i4").tobytes() for rows in (ends, overruns))
    return Reply(plan, task.count, task.count * n_ops, ends=ends_bytes, overruns=overrun_bytes)


def _floor_of(evaluator: Evaluator) -> Floor:
    return Floor(evaluator.problem)
