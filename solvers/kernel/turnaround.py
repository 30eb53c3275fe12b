"""The turnaround: all that a machine does from the end of one run to the end of the next.

That is, in this order: tasks, the setup, more tasks, a reclean and the run. Ways to arrange them are tried by booking
them, and compare by their infeasible minutes, their overrun, the end of the run, and the minutes of cleaning.
"""

from solvers.kernel.activities import (
    RECLEAN,
    SETUP,
    begin_try,
    book_clean,
    book_run,
    book_task,
    clean_overrun,
    dirty_overrun,
)
from solvers.kernel.compiler.jit import inlined, kernel
from solvers.kernel.constraints.calendars import closed_between, first_open_start, latest_start, window_before
from solvers.kernel.constraints.campaigns import minutes_past_campaign
from solvers.kernel.constraints.maintenance import next_task
from solvers.kernel.constraints.setup_crews import clean_minutes, crews_to_try
from solvers.kernel.flags import ALL_OPEN_TASKS, FEWEST_CLEANS, NO_TASKS, ONE_MORE_TASK, TASK_BITS, UNDELAYED
from solvers.kernel.problem_arrays import BREACH, NEVER, NONE, ProblemArrays
from solvers.kernel.state import ScheduleState

BEFORE_SETUP, AFTER_SETUP = range(2)
MOST_ROUNDS = 4  # in which a clean follows its run to a later day

# The four figures that compare, whether the setup is major, the times from which it and the reclean start, and the crew
Way = tuple[int, int, int, int, int, int, int, int]
INFEASIBLE, OVERRUN, END, CLEANING, IS_MAJOR, SETUP_FROM, RECLEAN_FROM, CREW = range(8)


@inlined
def _book_tasks(arrays: ProblemArrays, state: ScheduleState, place: int) -> None:
    turn = state.turnaround
    for entry in range(turn.n_chosen):
        if turn.place[entry] == place:
            book_task(arrays, state, turn.chosen[entry])


@inlined
def _tasks_chosen(state: ScheduleState) -> int:
    """A number that differs between any two choices of tasks that `arrange` tries one after the other."""
    turn = state.turnaround
    count: int = turn.n_chosen
    return 2 * count + int(turn.place[count - 1]) if count else 0


@inlined
def _recall_placing(state: ScheduleState, op: int) -> None:
    """Take the outcome of the first try from how the operation was placed before its review, without booking it."""
    turn = state.turnaround
    turn.tasks_tried = NONE
    turn.cleaning = state.setup_minutes[op]
    turn.dirty_until = state.setup_start if turn.cleaning else state.start[op]
    if turn.cleaning:
        turn.clean_from = state.setup_end[op]


@kernel
def _try(arrays: ProblemArrays, state: ScheduleState, op: int, is_major: int, setup: int, reclean: int) -> Way:
    """Book the turnaround with the chosen tasks, and with its cleans from these times. NEVER means no reclean."""
    turn = state.turnaround
    machine = turn.machine
    begin_try(arrays, state)
    turn.is_major = is_major
    turn.setup_from = setup
    turn.reclean_from = reclean
    turn.tasks_tried = _tasks_chosen(state)
    if turn.placed_as_major == is_major and turn.crew == arrays.crews_from[machine]:
        _recall_placing(state, op)
    else:
        _book_tasks(arrays, state, BEFORE_SETUP)
        book_clean(arrays, state, SETUP, setup, turn.major_minutes if is_major else turn.minor_minutes)
        _book_tasks(arrays, state, AFTER_SETUP)
        if reclean != NEVER:
            book_clean(arrays, state, RECLEAN, reclean, arrays.reclean[machine])
        book_run(arrays, state, op)
    turn.placed_as_major = NONE
    if is_major:
        state.infeasible[op] += BREACH * turn.major_is_banned
    elif not turn.is_begun and minutes_past_campaign(arrays, state, op):
        return NEVER, 0, 0, 0, is_major, setup, reclean, turn.crew
    state.overrun[op] = dirty_overrun(state) + clean_overrun(arrays, state, op) + turn.tasks_late
    return state.infeasible[op], state.overrun[op], state.end[op], turn.cleaning, is_major, setup, reclean, turn.crew


