"""Names each missed deadline and hold time in one line."""

from collections.abc import Iterable, Iterator

from solvers.analysis.explain import Explainer, Holder
from solvers.error_collector import listing
from solvers.model.problem import Job, Operation, Problem
from solvers.model.schedule import Placement, Schedule
from solvers.model.when import IN_MINUTES, When

# Every miss is named. Only the worst are traced, since tracing one can take a walk through the whole plan.
MOST_TRACED = 50


def describe_overruns(problem: Problem, schedule: Schedule, when: When = IN_MINUTES) -> list[str]:
    """A line for each missed deadline, then one for each missed hold time, the worst first. The schedule is valid."""
    explainer = Explainer(problem, schedule)
    placed = schedule.by_id()
    return [*_missed_deadlines(problem, placed, explainer, when), *_missed_holds(problem, placed, explainer, when)]


def waits_before(operation: Operation, placed: dict[str, Placement]) -> list[tuple[str, int]]:
    """Each step or finished lot that the operation follows, and the minutes that it waits for the operation."""
    ends = {name: placed[name].end for name in operation.after}
    return [(name, placed[operation.id].start - end) for name, end in (*ends.items(), *operation.held_since.items())]


def _missed_deadlines(
    problem: Problem, placed: dict[str, Placement], explainer: Explainer, when: When
) -> Iterator[str]:
    date = when if problem.start else str
    misses = []
    for job in problem.jobs:
        end = max(placed[operation.id].end for operation in job.operations)
        if job.deadline is not None and end > job.deadline:
            misses.append((job, end, job.deadline))
    for count, (job, end, deadline) in enumerate(sorted(misses, key=lambda miss: miss[2] - miss[1])):
        line = f"job {job.id} ends at {when(end)}, {end - deadline} min after its deadline ({date(deadline)})"
        if count < MOST_TRACED:
            why = explainer.explain(job.id)
            if hopeless := why.earliest_end > deadline:
                line += f"; even alone in the plant it could not end before {when(why.earliest_end)}"
            if rivals := _rivals(job, why.holders, explainer, date):
                line += rivals
            elif not hopeless:
                line += "; no other job held it up"
        yield line


def _missed_holds(problem: Problem, placed: dict[str, Placement], explainer: Explainer, when: When) -> Iterator[str]:
    date = when if problem.start else str
    misses = []
    for job, operation in problem.operations():
        if (hold := operation.max_wait) is not None:
            for earlier, wait in waits_before(operation, placed):
                if wait > hold:
                    misses.append((job, operation.id, earlier, wait, hold))
    for count, (job, name, earlier, wait, hold) in enumerate(sorted(misses, key=lambda miss: miss[4] - miss[3])):
        line = f"operation {name} of job {job.id} starts {wait} min after {earlier} ends"
        line += f", {wait - hold} min over its hold time ({hold})"
        if count < MOST_TRACED:
            line += _rivals(job, explainer.step(name).holders, explainer, date)
        yield line


def _rivals(job: Job, holders: Iterable[Holder], explainer: Explainer, date: When) -> str:
    """Those with a deadline of their own come first, as they are the hardest to move."""
    named: dict[str, str] = {}
    for holder in sorted(holders, key=lambda holder: explainer.jobs[holder.job].deadline is None):
        if holder.job != job.id and holder.job not in named:
            deadline = explainer.jobs[holder.job].deadline
            firm = "" if deadline is None else f"deadline {date(deadline)}, "
            kind = {"crew": "worker ", "blocked": "machine ", "bin": ""}.get(holder.cause, f"{holder.cause} ")
            named[holder.job] = f"{holder.job} ({firm}{kind}{holder.resource})"
    return "; it competes with " + listing(named.values()) if named else ""
