"""Book what a machine does between two runs, one activity after the other, so that it can be tried in several ways."""

from solvers.kernel.compiler.jit import inlined, kernel
from solvers.kernel.constraints.calendars import window_before
from solvers.kernel.constraints.clean_holds import clean_due, clean_since
from solvers.kernel.constraints.crews import stretch_near
from solvers.kernel.constraints.maintenance import tick_off
from solvers.kernel.constraints.setup_crews import clean_minutes
from solvers.kernel.fitting import fit_any_work
from solvers.kernel.placing import machine_free, run_after
from solvers.kernel.problem_arrays import NEVER, NONE, ProblemArrays
from solvers.kernel.state import ACTIVITY_SIZE, ScheduleState, undo

# What an activity is, unless it is a task: then it has that task's number.
SETUP, RECLEAN, RUN, CLOSING_CLEAN = range(-4, 0)


@kernel
def open_turnaround(arrays: ProblemArrays, state: ScheduleState, machine: int, last: int, op: int) -> None:
    """Note the state after `last`, from which each try begins. `op` comes next, or is NONE if nothing does."""
    turn = state.turnaround
    turn.machine = machine
    turn.last = last
    turn.free, turn.breach = machine_free(arrays, state, machine, last, op)
    turn.clean_due = clean_due(arrays, state, machine, last)
    turn.trail_size = state.trail_size
    turn.stretches_end = state.stretches_end
    turn.n_chosen = 0


@kernel
def begin_try(arrays: ProblemArrays, state: ScheduleState) -> None:
    """Take back all that has been booked since the turnaround was opened."""
    turn = state.turnaround
    undo(state, turn.trail_size)
    state.stretches_end = turn.stretches_end
    state.pieces_end = 0
    turn.time = turn.free
    turn.window = state.window[turn.last]
    turn.stretch = NONE if arrays.first_stretch[turn.machine] == NONE else state.stretch[turn.last]
    turn.infeasible = turn.breach
    turn.cleaning = 0
    turn.dirty_until = NEVER
    turn.clean_from = clean_since(arrays, turn.machine, turn.last)
    turn.tasks_late = 0
    turn.late_task = NONE
    turn.activities_end = 0


@inlined
def _note(state: ScheduleState, what: int, crew: int, start: int, end: int) -> None:
    turn = state.turnaround
    at = turn.activities_end
    turn.activities[at] = what
    turn.activities[at + 1] = crew
    turn.activities[at + 2] = start
    turn.activities[at + 3] = end
    turn.activities[at + 4] = state.pieces_end
    turn.activities_end = at + ACTIVITY_SIZE
    turn.time = end


@kernel
def _book(
    arrays: ProblemArrays, state: ScheduleState, what: int, timed_on: int, crew: int, time: int, minutes: int
) -> int:
    """Book an activity at `time` or later, behind the last one. Return its start."""
    turn = state.turnaround
    machine = turn.machine
    time = max(time, turn.time)
    window = turn.window if timed_on == machine else window_before(arrays, timed_on, time)
    words = 0 if turn.stretch == NONE else arrays.words
    stretch = stretch_near(arrays, state, machine, turn.stretch, time) if words else NONE
    role = arrays.task_role[machine] if what >= 0 else arrays.setup_role[machine]
    start, end, window, stretch, late = fit_any_work(arrays, state, words, role, crew, window, stretch, time, minutes)
    turn.window = window if timed_on == machine else window_before(arrays, machine, end)
    turn.stretch = stretch
    turn.infeasible += late
    _note(state, what, crew, start, end)
    return start


@kernel
def book_clean(arrays: ProblemArrays, state: ScheduleState, what: int, time: int, listed: int) -> None:
    """Book a setup, a reclean or a closing clean at `time` or later. One of no minutes cleans nothing."""
    turn = state.turnaround
    minutes = clean_minutes(arrays, turn.crew, listed)
    if minutes:
        machine = turn.machine
        start = _book(arrays, state, what, arrays.setup_machine[machine], arrays.crew_size[turn.crew], time, minutes)
        turn.cleaning += minutes
        turn.dirty_until = min(turn.dirty_until, start)
        turn.clean_from = turn.time


@kernel
def book_task(arrays: ProblemArrays, state: ScheduleState, task: int) -> None:
    """Book a task as early as can be."""
    turn = state.turnaround
    tick_off(arrays, state, turn.machine, task)
    opens = max(turn.time, arrays.task_earliest[task])
    _book(arrays, state, task, turn.machine, arrays.task_crew[task], opens, arrays.task_minutes[task])
    if turn.time > arrays.task_latest[task]:
        turn.tasks_late += turn.time - arrays.task_latest[task]
        if turn.late_task == NONE:
            turn.late_task = task
            turn.late_task_from = opens


@kernel
def book_run(arrays: ProblemArrays, state: ScheduleState, op: int) -> None:
    """Book the run that ends the turnaround."""
    turn = state.turnaround
    state.setup_minutes[op] = turn.cleaning
    state.setup_crew = arrays.crew_size[turn.crew]
    stretch = turn.stretch
    if stretch != NONE:
        stretch = stretch_near(arrays, state, turn.machine, stretch, max(state.ready[op], state.not_before[op]))
    run_after(arrays, state, op, turn.machine, turn.time, turn.window, stretch, turn.infeasible)
    turn.dirty_until = min(turn.dirty_until, state.start[op])
    _note(state, RUN, arrays.option_crew[state.option[op]], state.start[op], state.end[op])


@inlined
def dirty_overrun(state: ScheduleState) -> int:
    """The minutes by which the last try lets the machine stand dirty for too long."""
    turn = state.turnaround
    minutes: int = 0 if turn.dirty_until == NEVER else max(0, turn.dirty_until - turn.clean_due)
    return minutes


@inlined
def clean_overrun(arrays: ProblemArrays, state: ScheduleState, op: int) -> int:
    """The minutes by which the last try lets the machine stand clean for too long before the run."""
    turn = state.turnaround
    minutes: int = max(0, state.start[op] - turn.clean_from - arrays.max_clean_hold[turn.machine])
    return minutes
