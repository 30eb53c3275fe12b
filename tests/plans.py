"""Schedules written out on paper, for the tests of explanations and reports."""

from orchestrator.planning.options import Options
from orchestrator.planning.plan import Plan
from solvers.analysis.kpis import summarize
from solvers.checker import check, measure
from solvers.model.schedule import Placement, Schedule, Segment, Setup


def at(name, machine, *segments, setup="none", clean=()):
    """Each segment is (start, end, worker, ...)."""
    cleaning, running = (tuple(Segment(*part[:2], part[2:]) for part in parts) for parts in (clean, segments))
    return Placement(id=name, machine=machine, setup=Setup(setup, cleaning), segments=running)


def on_paper(problem, *placements):
    schedule = Schedule(measure(problem, placements), placements)
    assert check(problem, schedule) == []
    return schedule


def plan_of(problem, schedule, list_schedule=None, **fields):
    by_list = list_schedule and summarize(problem, list_schedule)
    return Plan(problem, schedule, summarize(problem, schedule), by_list, Options(), (), 0, 0.0, **fields)
