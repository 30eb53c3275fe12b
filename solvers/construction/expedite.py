"""Bring the very latest orders of a plan forward, whatever that displaces.

A rush order gains nothing until all its steps have moved, so a search does better to mend what it has displaced.
"""

import numpy as np

from solvers.construction.repair import repaired
from solvers.construction.steady_start import delays_as_waits, waits_as_delays, with_releases
from solvers.evaluation.evaluator import Evaluator
from solvers.kernel.compiler.bundle import Ints
from solvers.kernel.encoding import positions, unpack
from solvers.model.precedence import pulled_forward
from solvers.model.tasks import Scored

MOST_STEPS = 12  # that are chosen for their own lateness
LATE_SHARE = 0.7  # of the worst lateness, from which a step is chosen
QUEUE_ALLOWANCE = 2  # in mean operation times


def expedited(evaluator: Evaluator, plan: Scored) -> Scored | None:
    """The plan with its latest steps, and all that they need, early on their machines. None if none is late."""
    arrays = evaluator.arrays
    solution, releases = delays_as_waits(evaluator, plan.solution)
    gain = _wanted_gains(evaluator)
    if not gain.any():
        return None
    choices = unpack(arrays, solution)
    start = evaluator.state.start[: arrays.n_ops]
    machine = arrays.option_machine[choices.option]
    position = positions(choices.order)
    place = position.astype(float)
    for op in np.flatnonzero(gain).tolist():
        place[op] = position[(machine == machine[op]) & (start >= start[op] - gain[op])].min() - 0.5
    order = pulled_forward(evaluator.before, np.lexsort((position, place)).tolist())
    waiting = with_releases(evaluator, np.where(gain > 0, arrays.release, releases))
    waiting.put(choices._replace(order=np.array(order)))
    return waits_as_delays(evaluator, waiting, repaired(waiting, waiting.exactly_timed()).solution)


def _wanted_gains(evaluator: Evaluator) -> Ints:
    """For each operation of the timed plan, the minutes by which it should start earlier."""
    arrays = evaluator.arrays
    state = evaluator.state
    late = state.end[: arrays.n_ops] - np.minimum(arrays.end_promised, arrays.end_deadline)
    latest = np.argsort(-late, kind="stable")[:MOST_STEPS]
    latest = latest[late[latest] > max(0, LATE_SHARE * late.max())]
    gain: Ints = np.zeros_like(late)
    gain[latest] = late[latest] + int(QUEUE_ALLOWANCE * evaluator.typical_minutes)
    for op in state.order[::-1].tolist():
        if gain[op]:
            for earlier in evaluator.before[op]:
                wait = state.start[op] - state.end[earlier] - arrays.min_wait[op]
                gain[earlier] = max(gain[earlier], gain[op] - wait // 2, 1)
    return gain
