"""Leaves the beginning of the plan as it is. Orders that only just make their dates there then stay safe."""

from dataclasses import replace as with_fields

from msgspec.structs import replace

from orchestrator.planning.plan import Plan
from orchestrator.planning.planner import Planner
from orchestrator.planning.progress import Progress
from solvers.analysis.kpis import summarize
from solvers.checker import check, measure
from solvers.construction.warm_start import Sequence
from solvers.model.problem import History, Problem
from solvers.model.schedule import Schedule


def frozen(problem: Problem, schedule: Schedule, until: int) -> Problem:
    """What the schedule starts before then joins the history."""
    history = problem.history or History(0)
    if until <= history.now:
        return problem
    fixed = {run.id for run in history.operations} | {run.id for run in schedule.operations if run.start < until}
    runs = tuple(run for run in schedule.operations if run.id in fixed)
    setups = tuple(own for own in history.setups if own.id not in fixed)
    return replace(problem, history=History(history.now, runs, setups))


def thawed(plan: Plan, problem: Problem, old: Sequence) -> Plan | None:
    """The plan of a frozen problem as one of the true problem. None if the checker, which excuses no more, refuses."""
    runs = plan.schedule.operations
    if check(problem, schedule := Schedule(measure(problem, runs), runs)):
        return None
    fixed = {run.id for run in plan.problem.history.operations} if plan.problem.history else set()
    steps = [step for step in old if step.operation in fixed] + [s for s in plan.sequence if s.operation not in fixed]
    return with_fields(
        plan,
        problem=problem,
        schedule=schedule,
        summary=summarize(problem, schedule),
        list_summary=Planner(problem, with_fields(plan.options, strategy="edd"), Progress()).list_summary,
        bound=(),
        sequence=tuple(steps),
    )
