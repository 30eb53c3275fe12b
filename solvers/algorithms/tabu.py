"""Tabu search: take the best of a sample of moves of critical operations, and leave the one moved alone for a while.

In a plain shop, solvers.algorithms.block_tabu judges every move of a critical path without timing it.
After Glover, Tabu search: a tutorial (1990).
"""

import math
from random import Random

import numpy as np

from solvers.algorithms import block_tabu
from solvers.algorithms.registry import METHODS
from solvers.evaluation.evaluator import Evaluator
from solvers.evaluation.stopping import StoppingCriterion, usual_stall_work
from solvers.kernel.candidate import drop
from solvers.kernel.encoding import pack
from solvers.kernel.problem_arrays import NEVER, NONE, ProblemArrays
from solvers.model.tasks import SearchSlice, SearchState
from solvers.search.move_cost import affordable, reprice, settle
from solvers.search.moves import propose, wheel
from solvers.search.targets import Steering

SAMPLE = 40
STEPS_PER_AIM = 10


def is_plain(arrays: ProblemArrays) -> bool:
    """Whether the makespan is the whole score, and a longest path the whole makespan."""
    rules = (
        arrays.minor_clean,
        arrays.major_clean,
        arrays.link_wait,
        arrays.closed_before,
        arrays.changeover_table + 1,
    )
    return bool(
        not any(rule.any() for rule in (*rules, arrays.needs_all_rules, arrays.free_from))
        and not (
            arrays.n_stretches or len(arrays.tool) or arrays.has_holds or arrays.is_just_in_time or arrays.has_limits
        )
        and (arrays.promised == NEVER).all()
        and (arrays.deadline == NEVER).all()
        and (arrays.option_minutes > 0).all()
        and max(np.diff(arrays.before_from).max(initial=0), np.diff(arrays.after_from).max(initial=0)) <= 1
    )


def search(evaluator: Evaluator, task: SearchSlice, stop: StoppingCriterion) -> SearchState:
    """Run one slice of tabu search."""
    if is_plain(evaluator.arrays):
        return block_tabu.search(evaluator, task, stop)
    arrays = evaluator.arrays
    candidate = evaluator.resume(task.state, task.seed)
    random = Random(task.seed)
    steering = Steering(evaluator, task)
    kinds = wheel(task.params.moves).tolist()
    goal = steering.goal
    free_from = np.zeros(arrays.n_ops)
    step = 0
    while not stop.spent:
        if step % STEPS_PER_AIM == 0:
            steering.aim(task.progress[0])
            reprice(arrays, candidate, goal)
        step += 1
        evaluator.state.work += SAMPLE
        allowed = np.flatnonzero((free_from <= step) & (goal.slack <= goal.critical_slack)).tolist()
        chosen = None
        least = math.inf
        for op in random.choices(allowed or range(arrays.n_ops), k=SAMPLE):
            move = candidate.seed, random.choice(kinds), op
            propose(arrays, candidate, *move[1:])
            if candidate.high != NONE and affordable(arrays, candidate, goal, least):
                chosen = move
                least = goal.trial_cost_at[arrays.n_ops] - goal.cost_at[arrays.n_ops]
            drop(arrays, candidate)
        if chosen:
            # The same random numbers make the same move.
            seed = candidate.seed
            candidate.seed, kind, op = chosen
            propose(arrays, candidate, kind, op)
            affordable(arrays, candidate, goal, math.inf)
            settle(arrays, candidate, goal)
            candidate.seed = seed
            free_from[op] = step + 1 + task.params.tabu_tenure
    return SearchState(pack(candidate.kept), pack(candidate.best), memory=steering.memory)


def stall_work(evaluator: Evaluator) -> int | None:
    """The work with no gain after which a restart begins again from the elite pool."""
    return block_tabu.stall_work(evaluator) if is_plain(evaluator.arrays) else usual_stall_work(evaluator)


def params_used(evaluator: Evaluator) -> tuple[str, ...]:
    """The settings that matter: the search on blocks reads only the tenure."""
    return ("tabu_tenure",) if is_plain(evaluator.arrays) else METHODS["tabu"].params
