"""Fills the time that the chosen orders leave with the first steps of the others.

All orders are planned, the others past the horizon, and the plan is then cut there. So a lot is begun only if there is
a way to finish it within its hold times and bins.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace as with_fields

from msgspec.structs import replace

from orchestrator.planning.options import Options
from orchestrator.planning.planner import Planner
from orchestrator.planning.progress import Progress
from orchestrator.planning.steadiness import Steadiness
from orchestrator.planning.surrogate import SurrogatePlanner
from orchestrator.workflows.horizon.ranking import Ranking
from orchestrator.workflows.horizon.state import SelectionState
from solvers.checker import measured
from solvers.construction.warm_start import Sequence, sequence_in
from solvers.errors import InputError
from solvers.model.groups import reached
from solvers.model.precedence import linked_to
from solvers.model.problem import History, Lag, Operation, Problem
from solvers.model.schedule import Placement, Schedule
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
            planner = SurrogatePlanner(
                limits.imposed(problem), _listing(options), Progress(), steadiness, limits.other_overrun
            )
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

    def is_past(op: Operation, lag: Lag) -> bool:
        if lag.max is None or lag.after not in times:
            return False
        return times[op.id][lag.to == "end"] - times[lag.after][lag.from_ == "end"] > lag.max

    for job, op in problem.operations():
        if op.id not in times or op.id in overdue or any(is_past(op, lag) for lag in op.lags):
            yield job.id


def steps_by(horizon: int, problem: Problem, schedule: Schedule, whole: Collection[str]) -> set[str]:
    """The steps of the history and of these jobs with all that they are linked to, and those that end by the horizon.

    A step that ends by the horizon goes all the same if it is linked to one that does not, as by an overlap.
    """
    history = problem.history or History(0)
    links = {op.id: linked_to(op) for _, op in problem.operations()}
    begun = [*(run.id for run in history.operations), *(prepared.id for prepared in history.setups)]
    firm = set(reached([*begun, *(op.id for job, op in problem.operations() if job.id in whole)], links))
    followers: dict[str, list[str]] = {name: [] for name in links}
    for name in links.keys() - firm:
        for earlier in links[name]:
            followers[earlier].append(name)
    beyond = (run.id for run in schedule.operations if run.end > horizon and run.id not in firm)
    return links.keys() - reached(beyond, followers)


def cut_to(problem: Problem, schedule: Schedule, options: Options, steadiness: Steadiness | None) -> Schedule:
    """A schedule for a problem that lacks some of its steps. What came behind those is timed again.

    So are the closing cleans, and the maintenance that does not lie before a run that stays as it is.
    """
    steps = {op.id: op for _, op in problem.operations()}
    history = problem.history or History(0)
    past = {run.id for run in history.operations}
    fixed = _undisturbed(steps, schedule, past)
    is_cleaned = any(machine.max_dirty_hold is not None for machine in problem.machines)
    if len(fixed) == len(steps) and not is_cleaned:
        return measured(problem, replace(schedule, operations=fixed))
    staying = {run.id for run in fixed}
    last_start = {run.machine: run.start for run in fixed}
    maintenance = {
        task.id: segments
        for machine in problem.machines
        for task in machine.maintenance
        if (segments := schedule.maintenance[task.id])[0].start < last_start.get(machine.id, 0)
    }
    used = {run.machine for run in fixed if run.id not in past}
    history = replace(
        history,
        operations=fixed,
        setups=tuple(prepared for prepared in history.setups if prepared.id not in staying),
        cleans=tuple(clean for clean in history.cleans if clean.machine not in used),
        maintenance=maintenance | history.maintenance,
    )
    planner = Planner(replace(problem, history=history), _listing(options), Progress(), steadiness)
    planner.offer(sequence_in(schedule))
    return planner.finish().schedule


def _undisturbed(steps: Mapping[str, Operation], schedule: Schedule, past: Collection[str]) -> tuple[Placement, ...]:
    """The runs of these steps, by time, that come behind no lost run on their machine and share no load with one."""
    runs = sorted(schedule.operations, key=lambda run: (run.start, run.end))
    behind: dict[str, list[str]] = {run.id: [] for run in runs}
    last: dict[str, str] = {}
    for run in runs:
        if run.id in past:
            continue
        for earlier in (*(linked_to(steps[run.id]) if run.id in steps else ()), last.get(run.machine), run.leader):
            if earlier is not None:
                behind[earlier].append(run.id)
        if run.leader is not None and run.leader not in past:
            behind[run.id].append(run.leader)
        last[run.machine] = run.id
    loose = set(reached((run.id for run in runs if run.id not in steps), behind))
    return tuple(run for run in runs if run.id not in loose)
