"""The score of a timed list."""

from solvers.kernel.bundle import Ints
from solvers.kernel.jit import entry, inlined
from solvers.kernel.plant import NEVER, Plant
from solvers.kernel.timing import (
    LATE_JOBS,
    MAKESPAN,
    MAX_TARDINESS,
    OVERRUN,
    SCORE_SIZE,
    SETUP_TIME,
    STRANDED,
    TOTAL_TARDINESS,
    Timing,
)


@inlined
def hold_overrun(plant: Plant, timing: Timing, op: int) -> int:
    overrun = 0
    if plant.max_wait[op] != NEVER:
        for link in range(plant.before_from[op], plant.before_from[op + 1]):
            overrun += max(0, timing.start[op] - timing.end[plant.before[link]] - plant.max_wait[op])
    return overrun


@entry
def measure(plant: Plant, timing: Timing) -> None:
    """Fill in `timing.score`. Every operation must be placed."""
    stranded = overrun = max_tardiness = makespan = late_jobs = total_tardiness = setup_time = 0
    for job in range(plant.n_jobs):
        end = 0
        for op in range(plant.job_from[job], plant.job_from[job + 1]):
            end = max(end, timing.end[op])
            stranded += timing.stranded[op]
            setup_time += timing.setup_minutes[op]
            overrun += hold_overrun(plant, timing, op)
        tardiness = max(0, end - plant.promised[job])
        overrun += max(0, end - plant.deadline[job])
        max_tardiness = max(max_tardiness, tardiness)
        makespan = max(makespan, end)
        late_jobs += min(tardiness, 1)
        total_tardiness += tardiness
    score = timing.score
    score[STRANDED], score[OVERRUN], score[MAX_TARDINESS] = stranded, overrun, max_tardiness
    score[MAKESPAN], score[LATE_JOBS], score[TOTAL_TARDINESS] = makespan, late_jobs, total_tardiness
    score[SETUP_TIME] = setup_time


@inlined
def beats(plant: Plant, score: Ints, other: Ints) -> bool:
    for rank in range(SCORE_SIZE):
        part = plant.ranking[rank]
        if score[part] != other[part]:
            return bool(score[part] < other[part])
    return False
