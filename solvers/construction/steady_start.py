"""Repair a reference plan: work keeps its machine and its order, waits for its planned start, and slides if it must."""

import numpy as np

from solvers.construction.warm_start import Sequence, follow
from solvers.evaluation.evaluator import Evaluator
from solvers.kernel.compiler.bundle import Ints
from solvers.kernel.encoding import Choices, pack, unpack
from solvers.kernel.problem_arrays import NEVER, NONE, ProblemArrays
from solvers.model.reference import NOTICED_SHIFT
from solvers.model.tasks import Scored, Solution


def planned_releases(arrays: ProblemArrays) -> Ints:
    """The release of each operation if it waits for its planned start. A pin outranks the plan."""
    return np.where(arrays.pinned_start == NEVER, np.maximum(arrays.release, arrays.planned_start), arrays.release)


def with_releases(evaluator: Evaluator, releases: Ints) -> Evaluator:
    """An evaluator with these releases.

    The timing of hold times clears a solution's delays, so waits are kept as releases while a plan is edited.
    """
    return evaluator.on(evaluator.arrays.changed(release=releases))


def moves_any(evaluator: Evaluator, plan: Scored) -> bool:
    """Whether the plan gives an operation of the reference another machine, or a noticeably other start."""
    arrays = evaluator.arrays
    state = evaluator.state
    evaluator.load(plan.solution)
    shifts = abs(state.start[: arrays.n_ops] - arrays.planned_start) > NOTICED_SHIFT
    moves = shifts | (arrays.option_machine[state.option] != arrays.planned_machine)
    return bool(moves[arrays.planned_start != NONE].any())


def waits_as_delays(evaluator: Evaluator, waiting: Evaluator, solution: Solution) -> Scored:
    """The plan that `waiting` makes of a solution, as a solution of the true problem."""
    waiting.load(solution)
    n = evaluator.arrays.n_ops
    state = evaluator.state
    releases = waiting.arrays.release
    # Without its delay, a lot might also join the load in front of it, or get other cleans.
    could_be_sooner = (state.setup_end[:n] < releases) | bool(evaluator.arrays.has_limits)
    waits = (releases > evaluator.arrays.release) & (state.ready[:n] == releases) & could_be_sooner
    delays = np.maximum(state.not_before, releases * waits)
    delayed = pack(Choices(state.order, state.option, state.flags, delays))
    return Scored(delayed, evaluator.load(delayed))


def delays_as_waits(evaluator: Evaluator, solution: Solution) -> tuple[Solution, Ints]:
    """The reverse of `waits_as_delays`: a solution, and the releases with which it gives the same plan.

    It leaves that plan timed in the evaluator.
    """
    arrays = evaluator.arrays
    choices = unpack(arrays, solution)
    evaluator.load(solution)
    planned = planned_releases(arrays)
    start = evaluator.state.start[: arrays.n_ops]
    is_nudged = (start >= planned - NOTICED_SHIFT) & (choices.not_before > arrays.release)
    releases = np.where(start >= planned, planned, np.where(is_nudged, choices.not_before, arrays.release))
    is_needed = choices.not_before > releases
    # A lot that swaps machines reads the delay of the step that frees the other one.
    blocks = arrays.no_buffer[arrays.option_machine[choices.option]] > 0
    is_needed[evaluator.link_target[blocks[arrays.before]]] = True
    return pack(choices._replace(not_before=choices.not_before * is_needed)), releases


def follow_steadily(evaluator: Evaluator, sequence: Sequence) -> Scored:
    """Like `follow`, but with a reference, the cheapest of a few ways to repair it."""
    arrays = evaluator.arrays
    if not arrays.has_reference or not arrays.n_ops:
        return follow(evaluator, sequence)
    waiting = with_releases(evaluator, planned_releases(arrays))
    bare = sequence if evaluator.needs_delays else tuple(step.without_delay() for step in sequence)
    plans = [
        waits_as_delays(evaluator, waiting, follow(waiting, own, new_last=new_last).solution)
        for own in dict.fromkeys((bare, _by_planned_start(evaluator, bare)))
        for new_last in ((False, True) if (arrays.planned_start == NONE).any() else (False,))
    ]
    return min(*plans, follow(evaluator, sequence), key=lambda plan: plan.score)


def _by_planned_start(evaluator: Evaluator, sequence: Sequence) -> Sequence:
    """In this order a step that slides takes its crew from those that come after it, and from no others."""
    names = (op.id for _, op in evaluator.problem.operations())
    start = dict(zip(names, evaluator.arrays.planned_start.tolist(), strict=True))
    planned = (step for step in sequence if start.get(step.operation, NONE) != NONE)
    return tuple(sorted(planned, key=lambda step: start[step.operation]))
