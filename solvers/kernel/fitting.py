"""Fit a setup or a run into its machine's opening hours and its crew's shifts.

Only a booking of the crew shows when a run ends. So a rule about the whole of a run is kept by trial: the run is
booked, and if the rule objects, the booking is undone and the run tries again later.
"""

from solvers.kernel.compiler.jit import inlined, kernel
from solvers.kernel.constraints.calendars import first_open_start, fit_windows
from solvers.kernel.constraints.crews import book_earliest_crew
from solvers.kernel.constraints.expiry import batches_ready
from solvers.kernel.constraints.rooms import room_free
from solvers.kernel.constraints.tools import tools_back
from solvers.kernel.problem_arrays import BREACH, NEVER, NONE, ProblemArrays
from solvers.kernel.state import ScheduleState, undo


@inlined
def fit_work(
    arrays: ProblemArrays,
    state: ScheduleState,
    words: int,
    role: int,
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
        start, end, window = fit_windows(arrays, role, window, time, minutes)
        return start, end, window, stretch, 0
    return book_earliest_crew(arrays, state, words, role, crew, window, stretch, time, minutes)


@kernel
def fit_any_work(
    arrays: ProblemArrays,
    state: ScheduleState,
    words: int,
    role: int,
    crew: int,
    window: int,
    stretch: int,
    time: int,
    minutes: int,
) -> tuple[int, int, int, int, int]:
    """`fit_work`, for callers whose `words` is no constant. They share one copy, which is quick for a single word."""
    if words == 1:
        return fit_work(arrays, state, 1, role, crew, window, stretch, time, minutes)
    return fit_work(arrays, state, words, role, crew, window, stretch, time, minutes)


@inlined
def _fit_run(
    arrays: ProblemArrays, state: ScheduleState, words: int, op: int, machine: int, window: int, stretch: int, time: int
) -> tuple[int, int, int, int, int]:
    minutes = arrays.option_minutes[state.option[op]]
    crew = arrays.option_crew[state.option[op]]
    return fit_any_work(arrays, state, words, machine, crew, window, stretch, time, minutes)


@inlined
def _booked(state: ScheduleState) -> tuple[int, int, int]:
    return state.trail_size, state.stretches_end, state.pieces_end


@inlined
def _unbook(state: ScheduleState, trail_size: int, stretches_end: int, pieces_end: int) -> None:
    undo(state, trail_size)
    state.stretches_end = stretches_end
    state.pieces_end = pieces_end


@kernel
def next_try(arrays: ProblemArrays, state: ScheduleState, op: int, machine: int, start: int, end: int) -> int:
    """`start` if the run has its tools, its room and its batches. Otherwise when to try again, or NEVER."""
    time = start
    if start < end and arrays.has_absences:
        time = tools_back(arrays, state, op, start, end)
    if start < end and arrays.room[machine] != NONE:
        time = max(time, room_free(arrays, state, op, arrays.room[machine], start, end))
    if arrays.n_batches and time != NEVER:
        stocked = batches_ready(arrays, state, op, time)
        time = time if stocked == NEVER else stocked  # taking them counts the breach
    return time


@inlined
def needs_trials(arrays: ProblemArrays, op: int, machine: int) -> bool:
    """Whether tools that go away, a room or materials that expire may object to a run."""
    return bool(
        arrays.room[machine] != NONE
        or (arrays.has_absences and arrays.tool_from[op] < arrays.tool_from[op + 1])
        or (arrays.n_batches and arrays.material_from[op] < arrays.material_from[op + 1])
    )


@kernel
def fit_run_by_trial(
    arrays: ProblemArrays, state: ScheduleState, words: int, op: int, machine: int, window: int, stretch: int, time: int
) -> tuple[int, int, int, int, int]:
    """Like `fit_work`, for a run that `needs_trials`."""
    trail_size, stretches_end, pieces_end = _booked(state)
    while True:
        start, end, last_window, last_stretch, infeasible = _fit_run(
            arrays, state, words, op, machine, window, stretch, time
        )
        time = start if infeasible else next_try(arrays, state, op, machine, start, end)
        if time == NEVER:
            time = start
            infeasible = BREACH
        if time == start:
            return start, end, last_window, last_stretch, infeasible
        _unbook(state, trail_size, stretches_end, pieces_end)


@kernel
def first_start_to_end_at(
    arrays: ProblemArrays,
    state: ScheduleState,
    words: int,
    op: int,
    machine: int,
    window: int,
    stretch: int,
    time: int,
    end: int,
) -> int:
    """The first minute from `time` on from which the run ends at `end` or later. Nothing stays booked."""
    minutes = arrays.option_minutes[state.option[op]]
    late_enough = max(time, first_open_start(arrays, machine, end, minutes))
    if not arrays.resumable[machine] or minutes == 0 or words == 0 or arrays.option_crew[state.option[op]] == 0:
        return late_enough
    # Pauses for the crew let it start sooner. Most runs have none, which the first trial shows.
    trail_size, stretches_end, pieces_end = _booked(state)
    trial = late_enough - 1
    while time < late_enough:
        _, trial_end, _, _, _ = _fit_run(arrays, state, words, op, machine, window, stretch, trial)
        _unbook(state, trail_size, stretches_end, pieces_end)
        if trial_end >= end:
            late_enough = trial
        else:
            time = trial + 1
        trial = (time + late_enough) >> 1
    return late_enough
