"""Freezes the beginning of the plan for a search, so that orders which only just make their dates there stay safe."""

from collections.abc import Iterator
from dataclasses import replace as with_fields

from msgspec.structs import replace

from orchestrator.planning.plan import Plan
from orchestrator.planning.planner import Planner
from orchestrator.planning.progress import Progress
from orchestrator.workflows.promise.question import Question
from solvers.analysis.kpis import summarize
from solvers.checker import check, measured
from solvers.construction.warm_start import Sequence
from solvers.model.limits import MAX_MINUTES
from solvers.model.problem import History, Problem
from solvers.model.schedule import Schedule

DAY = 1440


def frozen(problem: Problem, schedule: Schedule, until: int) -> Problem:
    """The problem in whose history is all that the schedule starts before `until`."""
    history = problem.history or History(0)
    if until <= history.now:
        return problem
    fixed = {run.id for run in history.operations} | {run.id for run in schedule.operations if run.start < until}
    runs = tuple(run for run in schedule.operations if run.id in fixed)
    setups = tuple(prepared for prepared in history.setups if prepared.id not in fixed)
    past = {run.id for run in history.operations}
    used = {run.machine for run in runs if run.id not in past}
    cleans = tuple(clean for clean in history.cleans if clean.machine not in used)
    serviced = {name: segments for name, segments in schedule.maintenance.items() if segments[0].start < until}
    maintenance = serviced | history.maintenance
    history = replace(history, operations=runs, setups=setups, cleans=cleans, maintenance=maintenance)
    return replace(problem, history=history)


def behind_the_plan(problem: Problem, question: Question) -> Iterator[Problem]:
    """Problems in which the whole plan is frozen, and the new orders are released ever later.

    Even behind the plan a new order can take the crew that a closing clean needs, or leave a machine dirty too long.
    """
    whole = frozen(problem, question.schedule, MAX_MINUTES)
    yield whole
    new = {job.id for job in question.new}
    plan_ends = max(question.now, question.schedule.kpis.makespan)
    meanwhile = (question.now + (plan_ends - question.now) * quarter // 4 for quarter in (1, 2, 3))
    for release in (*meanwhile, *range(plan_ends, plan_ends + 7 * DAY, DAY)):
        jobs = (replace(job, release=max(job.release, release)) if job.id in new else job for job in whole.jobs)
        yield replace(whole, jobs=tuple(jobs))


def unfrozen(plan: Plan, problem: Problem, old: Sequence) -> Plan | None:
    """The plan of a frozen problem as one of the true problem. None if its frozen part breaks a rule there."""
    schedule = measured(problem, plan.schedule)
    if check(problem, schedule):
        return None
    fixed = {run.id for run in plan.problem.history.operations} if plan.problem.history else set()
    steps = [step for step in old if step.operation in fixed]
    steps += [step for step in plan.sequence if step.operation not in fixed]
    return with_fields(
        plan,
        problem=problem,
        schedule=schedule,
        summary=summarize(problem, schedule),
        list_summary=Planner(problem, with_fields(plan.options, strategy="edd"), Progress()).list_summary,
        bound=(),
        sequence=tuple(steps),
    )
