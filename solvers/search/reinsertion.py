"""Build a list by insertion. The operations still to be inserted wait at its end, so it is always a solution."""

from collections.abc import Callable
from random import Random

from solvers.evaluation.evaluator import Evaluator
from solvers.evaluation.stopping import StoppingCriterion
from solvers.kernel.candidate import Candidate, below, evaluate, keep
from solvers.kernel.compiler.jit import entry, kernel
from solvers.kernel.constraints.hold_times import hold_overrun
from solvers.kernel.constraints.same_machine import machine_of_mates
from solvers.kernel.encoding import pack
from solvers.kernel.forward import advance
from solvers.kernel.problem_arrays import NEVER, NONE, ProblemArrays
from solvers.kernel.state import ScheduleState, rewind
from solvers.model.tasks import SearchSlice, SearchState
from solvers.search.edits import shift
from solvers.search.iterated import Anchor

PLACES = 16  # tried for one operation, besides the first and the last on each machine

# Given the list to start from, the operations that stay and those to insert, each part in precedence order.
TearDown = Callable[[list[int], Random], tuple[list[int], list[int]]]


@kernel
def _partial_score(arrays: ProblemArrays, state: ScheduleState, until: int) -> tuple[int, int, int]:
    """Later steps count by the dates that they carry back, or else by their minutes."""
    overrun = lateness = total = 0
    for position in range(until):
        op = state.order[position]
        end = state.end[op]
        overrun += 100 * state.infeasible[op] + hold_overrun(arrays, state, op) + max(0, end - arrays.end_deadline[op])
        overrun += state.overrun[op]
        due = (
            arrays.shortest[op] - arrays.work_ahead[op] if arrays.end_promised[op] == NEVER else arrays.end_promised[op]
        )
        lateness = max(lateness, end - due)
        total += end
    state.work += until // 4
    return overrun, lateness, total


@kernel
def _uses(arrays: ProblemArrays, state: ScheduleState, position: int, option: int) -> bool:
    return bool(arrays.option_machine[state.option[state.order[position]]] == arrays.option_machine[option])


@entry
def insert_next(arrays: ProblemArrays, candidate: Candidate, placed: int) -> None:
    """Move the operation at position `placed` to its best machine and place among those in front of it."""
    state = candidate.state
    op = state.order[placed]
    lowest = 0
    places = 0
    for link in range(arrays.before_from[op], arrays.before_from[op + 1]):
        lowest = max(lowest, state.position[arrays.before[link]] + 1)
    for option in range(arrays.option_from[op], arrays.option_from[op + 1]):
        for position in range(lowest, placed):
            places += _uses(arrays, state, position, option)
    least = (NEVER << 10, 0, 0)
    best_option = state.option[op]
    best_place = placed
    shared = machine_of_mates(arrays, state, op, placed)
    for option in range(arrays.option_from[op], arrays.option_from[op + 1]):
        if shared not in (NONE, arrays.option_machine[option]):
            continue
        state.option[op] = option
        for place in range(placed, lowest - 1, -1):
            # Right behind its neighbour on the machine, which leaves its later steps the most room
            if place in (placed, lowest) or (
                _uses(arrays, state, place - 1, option) and below(candidate, places) < PLACES
            ):
                shift(arrays, candidate, op, place)
                rewind(state, place)
                advance(arrays, state, placed + 1)
                candidate.evaluations += 1
                score = _partial_score(arrays, state, placed + 1)
                if score <= least:
                    least = score
                    best_option = option
                    best_place = place
        rewind(state, state.position[op])
        shift(arrays, candidate, op, placed)
    state.option[op] = best_option
    shift(arrays, candidate, op, best_place)
    rewind(state, best_place)


def rebuild(evaluator: Evaluator, task: SearchSlice, stop: StoppingCriterion, tear_down: TearDown) -> SearchState:
    """Tear the list down and insert what was taken out, again and again."""
    arrays = evaluator.arrays
    state = evaluator.state
    random = Random(task.seed)
    anchor = Anchor(evaluator, task)
    candidate = evaluator.resume(task.state, task.seed)
    placed = abs(int(task.state.memory[0])) if task.state.memory else arrays.n_ops
    while not stop.spent:
        if placed >= arrays.n_ops:
            anchor.accept_or_return()
            staying, leaving = tear_down(state.order.tolist(), random)
            _relist(state, staying + leaving)
            placed = len(staying)
        insert_next(arrays, candidate, placed)
        placed += 1
        if placed == arrays.n_ops:
            candidate.low = 0
            evaluate(arrays, candidate)
            keep(arrays, candidate)
    return SearchState(pack(state), pack(candidate.best), anchor.solution, (placed,))


def _relist(state: ScheduleState, order: list[int]) -> None:
    rewind(state, 0)
    state.order[:] = order
    state.not_before[:] = 0
    state.position[order] = range(len(order))
