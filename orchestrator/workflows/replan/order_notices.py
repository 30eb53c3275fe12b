"""Tells the planner what has become of orders: new, gone, changed, dropped, on hold or waiting."""

from collections.abc import Collection, Iterator

from orchestrator.workflows.replan.situation import MOST_NAMED, Situation
from solvers.analysis.shortages import supplied
from solvers.error_collector import listing
from solvers.model.problem import Job, Problem
from solvers.model.schedule import Placement
from solvers.preprocessing.postponed import Needs

_HOW_TO_CANCEL = "To cancel one, give --actuals a row with its order, no step, and the status 'cancelled'."
_HOW_TO_REWORK = "To give one of them other steps, give its order a product with that recipe."


def order_notices(
    situation: Situation, problem: Problem, listed: Collection[str], postponed: Collection[str], old_recipe: list[str]
) -> Iterator[str]:
    """Sentences about the orders of a problem that has its history, and every job whole.

    `listed` are the orders of the export, and `postponed` those that the old plan left out.
    """
    assert problem.history is not None
    runs = {run.id: run for run in problem.history.operations}
    planned = supplied(problem)
    waiting = {entry.job.id for entry in planned.postponed}
    jobs = {job.id: job for job in problem.jobs}
    old_jobs = {job.id: job for job in situation.old.problem.jobs}
    unlisted = [name for name in old_jobs if name not in listed and name not in situation.states.dropped]
    begun = [name for name in unlisted if name in jobs]
    done = {name for name, run in runs.items() if run.end <= situation.now}
    finished = [name for name in begun if all(op.id in done for op in jobs[name].operations)]
    unfinished = [name for name in begun if any(op.id not in done for op in jobs[name].operations)]
    back = [name for name in postponed if name in jobs and name not in waiting and not jobs[name].is_dropped]
    yield from _named("New orders", [name for name in jobs if name not in old_jobs])
    yield from _named("Postponed before, and taken in again", back)
    yield from _named("No longer listed and not started, so removed", [name for name in unlisted if name not in jobs])
    yield from _named("No longer listed but begun, so planned to the end", unfinished, _HOW_TO_CANCEL)
    yield from _named("No longer listed and finished, so kept in the past", finished)
    yield from _named("Begun, so finished by the steps of the old recipe", old_recipe, _HOW_TO_REWORK)
    yield from _named("Added to lots that have begun", sorted(situation.rework))
    for job in problem.jobs:
        if job.id in old_jobs:
            yield from _quantity_notices(job, old_jobs[job.id], done)
    yield from _status_notices(situation, problem, listed, waiting)
    for entry in planned.postponed:
        yield from _waiting_notices(situation, entry.job, runs)


def _named(label: str, names: Collection[str], advice: str = "") -> Iterator[str]:
    if names:
        yield f"{label}: {listing(names, MOST_NAMED)}. {advice}".rstrip()


def _quantity_notices(job: Job, old: Job, done: Collection[str]) -> Iterator[str]:
    made = [op.id for op in job.operations if op.id in done]
    if made and job.quantity is not None and old.quantity not in (None, job.quantity):
        change = f"{job.id} has the quantity {job.quantity:,.12g} in place of {old.quantity:,.12g}"
        yield f"{change}. Its finished steps stay as they ran: {listing(made, MOST_NAMED)}."


def _status_notices(
    situation: Situation, problem: Problem, listed: Collection[str], waiting: Collection[str]
) -> Iterator[str]:
    before = {job.id: job.status for job in situation.old.problem.jobs}
    takers = Needs(problem).takers
    dropped = {job.id for job in problem.jobs if job.is_dropped}
    for job in problem.jobs:
        if job.status == "on hold":
            until = "it is released" if job.held_until is None else situation.when(job.held_until)
            yield f"{job.id} is on hold until {until}."
        elif job.status and before.get(job.id) != job.status:
            yield f"{job.id} is {job.status}: what has run stays, and its other steps are dropped."
            served = [name for name in takers[job.id] if name not in waiting and name not in dropped]
            yield from _named(f"Already made from {job.id}, or under way", served, "Scrap them too if they are lost.")
        if job.is_stopped:
            advice = "To plan one, give it another lot under 'needs'." if job.is_dropped else ""
            yield from _named(f"Postponed, as they need {job.id}", [n for n in takers[job.id] if n in waiting], advice)
    yield from _named("No longer on hold", [job.id for job in problem.jobs if before.get(job.id) and not job.status])
    still_listed = [
        name for name in sorted(dropped) if name in listed and before.get(name) in ("scrapped", "cancelled")
    ]
    advice = "To make one after all, enter it as a new order."
    named = list(dict.fromkeys([*situation.states.ignored, *still_listed]))
    yield from _named("Scrapped or cancelled for good, so not planned", named, advice)


def _waiting_notices(situation: Situation, job: Job, runs: dict[str, Placement]) -> Iterator[str]:
    """The plan has no figure for a lot that waits outside it, so its hold times and its machine are named."""
    no_buffer = {machine.id for machine in situation.problem.machines if machine.no_buffer}
    for op in (op for op in job.operations if op.id not in runs):
        earlier = [runs[name] for name in op.after if name in runs]
        if earlier and op.max_wait is not None:
            end = min(run.end for run in earlier) + op.max_wait
            ends = "ended" if end < situation.now else "ends"
            yield f"{op.id} is postponed, and its hold time {ends} at {situation.when(end)}."
        for run in earlier:
            if run.machine in no_buffer and run.end > situation.old.told.now:
                yield f"{op.id} is postponed. Take its lot out of {run.machine}, which the plan counts as empty."
