"""What a machine still owes after its last run: the closing clean, and the tasks that are left."""

from solvers.kernel.activities import CLOSING_CLEAN, begin_try, book_clean, book_task, dirty_overrun, open_turnaround
from solvers.kernel.compiler.jit import kernel, shared
from solvers.kernel.constraints.clean_holds import closing_clean_owed
from solvers.kernel.constraints.maintenance import next_task
from solvers.kernel.delays import ask_for_turnaround
from solvers.kernel.problem_arrays import NEVER, NONE, ProblemArrays
from solvers.kernel.state import ScheduleState, last_on


@kernel
def _try(
    arrays: ProblemArrays, state: ScheduleState, minutes: int, crew: int, ahead: int
) -> tuple[int, int, int, int, int]:
    """Book all, with so many tasks ahead of the clean. Return the infeasible minutes, overrun, cleaning and how."""
    turn = state.turnaround
    begin_try(arrays, state)
    turn.crew = crew
    for entry in range(turn.n_chosen + 1):
        if entry == ahead:
            book_clean(arrays, state, CLOSING_CLEAN, 0, minutes)
        if entry < turn.n_chosen:
            book_task(arrays, state, turn.chosen[entry])
    return (
        turn.infeasible if turn.activities_end else 0,
        dirty_overrun(state) + turn.tasks_late,
        turn.cleaning,
        crew,
        ahead,
    )


@shared
def close_machine(arrays: ProblemArrays, state: ScheduleState, machine: int) -> None:
    """Book the closing clean and the tasks that are left."""
    turn = state.turnaround
    last = last_on(state, machine)
    open_turnaround(arrays, state, machine, last, NONE)
    task = next_task(arrays, state, machine, arrays.task_from[machine], NEVER)
    while task < arrays.task_from[machine + 1]:
        turn.chosen[turn.n_chosen] = task
        turn.n_chosen += 1
        task = next_task(arrays, state, machine, task + 1, NEVER)
    minutes = closing_clean_owed(arrays, machine, last)
    best = outcome = (2 * NEVER, 0, 0, 0, 0)
    for crew in range(arrays.crews_from[machine], arrays.crews_from[machine + 1]):
        for ahead in range(turn.n_chosen + 1):
            outcome = _try(arrays, state, minutes, crew, ahead)
            if outcome < best:
                best = outcome
            if not (minutes and (turn.infeasible or turn.tasks_late)):
                break
    if outcome != best:
        _try(arrays, state, minutes, best[3], best[4])
    closing = arrays.n_ops + machine
    state.infeasible[closing], state.overrun[closing], state.setup_minutes[closing] = best[:3]
    state.asks_for[closing] = NONE
    if state.overrun[closing]:
        ask_for_turnaround(arrays, state, closing, dirty_overrun(state))


@shared
def close_plant(arrays: ProblemArrays, state: ScheduleState) -> None:
    """Close each machine that may owe something. These bookings come last, so they take no crew from a run."""
    state.trail_at[state.placed] = state.trail_size
    state.stretches_at[state.placed] = state.stretches_end
    for entry in range(arrays.n_closing):
        close_machine(arrays, state, arrays.closing[entry])
    state.is_closed = 1
