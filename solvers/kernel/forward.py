"""The forward pass: each operation of the list goes to the earliest time that all rules allow.

Where the order of the list leaves no way to keep a constraint, the operation is placed all the same and counts as
infeasible.
"""

from solvers.kernel.compiler.jit import entry, inlined, kernel, shared
from solvers.kernel.constraints.blocking import drop_delay, minutes_past_swap, unblocked
from solvers.kernel.constraints.buffers import bins_free, book_bins
from solvers.kernel.constraints.calendars import fit_windows, window_before
from solvers.kernel.constraints.crew_supply import take_crew_minutes
from solvers.kernel.constraints.crews import book_earliest_crew, standing
from solvers.kernel.constraints.hold_times import delay_suppliers
from solvers.kernel.constraints.materials import take_materials
from solvers.kernel.constraints.pins import minutes_past_pin
from solvers.kernel.constraints.precedence import material_ready
from solvers.kernel.constraints.setups import setup_owed
from solvers.kernel.constraints.tools import book_tools, tools_back, tools_free
from solvers.kernel.problem_arrays import NEVER, NONE, ProblemArrays
from solvers.kernel.state import ScheduleState, last_on, overwrite, rewind, undo

BREACH = 1000  # the infeasible minutes that one broken constraint counts as


@inlined
def _work(
    arrays: ProblemArrays,
    state: ScheduleState,
    words: int,
    machine: int,
    crew: int,
    window: int,
    stretch: int,
    time: int,
    minutes: int,
) -> tuple[int, int, int, int, int]:
    """Fit a setup or a run in at `time` or later. Return its start and end, the cursors and the infeasible minutes."""
    if minutes == 0:
        return time, time, window, stretch, 0
    if words == 0 or crew == 0:
        start, end, window = fit_windows(arrays, machine, window, time, minutes)
        return start, end, window, stretch, 0
    return book_earliest_crew(arrays, state, words, machine, crew, window, stretch, time, minutes)


@inlined
def _wait_until(time: int, breach: int, allowed: int) -> tuple[int, int]:
    """Move `time` on to `allowed`, or count a breach if that never comes."""
    if allowed > NEVER // 2:
        return time, breach + BREACH
    return max(time, allowed), breach


@inlined
def _set_up(
    arrays: ProblemArrays, state: ScheduleState, words: int, all_rules: int, op: int, machine: int
) -> tuple[int, int, int, int]:
    """Clean the machine as soon as it is free. Return when that is done, the cursors and the infeasible minutes."""
    last = last_on(state, machine)
    minutes, campaign = setup_owed(
        arrays, machine, arrays.family[last], state.campaign[last], arrays.family[op], state.early_major[op]
    )
    time = state.end[last]
    window = state.window[last]
    timed_on = machine
    breach = 0
    if all_rules:
        time = max(time, arrays.free_from[machine])
        timed_on = arrays.setup_machine[machine]
        if last >= arrays.n_ops and arrays.set_up_for[machine] == op:
            time = 0
            minutes = 0
            campaign = state.campaign[last]
        elif last >= arrays.n_ops and arrays.set_up_for[machine] != NONE:
            breach = BREACH
        elif last < arrays.n_ops and arrays.no_buffer[machine]:
            time, breach = _wait_until(time, breach, unblocked(arrays, state, last, op))
        state.setup_from = time
        if timed_on != machine:
            window = window_before(arrays, timed_on, time)
    overwrite(state, machine, op)
    state.previous[op] = last
    state.setup_minutes[op] = minutes
    state.campaign[op] = campaign
    stretch = NONE
    if words:
        state.pieces_end = 0
        stretch = standing(state, state.stretch[last])
    crew = arrays.setup_crew[machine]
    _, end, window, stretch, infeasible = _work(arrays, state, words, timed_on, crew, window, stretch, time, minutes)
    if words:
        state.setup_pieces_end = state.pieces_end
    state.setup_end[op] = end
    if timed_on != machine:
        window = window_before(arrays, machine, end)
    return end, window, stretch, infeasible + breach


@inlined
def _later_cursor(arrays: ProblemArrays, state: ScheduleState, machine: int, stretch: int, supplier: int) -> int:
    """A supplier in the same pool has a cursor that saves walking through the machine's idle time."""
    if arrays.first_stretch[arrays.option_machine[state.option[supplier]]] == arrays.first_stretch[machine]:
        stretch = state.stretch[supplier]
    return stretch


