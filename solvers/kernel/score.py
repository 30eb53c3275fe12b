"""The score of a timed list."""

from solvers.kernel.compiler.bundle import Ints
from solvers.kernel.compiler.jit import entry, inlined, kernel
from solvers.kernel.constraints.hold_times import hold_overrun
from solvers.kernel.further_kpis import measure_further
from solvers.kernel.move_price import PER_MINUTE, price_of_move
from solvers.kernel.problem_arrays import ProblemArrays
from solvers.kernel.state import (
    ANY_OVERRUN,
    INFEASIBLE,
    LATE_JOBS,
    MAKESPAN,
    MAX_TARDINESS,
    MOST_PARTS,
    OVERRUN,
    PRICED,
    SETUP_TIME,
    TOTAL_TARDINESS,
    ScheduleState,
)


@kernel
def _add_prices(arrays: ProblemArrays, state: ScheduleState) -> None:
    priced = 0
    for part in range(MOST_PARTS):
        priced += int(PER_MINUTE * arrays.worth[part]) * state.score[part]
    for op in range(arrays.n_ops):
        priced += price_of_move(arrays, state, op)
    state.score[ANY_OVERRUN] = min(1, state.score[OVERRUN])
    state.score[PRICED] = priced


@entry
def measure(arrays: ProblemArrays, state: ScheduleState) -> None:
    """Fill in `state.score`. Every operation must be placed."""
    infeasible = overrun = max_tardiness = makespan = late_jobs = total_tardiness = setup_time = 0
    for job in range(arrays.n_jobs):
        end = 0
        for op in range(arrays.job_from[job], arrays.job_from[job + 1]):
            end = max(end, state.end[op])
            infeasible += state.infeasible[op]
            setup_time += state.setup_minutes[op]
        tardiness = max(0, end - arrays.promised[job])
        overrun += max(0, end - arrays.deadline[job])
        max_tardiness = max(max_tardiness, tardiness)
        makespan = max(makespan, end)
        late_jobs += min(tardiness, 1)
        total_tardiness += tardiness
    if arrays.has_holds:
        for op in range(arrays.n_ops):
            overrun += hold_overrun(arrays, state, op)
    if arrays.has_limits:
        for op in range(arrays.n_ops + arrays.n_machines):
            overrun += state.overrun[op]
        for closing in range(arrays.n_ops, arrays.n_ops + arrays.n_machines):
            infeasible += state.infeasible[closing]
            setup_time += state.setup_minutes[closing]
    score = state.score
    score[INFEASIBLE] = infeasible
    score[OVERRUN] = overrun
    score[MAX_TARDINESS] = max_tardiness
    score[MAKESPAN] = makespan
    score[LATE_JOBS] = late_jobs
    score[TOTAL_TARDINESS] = total_tardiness
    score[SETUP_TIME] = setup_time
    if arrays.has_further_kpis:
        measure_further(arrays, state)
    if arrays.has_reference:
        _add_prices(arrays, state)


@inlined
def beats(arrays: ProblemArrays, score: Ints, other: Ints) -> bool:
    """Whether `score` is strictly better than `other`, in the problem's order of objectives."""
    for rank in range(arrays.n_ranked):
        part = arrays.ranking[rank]
        if score[part] != other[part]:
            return bool(score[part] < other[part])
    return False
