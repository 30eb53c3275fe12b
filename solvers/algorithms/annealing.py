"""Simulated annealing on a smooth cost, with moves drawn from the critical chain.

With crews, it begins on a relaxation, in which the campaigns and the order of the lots can still change freely.
After van Laarhoven, Aarts and Lenstra, Job shop scheduling by simulated annealing (1992).
"""

import numpy as np
from msgspec.structs import replace

from solvers.construction.repair import repaired
from solvers.evaluation.evaluator import Evaluator
from solvers.evaluation.stopping import StoppingCriterion
from solvers.kernel.constraints.crew_supply import with_crew_supply
from solvers.kernel.encoding import pack
from solvers.kernel.state import INFEASIBLE
from solvers.model.tasks import Scored, SearchSlice, SearchState, Solution
from solvers.search.metropolis import MetropolisState, metropolis
from solvers.search.move_cost import reprice
from solvers.search.moves import WHEEL, wheel
from solvers.search.targets import Steering
from solvers.search.urgency import new_urgency, sort_by_urgency

RELAXED_UNTIL = 0.25  # the progress at which real crews take over
RELAXED_SETUP_WEIGHT = 2.0  # times the usual one: a setup costs real crews more than its minutes


def search(evaluator: Evaluator, task: SearchSlice, stop: StoppingCriterion) -> SearchState:
    """Run one slice of annealing, which cools geometrically over `task.progress`."""
    if evaluator.arrays.n_stretches and (task.progress[0] < RELAXED_UNTIL or task.state.anchor):
        saved = _search_relaxation(evaluator, task, stop)
        if saved.anchor:
            return saved
        task = replace(task, state=saved)
    return _anneal(evaluator, task, stop)


def _anneal(
    evaluator: Evaluator, task: SearchSlice, stop: StoppingCriterion, cold_at: float = 1.0, setup_factor: float = 1.0
) -> SearchState:
    """Anneal until the slice is spent, or the progress has passed `cold_at`, where the temperature is lowest."""
    arrays = evaluator.arrays
    params = task.params
    unit = evaluator.typical_minutes
    candidate = evaluator.resume(task.state, task.seed)
    steering = Steering(evaluator, task)
    walk = MetropolisState(
        wheel=wheel(params.moves),
        off_chain=round(WHEEL * params.off_chain),
        cursor=task.seed % arrays.n_ops,
        urgency=new_urgency(arrays),
    )
    while not stop.spent and (cooled := _progress(task, stop) / cold_at) <= 1:
        cooling = (params.end_temperature / params.start_temperature) ** cooled
        walk.temperature = unit * params.start_temperature * cooling
        steering.aim(cooled)
        steering.goal.setup_weight *= setup_factor
        reprice(arrays, candidate, steering.goal)
        metropolis(arrays, candidate, steering.goal, walk, stop.until(min(200 * arrays.n_ops + 20_000, 400_000)))
    return SearchState(pack(candidate.kept), pack(candidate.best), memory=steering.memory)


def _progress(task: SearchSlice, stop: StoppingCriterion) -> float:
    first, last = task.progress
    return min(1.0, first + (last - first) * stop.used)


def _search_relaxation(evaluator: Evaluator, task: SearchSlice, stop: StoppingCriterion) -> SearchState:
    """Anneal with relaxed crews and no bin limits. While that lasts, the state's anchor is its best solution."""
    saved = task.state
    relaxed = _relaxed(evaluator)
    task = replace(task, state=SearchState(saved.current, saved.anchor or saved.current, memory=saved.memory))
    found = _anneal(relaxed, task, stop, RELAXED_UNTIL, RELAXED_SETUP_WEIGHT)
    evaluator.load(_urgent_first(relaxed, task, found.best))
    plan = evaluator.settled()
    best = Scored(saved.best, evaluator.load(saved.best))
    if _progress(task, stop) < RELAXED_UNTIL:
        return SearchState(found.current, _better(best, plan).solution, found.best, found.memory)
    plan = repaired(evaluator, plan)
    if plan.score[INFEASIBLE] > best.score[INFEASIBLE]:
        plan = best
    return SearchState(plan.solution, _better(best, plan).solution)


def _relaxed(evaluator: Evaluator) -> Evaluator:
    """An evaluator of the relaxation."""
    arrays = evaluator.arrays
    return evaluator.on(with_crew_supply(arrays).changed(buffer_from=np.zeros_like(arrays.buffer_from)))


def _urgent_first(evaluator: Evaluator, task: SearchSlice, solution: Solution) -> Solution:
    """The same sequences on the machines, in the list that loses least to real crews."""
    candidate = evaluator.resume(SearchState(solution, solution), task.seed)
    steering = Steering(evaluator, task)
    steering.aim(1.0)
    sort_by_urgency(evaluator.arrays, candidate, steering.goal, new_urgency(evaluator.arrays))
    return pack(candidate.state)


def _better(plan: Scored, other: Scored) -> Scored:
    return other if other.score < plan.score else plan