@kernel
def _run_with_tools(
    arrays: ProblemArrays, state: ScheduleState, words: int, op: int, machine: int, window: int, stretch: int, time: int
) -> tuple[int, int, int, int, int]:
    """Like `_work`, for a run that must have its tools to its end. Only a booking of its crew shows when that is."""
    minutes = arrays.option_minutes[state.option[op]]
    trail_size = state.trail_size
    stretches_end = state.stretches_end
    pieces_end = state.pieces_end
    while True:
        start, end, last_window, last_stretch, infeasible = _work(
            arrays, state, words, machine, arrays.run_crew[machine], window, stretch, time, minutes
        )
        time = start if infeasible else tools_back(arrays, state, op, start, end)
        if time == NEVER:
            time = start
            infeasible = BREACH
        if time == start:
            return start, end, last_window, last_stretch, infeasible
        undo(state, trail_size)
        state.stretches_end = stretches_end
        state.pieces_end = pieces_end


@inlined
def _place(arrays: ProblemArrays, state: ScheduleState, words: int, all_rules: int, op: int, machine: int) -> None:
    """Time one operation. `words` is 0 on a machine that needs no crew.

    With `all_rules` at 0, blocking, bins, materials, pins, begun setups, setups within one shift and the downtime of
    tools are left out.
    """
    minutes = arrays.option_minutes[state.option[op]]
    clean, window, stretch, infeasible_setup = _set_up(arrays, state, words, all_rules, op, machine)
    ready, supplier = material_ready(arrays, state, op)
    state.ready[op] = ready
    if words:
        if ready - arrays.min_wait[op] > clean and supplier != NONE:
            stretch = _later_cursor(arrays, state, machine, stretch, supplier)
        stretch = standing(state, stretch)
    earliest = max(ready, clean, state.not_before[op])
    if words == 0 and arrays.crews_relaxed:
        earliest = max(earliest, take_crew_minutes(arrays, state, op, machine, minutes) - minutes)
    if all_rules:
        earliest, infeasible_setup = _wait_until(earliest, infeasible_setup, take_materials(arrays, state, op))
        earliest, infeasible_setup = _wait_until(earliest, infeasible_setup, bins_free(arrays, state, op) - minutes)
    holds_tools = arrays.n_copies > 0 and arrays.tool_from[op] < arrays.tool_from[op + 1] and minutes > 0
    if holds_tools:
        earliest = max(earliest, tools_free(arrays, state, op))
    if all_rules and holds_tools and arrays.has_absences:
        run = _run_with_tools(arrays, state, words, op, machine, window, stretch, earliest)
    else:
        run = _work(arrays, state, words, machine, arrays.run_crew[machine], window, stretch, earliest, minutes)
    start, end, window, stretch, infeasible = run
    if holds_tools:
        book_tools(arrays, state, op, start, end)
    if all_rules:
        book_bins(arrays, state, op, end)
        infeasible += minutes_past_pin(arrays, op, start)
        infeasible += minutes_past_swap(arrays, state, op, start)
    state.start[op] = start
    state.end[op] = end
    state.window[op] = window
    if words:
        state.stretch[op] = stretch
    state.infeasible[op] = infeasible_setup + infeasible


@shared
def _place_under_all_rules(arrays: ProblemArrays, state: ScheduleState, op: int, machine: int) -> None:
    _place(arrays, state, 0 if arrays.first_stretch[machine] == NONE else arrays.words, 1, op, machine)


@shared
def advance(arrays: ProblemArrays, state: ScheduleState, until: int) -> None:
    """Place the operations of the list up to position `until`."""
    for position in range(state.placed, until):
        op = state.order[position]
        machine = arrays.option_machine[state.option[op]]
        state.position[op] = position
        state.trail_at[position] = state.trail_size
        state.stretches_at[position] = state.stretches_end
        # Constant arguments, so that each case compiles without the work of the others
        if arrays.first_stretch[machine] == NONE and not arrays.needs_all_rules[op]:
            _place(arrays, state, 0, 0, op, machine)
        elif arrays.words == 1 and not arrays.needs_all_rules[op]:
            _place(arrays, state, 1, 0, op, machine)
        else:
            _place_under_all_rules(arrays, state, op, machine)
    state.work += max(0, until - state.placed)
    state.placed = max(state.placed, until)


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
            drop_delay(arrays, state, op)
    while state.placed < until:
        op = state.order[state.placed]
        advance(arrays, state, state.placed + 1)
        if arrays.max_wait[op] != NEVER:
            again = delay_suppliers(arrays, state, op)
            rewind(state, again)
            first = min(first, again)
    return first
