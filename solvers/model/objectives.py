"""The order in which the KPIs count. Missed deadlines and hold times always come before them."""

import re
from collections.abc import Iterable

from solvers.error_collector import shortened
from solvers.errors import InputError
from solvers.model.problem import Problem
from solvers.model.schedule import Kpis
from solvers.suggest import Suggester

OBJECTIVES = ("max_tardiness", "makespan", "late_jobs", "total_tardiness", "setup_time")
_AS_REPORTED = {"late_orders": "late_jobs", "cleaning_time": "setup_time"}


def objectives_named(written: str | Iterable[str]) -> tuple[str, ...]:
    """The KPIs' names in a list as a user types it: `late jobs, makespan`. Raise InputError for a wrong one."""
    parts = re.split(r"[,;|\n]", written) if isinstance(written, str) else map(str, written)
    words = ["_".join(re.findall(r"[^\s_-]+", part.lower())) for part in parts]
    names = [_AS_REPORTED.get(word, word) for word in words if word]
    for place, name in enumerate(names):
        if name not in OBJECTIVES:
            hint = Suggester(OBJECTIVES).hint(name) or f"; they are {', '.join(OBJECTIVES)}"
            raise InputError(f"objectives: {shortened(name)!r} is unknown{hint}")
        if name in names[:place]:
            raise InputError(f"objectives: {name!r} is named twice")
    return tuple(names)


def ranked_objectives(problem: Problem) -> tuple[str, ...]:
    """All objectives by rank: those that the problem names, then the others in their usual order."""
    return tuple(dict.fromkeys((*problem.objectives, *OBJECTIVES)))


def leading_objective(problem: Problem) -> str:
    """The objective that counts first, leaving out those of dates if no job has one."""
    has_dates = any(job.promised is not None for job in problem.jobs)
    return next(name for name in ranked_objectives(problem) if has_dates or name in ("makespan", "setup_time"))


def ranked_score(problem: Problem, kpis: Kpis) -> tuple[int, ...]:
    """The KPIs as a tuple in the problem's order. Its schedules compare by it; less is better."""
    return kpis.overrun, *(getattr(kpis, name) for name in ranked_objectives(problem))
