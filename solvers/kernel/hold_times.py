"""Hold times. A lot that would wait too long is met by starting its earlier step later, and timing on from there."""

from solvers.kernel.compiler.jit import entry, kernel
from solvers.kernel.forward import advance
from solvers.kernel.problem_arrays import NEVER, ProblemArrays
from solvers.kernel.state import ScheduleState, rewind

# A delay may push the later step along too, without end. After this many, the best one so far stays.
MOST_DELAYS = 12


@kernel
def _delay_suppliers(arrays: ProblemArrays, state: ScheduleState, op: int) -> int:
    """Delay the steps that `op` lets wait too long. Return the first position to time again."""
    again = state.placed
    for link in range(arrays.before_from[op], arrays.before_from[op + 1]):
        supplier = arrays.before[link]
        overrun = state.start[op] - state.end[supplier] - arrays.max_wait[op]
        tried = state.delays_tried[supplier]
        if state.infeasible[supplier] and 0 < tried <= MOST_DELAYS:
            tried = MOST_DELAYS  # the delay has pushed it past the last shift
        elif overrun <= 0 or tried > MOST_DELAYS:
            continue
        elif overrun < state.least_overrun[supplier]:
            state.least_overrun[supplier] = overrun
            state.best_delay[supplier] = state.not_before[supplier]
        state.delays_tried[supplier] = tried + 1
        delay = state.start[supplier] + overrun
        state.not_before[supplier] = delay if tried < MOST_DELAYS else state.best_delay[supplier]
        again = min(again, state.position[supplier])
    return again


@entry
def retime(arrays: ProblemArrays, state: ScheduleState, first: int, until: int) -> int:
    """Time positions `first` to `until` afresh. Return the first position that changed: holds may reach back."""
    rewind(state, first)
    if not arrays.has_holds:
        advance(arrays, state, until)
        return first
    for position in range(until):
        op = state.order[position]
        state.delays_tried[op] = 0
        state.least_overrun[op] = NEVER
        if position >= first:
            state.not_before[op] = 0
    while state.placed < until:
        op = state.order[state.placed]
        advance(arrays, state, state.placed + 1)
        if arrays.max_wait[op] != NEVER:
            again = _delay_suppliers(arrays, state, op)
            rewind(state, again)
            first = min(first, again)
    return first
