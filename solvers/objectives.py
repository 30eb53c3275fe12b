"""The order in which the KPIs count. Missed deadlines and hold times always come before them."""

from solvers.problem import Problem
from solvers.schedule import Kpis

OBJECTIVES = ("max_tardiness", "makespan", "late_jobs", "total_tardiness", "setup_time")


def ranked_objectives(problem: Problem) -> tuple[str, ...]:
    """Those that the problem names, then the others in their usual order."""
    return tuple(dict.fromkeys((*problem.objectives, *OBJECTIVES)))


def ranked_score(problem: Problem, kpis: Kpis) -> tuple[int, ...]:
    """Schedules of this problem compare by this tuple; less is better."""
    return kpis.overrun, *(getattr(kpis, name) for name in ranked_objectives(problem))
