"""The earliest times that keep every hold time, every lag and every blocked machine, for given machine sequences.

These times are the longest paths in the alternative graph (Mascis and Pacciarelli 2002). The forward pass follows the
arcs that point forward in the list. Each arc that points backward raises a `not_before`, and the two steps alternate
until nothing changes (Liao and Wong 1983). A cycle of no length is a swap. On a longer cycle the times never settle.

A further rule that bounds a start from a later operation needs one more function like `_keep_hold_times`.
"""

from solvers.kernel.compiler.jit import entry, kernel
from solvers.kernel.constraints.calendars import first_open_start
from solvers.kernel.constraints.lags import lag_minutes
from solvers.kernel.forward import advance
from solvers.kernel.problem_arrays import NEVER, NONE, ProblemArrays
from solvers.kernel.state import ScheduleState, rewind

# The sequences are taken to have a cycle after so many passes in which the settled front of the list has not grown.
MOST_FRUITLESS_PASSES = 60


@kernel
def _delay(arrays: ProblemArrays, state: ScheduleState, op: int, time: int) -> int:
    """Raise the operation's `not_before`. Return the position to time again from."""
    if time <= state.not_before[op]:
        return NEVER
    state.not_before[op] = time
    position: int = state.position[op]
    for link in range(arrays.before_from[op], arrays.inputs_end[op]):
        earlier = arrays.before[link]
        if arrays.no_buffer[arrays.option_machine[state.option[earlier]]]:
            position = min(position, state.position[earlier] + 1)  # the next lot there may rely on the delay
    return position


@kernel
def _start_to_end_at(arrays: ProblemArrays, state: ScheduleState, op: int, end: int) -> int:
    """The first start from which the operation ends at `end` or later."""
    machine = arrays.option_machine[state.option[op]]
    minutes: int = arrays.option_minutes[state.option[op]]
    if arrays.resumable[machine] and minutes and arrays.first_stretch[machine] != NONE:
        shifted: int = state.start[op] + end - state.end[op]  # its pauses depend on the crew
        return shifted
    return first_open_start(arrays, machine, end, minutes)


@kernel
def _keep_hold_times(arrays: ProblemArrays, state: ScheduleState, op: int) -> int:
    """Delay the steps whose lots `op` lets wait too long."""
    again = NEVER
    end = max(state.start[op], state.not_before[op]) - arrays.max_wait[op]
    for link in range(arrays.before_from[op], arrays.inputs_end[op]):
        earlier = arrays.before[link]
        if state.end[earlier] < end:
            again = min(again, _delay(arrays, state, earlier, _start_to_end_at(arrays, state, earlier, end)))
    return again


@kernel
def _put_off(arrays: ProblemArrays, state: ScheduleState, op: int, is_end: int, minutes: int) -> int:
    """Delay the operation's start, or its end, by so many minutes."""
    if minutes <= 0 or arrays.pinned_start[op] != NEVER:
        return NEVER
    time = _start_to_end_at(arrays, state, op, state.end[op] + minutes) if is_end else state.start[op] + minutes
    return _delay(arrays, state, op, time)


@kernel
def _keep_lags(arrays: ProblemArrays, state: ScheduleState) -> int:
    """Delay the source of each lag that is too long, and the target of each that is too short."""
    again = NEVER
    for lag in range(arrays.n_lags):
        minutes = lag_minutes(arrays, state, lag)
        long = minutes - arrays.lag_max[lag]
        short = arrays.lag_min[lag] - minutes
        again = min(again, _put_off(arrays, state, arrays.lag_source[lag], arrays.counts_from_end[lag], long))
        again = min(again, _put_off(arrays, state, arrays.lag_target[lag], arrays.counts_to_end[lag], short))
    return again


@kernel
def _keep_blocking(arrays: ProblemArrays, state: ScheduleState, op: int) -> int:
    """Tell `op` when its machine is freed by steps that stand behind it in the list."""
    again = NEVER
    last = state.previous[op]
    is_blocking = state.leader[op] == op and arrays.no_buffer[arrays.option_machine[state.option[op]]] > 0
    while is_blocking and last < arrays.n_ops:
        for link in range(arrays.after_from[last], arrays.takers_end[last]):
            later = arrays.after[link]
            if state.position[later] > state.position[op]:
                again = min(again, _delay(arrays, state, later, state.start[later]))
        is_blocking = state.leader[last] != last
        last = state.previous[last]
    return again


@kernel
def _keep_limits(arrays: ProblemArrays, state: ScheduleState) -> int:
    """Grant the delays that the turnarounds ask for."""
    again = NEVER
    for asker in range(arrays.n_ops + arrays.n_machines):
        if state.asks_for[asker] != NONE:
            again = min(again, _delay(arrays, state, state.asks_for[asker], state.asks_until[asker]))
    return again


@entry
def time_exactly(arrays: ProblemArrays, state: ScheduleState) -> bool:
    """Find the least delays that the list needs. False if there are none that settle."""
    for op in range(arrays.n_ops):
        state.not_before[op] = 0
    again = 0
    settled = 0
    fruitless = 0
    while again != NEVER and fruitless < MOST_FRUITLESS_PASSES:
        fruitless = 0 if again > settled else fruitless + 1
        settled = max(settled, again)
        rewind(state, again)
        advance(arrays, state, arrays.n_ops)
        again = _keep_lags(arrays, state)
        for position in range(arrays.n_ops - 1, -1, -1):
            op = state.order[position]
            again = min(again, _keep_hold_times(arrays, state, op))
            again = min(again, _keep_blocking(arrays, state, op))
        if arrays.limits_delay:
            again = min(again, _keep_limits(arrays, state))
    rewind(state, 0)
    return again == NEVER
