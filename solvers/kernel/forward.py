"""The forward pass: each operation of the list goes to the earliest time that all rules allow.

Where the order of the list leaves no way to keep a constraint, the operation is placed all the same and counts as
infeasible.
"""

from solvers.kernel.closing import close_plant
from solvers.kernel.compiler.jit import entry, inlined, kernel, shared
from solvers.kernel.constraints.blocking import drop_delay
from solvers.kernel.constraints.hold_times import (
    delay_for_batches,
    delay_for_lags,
    delay_suppliers,
    may_delay_others,
)
from solvers.kernel.delays import grant
from solvers.kernel.placing import place, place_under_all_rules
from solvers.kernel.problem_arrays import NEVER, NONE, ProblemArrays
from solvers.kernel.review import review
from solvers.kernel.state import ScheduleState, reopen, rewind


@inlined
def _begin_placing(state: ScheduleState, op: int, position: int) -> None:
    state.position[op] = position
    state.trail_at[position] = state.trail_size
    state.stretches_at[position] = state.stretches_end


@shared
def _advance_simply(arrays: ProblemArrays, state: ScheduleState, until: int) -> None:
    """Place operations for as long as they need no crew and no rare rule. Without those, the loop is far tighter."""
    first = position = state.placed
    while position < until:
        op = state.order[position]
        machine = arrays.option_machine[state.option[op]]
        if arrays.first_stretch[machine] != NONE or arrays.needs_all_rules[op]:
            break
        _begin_placing(state, op, position)
        place(arrays, state, 0, 0, op, machine)
        position += 1
    state.work += position - first
    state.placed = position


@shared
def _advance_generally(arrays: ProblemArrays, state: ScheduleState, until: int) -> None:
    if state.is_closed and state.placed < until:
        reopen(state)
    first = state.placed
    is_watched = arrays.has_limits | state.stops_for_delays
    for position in range(first, until):
        op = state.order[position]
        machine = arrays.option_machine[state.option[op]]
        _begin_placing(state, op, position)
        # Constant arguments, so that each case compiles without the work of the others
        if arrays.first_stretch[machine] == NONE and not arrays.needs_all_rules[op]:
            place(arrays, state, 0, 0, op, machine)
        elif arrays.words == 1 and not arrays.needs_all_rules[op]:
            place(arrays, state, 1, 0, op, machine)
        else:
            place_under_all_rules(arrays, state, op)
        if is_watched:
            if arrays.has_limits and arrays.is_limited[op]:
                review(arrays, state, op)
            if state.stops_for_delays and (may_delay_others(arrays, state, op) or state.asks_for[op] != NONE):
                until = position + 1
                break
    state.work += max(0, until - first)
    state.placed = max(first, until)
    if arrays.n_closing and state.placed == arrays.n_ops and not state.is_closed:
        close_plant(arrays, state)


@entry
def advance(arrays: ProblemArrays, state: ScheduleState, until: int) -> None:
    """Place the operations of the list up to position `until`. After the last of all, the machines are closed."""
    has_crews = arrays.n_stretches and not arrays.crews_relaxed
    if not (has_crews or arrays.has_limits or state.stops_for_delays or state.is_closed):
        _advance_simply(arrays, state, until)
        if state.placed >= until:
            return
    _advance_generally(arrays, state, until)


@inlined
def _delay_for(arrays: ProblemArrays, state: ScheduleState, op: int) -> int:
    """Delay the steps that the last placed operation needs delayed. Return where to time again, or NEVER."""
    again = NEVER
    if arrays.max_wait[op] != NEVER:
        again = delay_suppliers(arrays, state, op)
    if arrays.lags_delay:
        again = min(again, delay_for_lags(arrays, state, op))
    if arrays.batches_delay and state.infeasible[op]:
        again = min(again, delay_for_batches(arrays, state, op))
    if arrays.has_limits and again == NEVER:
        again = grant(arrays, state, op)
    return again


@kernel
def _delay_for_closing(arrays: ProblemArrays, state: ScheduleState) -> int:
    if not state.is_closed:
        close_plant(arrays, state)
    again = NEVER
    for slot in range(arrays.n_closing):
        again = min(again, grant(arrays, state, arrays.n_ops + arrays.closing[slot]))
    return again


@inlined
def advance_with_delays(arrays: ProblemArrays, state: ScheduleState, until: int, end: int) -> None:
    """Place operations up to `until`, of a list that ends at `end`. If one of them delays a step, rewind to that."""
    state.stops_for_delays = 1
    advance(arrays, state, until)
    state.stops_for_delays = 0
    again = _delay_for(arrays, state, state.order[state.placed - 1])
    if again == NEVER and arrays.n_closing and state.placed == end:
        again = _delay_for_closing(arrays, state)
    rewind(state, again)


@kernel
def start_retiming(arrays: ProblemArrays, state: ScheduleState, first: int, stop: int) -> None:
    """Rewind to `first`, drop the delays from there to before `stop`, and let every delay be tried afresh."""
    rewind(state, first)
    for op in range(arrays.n_ops):
        state.delays_tried[op] = 0
        state.least_overrun[op] = NEVER
    for position in range(first, stop):
        drop_delay(arrays, state, state.order[position])
    if arrays.has_limits:
        for asker in range(arrays.n_ops + arrays.n_machines):
            state.times_asked[asker] = 0


@entry
def retime(arrays: ProblemArrays, state: ScheduleState, first: int, until: int) -> int:
    """Time positions `first` to `until` afresh. Return the first position that changed: holds may reach back."""
    if not arrays.has_holds:
        rewind(state, first)
        advance(arrays, state, until)
        return first
    start_retiming(arrays, state, first, until)
    while state.placed < until:
        advance_with_delays(arrays, state, until, until)
        first = min(first, state.placed)
    return first
