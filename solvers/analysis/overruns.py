"""Names each missed deadline and hold time in one line."""

from collections.abc import Iterable, Iterator

from solvers.analysis.explain import Explainer, Holder
from solvers.analysis.missed_holds import main_cause, missed_holds
from solvers.analysis.open_work import finished_jobs, now_of
from solvers.error_collector import listing
from solvers.model.problem import Job, Problem
from solvers.model.schedule import Placement, Schedule
from solvers.model.when import IN_MINUTES, When

# Every miss is named. Only the worst are traced, since tracing one can take a walk through the whole plan.
MOST_TRACED = 50


def describe_overruns(problem: Problem, schedule: Schedule, when: When = IN_MINUTES, traced: bool = True) -> list[str]:
    """A line for each deadline, maintenance window and hold time that open work misses. The schedule is valid.

    Unless they are `traced`, the lines give no causes, which is much quicker.
    """
    explainer = Explainer(problem, schedule) if traced else None
    placed = schedule.by_id()
    deadlines = _missed_deadlines(problem, placed, explainer, when)
    holds = _missed_holds(problem, schedule, explainer) if schedule.kpis.wait_overrun else ()
    return [*deadlines, *_late_maintenance(problem, schedule, when), *holds]


def _missed_deadlines(
    problem: Problem, placed: dict[str, Placement], explainer: Explainer | None, when: When
) -> Iterator[str]:
    date = when if problem.start else str
    finished = finished_jobs(problem)
    misses = []
    for job in problem.jobs:
        end = max(placed[operation.id].end for operation in job.operations)
        if job.deadline is not None and end > job.deadline and job.id not in finished:
            misses.append((job, end, job.deadline))
    for count, (job, end, deadline) in enumerate(sorted(misses, key=lambda miss: miss[2] - miss[1])):
        line = f"job {job.id} ends at {when(end)}, {end - deadline} min after its deadline ({date(deadline)})"
        if explainer and count < MOST_TRACED:
            why = explainer.explain(job.id)
            if hopeless := why.earliest_end > deadline:
                line += f"; even alone in the plant it could not end before {when(why.earliest_end)}"
            if rivals := _rivals(job, why.holders, explainer, date):
                line += rivals
            elif not hopeless:
                line += "; no other job held it up"
        yield line


def _late_maintenance(problem: Problem, schedule: Schedule, when: When) -> Iterator[str]:
    for machine in problem.machines:
        for task in machine.maintenance:
            segments = schedule.maintenance.get(task.id)
            if segments and (end := segments[-1].end) > max(task.latest, now_of(problem)):
                late = f"{end - task.latest} min after its latest end ({when(task.latest)})"
                yield f"maintenance {task.id} of {machine.id} ends at {when(end)}, {late}"


def _missed_holds(problem: Problem, schedule: Schedule, explainer: Explainer | None) -> Iterator[str]:
    for count, miss in enumerate(missed_holds(problem, schedule)):
        line = f"{miss.kind}: {miss.subject} {miss.predicate}"
        if explainer and count < MOST_TRACED:
            line += f"; main cause: {main_cause(miss.hold, problem, explainer)}"
        yield line


def _rivals(job: Job, holders: Iterable[Holder], explainer: Explainer, date: When) -> str:
    """Those with a deadline of their own come first, as they are the hardest to move."""
    named: dict[str, str] = {}
    for holder in sorted(holders, key=lambda holder: explainer.jobs[holder.job].deadline is None):
        if holder.job != job.id and holder.job not in named:
            deadline = explainer.jobs[holder.job].deadline
            firm = "" if deadline is None else f"deadline {date(deadline)}, "
            kind = {"crew": "worker ", "tool": "tool ", "room": "room ", "bin": ""}.get(holder.cause, "machine ")
            named[holder.job] = f"{holder.job} ({firm}{kind}{holder.resource})"
    return "; it competes with " + listing(named.values()) if named else ""
