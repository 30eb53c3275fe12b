"""Timetabling: place the jobs one by one, each whole, into the first gaps that keep its hold times, lags and blocking.

This is the non-delay timetabling of the no-wait job shop (Schuster and Framinan 2003), for any hold time.
No job is moved by a later one, so no order of the jobs ends in a deadlock.
"""

import numpy as np

from solvers.evaluation.evaluator import Evaluator
from solvers.kernel.compiler.bundle import Bundle, Ints, zeros
from solvers.kernel.compiler.jit import inlined, kernel, shared
from solvers.kernel.constraints.same_machine import machine_in, option_on
from solvers.kernel.constraints.setups import setup_between
from solvers.kernel.encoding import Choices, positions
from solvers.kernel.problem_arrays import NEVER, NONE, ProblemArrays
from solvers.model.precedence import pulled_forward, topological_order
from solvers.search.open_time import Calendars, calendars_of, earliest_run, start_to_end_at
from solvers.search.relaxation import listed_by_start

MOST_TRIES = 2_000  # for each step of a job, whose own steps may leave no way to keep its hold times


class Timetable(Bundle):
    """The operations placed so far. Node `n_ops + machine` joins the two ends of that machine's sequence."""

    calendars: Calendars
    steps: Ints  # the operations job by job, each job's in a topological order
    step_of: Ints
    has_setups: int
    has_ties: int  # lags, or steps that share a machine
    work: int

    option: Ints
    machine: Ints  # NONE while it is not placed
    previous: Ints
    following: Ints
    not_before: Ints
    start: Ints
    end: Ints
    leaves: Ints  # when its lot has left the machine


def job_steps(evaluator: Evaluator) -> Ints:
    """The operations job by job, each job's in a topological order."""
    return np.lexsort((evaluator.depth, evaluator.arrays.job))


def jobs_before(evaluator: Evaluator) -> list[list[int]] | None:
    """For each job, the other jobs whose lots it takes. None if some jobs take from each other."""
    arrays = evaluator.arrays
    links = np.stack([arrays.job[evaluator.link_target], arrays.job[arrays.before]], axis=1)
    before: list[list[int]] = [[] for _ in range(arrays.n_jobs)]
    for later, earlier in links[links[:, 0] != links[:, 1]].tolist():
        before[later].append(earlier)
    return before if len(topological_order(before)) == arrays.n_jobs else None


def new_timetable(evaluator: Evaluator) -> Timetable:
    """A timetable with no job in it."""
    arrays = evaluator.arrays
    n = arrays.n_ops
    nodes = n + arrays.n_machines
    steps = evaluator.derived(job_steps)
    return Timetable(
        **{name: zeros(n) for name in ("option", "not_before", "end")},
        calendars=evaluator.derived(calendars_of),
        steps=steps,
        step_of=positions(steps),
        has_setups=evaluator.has_setups,
        has_ties=arrays.n_lags > 0 or (arrays.next_mate != np.arange(n)).any(),
        machine=np.full(n, NONE),
        previous=np.arange(nodes),
        following=np.arange(nodes),
        start=np.full(nodes, 2 * NEVER),
        leaves=np.concatenate([zeros(n), arrays.free_from]),
    )


def timetable_list(evaluator: Evaluator, urgency: Ints) -> Choices:
    """The timetable of the jobs by urgency, the least first. A job goes behind those whose lots it takes."""
    table = new_timetable(evaluator)
    wanted = np.argsort(urgency, kind="stable").tolist()
    before = evaluator.derived(jobs_before)
    if before is None:
        return _in_topological_order(evaluator, urgency)
    for job in pulled_forward(before, wanted):
        place_job(evaluator.arrays, table, job)
    return listed_by_start(evaluator, table.option, table.start[: evaluator.arrays.n_ops])


def _in_topological_order(evaluator: Evaluator, urgency: Ints) -> Choices:
    arrays = evaluator.arrays
    order = pulled_forward(evaluator.before, np.argsort(urgency[arrays.job], kind="stable").tolist())
    return Choices(np.array(order), arrays.option_from[:-1], zeros(arrays.n_ops), zeros(arrays.n_ops))


