"""Searches on a relaxation: a model of the problem that leaves out some rules, and is far quicker to time.

What such a search finds is only a proposal. The kernel times it again under all rules, and only that score counts.
So a rule that a relaxation does not know can make its search less useful, but never its plan wrong.
"""

from typing import NamedTuple, Protocol

import numpy as np

from solvers.evaluation.evaluator import Evaluator
from solvers.evaluation.stopping import StoppingCriterion
from solvers.kernel.compiler.bundle import Ints, zeros
from solvers.kernel.encoding import Choices, pack, positions
from solvers.kernel.problem_arrays import NEVER, ProblemArrays
from solvers.kernel.state import INFEASIBLE, OVERRUN
from solvers.model.precedence import held_back
from solvers.model.tasks import Scored, SearchSlice, SearchState, Solution
from solvers.search.objective import Objective, new_objective
from solvers.search.sampler import Sampler, new_sampler, working

# The work between two looks at the clock, each with one plan timed by the kernel
LEAST_ROUND = 500_000
ROUND_PER_OPERATION = 200


class Cooling(NamedTuple):
    """The first and the last temperature, in typical operation times. For a sum they are per job that is delayed."""

    for_maximum: tuple[float, float]
    for_sum: tuple[float, float] = (0.1, 0.01)

    def temperature(self, objective: Objective, progress: float) -> float:
        """The temperature after a share of a geometric cooling."""
        hot, cold = self.for_maximum if objective.is_maximum else self.for_sum
        scale = 1.0 if objective.is_maximum else objective.delay_cost
        return float(scale * hot * (cold / hot) ** progress)


class Relaxation(Protocol):
    """A relaxed model with a current solution."""

    cooling: Cooling
    minutes: float  # of a typical operation

    def run(self, objective: Objective, sampler: Sampler) -> None:
        """Anneal until the sampler's work is used up."""

    def best(self) -> Choices:
        """The best solution of the last run."""

    def saved(self) -> tuple[Choices, tuple[float, ...]]:
        """The current solution, and what else the next slice needs."""


def anneal(evaluator: Evaluator, task: SearchSlice, stop: StoppingCriterion, model: Relaxation) -> SearchState:
    """One slice of simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983) on a relaxation."""
    best = Scored(task.state.best, evaluator.load(task.state.best))
    sampler = new_sampler(task.seed)
    objective = new_objective(evaluator, task, best.score)
    first, last = task.progress
    while not stop.spent and best.score != task.bound:
        progress = first + (last - first) * stop.used
        sampler.temperature = task.params.heat * model.minutes * model.cooling.temperature(objective, progress)
        with working(sampler, stop, round_work(evaluator)):
            model.run(objective, sampler)
        plan = confirmed(evaluator, model.best())
        if plan.score < best.score:
            best = plan
            objective = new_objective(evaluator, task, best.score)
    evaluator.evaluations += sampler.moves
    current, memory = model.saved()
    return SearchState(pack(current), best.solution, memory=memory)


def has_unrelaxed_rules(evaluator: Evaluator) -> bool:
    """Whether the problem has rules that no relaxation knows in full: crews, tools, bins, materials, pins, rooms."""
    arrays = evaluator.arrays
    has_pins = (arrays.pinned_start != NEVER).any()
    is_shared = arrays.n_stretches or len(arrays.tool) or len(arrays.buffer) or len(arrays.material) or arrays.n_rooms
    return bool(is_shared or has_pins or arrays.has_limits)


def round_work(evaluator: Evaluator) -> int:
    """The work of one round of a compiled search."""
    return max(LEAST_ROUND, ROUND_PER_OPERATION * evaluator.arrays.n_ops)


def confirmed(evaluator: Evaluator, choices: Choices) -> Scored:
    """A proposal as the kernel scores it. If a rule that was left out has broken a hold time, it is timed afresh."""
    evaluator.put(choices)
    plan = evaluator.scored()
    if evaluator.needs_delays and (plan.score[INFEASIBLE] or plan.score[OVERRUN]):
        return min(plan, evaluator.exactly_timed(), key=lambda own: own.score)
    return plan


def timed(evaluator: Evaluator, solution: Solution) -> tuple[Ints, Ints, Ints]:
    """A solution's list, options and starts."""
    evaluator.load(solution)
    state = evaluator.state
    return state.order.copy(), state.option.copy(), state.start[: evaluator.arrays.n_ops].copy()


def behind_lag_sources(evaluator: Evaluator, order: Ints) -> Ints:
    """A list in the order of time, made a solution's: a run may start before the source of its lag does."""
    arrays = evaluator.arrays
    if not arrays.n_lags:
        return order
    position = positions(order)
    if (position[arrays.before] < position[evaluator.link_target]).all():
        return order
    return np.array(held_back(evaluator.before, order.tolist()))


def listed_by_start(evaluator: Evaluator, option: Ints, start: Ints) -> Choices:
    """The solution from which the forward pass gets these starts, or earlier ones."""
    arrays = evaluator.arrays
    depth = evaluator.depth
    takes_time = arrays.option_minutes[option] > 0
    # At one minute, a step that frees a blocked machine should come before the step that takes it.
    order = behind_lag_sources(evaluator, np.lexsort((np.where(takes_time, -depth, depth), takes_time, start)))
    needed = np.zeros(arrays.n_ops, bool)
    if arrays.has_holds:
        needed[arrays.before[arrays.link_hold != NEVER]] = True
        needed[arrays.lag_source[arrays.lag_max != NEVER]] = True
        needed[arrays.lag_target[arrays.lag_orders == 0]] = True
    if arrays.has_blocking:
        needed[evaluator.link_target[_overtaken(arrays, order, option, evaluator.link_target)]] = True
    return Choices(order, option, zeros(arrays.n_ops), np.where(needed, start, 0))


def _overtaken(arrays: ProblemArrays, order: Ints, option: Ints, link_target: Ints) -> Ints:
    """The links whose later step is listed behind the next lot on the earlier step's blocked machine."""
    machine = arrays.option_machine[option]
    position = positions(order)
    by_machine = order[np.argsort(machine[order], kind="stable")]
    earlier = by_machine[:-1]
    later = by_machine[1:]
    taken_at = np.full(arrays.n_ops, NEVER)
    blocks = (machine[earlier] == machine[later]) & (arrays.no_buffer[machine[earlier]] > 0)
    taken_at[earlier[blocks]] = position[later[blocks]]
    takes_lot = np.arange(len(link_target)) < arrays.inputs_end[link_target]
    return np.flatnonzero(takes_lot & (taken_at[arrays.before] < position[link_target]))
