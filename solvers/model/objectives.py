"""The order in which the KPIs count. Missed deadlines and hold times always come before them."""

import re
from collections.abc import Iterable

from solvers.error_collector import shortened
from solvers.errors import InputError
from solvers.model.problem import Problem
from solvers.model.schedule import Kpis
from solvers.suggest import Suggester

OBJECTIVES = ("max_tardiness", "makespan", "late_jobs", "total_tardiness", "setup_time")  # those of every problem
JUST_IN_TIME = ("flow_time", "earliness")  # they count only where they are named
FURTHER_OBJECTIVES = ("shift_cost", "margin_shortfall", "weighted_tardiness", *JUST_IN_TIME)
ALL_OBJECTIVES = (*OBJECTIVES, *FURTHER_OBJECTIVES)
_USUAL_ORDER = ("max_tardiness", "shift_cost", "margin_shortfall", *OBJECTIVES[1:], "weighted_tardiness")
_AS_REPORTED = {"late_orders": "late_jobs", "cleaning_time": "setup_time"}


def objectives_named(written: str | Iterable[str]) -> tuple[str, ...]:
    """The KPIs' names in a list as a user types it: `late jobs, makespan`. Raise InputError for a wrong one."""
    parts = re.split(r"[,;|\n]", written) if isinstance(written, str) else map(str, written)
    words = ["_".join(re.findall(r"[^\s_-]+", part.lower())) for part in parts]
    names = [_AS_REPORTED.get(word, word) for word in words if word]
    for place, name in enumerate(names):
        if name not in ALL_OBJECTIVES:
            hint = Suggester(ALL_OBJECTIVES).hint(name) or f"; they are {', '.join(ALL_OBJECTIVES)}"
            raise InputError(f"objectives: {shortened(name)!r} is unknown{hint}")
        if name in names[:place]:
            raise InputError(f"objectives: {name!r} is named twice")
    return tuple(names)


def further_objectives(problem: Problem) -> tuple[str, ...]:
    """Those of `FURTHER_OBJECTIVES` that apply to a problem: the ones that it names, or that its data bring in."""
    applies = {
        "shift_cost": bool(problem.choices),
        "margin_shortfall": problem.margin > 0,
        "weighted_tardiness": len({job.priority for job in problem.jobs if job.promised is not None}) > 1,
    }
    return tuple(name for name in FURTHER_OBJECTIVES if name in problem.objectives or applies.get(name))


def ranked_objectives(problem: Problem) -> tuple[str, ...]:
    """The objectives that apply, by rank: those that the problem names, then the others in their usual order."""
    counted = (*OBJECTIVES, *further_objectives(problem))
    return tuple(dict.fromkeys((*problem.objectives, *(name for name in _USUAL_ORDER if name in counted))))


def searched_objectives(problem: Problem) -> tuple[str, ...]:
    """The ranked objectives in the score of a search. That has its shifts given, and so their cost."""
    return tuple(name for name in ranked_objectives(problem) if name != "shift_cost")


def leading_objective(problem: Problem) -> str:
    """The first objective that it may be worth moving work for. Those of dates are left out if no job has one."""
    has_dates = any(job.promised is not None for job in problem.jobs)
    names = (name for name in searched_objectives(problem) if name not in JUST_IN_TIME)
    return next(name for name in names if has_dates or name in ("makespan", "setup_time"))


def value_of(kpis: Kpis, name: str) -> int:
    """One of the KPIs, or their `overrun`. One that is not stated counts as 0."""
    return getattr(kpis, name) or 0


def ranked_score(problem: Problem, kpis: Kpis) -> tuple[int, ...]:
    """The KPIs as a tuple in the problem's order. Its schedules compare by it; less is better."""
    return kpis.overrun, *(value_of(kpis, name) for name in ranked_objectives(problem))