@inlined
def _set_up_at(arrays: ProblemArrays, table: Timetable, machine: int, earlier: int, later: int, free: int) -> int:
    if not table.has_setups or later >= arrays.n_ops:
        return free
    _, clean = earliest_run(arrays, table.calendars, machine, free, setup_between(arrays, machine, earlier, later))
    return clean


@inlined
def _place(arrays: ProblemArrays, table: Timetable, has_ties: int, op: int, first_start: int, first_end: int) -> None:
    """Put the operation into the gap in which it ends first, and among those into the one that it follows closest."""
    best_end = 2 * NEVER
    best_previous = NONE
    shared = machine_in(arrays, table.machine, op) if has_ties and arrays.next_mate[op] != op else NONE
    if shared != NONE and option_on(arrays, op, shared) == NONE:
        shared = NONE
    for option in range(arrays.option_from[op], arrays.option_from[op + 1]):
        machine = arrays.option_machine[option]
        if shared not in (NONE, machine):
            continue
        minutes = arrays.option_minutes[option]
        ready = first_start
        if has_ties and first_end > ready + minutes:
            ready = max(ready, start_to_end_at(arrays, table.calendars, machine, first_end, minutes))
        previous = table.previous[arrays.n_ops + machine]
        while previous < arrays.n_ops and table.start[previous] >= ready + max(minutes, 1):
            previous = table.previous[previous]
            table.work += 1
        while table.leaves[previous] + minutes <= best_end:
            following = table.following[previous]
            table.work += 1
            if table.start[following] - table.leaves[previous] >= minutes:
                clean = _set_up_at(arrays, table, machine, previous, op, table.leaves[previous])
                start, end = earliest_run(arrays, table.calendars, machine, max(ready, clean), minutes)
                if _set_up_at(arrays, table, machine, op, following, end) <= table.start[following]:
                    if end < best_end or (end == best_end and table.leaves[previous] > table.leaves[best_previous]):
                        best_end = end
                        best_previous = previous
                        table.option[op] = option
                        table.start[op] = start
                    break
            previous = following
    table.machine[op] = arrays.option_machine[table.option[op]]
    table.end[op] = table.leaves[op] = best_end
    table.previous[op] = best_previous
    table.following[op] = table.following[best_previous]
    table.previous[table.following[op]] = op
    table.following[best_previous] = op


@inlined
def _remove(table: Timetable, op: int) -> None:
    table.following[table.previous[op]] = table.following[op]
    table.previous[table.following[op]] = table.previous[op]
    table.machine[op] = NONE


@kernel
def _step_to_delay(arrays: ProblemArrays, table: Timetable, op: int) -> int:
    """Raise `not_before` of the job's steps that `op` comes too late for. Return the first of them, or NEVER."""
    again = NEVER
    start = table.start[op]
    for link in range(arrays.before_from[op], arrays.inputs_end[op]):
        earlier = arrays.before[link]
        machine = table.machine[earlier]
        if arrays.job[earlier] != arrays.job[op]:
            continue
        time = NONE
        if start - arrays.max_wait[op] > table.end[earlier]:
            minutes = arrays.option_minutes[table.option[earlier]]
            time = start_to_end_at(arrays, table.calendars, machine, start - arrays.max_wait[op], minutes)
        following = table.following[earlier]
        if arrays.no_buffer[machine] and following != op:
            if _set_up_at(arrays, table, machine, earlier, following, start) > table.start[following]:
                time = max(time, table.start[following])
            else:
                table.leaves[earlier] = max(table.leaves[earlier], start)
        if time != NONE:
            table.not_before[earlier] = max(time, table.start[earlier] + 1)
            again = min(again, table.step_of[earlier])
    return again


@inlined
def _event(table: Timetable, op: int, is_end: int) -> int:
    time: int = table.end[op] if is_end else table.start[op]
    return time


@inlined
def _lags_allow(arrays: ProblemArrays, table: Timetable, op: int) -> tuple[int, int]:
    """The earliest start and the earliest end that the lags from the operations in the timetable allow."""
    start = end = 0
    for slot in range(arrays.lag_from[op], arrays.lag_from[op + 1]):
        lag = arrays.lag[slot]
        if arrays.lag_target[lag] == op and table.machine[arrays.lag_source[lag]] != NONE:
            time = _event(table, arrays.lag_source[lag], arrays.counts_from_end[lag]) + arrays.lag_min[lag]
            if arrays.counts_to_end[lag]:
                end = max(end, time)
            else:
                start = max(start, time)
    return start, end


