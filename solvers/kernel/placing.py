"""Place one operation: its setup as soon as the machine is free, and its run as soon as all rules allow.

The limits of its machine are left to `review`.
"""

from solvers.kernel.compiler.jit import inlined, shared
from solvers.kernel.constraints.blocking import minutes_past_swap, unblocked
from solvers.kernel.constraints.buffers import bins_free, book_bins
from solvers.kernel.constraints.calendars import window_before
from solvers.kernel.constraints.crew_supply import take_crew_minutes
from solvers.kernel.constraints.crews import standing
from solvers.kernel.constraints.expiry import minutes_past_expiry, take_batches
from solvers.kernel.constraints.lags import lags_allow, minutes_short_of_lags
from solvers.kernel.constraints.materials import take_materials
from solvers.kernel.constraints.pins import minutes_past_pin
from solvers.kernel.constraints.precedence import material_ready
from solvers.kernel.constraints.rooms import book_room
from solvers.kernel.constraints.same_machine import join_mates
from solvers.kernel.constraints.setups import setup_owed
from solvers.kernel.constraints.tools import book_tools, tools_free
from solvers.kernel.fitting import first_start_to_end_at, fit_any_work, fit_run_by_trial, fit_work, needs_trials
from solvers.kernel.problem_arrays import BREACH, NEVER, NONE, ProblemArrays
from solvers.kernel.state import ScheduleState, last_on, overwrite


@inlined
def _wait_until(time: int, breach: int, allowed: int) -> tuple[int, int]:
    """Move `time` on to `allowed`, or count a breach if that never comes."""
    if allowed > NEVER // 2:
        return time, breach + BREACH
    return max(time, allowed), breach


@inlined
def machine_free(arrays: ProblemArrays, state: ScheduleState, machine: int, last: int, op: int) -> tuple[int, int]:
    """When the machine is free after `last`, and the infeasible minutes. `op` comes next, or is NONE."""
    time = max(state.end[last], arrays.free_from[machine])
    if last >= arrays.n_ops:
        return time, 0 if arrays.set_up_for[machine] in (NONE, op) else BREACH
    if arrays.no_buffer[machine]:
        return _wait_until(time, 0, unblocked(arrays, state, last, op))
    return time, 0


@inlined
def _set_up(
    arrays: ProblemArrays, state: ScheduleState, words: int, all_rules: int, op: int, machine: int
) -> tuple[int, int, int, int]:
    """Clean the machine as soon as it is free. Return when that is done, the cursors and the infeasible minutes."""
    last = last_on(state, machine)
    minutes, campaign = setup_owed(
        arrays, machine, arrays.family[last], state.campaign[last], arrays.family[op], state.flags[op]
    )
    time = state.end[last]
    window = state.window[last]
    timed_on = machine
    breach = 0
    if all_rules:
        time, breach = machine_free(arrays, state, machine, last, op)
        timed_on = arrays.setup_machine[machine]
        if last >= arrays.n_ops and arrays.set_up_for[machine] == op:
            time = 0
            minutes = 0
            campaign = state.campaign[last]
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
    role = arrays.setup_role[machine] if words else timed_on
    if all_rules and words:
        setup = fit_any_work(arrays, state, words, role, crew, window, stretch, time, minutes)
    else:
        setup = fit_work(arrays, state, words, role, crew, window, stretch, time, minutes)
    start, end, window, stretch, late = setup
    state.setup_start = start
    state.setup_crew = crew
    if words:
        state.setup_pieces_end = state.pieces_end
    state.setup_end[op] = end
    if timed_on != machine:
        window = window_before(arrays, machine, end)
    return end, window, stretch, late + breach


@inlined
def _later_cursor(arrays: ProblemArrays, state: ScheduleState, machine: int, stretch: int, supplier: int) -> int:
    """A supplier in the same pool has a cursor that saves walking through the machine's idle time."""
    if arrays.first_stretch[arrays.option_machine[state.option[supplier]]] == arrays.first_stretch[machine]:
        stretch = state.stretch[supplier]
    return stretch


@inlined
def _takes_bins(arrays: ProblemArrays, op: int) -> bool:
    return bool(arrays.buffer_from[op] < arrays.buffer_from[op + 1])


@inlined
def book_around_run(arrays: ProblemArrays, state: ScheduleState, op: int, machine: int, start: int, end: int) -> int:
    """Book a timed run's bins, room and batches. Return its infeasible minutes under the rules that do not wait."""
    if _takes_bins(arrays, op):
        book_bins(arrays, state, op, end)
    if arrays.room[machine] != NONE and start < end:
        book_room(arrays, state, op, arrays.room[machine], end)
    infeasible = minutes_past_pin(arrays, op, start)
    if arrays.has_blocking and state.not_before[op]:
        infeasible += minutes_past_swap(arrays, state, op, start)
    if arrays.n_batches and not take_batches(arrays, state, op, start):
        infeasible += BREACH + minutes_past_expiry(arrays, state, op, start)
    if arrays.next_mate[op] != op and not join_mates(arrays, state, op):
        infeasible += BREACH
    if arrays.n_lags:
        infeasible += minutes_short_of_lags(arrays, state, op)
    return infeasible


