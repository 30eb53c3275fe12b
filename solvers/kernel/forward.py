"""The forward pass: each operation of the list goes to the earliest time that all rules allow."""

from solvers.kernel.compiler.jit import inlined, shared
from solvers.kernel.constraints.calendars import fit_windows, window_before
from solvers.kernel.constraints.crews import book_earliest_crew, standing
from solvers.kernel.constraints.house_rules import BREACH, bins_free, book_bins, take_materials, unblocked
from solvers.kernel.constraints.setups import setup_owed
from solvers.kernel.constraints.tools import book_tools, tools_free
from solvers.kernel.problem_arrays import NEVER, NONE, ProblemArrays
from solvers.kernel.state import ScheduleState, last_on, overwrite


@inlined
def material_ready(arrays: ProblemArrays, state: ScheduleState, op: int) -> tuple[int, int]:
    """When the operation could start on a free machine, and the operation that it waits for, if any."""
    ready, supplier = arrays.release[op], NONE
    for link in range(arrays.before_from[op], arrays.before_from[op + 1]):
        arrives = state.end[arrays.before[link]] + arrays.link_wait[link]
        if arrives > ready:
            ready, supplier = arrives, arrays.before[link]
    return ready, supplier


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
    """Fit a setup or a run in at `time` or later. Return its start and end, the cursors and the stranded minutes."""
    if minutes == 0:
        return time, time, window, stretch, 0
    if words == 0 or crew == 0:
        start, end, window = fit_windows(arrays, machine, window, time, minutes)
        return start, end, window, stretch, 0
    return book_earliest_crew(arrays, state, words, machine, crew, window, stretch, time, minutes)


@inlined
def _wait_until(time: int, breach: int, allowed: int) -> tuple[int, int]:
    return (time, breach + BREACH) if allowed > NEVER // 2 else (max(time, allowed), breach)


@inlined
def _set_up(
    arrays: ProblemArrays, state: ScheduleState, words: int, house: int, op: int, machine: int
) -> tuple[int, int, int, int]:
    """Clean the machine as soon as it is free. Return when that is done, the cursors and the stranded minutes."""
    last = last_on(state, machine)
    minutes, campaign = setup_owed(
        arrays, machine, arrays.family[last], state.campaign[last], arrays.family[op], state.early_major[op]
    )
    time, window, timed_on, breach = state.end[last], state.window[last], machine, 0
    if house:
        time, timed_on = max(time, arrays.free_from[machine]), arrays.setup_machine[machine]
        if last >= arrays.n_ops and arrays.set_up_for[machine] == op:
            time, minutes, campaign = 0, 0, state.campaign[last]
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


@inlined
def _place(arrays: ProblemArrays, state: ScheduleState, words: int, house: int, op: int, machine: int) -> None:
    """`words` is 0 on a machine that needs no crew, and `house` is 0 if no house rule applies."""
    minutes = arrays.option_minutes[state.option[op]]
    clean, window, stretch, infeasible_setup = _set_up(arrays, state, words, house, op, machine)
    ready, supplier = material_ready(arrays, state, op)
    state.ready[op] = ready
    if words:
        if ready - arrays.min_wait[op] > clean and supplier != NONE:
            stretch = _later_cursor(arrays, state, machine, stretch, supplier)
        stretch = standing(state, stretch)
    earliest = max(ready, clean, state.not_before[op])
    if house:
        earliest, infeasible_setup = _wait_until(earliest, infeasible_setup, take_materials(arrays, state, op))
        earliest, infeasible_setup = _wait_until(earliest, infeasible_setup, bins_free(arrays, state, op) - minutes)
    holds_tools = arrays.n_copies > 0 and arrays.tool_from[op] < arrays.tool_from[op + 1] and minutes > 0
    if holds_tools:
        earliest = max(earliest, tools_free(arrays, state, op))
    start, end, window, stretch, infeasible = _work(
        arrays, state, words, machine, arrays.run_crew[machine], window, stretch, earliest, minutes
    )
    if holds_tools:
        book_tools(arrays, state, op, start, end)
    if house:
        book_bins(arrays, state, op, end)
        infeasible += max(0, start - arrays.pinned_start[op])
    state.start[op], state.end[op], state.window[op] = start, end, window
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
        if arrays.first_stretch[machine] == NONE and not arrays.has_house_rule[op]:
            _place(arrays, state, 0, 0, op, machine)
        elif arrays.words == 1 and not arrays.has_house_rule[op]:
            _place(arrays, state, 1, 0, op, machine)
        else:
            _place_under_all_rules(arrays, state, op, machine)
    state.work += max(0, until - state.placed)
    state.placed = max(state.placed, until)