@kernel
def _put_off(arrays: ProblemArrays, table: Timetable, op: int, is_end: int, minutes: int) -> int:
    """Raise `not_before` so that the operation starts, or ends, so much later. Return its step, or NEVER."""
    if minutes <= 0:
        return NEVER
    time = table.start[op] + minutes
    if is_end:
        run = arrays.option_minutes[table.option[op]]
        time = start_to_end_at(arrays, table.calendars, table.machine[op], table.end[op] + minutes, run)
    table.not_before[op] = max(table.not_before[op], time, table.start[op] + 1)
    step: int = table.step_of[op]
    return step


@kernel
def _step_to_delay_for_lags(arrays: ProblemArrays, table: Timetable, op: int) -> int:
    """Like `_step_to_delay`, for the lags within the job that `op` makes too long or too short."""
    again = NEVER
    for slot in range(arrays.lag_from[op], arrays.lag_from[op + 1]):
        lag = arrays.lag[slot]
        source = arrays.lag_source[lag]
        target = arrays.lag_target[lag]
        if arrays.job[source] == arrays.job[target] and table.machine[source + target - op] != NONE:
            from_end = arrays.counts_from_end[lag]
            to_end = arrays.counts_to_end[lag]
            minutes = _event(table, target, to_end) - _event(table, source, from_end)
            again = min(again, _put_off(arrays, table, source, from_end, minutes - arrays.lag_max[lag]))
            again = min(again, _put_off(arrays, table, target, to_end, arrays.lag_min[lag] - minutes))
    return again


@kernel
def _close_blocked_gaps(arrays: ProblemArrays, table: Timetable, first: int, stop: int) -> None:
    """A lot that waits on a machine for its next step on the same machine leaves no gap for another."""
    for op in range(first, stop):
        last = table.previous[op]
        if first <= last < stop and arrays.no_buffer[table.machine[op]]:
            for link in range(arrays.before_from[op], arrays.inputs_end[op]):
                if arrays.before[link] == last:
                    table.leaves[last] = max(table.leaves[last], table.start[op])


@inlined
def _place_job(arrays: ProblemArrays, table: Timetable, has_ties: int, job: int) -> None:
    first = arrays.job_from[job]
    stop = arrays.job_from[job + 1]
    for op in range(first, stop):
        table.not_before[op] = arrays.release[op]
    tries = MOST_TRIES * (stop - first)
    step = first
    while step < stop:
        op = table.steps[step]
        ready = table.not_before[op]
        for link in range(arrays.before_from[op], arrays.inputs_end[op]):
            ready = max(ready, table.end[arrays.before[link]] + arrays.link_wait[link])
        first_start, first_end = _lags_allow(arrays, table, op) if has_ties else (0, 0)
        _place(arrays, table, has_ties, op, max(ready, first_start), first_end)
        table.work += 6
        step += 1
        tries -= 1
        again = _step_to_delay(arrays, table, op) if tries > 0 else NEVER
        if has_ties and arrays.lags_delay and tries > 0:
            again = min(again, _step_to_delay_for_lags(arrays, table, op))
        while step > again:
            step -= 1
            _remove(table, table.steps[step])
    if arrays.has_blocking:
        _close_blocked_gaps(arrays, table, first, stop)


@shared
def place_job(arrays: ProblemArrays, table: Timetable, job: int) -> None:
    """Add a job. The jobs whose lots it takes must be in the timetable."""
    # Constant arguments, so that a problem with no ties compiles without their work
    if table.has_ties:
        _place_job(arrays, table, 1, job)
    else:
        _place_job(arrays, table, 0, job)


@kernel
def remove_job(arrays: ProblemArrays, table: Timetable, job: int) -> None:
    """Take a job out again."""
    for op in range(arrays.job_from[job], arrays.job_from[job + 1]):
        _remove(table, op)
