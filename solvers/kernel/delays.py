"""Delays for the limits of machines: a turnaround *asks* that a run which is placed already should start later.

That lets a lot join a load or a campaign, lets a clean follow its run, or frees a crew for a clean or a task.
The forward pass only notes what is asked. `forward.retime` and the exact timing grant it.
"""

from solvers.kernel.compiler.jit import inlined, kernel
from solvers.kernel.constraints.calendars import first_open_start
from solvers.kernel.constraints.clean_holds import is_past
from solvers.kernel.constraints.hold_times import MOST_DELAYS, delay_until
from solvers.kernel.flags import CLAIMS_CREW, UNDELAYED
from solvers.kernel.problem_arrays import NEVER, NONE, ProblemArrays
from solvers.kernel.state import ScheduleState

MOST_ASKED = 16  # by one turnaround, in one timing
FRUITLESS = 4  # the tries that a delay counts for if it has brought no gain


@inlined
def ask(arrays: ProblemArrays, state: ScheduleState, asker: int, op: int, time: int, missed: int) -> None:
    """Ask that `op` start at `time`, unless a shorter delay has been asked for. `missed` is what it would mend."""
    other = state.asks_for[asker]
    is_shorter = other == NONE or time - state.start[op] < state.asks_until[asker] - state.start[other]
    if is_shorter and not is_past(arrays, op) and arrays.pinned_start[op] == NEVER:
        state.asks_for[asker] = op
        state.asks_until[asker] = time
        state.asks_to_mend[asker] = missed


@kernel
def ask_for_campaign(arrays: ProblemArrays, state: ScheduleState, op: int, minutes: int) -> None:
    """Ask that the campaign in front of the operation begin so much later."""
    first = state.leader[state.previous[op]]
    while first < arrays.n_ops and state.start[first] > state.began[first]:
        first = state.leader[state.previous[first]]
    if first < arrays.n_ops:
        ask(arrays, state, op, first, state.start[first] + minutes, minutes)


@kernel
def _ask_for_crew(
    arrays: ProblemArrays, state: ScheduleState, asker: int, opens: int, due: int, minutes: int, missed: int
) -> None:
    """Ask a run that has a crew of the machine's pool to wait for work that could start from `opens` to `due`."""
    machine = state.turnaround.machine
    if arrays.first_stretch[machine] == NONE:
        return
    # The order of the list can mostly mend this for an operation, and at less cost. For a closing it cannot.
    if asker < arrays.n_ops:
        state.open_flags[asker] |= CLAIMS_CREW
        if not state.flags[asker] & CLAIMS_CREW:
            return
    for position in range(state.position[asker] if asker < arrays.n_ops else state.placed):
        op = state.order[position]
        if state.end[op] > opens and state.start[op] < due + minutes and state.leader[op] == op:
            other = arrays.option_machine[state.option[op]]
            is_in_pool = arrays.first_stretch[other] == arrays.first_stretch[machine]
            if (
                is_in_pool
                and arrays.option_crew[state.option[op]]
                and state.end[op] > due
                and not state.flags[op] & UNDELAYED
            ):
                ask(arrays, state, asker, op, max(state.start[op], opens) + minutes, missed)


@kernel
def ask_for_turnaround(arrays: ProblemArrays, state: ScheduleState, asker: int, waited: int) -> None:
    """Ask for a delay that would mend the last try, in which the machine has stood for `waited` minutes too long."""
    turn = state.turnaround
    machine = turn.machine
    missed = state.overrun[asker]
    if state.infeasible[asker]:
        return
    if waited and not is_past(arrays, turn.last):
        last = state.leader[turn.last]
        if not state.flags[last] & UNDELAYED:
            minutes = arrays.option_minutes[state.option[last]]
            time = first_open_start(arrays, machine, state.end[last] + waited, minutes)
            ask(arrays, state, asker, last, max(time, state.start[last] + 1), missed)
    if turn.cleaning and turn.free <= turn.clean_due < turn.dirty_until and arrays.setup_crew[machine]:
        _ask_for_crew(arrays, state, asker, turn.free, turn.clean_due, turn.cleaning, missed)
    task = turn.late_task
    if task != NONE and arrays.task_crew[task] and turn.late_task_from <= arrays.task_start_by[task]:
        due = arrays.task_start_by[task]
        _ask_for_crew(arrays, state, asker, turn.late_task_from, due, arrays.task_minutes[task], missed)


@kernel
def grant(arrays: ProblemArrays, state: ScheduleState, asker: int) -> int:
    """Delay the run that a turnaround has asked for. Return the first position to time again, or NEVER."""
    if asker < arrays.n_ops and state.infeasible[asker] and 0 < state.delays_tried[asker] <= MOST_DELAYS:
        return delay_until(arrays, state, asker, 0, 0)  # its own delay has gone too far
    op = state.asks_for[asker]
    if op == NONE or state.times_asked[asker] >= MOST_ASKED:
        return NEVER
    state.times_asked[asker] += 1
    missed = state.asks_to_mend[asker]
    if missed >= state.least_overrun[op] and state.delays_tried[op] < MOST_DELAYS:
        state.delays_tried[op] = min(MOST_DELAYS, state.delays_tried[op] + FRUITLESS - 1)
    return delay_until(arrays, state, op, state.asks_until[asker], missed)
