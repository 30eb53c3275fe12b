"""Review an operation by the limits of its machine: loads, bans, campaigns, hold times of cleans, and tasks.

It has been placed as if there were none, with its setup at once. Mostly that keeps them all, and stands.
Otherwise it is taken back, and joins a load or gets a turnaround that keeps them.
"""

from solvers.kernel.activities import clean_overrun, dirty_overrun, open_turnaround
from solvers.kernel.compiler.jit import inlined, kernel, shared
from solvers.kernel.constraints.bans import is_banned
from solvers.kernel.constraints.campaigns import carries_campaign_on, has_too_many_lots, minutes_past_campaign
from solvers.kernel.constraints.clean_holds import clean_due, clean_since, is_past
from solvers.kernel.constraints.loads import fits_load, is_too_large, takes_loads
from solvers.kernel.constraints.maintenance import next_task, tasks_open_at
from solvers.kernel.constraints.setup_crews import crews_to_try, has_larger_crews
from solvers.kernel.constraints.setups import major_minutes
from solvers.kernel.delays import ask, ask_for_campaign, ask_for_turnaround
from solvers.kernel.flags import AWAITED, CREW_BITS, EARLY_MAJOR, FEWEST_CLEANS, TASK_BITS, UNDELAYED
from solvers.kernel.joining import join_load, joins_from
from solvers.kernel.problem_arrays import BREACH, NEVER, NONE, ProblemArrays
from solvers.kernel.state import ScheduleState, overwrite, undo
from solvers.kernel.turnaround import arrange, is_worth_a_try


@inlined
def _take_back(state: ScheduleState, op: int, machine: int) -> None:
    """Undo all the operation's bookings but its place on the machine."""
    undo(state, state.trail_at[state.position[op]])
    state.stretches_end = state.stretches_at[state.position[op]]
    overwrite(state, machine, op)


@inlined
def _misses_load(arrays: ProblemArrays, state: ScheduleState, op: int, last: int, time: int) -> None:
    """Note that the operation could join the load in front of it only if that started at `time`."""
    if time < NEVER // 2:
        state.open_flags[op] |= AWAITED
        if state.flags[op] & AWAITED:
            ask(arrays, state, op, state.leader[last], time, time - state.start[last])


@inlined
def _ends_campaign(arrays: ProblemArrays, state: ScheduleState, op: int) -> bool:
    """Whether a limit forbids the minor clean that the operation has been given."""
    if has_too_many_lots(arrays, state, op):
        return True
    minutes = minutes_past_campaign(arrays, state, op)
    if minutes:
        state.open_flags[op] |= AWAITED
        if state.flags[op] & AWAITED and state.asks_for[op] == NONE:
            ask_for_campaign(arrays, state, op, minutes)
    return minutes > 0


@inlined
def _keeps_holds(arrays: ProblemArrays, state: ScheduleState, op: int, machine: int, last: int) -> bool:
    """Whether the setup at once keeps both hold times."""
    has_setup = state.setup_minutes[op] > 0
    dirty_until = state.setup_start if has_setup else state.start[op]
    clean_from = state.setup_end[op] if has_setup else clean_since(arrays, machine, last)
    is_fresh = state.start[op] - clean_from <= arrays.max_clean_hold[machine]
    return bool(is_fresh and dirty_until <= clean_due(arrays, state, machine, last))


@inlined
def _has_task_to_try(arrays: ProblemArrays, state: ScheduleState, op: int, machine: int, last: int) -> bool:
    end = state.end[op]
    task = next_task(arrays, state, machine, arrays.task_from[machine], end)
    while task < arrays.task_from[machine + 1]:
        state.open_flags[op] |= TASK_BITS
        if is_worth_a_try(arrays, state, op, task, state.end[last], end, state.setup_minutes[op]):
            return True
        task = next_task(arrays, state, machine, task + 1, end)
    return False


@inlined
def _has_crew_to_try(arrays: ProblemArrays, state: ScheduleState, op: int, machine: int) -> bool:
    """Whether the flags name a larger crew, or leave the choice open for a run that waits for its setup."""
    if state.setup_minutes[op]:
        state.open_flags[op] |= CREW_BITS
    first, stop = crews_to_try(arrays, machine, state.flags[op])
    waits = state.setup_end[op] > max(state.ready[op], state.not_before[op]) or state.infeasible[op] > 0
    return bool(state.setup_minutes[op] and (first > arrays.crews_from[machine] or (stop > first + 1 and waits)))


