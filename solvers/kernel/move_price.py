"""The price of departing from a reference plan. Amounts are in hundredths of a minute of lateness."""

from collections.abc import Sequence

import numpy as np

from solvers.kernel.compiler.jit import inlined
from solvers.kernel.problem_arrays import NONE, Fields, ProblemArrays, numbered
from solvers.kernel.state import MOST_PARTS, OVERRUN, PART_OF, ScheduleState
from solvers.model.objectives import leading_objective
from solvers.model.problem import Problem
from solvers.model.reference import HALF_PRICE_AFTER, NOTICED_SHIFT, OVERRUN_WORTH, Reference, worth_of_kpis

PER_MINUTE = 100

# In hundredths of the price
WHOLE = 100
OTHER_ORDER = 25
LEAST_SHIFT, LONGEST_UNNOTICED_SHIFT = 2, 20
FAR_SHIFT = 30  # on top of the whole price, so that a step which must move stays near
FAR_MINUTES = 7 * 24 * 60


def reference_fields(problem: Problem) -> Fields:
    """The arrays of the reference plan, and what each part of the score is worth."""
    given = problem.opening.reference if problem.opening else None
    reference = given or Reference(0, 0, {})
    machine = numbered(machine.id for machine in problem.machines)
    runs = [reference.runs.get(op.id, ("", NONE)) for _, op in problem.operations()]
    worth = np.zeros(MOST_PARTS)
    worth[OVERRUN] = OVERRUN_WORTH
    for name, minutes in worth_of_kpis(leading_objective(problem)).items():
        worth[PART_OF[name]] = minutes
    return {
        "has_reference": given is not None,
        "reference_now": reference.now,
        "move_price": reference.price,
        "planned_machine": [machine.get(name, NONE) for name, _ in runs],
        "planned_start": [start for _, start in runs],
        "worth": worth,
    }


def worth_of_parts(arrays: ProblemArrays, parts: Sequence[int]) -> int:
    """What the KPIs among the parts of a score add to its priced part."""
    return sum(int(PER_MINUTE * worth) * part for worth, part in zip(arrays.worth.tolist(), parts, strict=False))


@inlined
def price_of_move(arrays: ProblemArrays, state: ScheduleState, op: int) -> int:
    """What a timed operation costs for being where it is and not where it was planned."""
    planned = arrays.planned_start[op]
    if planned == NONE:
        return 0
    shift = abs(state.start[op] - planned)
    share = 0
    if shift > NOTICED_SHIFT:
        share = WHOLE + FAR_SHIFT * min(shift, FAR_MINUTES) // FAR_MINUTES
    elif shift:
        share = LEAST_SHIFT + (LONGEST_UNNOTICED_SHIFT - LEAST_SHIFT) * shift // NOTICED_SHIFT
    machine = arrays.planned_machine[op]
    last = state.previous[op]
    if arrays.option_machine[state.option[op]] != machine:
        share += WHOLE
    elif last < arrays.n_ops and arrays.planned_machine[last] == machine and arrays.planned_start[last] > planned:
        share += OTHER_ORDER
    if share == 0:
        return 0
    ahead = max(0, min(state.start[op], planned) - arrays.reference_now)
    return int(max(1, arrays.move_price * share * HALF_PRICE_AFTER // (HALF_PRICE_AFTER + ahead)))
