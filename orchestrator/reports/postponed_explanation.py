"""Why an order is left out of a plan, as a page of plain text."""

from collections.abc import Iterator
from textwrap import fill

from orchestrator.clock import clock_of, time_text
from orchestrator.reports.explanation_text import WIDTH
from orchestrator.reports.shortages import amount
from solvers.analysis.shortages import shortages
from solvers.error_collector import listing
from solvers.model.limits import MAX_MINUTES
from solvers.model.problem import Job, Postponed, Problem
from solvers.model.schedule import Schedule
from solvers.preprocessing.earliest_times import earliest_finishes
from solvers.preprocessing.postponed import Needs, importance, take_in

MOST_LOTS = 8


def postponed_explanation(problem: Problem, schedule: Schedule, entry: Postponed) -> str:
    """What `pharmsched explain` prints for a postponed order: the reason, what is behind it, and what would help."""
    job = entry.job
    whole = take_in(problem)
    entries = {other.job.id: other for other in problem.postponed}
    lots = [entries[name] for name in Needs(whole).with_inputs([job.id])[1:] if name in entries]
    said = [f"Order {job.id} is postponed: {entry.reason}."]
    said += (f"{lot.job.id} is postponed: {lot.reason}." for lot in lots[:MOST_LOTS])
    said += _dates(problem, entry)
    said += _kept_steps(problem, job)
    said += _missing_materials(problem, schedule, job)
    if entry.until is not None:
        said += _room(problem, job, entry.until)
    said.append("Each replan takes it in again, and plans it if it then can.")
    return _page(said)


def dropped_explanation(problem: Problem, job: Job) -> str:
    """The same for a scrapped or cancelled order."""
    return _page([f"Order {job.id} is {job.status}, so no more of it is planned.", *_kept_steps(problem, job)])


def _page(sentences: list[str]) -> str:
    return "\n".join(fill(text, WIDTH, break_long_words=False, break_on_hyphens=False) for text in sentences)


def _dates(problem: Problem, entry: Postponed) -> Iterator[str]:
    clock = clock_of(problem)
    if entry.job.due is not None:
        yield f"It is due at {time_text(clock, entry.job.due)}."
    if entry.job.deadline is not None:
        deadline = time_text(clock, entry.job.deadline)
        yield f"It misses its deadline ({deadline})." if entry.misses_deadline else f"Its deadline is {deadline}."


def _kept_steps(problem: Problem, job: Job) -> Iterator[str]:
    if kept := [op.id for own, op in problem.operations() if own.id == job.id]:
        yield f"These steps of it stay in the plan: {listing(kept, MOST_LOTS)}."


def _missing_materials(problem: Problem, schedule: Schedule, job: Job) -> Iterator[str]:
    for shortage in shortages(problem, schedule):
        if shortage.until is None and job.id in shortage.orders:
            since = time_text(clock_of(problem), shortage.since)
            yield f"{shortage.material} is {amount(shortage.quantity)} short from {since}, and no receipt covers it."


def _room(problem: Problem, job: Job, horizon: int) -> Iterator[str]:
    """Whether the order alone would fit into the horizon, and which orders have the room."""
    alone = earliest_finishes(take_in(problem, [job.id])).get(job.id, MAX_MINUTES)
    if alone >= MAX_MINUTES:
        return
    end = time_text(clock_of(problem), alone)
    yield f"In an empty plant, and with no cleaning, it could finish no sooner than {end}."
    if alone > horizon:
        yield "Only a later horizon, or a change to its release, its materials or the working hours, would let it in."
        return
    fixed = {run.id for run in problem.history.operations} if problem.history else set()
    machines = {name for op in job.operations for name in op.times}
    rivals = {
        other.id: other
        for other, op in problem.operations()
        if other.id != job.id and op.id not in fixed and not machines.isdisjoint(op.times)
    }
    if rivals:
        names = listing((other.id for other in sorted(rivals.values(), key=importance)), MOST_LOTS)
        yield f"Orders that stay, and can use its machines: {names}."
    yield f"Orders get their place by deadline, priority, value and due date. Its priority is {job.priority}."
