"""The parts of the score that count only in some problems: the margin, priorities, flow time and earliness."""

from solvers.kernel.compiler.jit import kernel
from solvers.kernel.problem_arrays import NEVER, Fields, ProblemArrays, or_never
from solvers.kernel.state import EARLINESS, FLOW_TIME, MARGIN_SHORTFALL, WEIGHTED_TARDINESS, ScheduleState
from solvers.model.objectives import JUST_IN_TIME, further_objectives
from solvers.model.problem import InitialState, Problem

LONGEST_WEIGHTED = 1 << 32  # minutes; times any priority it fits into the kernel's integers


def further_kpi_fields(problem: Problem) -> Fields:
    """The arrays that the further KPIs need."""
    began = (problem.opening or InitialState()).began
    names = set(further_objectives(problem)) - {"shift_cost"}
    return {
        "has_further_kpis": bool(names),
        "is_just_in_time": not names.isdisjoint(JUST_IN_TIME),
        "margin": problem.margin,
        "priority": [job.priority for job in problem.jobs],
        "job_began": or_never(began.get(job.id) for job in problem.jobs),
    }


@kernel
def measure_further(arrays: ProblemArrays, state: ScheduleState) -> None:
    """Fill in the further parts of the score. Earliness leaves out the margin, so that no search gives that up."""
    shortfall = weighted = flow_time = earliness = 0
    for job in range(arrays.n_jobs):
        start = arrays.job_began[job]
        end = 0
        for op in range(arrays.job_from[job], arrays.job_from[job + 1]):
            start = min(start, state.start[op])
            end = max(end, state.end[op])
        flow_time += end - start
        if arrays.promised[job] != NEVER:
            spare = arrays.promised[job] - end
            shortfall += max(0, arrays.margin - max(0, spare))
            earliness += max(0, spare - arrays.margin)
            weighted += arrays.priority[job] * min(max(0, -spare), LONGEST_WEIGHTED)
            weighted = max(-NEVER, min(weighted, NEVER))
    state.score[MARGIN_SHORTFALL] = shortfall
    state.score[WEIGHTED_TARDINESS] = weighted
    state.score[FLOW_TIME] = flow_time
    state.score[EARLINESS] = earliness
