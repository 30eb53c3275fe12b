"""Fills the time that the chosen orders leave with the first steps of the others.

All orders are planned, the others past the horizon, and the plan is then cut there. So a lot is begun only if there is
a way to finish it within its hold times and bins.
"""

from collections.abc import Collection, Iterator
from dataclasses import replace as with_fields

from msgspec.structs import replace

from orchestrator.planning.options import Options
from orchestrator.planning.planner import Planner
from orchestrator.planning.progress import Progress
from orchestrator.planning.steadiness import Steadiness
from orchestrator.planning.surrogate import SurrogatePlanner
from orchestrator.workflows.horizon.ranking import Ranking
from orchestrator.workflows.horizon.state import SelectionState
from solvers.checker import measure
from solvers.construction.warm_start import Sequence, sequence_in
from solvers.errors import InputError
from solvers.model.precedence import predecessors
from solvers.model.problem import History, Problem
from solvers.model.schedule import Schedule
from solvers.preprocessing.date_limits import DateLimits, Times

GENTLE_ROUNDS = 3  # in which only the orders at fault are taken out; from then on half of all go too


def with_later_work(
    ranking: Ranking, state: SelectionState, options: Options, steadiness: Steadiness | None
) -> tuple[Problem, Sequence] | None:
    """A problem of the chosen orders and of others with a date, and a sequence that keeps its limits; or None."""
    kept = state.kept
    limits = state.limits(kept.jobs)
    others = ranking.dated - ranking.begun - set(kept.jobs)
    rounds = 0
    while others:
        rounds += 1
        problem = ranking.only({*kept.jobs, *others})
        try:
            planner = SurrogatePlanner(limits.imposed(problem), _listing(options), Progress(), steadiness)
        except InputError:  # one of them can never run
            at_fault = ranking.too_long & others
        else:
            planner.prefer([ranking.followed_by(kept.sequence, others)], 0)
            times = planner.times
            if planner.fits:
                deadlines = {
                    job.id: job.deadline for job in problem.jobs if job.id in others and job.deadline is not None
                }
                own = DateLimits(deadlines, {}).excusing(problem, times)
                return limits.capped(own.ends).imposed(problem), planner.sequence
            at_fault = others.intersection(_at_fault(problem, times))
        if not at_fault or rounds > GENTLE_ROUNDS:
            at_fault.update(sorted(others, key=lambda name: (ranking.dates[name], name))[len(others) // 2 :])
        others -= set(ranking.needs.with_takers(at_fault))
    return None


def _listing(options: Options) -> Options:
    return with_fields(options, strategy="edd")


def _at_fault(problem: Problem, times: Times) -> Iterator[str]:
    """The jobs with a step that finds no time, or waits too long."""
    overdue = DateLimits({}, {}).excusing(problem, times).waits
    return (job.id for job, op in problem.operations() if op.id not in times or op.id in overdue)


def steps_by(horizon: int, problem: Problem, schedule: Schedule, whole: Collection[str]) -> set[str]:
    """The steps that end by the horizon, are in the history or are of these jobs, and all before them."""
    history = problem.history or History(0)
    staying = {run.id for run in schedule.operations if run.end <= horizon}
    staying.update(run.id for run in history.operations)
    staying.update(prepared.id for prepared in history.setups)
    steps = list(problem.operations())
    queue = [number for number, (job, op) in enumerate(steps) if op.id in staying or job.id in whole]
    found = set(queue)
    before = predecessors(problem)
    for number in queue:
        queue += (earlier := set(before[number]) - found)
        found |= earlier
    return {steps[number][1].id for number in found}


def cut_to(problem: Problem, schedule: Schedule, options: Options, steadiness: Steadiness | None) -> Schedule:
    """A schedule for a problem that lacks some of its steps. What came behind those is timed again."""
    steps = {op.id: op for _, op in problem.operations()}
    history = problem.history or History(0)
    past = {run.id for run in history.operations}
    fixed = []
    loose: set[str] = set()
    gaps: set[str] = set()  # the machines that have had a loose run
    for run in sorted(schedule.operations, key=lambda run: (run.start, run.end)):
        if run.id in past or (run.id in steps and run.machine not in gaps and loose.isdisjoint(steps[run.id].after)):
            fixed.append(run)
        else:
            loose.add(run.id)
            gaps.add(run.machine)
    if loose.isdisjoint(steps):
        runs = tuple(run for run in schedule.operations if run.id in steps)
        return Schedule(measure(problem, runs), runs)
    setups = tuple(prepared for prepared in history.setups if prepared.id in loose)
    rest = replace(problem, history=replace(history, operations=tuple(fixed), setups=setups))
    planner = Planner(rest, _listing(options), Progress(), steadiness)
    planner.offer(sequence_in(schedule))
    return planner.finish().schedule
