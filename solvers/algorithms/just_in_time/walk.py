"""Annealing on flow time or earliness. A move changes a job's place or its time, and then closes the job's gaps."""

import math

from solvers.algorithms.just_in_time.latest import Leeway, job_end, just_in_time, latest_of, note_times, set_delay
from solvers.kernel.candidate import Candidate, below, drop, keep, touch
from solvers.kernel.compiler.bundle import Bundle, Floats, Ints
from solvers.kernel.compiler.jit import entry, kernel
from solvers.kernel.constraints.calendars import next_open
from solvers.kernel.forward import advance
from solvers.kernel.problem_arrays import NEVER, NONE, ProblemArrays
from solvers.kernel.score import beats, measure
from solvers.kernel.state import MOST_PARTS, rewind
from solvers.search.moves import WHEEL, propose


class DelayWalk(Bundle):
    """The temperature, the odds of the moves, and how each part of the score counts."""

    temperature: float
    wheel: Ints
    steps: Ints  # the operations job by job, each job's in a topological order
    leeway: Leeway
    ends_in_time: int  # 1 if a job should end as its margin begins, and 0 if as soon as it can
    n_earlier: int  # the parts of the ranking that count before flow time and earliness
    is_guarded: Ints  # for each part, whether it may never rise
    weight: Floats


@kernel
def _delay(arrays: ProblemArrays, candidate: Candidate, op: int, time: int) -> None:
    if time != candidate.state.not_before[op]:
        set_delay(arrays, candidate.state, op, time)
        touch(candidate, candidate.state.position[op])


@kernel
def _free(arrays: ProblemArrays, candidate: Candidate, job: int) -> None:
    """Let the job run as soon as it can."""
    for op in range(arrays.job_from[job], arrays.job_from[job + 1]):
        _delay(arrays, candidate, op, 0)


@kernel
def _put_off(arrays: ProblemArrays, candidate: Candidate, op: int) -> None:
    """Let the operation's job start later: by up to the time that it takes, or when a machine next opens."""
    first = arrays.job_from[arrays.job[op]]
    stop = arrays.job_from[arrays.job[op] + 1]
    start = NEVER
    last = 0
    for member in range(first, stop):
        start = min(start, candidate.start[member])
        last = max(last, candidate.start[member] + arrays.shortest[member])
    time = start + 1 + below(candidate, min(last - start + 1, 1 << 30))
    _, window = next_open(arrays, arrays.window_from[candidate.machine[op]], candidate.start[op])
    if arrays.closes[window] != NEVER and below(candidate, 2):
        time = arrays.opens[window + 1]
    for member in range(first, stop):
        _delay(arrays, candidate, member, time)


@kernel
def _propose(arrays: ProblemArrays, candidate: Candidate, walk: DelayWalk, op: int) -> int:
    """Make a move around an operation. Return another job that it has freed, or NONE."""
    kind = below(candidate, 8)
    if kind == 0:
        _put_off(arrays, candidate, op)
        return NONE
    if kind > 1:
        propose(arrays, candidate, walk.wheel[below(candidate, WHEEL)], op)
    rewind(candidate.state, candidate.low)
    _free(arrays, candidate, arrays.job[op])
    other = candidate.following[op] if below(candidate, 2) else candidate.previous[op]
    if other == NONE or below(candidate, 2):
        return NONE
    _free(arrays, candidate, arrays.job[other])
    job: int = arrays.job[other]
    return job


@kernel
def _close_gaps(arrays: ProblemArrays, candidate: Candidate, walk: DelayWalk, job: int) -> None:
    """Start each of the job's steps as late as the next ones let it."""
    leeway = walk.leeway
    leeway.end_by[job] = job_end(arrays, leeway, job)
    if walk.ends_in_time and arrays.promised[job] != NEVER:
        leeway.end_by[job] = max(leeway.end_by[job], just_in_time(arrays, job))
    for step in range(arrays.job_from[job + 1] - 1, arrays.job_from[job] - 1, -1):
        op = walk.steps[step]
        start = latest_of(arrays, candidate.state, leeway, op)
        if start > leeway.start[op]:
            leeway.end[op] = max(leeway.end[op], start + arrays.option_minutes[candidate.state.option[op]])
            leeway.start[op] = start
            _delay(arrays, candidate, op, start)


@kernel
def _accepts(arrays: ProblemArrays, candidate: Candidate, walk: DelayWalk, allowed: float) -> bool:
    """Time the move, and judge it."""
    advance(arrays, candidate.state, arrays.n_ops)
    measure(arrays, candidate.state)
    score = candidate.state.score
    kept = candidate.kept.score
    for rank in range(walk.n_earlier):
        part = arrays.ranking[rank]
        if score[part] != kept[part]:
            return bool(score[part] < kept[part])
    rise = 0.0
    for part in range(MOST_PARTS):
        if walk.is_guarded[part] and score[part] > kept[part]:
            return False
        rise += walk.weight[part] * (score[part] - kept[part])
    return rise <= allowed or beats(arrays, score, candidate.best.score)


@kernel
def _undo(arrays: ProblemArrays, candidate: Candidate) -> None:
    for op in range(arrays.n_ops):
        if candidate.state.not_before[op] != candidate.kept.not_before[op]:
            set_delay(arrays, candidate.state, op, candidate.kept.not_before[op])
    drop(arrays, candidate)


@entry
def wander(arrays: ProblemArrays, candidate: Candidate, walk: DelayWalk, until_work: int) -> None:
    """Make random moves at one temperature."""
    state = candidate.state
    while state.work < until_work:
        state.work += 1 + arrays.n_ops // 4
        candidate.evaluations += 1
        op = below(candidate, arrays.n_ops)
        other_job = _propose(arrays, candidate, walk, op)
        advance(arrays, state, arrays.n_ops)
        note_times(arrays, state, walk.leeway)
        _close_gaps(arrays, candidate, walk, arrays.job[op])
        if other_job != NONE:
            _close_gaps(arrays, candidate, walk, other_job)
        allowed = -walk.temperature * math.log((1 + below(candidate, 1 << 30)) / (1 << 30))
        if candidate.high != NONE and _accepts(arrays, candidate, walk, allowed):
            keep(arrays, candidate)
        else:
            _undo(arrays, candidate)
