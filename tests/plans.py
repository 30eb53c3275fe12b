"""Schedules written out on paper, for the tests of explanations and reports."""

from orchestrator.planning.options import Options
from orchestrator.planning.plan import Plan
from solvers.analysis.kpis import summarize
from solvers.checker import check, measure
from solvers.model.schedule import Placement, Schedule, Segment, Setup


def worked(*parts):
    """Each part is (start, end, worker, ...)."""
    return tuple(Segment(*part[:2], part[2:]) for part in parts)


def at(name, machine, *segments, setup="none", clean=(), reclean=(), leader=None):
    """Each segment is (start, end, worker, ...)."""
    return Placement(
        id=name,
        machine=machine,
        setup=Setup(setup, worked(*clean)),
        segments=worked(*segments),
        reclean=worked(*reclean),
        leader=leader,
    )


def written(problem, *placements, closing_cleans=None, maintenance=None):
    """A schedule with its right KPIs, valid or not. The other work is by name, as segments or as parts."""
    others = [
        {
            name: tuple(one if isinstance(one, Segment) else worked(one)[0] for one in parts)
            for name, parts in work.items()
        }
        for work in (closing_cleans or {}, maintenance or {})
    ]
    return Schedule(measure(problem, placements, *others), placements, *others)


def on_paper(problem, *placements, **other_work):
    schedule = written(problem, *placements, **other_work)
    assert check(problem, schedule) == []
    return schedule


def plan_of(problem, schedule, list_schedule=None, **fields):
    by_list = list_schedule and summarize(problem, list_schedule)
    return Plan(problem, schedule, summarize(problem, schedule), by_list, Options(), (), 0, 0.0, **fields)