@kernel
def _with_later_clean(
    arrays: ProblemArrays, state: ScheduleState, op: int, is_major: int, what: int, start: int, due: int
) -> Way:
    """The best way found to put the setup off, or to add a reclean, for a run that could begin at `start`.

    The clean should begin by `due`. A reclean goes just before the run, and a first clean midway between its two
    limits. Failing that, it goes as early as the clean hold time allows, and follows a run that it has delayed.
    """
    turn = state.turnaround
    timed_on = arrays.setup_machine[turn.machine]
    limit = arrays.max_clean_hold[turn.machine]
    minutes = turn.major_minutes if is_major else turn.minor_minutes
    is_second = what == RECLEAN and minutes > 0
    if what == RECLEAN:
        minutes = arrays.reclean[turn.machine]
    minutes = clean_minutes(arrays, turn.crew, minutes)
    soonest = max(turn.free, first_open_start(arrays, timed_on, max(0, start - limit), minutes))
    time = latest_start(arrays, timed_on, start, minutes)
    if not is_second and (what == SETUP or due != NEVER):
        time = min(due, (soonest + min(time, due)) // 2)
    best = (NEVER, NEVER, 0, 0, 0, 0, 0, 0)
    for tried in range(1 + MOST_ROUNDS):
        way = _try(arrays, state, op, is_major, time if what == SETUP else 0, NEVER if what == SETUP else time)
        if way < best and not (state.flags[op] & UNDELAYED and state.start[op] > start):
            best = way
        is_fresh = clean_overrun(arrays, state, op) == 0
        if is_fresh and (tried or (state.start[op] <= start and (is_second or turn.dirty_until <= due))):
            break
        if tried:
            soonest = first_open_start(arrays, timed_on, state.start[op] - limit, minutes)
        time = soonest
    return best


@kernel
def _with_holds(arrays: ProblemArrays, state: ScheduleState, op: int, is_major: int) -> Way:
    """The best way with a setup of one kind: at once if that keeps both hold times, else put off, or with a reclean."""
    turn = state.turnaround
    best = _try(arrays, state, op, is_major, 0, NEVER)
    has_setup = turn.cleaning > 0
    if best[INFEASIBLE] == NEVER or not (clean_overrun(arrays, state, op) or (dirty_overrun(state) and not has_setup)):
        return best
    start = state.start[op]
    due = max(turn.clean_due, turn.dirty_until) if has_setup else turn.clean_due
    unavoidable = turn.tasks_late + (dirty_overrun(state) if has_setup else 0)
    ideal = (best[INFEASIBLE], unavoidable, best[END])
    may_reclean = arrays.reclean[turn.machine] > 0 and not state.flags[op] & FEWEST_CLEANS
    timed_on = arrays.setup_machine[turn.machine]
    fresh_from = first_open_start(arrays, timed_on, max(0, start - arrays.max_clean_hold[turn.machine]), turn.cleaning)
    first = SETUP if fresh_from <= due else RECLEAN  # the one that is likely to do
    for what in (first, SETUP + RECLEAN - first):
        if best[:3] > ideal and (has_setup if what == SETUP else may_reclean):
            way = _with_later_clean(arrays, state, op, is_major, what, start, due)
            if way < best:
                best = way
    return best


@kernel
def _with_cleans(arrays: ProblemArrays, state: ScheduleState, op: int) -> Way:
    """The best way with the chosen tasks. A minor clean gives way to a major one if it breaks a limit."""
    turn = state.turnaround
    best = (NEVER, NEVER, 0, 0, 0, 0, 0, 0)
    for is_major in range(turn.minor_minutes == NONE, 2):
        way = _with_holds(arrays, state, op, is_major)
        if way[:2] < best[:2]:
            best = way
        is_final = best[OVERRUN] == 0 or turn.must_be_minor or state.flags[op] & FEWEST_CLEANS
        if best[INFEASIBLE] != NEVER and is_final:
            break
    return best


@kernel
def _with_crews(arrays: ProblemArrays, state: ScheduleState, op: int) -> Way:
    """The best way by any crew that the flags allow. A larger crew must gain more than minutes of cleaning."""
    turn = state.turnaround
    first, stop = crews_to_try(arrays, turn.machine, state.flags[op])
    best = (2 * NEVER, 0, 0, 0, 0, 0, 0, 0)
    for crew in range(first, stop):
        turn.crew = crew
        way = _with_cleans(arrays, state, op)
        if way[:3] < best[:3]:
            best = way
    return best


@inlined
def is_worth_a_try(
    arrays: ProblemArrays, state: ScheduleState, op: int, task: int, free: int, end: int, cleaning: int
) -> bool:
    """Whether the task may go in front of a run that would end then: it is wanted or due, or the gap is long enough."""
    if state.flags[op] & TASK_BITS or end > arrays.task_start_by[task]:
        return True
    machine = arrays.option_machine[state.option[op]]
    busy = arrays.option_minutes[state.option[op]] + arrays.task_minutes[task]
    if max(free + cleaning, arrays.task_earliest[task]) + busy > end:
        return False
    since = max(free, arrays.task_earliest[task])
    closed = closed_between(arrays, machine, window_before(arrays, machine, end), since)
    return bool(since + busy + cleaning * (since == free) + closed <= end)


@kernel
def _with_task(arrays: ProblemArrays, state: ScheduleState, op: int, task: int, overrun: int, end: int) -> Way:
    """Add a task to the chosen ones: after the setup, unless that adds overrun or delay and before it is better."""
    turn = state.turnaround
    entry = turn.n_chosen
    turn.n_chosen = entry + 1
    turn.chosen[entry] = task
    turn.place[entry] = AFTER_SETUP
    way = _with_crews(arrays, state, op)
    if way[INFEASIBLE] or way[OVERRUN] > overrun or way[END] > end or way[RECLEAN_FROM] != NEVER:
        turn.place[entry] = BEFORE_SETUP
        other = _with_crews(arrays, state, op)
        if other[:4] < way[:4]:
            return other
        turn.place[entry] = AFTER_SETUP
    return way


@kernel
def arrange(arrays: ProblemArrays, state: ScheduleState, op: int) -> None:
    """Find the best way for the turnaround that has been opened for an operation, and book it.

    It takes the tasks that cost nothing, those that would be late behind the run, and those that the flags ask for.
    """
    turn = state.turnaround
    machine = turn.machine
    best = _with_crews(arrays, state, op)
    open_by = best[END]
    setup = clean_minutes(arrays, best[CREW], turn.major_minutes if best[IS_MAJOR] else turn.minor_minutes)
    wanted = state.flags[op] & TASK_BITS
    stop = arrays.task_from[machine + 1]
    task = stop if wanted == NO_TASKS else next_task(arrays, state, machine, arrays.task_from[machine], best[END])
    while task < stop:
        if is_worth_a_try(arrays, state, op, task, turn.free, best[END], setup):
            way = _with_task(arrays, state, op, task, best[OVERRUN], best[END])
            is_wanted = wanted == ALL_OPEN_TASKS and arrays.task_earliest[task] < open_by
            if way[:4] <= best[:4] or is_wanted or best[END] > arrays.task_start_by[task]:
                best = way
            elif wanted == ONE_MORE_TASK:
                best = way
                wanted = 0
            else:
                turn.n_chosen -= 1
        task = next_task(arrays, state, machine, task + 1, best[END])
    has_its_cleans = (turn.is_major, turn.setup_from, turn.reclean_from, turn.crew) == best[4:]
    if not has_its_cleans or turn.tasks_tried != _tasks_chosen(state):
        turn.crew = best[CREW]
        _try(arrays, state, op, best[IS_MAJOR], best[SETUP_FROM], best[RECLEAN_FROM])
