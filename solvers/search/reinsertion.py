"""Build a list by insertion. The operations still to be inserted wait at its end, so it is always a solution."""

from collections.abc import Callable
from random import Random

from solvers.bench import Bench
from solvers.effort import Effort
from solvers.kernel.forward import advance
from solvers.kernel.jit import entry, kernel
from solvers.kernel.plant import NEVER, Plant
from solvers.kernel.score import hold_overrun
from solvers.kernel.timing import Timing, rewind
from solvers.requests import SearchSlice, SearchState
from solvers.search.edits import shift
from solvers.search.iterated import Anchor
from solvers.search.trial import Trial, below, evaluate, keep
from solvers.solutions import pack

PLACES = 16  # tried for one operation, besides the first and the last on each machine

# Given the list to start from, the operations that stay and those to insert, each part in precedence order.
TearDown = Callable[[list[int], Random], tuple[list[int], list[int]]]


@kernel
def _partial_score(plant: Plant, timing: Timing, until: int) -> tuple[int, int, int]:
    """Later steps count by the dates that they carry back, or else by their minutes."""
    overrun = lateness = total = 0
    for position in range(until):
        op = timing.order[position]
        end = timing.end[op]
        overrun += 100 * timing.stranded[op] + hold_overrun(plant, timing, op) + max(0, end - plant.end_deadline[op])
        due = plant.shortest[op] - plant.work_ahead[op] if plant.end_promised[op] == NEVER else plant.end_promised[op]
        lateness = max(lateness, end - due)
        total += end
    timing.work += until // 4
    return overrun, lateness, total


@kernel
def _uses(plant: Plant, timing: Timing, position: int, option: int) -> bool:
    return bool(plant.option_machine[timing.option[timing.order[position]]] == plant.option_machine[option])


@entry
def insert_next(plant: Plant, trial: Trial, placed: int) -> None:
    """Move the operation at position `placed` to its best machine and place among those in front of it."""
    timing = trial.timing
    op, lowest, places = timing.order[placed], 0, 0
    for link in range(plant.before_from[op], plant.before_from[op + 1]):
        lowest = max(lowest, timing.position[plant.before[link]] + 1)
    for option in range(plant.option_from[op], plant.option_from[op + 1]):
        for position in range(lowest, placed):
            places += _uses(plant, timing, position, option)
    least, best_option, best_place = (NEVER << 10, 0, 0), timing.option[op], placed
    for option in range(plant.option_from[op], plant.option_from[op + 1]):
        timing.option[op] = option
        for place in range(placed, lowest - 1, -1):
            # Right behind its neighbour on the machine, which leaves its later steps the most room
            if place in (placed, lowest) or (_uses(plant, timing, place - 1, option) and below(trial, places) < PLACES):
                shift(plant, trial, op, place)
                rewind(timing, place)
                advance(plant, timing, placed + 1)
                trial.evaluations += 1
                score = _partial_score(plant, timing, placed + 1)
                if score <= least:
                    least, best_option, best_place = score, option, place
        rewind(timing, timing.position[op])
        shift(plant, trial, op, placed)
    timing.option[op] = best_option
    shift(plant, trial, op, best_place)
    rewind(timing, best_place)


def rebuild(bench: Bench, task: SearchSlice, effort: Effort, tear_down: TearDown) -> SearchState:
    """Tear the list down and insert what was taken out, again and again."""
    plant, timing, random = bench.plant, bench.timing, Random(task.seed)
    anchor = Anchor(bench, task)
    trial = bench.resume(task.state, task.seed)
    placed = abs(int(task.state.memory[0])) if task.state.memory else plant.n_ops
    while not effort.spent:
        if placed >= plant.n_ops:
            anchor.accept_or_return()
            staying, leaving = tear_down(timing.order.tolist(), random)
            _relist(timing, staying + leaving)
            placed = len(staying)
        insert_next(plant, trial, placed)
        placed += 1
        if placed == plant.n_ops:
            trial.low = 0
            evaluate(plant, trial)
            keep(plant, trial)
    return SearchState(pack(timing), pack(trial.best), anchor.solution, (placed,))


def _relist(timing: Timing, order: list[int]) -> None:
    rewind(timing, 0)
    timing.order[:], timing.not_before[:] = order, 0
    timing.position[order] = range(len(order))