@kernel
def _turn_around(
    arrays: ProblemArrays, state: ScheduleState, op: int, machine: int, is_begun: int, is_minor: int
) -> None:
    """Place the operation afresh. `is_begun` if the history has its setup, and `is_minor` if that could be minor."""
    turn = state.turnaround
    last = state.previous[op]
    family = arrays.family[op]
    listed = state.setup_minutes[op]
    _take_back(state, op, machine)
    open_turnaround(arrays, state, machine, last, op)
    turn.is_begun = is_begun
    turn.must_be_minor = is_begun or (is_minor and arrays.family[last] != family)
    turn.minor_minutes = NONE
    turn.major_minutes = listed
    turn.major_is_banned = is_banned(arrays, machine, arrays.family[last], family)
    if is_minor or is_begun:
        turn.major_minutes = major_minutes(arrays, machine, family, family)
        if is_begun or not has_too_many_lots(arrays, state, op):
            turn.minor_minutes = listed
    turn.placed_as_major = not (is_minor or is_begun)
    arrange(arrays, state, op)
    # For the slack: about when the machine could be ready. That is not the end of a clean which has been put off.
    state.setup_end[op] = min(state.start[op], state.setup_end[op] + turn.cleaning - listed)
    if turn.reclean_from != NEVER or (turn.is_major and turn.minor_minutes != NONE):
        state.open_flags[op] |= FEWEST_CLEANS
    if (turn.reclean_from != NEVER or turn.setup_from) and state.start[op] > max(state.ready[op], state.setup_end[op]):
        state.open_flags[op] |= UNDELAYED
    if turn.cleaning and has_larger_crews(arrays, machine):
        state.open_flags[op] |= CREW_BITS
    if turn.is_major:
        state.campaign[op] = 1
    if state.overrun[op] and state.asks_for[op] == NONE:
        could_be_later = turn.reclean_from == NEVER
        ask_for_turnaround(arrays, state, op, dirty_overrun(state) + could_be_later * clean_overrun(arrays, state, op))


@shared
def _review_closely(arrays: ProblemArrays, state: ScheduleState, op: int, machine: int, last: int) -> None:
    turn = state.turnaround
    state.began[op] = state.began[last]
    if arrays.is_marker[op]:
        if last < arrays.n_ops and arrays.is_marker[last]:
            _take_back(state, op, machine)
            join_load(arrays, state, op, machine, last)
        return
    is_taken_back = fits_load(arrays, state, last, op, state.option[op]) and not state.flags[op] & EARLY_MAJOR
    if is_taken_back:
        time = max(state.ready[op], state.not_before[op])
        is_taken_back = time <= state.start[last]
        if is_taken_back:
            _take_back(state, op, machine)
            time = joins_from(arrays, state, op, machine, state.start[last], state.end[last])
        if time == state.start[last]:
            join_load(arrays, state, op, machine, last)
            return
        _misses_load(arrays, state, op, last, time)
    is_begun = last >= arrays.n_ops and arrays.set_up_for[machine] == op
    is_minor = carries_campaign_on(arrays, state, op)
    has_task = _has_task_to_try(arrays, state, op, machine, last)
    ends_campaign = is_minor and not is_begun and _ends_campaign(arrays, state, op)
    has_crew = has_larger_crews(arrays, machine) and _has_crew_to_try(arrays, state, op, machine)
    if is_taken_back or has_task or has_crew or ends_campaign or not _keeps_holds(arrays, state, op, machine, last):
        _turn_around(arrays, state, op, machine, is_begun, is_minor)
        if turn.is_major:
            is_minor = False
    elif not (is_minor or is_begun) and is_banned(arrays, machine, arrays.family[last], arrays.family[op]):
        state.infeasible[op] += BREACH
    if not is_minor:
        state.began[op] = state.start[op]
    if is_too_large(arrays, op, machine):
        state.infeasible[op] += BREACH


@inlined
def _may_break_limit(arrays: ProblemArrays, state: ScheduleState, op: int, machine: int, last: int) -> bool:
    """False if it is sure that an operation behind another run of the plan needs no closer look.

    It has few branches, since the processor could not predict them.
    """
    start = state.start[op]
    has_setup = state.setup_minutes[op] > 0
    is_doubtful = (state.setup_start if has_setup else start) - state.end[last] > arrays.max_dirty_hold[machine]
    is_doubtful |= has_setup & (start - state.setup_end[op] > arrays.max_clean_hold[machine])
    is_doubtful |= state.end[op] > tasks_open_at(arrays, state, machine)
    is_doubtful |= takes_loads(arrays, machine) | has_larger_crews(arrays, machine)
    if arrays.has_campaign_limits:
        is_too_long = has_too_many_lots(arrays, state, op) | (minutes_past_campaign(arrays, state, op) > 0)
        is_doubtful |= is_too_long & (state.campaign[op] > 1)
    return bool(is_doubtful | is_banned(arrays, machine, arrays.family[last], arrays.family[op]))


@shared
def review(arrays: ProblemArrays, state: ScheduleState, op: int) -> None:
    """See that an operation which has just been placed keeps the limits of its machine."""
    machine = arrays.option_machine[state.option[op]]
    last = state.previous[op]
    state.turnaround.activities_end = 0
    state.leader[op] = op
    state.loaded[op] = arrays.size[op]
    state.overrun[op] = 0
    state.open_flags[op] = UNDELAYED if state.not_before[op] else 0
    state.asks_for[op] = NONE
    began = state.began[last]
    start = state.start[op]
    state.began[op] = began if state.campaign[op] > 1 else start
    if is_past(arrays, last) or arrays.is_marker[op] or _may_break_limit(arrays, state, op, machine, last):
        _review_closely(arrays, state, op, machine, last)
