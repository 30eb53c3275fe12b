"""How late an operation could start, given the starts of those that follow it. Crews, tools and bins are left out."""

import numpy as np

from solvers.kernel.compiler.bundle import Bundle, Ints, zeros
from solvers.kernel.compiler.jit import inlined, kernel
from solvers.kernel.constraints.calendars import last_start, latest_start
from solvers.kernel.problem_arrays import NEVER, NONE, ProblemArrays
from solvers.kernel.state import ScheduleState, rewind


class Leeway(Bundle):
    """The times of a plan, and how far its jobs may be put off."""

    end_by: Ints  # for each job
    start: Ints
    end: Ints
    following: Ints  # on its machine, or NONE


def new_leeway(arrays: ProblemArrays) -> Leeway:
    """A `Leeway` with its arrays allocated."""
    n = arrays.n_ops
    return Leeway(end_by=zeros(arrays.n_jobs), start=zeros(n), end=zeros(n), following=np.full(n, NONE))


@kernel
def note_times(arrays: ProblemArrays, state: ScheduleState, leeway: Leeway) -> None:
    """Note the times and the machine sequences of a plan that is timed in full."""
    for op in range(arrays.n_ops):
        leeway.start[op] = state.start[op]
        leeway.end[op] = state.end[op]
        leeway.following[op] = NONE
    for op in range(arrays.n_ops):
        if state.previous[op] < arrays.n_ops:
            leeway.following[state.previous[op]] = op


@inlined
def job_end(arrays: ProblemArrays, leeway: Leeway, job: int) -> int:
    """When the job's last operation ends."""
    end = 0
    for op in range(arrays.job_from[job], arrays.job_from[job + 1]):
        end = max(end, leeway.end[op])
    return end


@inlined
def just_in_time(arrays: ProblemArrays, job: int) -> int:
    """The last minute at which a job keeps its margin and its deadline. It is about NEVER if it has no date."""
    time: int = min(arrays.promised[job] - arrays.margin, arrays.deadline[job])
    return time


@kernel
def latest_of(arrays: ProblemArrays, state: ScheduleState, leeway: Leeway, op: int) -> int:
    """The latest start that delays neither a later step, nor the next run on the machine, nor the job."""
    if arrays.pinned_start[op] != NEVER:
        start: int = leeway.start[op]
        return start
    machine = arrays.option_machine[state.option[op]]
    end = leeway.end_by[arrays.job[op]]
    latest = NEVER
    for link in range(arrays.after_from[op], arrays.after_from[op + 1]):
        later = arrays.after[link]
        if link < arrays.takers_end[op]:
            end = min(end, leeway.start[later] - arrays.link_wait[arrays.after_link[link]])
            continue
        for slot in range(arrays.lag_from[later], arrays.lag_from[later + 1]):
            lag = arrays.lag[slot]
            if arrays.lag_source[lag] == op:
                time = (leeway.end[later] if arrays.counts_to_end[lag] else leeway.start[later]) - arrays.lag_min[lag]
                end = min(end, time if arrays.counts_from_end[lag] else NEVER)
                latest = min(latest, NEVER if arrays.counts_from_end[lag] else time)
    later = leeway.following[op]
    if later != NONE:
        end = min(end, last_start(arrays, machine, leeway.start[later], state.setup_minutes[later]))
    minutes = arrays.option_minutes[state.option[op]]
    if minutes and latest < NEVER // 2:
        latest = latest_start(arrays, machine, latest + 1, 1)  # the last open minute
    return min(latest, last_start(arrays, machine, end, minutes))


@kernel
def set_delay(arrays: ProblemArrays, state: ScheduleState, op: int, time: int) -> None:
    """Change an operation's `not_before`, and take back whatever that may change."""
    position = state.position[op]
    if arrays.has_blocking:  # the next lot on a machine that it frees may rely on its delay
        for link in range(arrays.before_from[op], arrays.inputs_end[op]):
            position = min(position, state.position[arrays.before[link]] + 1)
    rewind(state, position)
    state.not_before[op] = time