@inlined
def _run(
    arrays: ProblemArrays,
    state: ScheduleState,
    words: int,
    all_rules: int,
    op: int,
    machine: int,
    clean: int,
    window: int,
    stretch: int,
    infeasible_setup: int,
) -> None:
    """Time the run on a machine that is clean at that minute."""
    minutes = arrays.option_minutes[state.option[op]]
    ready, supplier = material_ready(arrays, state, op)
    if words:
        if ready - arrays.min_wait[op] > clean and supplier != NONE:
            stretch = _later_cursor(arrays, state, machine, stretch, supplier)
        stretch = standing(state, stretch)
    earliest_end = 0
    if all_rules and arrays.n_lags:
        earliest_start, earliest_end = lags_allow(arrays, state, op)
        ready = max(ready, earliest_start)
    state.ready[op] = ready
    earliest = max(ready, clean, state.not_before[op])
    if words == 0 and arrays.crews_relaxed:
        earliest = max(earliest, take_crew_minutes(arrays, state, op, machine, minutes) - minutes)
    if all_rules and arrays.n_materials:
        earliest, infeasible_setup = _wait_until(earliest, infeasible_setup, take_materials(arrays, state, op))
    if all_rules and _takes_bins(arrays, op):
        earliest, infeasible_setup = _wait_until(earliest, infeasible_setup, bins_free(arrays, state, op) - minutes)
    holds_tools = arrays.n_copies > 0 and arrays.tool_from[op] < arrays.tool_from[op + 1] and minutes > 0
    if holds_tools:
        earliest = max(earliest, tools_free(arrays, state, op))
    if all_rules and earliest_end > ready + minutes:
        state.ready[op] = first_start_to_end_at(arrays, state, 0, op, machine, window, stretch, ready, earliest_end)
        earliest = first_start_to_end_at(arrays, state, words, op, machine, window, stretch, earliest, earliest_end)
    crew = arrays.option_crew[state.option[op]]
    if all_rules and needs_trials(arrays, op, machine):
        run = fit_run_by_trial(arrays, state, words, op, machine, window, stretch, earliest)
    elif all_rules and words:
        run = fit_any_work(arrays, state, words, machine, crew, window, stretch, earliest, minutes)
    else:
        run = fit_work(arrays, state, words, machine, crew, window, stretch, earliest, minutes)
    start, end, window, stretch, infeasible = run
    if holds_tools:
        book_tools(arrays, state, op, start, end)
    state.start[op] = start
    state.end[op] = end
    if all_rules:
        infeasible += book_around_run(arrays, state, op, machine, start, end)
    state.window[op] = window
    if words:
        state.stretch[op] = stretch
    state.infeasible[op] = infeasible_setup + infeasible


@inlined
def place(arrays: ProblemArrays, state: ScheduleState, words: int, all_rules: int, op: int, machine: int) -> None:
    """Time one operation. `words` is 0 on a machine that needs no crew.

    With `all_rules` at 0, blocking, bins, materials, pins, lags, rooms, begun setups, setups within one shift and the
    downtime of tools are left out.
    """
    clean, window, stretch, infeasible = _set_up(arrays, state, words, all_rules, op, machine)
    _run(arrays, state, words, all_rules, op, machine, clean, window, stretch, infeasible)


@shared
def run_after(
    arrays: ProblemArrays, state: ScheduleState, op: int, machine: int, clean: int, window: int, stretch: int, late: int
) -> None:
    """Time a run under all rules, after a turnaround that ends at `clean` and has `late` infeasible minutes."""
    words = 0 if arrays.first_stretch[machine] == NONE else arrays.words
    _run(arrays, state, words, 1, op, machine, clean, window, stretch, late)


@shared
def place_under_all_rules(arrays: ProblemArrays, state: ScheduleState, op: int) -> None:
    """`place`, for any operation."""
    state.leader[op] = op
    if arrays.next_mate[op] != op:
        join_mates(arrays, state, op)
    machine = arrays.option_machine[state.option[op]]
    words = 0 if arrays.first_stretch[machine] == NONE else arrays.words
    if words == 0:
        place(arrays, state, 0, 1, op, machine)
        return
    clean, window, stretch, infeasible = _set_up(arrays, state, words, 1, op, machine)
    run_after(arrays, state, op, machine, clean, window, stretch, infeasible)
