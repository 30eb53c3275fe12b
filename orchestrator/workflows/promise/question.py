"""A plan, and the new orders that sales asks about."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from msgspec.structs import replace

from orchestrator.clock import when_of
from orchestrator.inputs.tables.model import PlantTables
from orchestrator.inputs.text import mistakes_in
from orchestrator.planning.plan_diff import ReplanInputs
from orchestrator.workflows.promise.orders import with_orders
from orchestrator.workflows.replan.announced import carried, chosen_in
from orchestrator.workflows.replan.prepare import ReplanRequest, prepare
from orchestrator.workflows.replan.records import read_old_plan
from solvers.analysis.shortages import supplied
from solvers.error_collector import listing
from solvers.errors import InputError
from solvers.model.calendars import FOREVER
from solvers.model.choices import with_chosen
from solvers.model.limits import MAX_MINUTES
from solvers.model.precedence import linked_to
from solvers.model.problem import Job, Problem
from solvers.model.schedule import Schedule
from solvers.preprocessing.date_limits import Limit, other_overruns
from solvers.preprocessing.earliest_times import earliest_finishes
from solvers.preprocessing.postponed import Needs, postpone_steps, take_in
from solvers.preprocessing.remaining_work import remaining_work
from solvers.preprocessing.withheld import withheld
from solvers.validation.feasibility import require_schedulable
from solvers.validation.fields import validate


@dataclass(frozen=True)
class Question:
    """A plan, and the new orders for which a date is sought.

    Attributes:
        problem: The plan's problem, with the new jobs last and with the hours of the shifts that the plan has chosen.
        tables: The plan's tables with the new orders, or None for a problem file.
        new: The jobs of the new orders.
        schedule: The plan as it stands.
        told: What the planner has told the replans so far.
        missed: Its `other_overruns`.
        offered: The same problem with its choices open.
    """

    problem: Problem
    tables: PlantTables | None
    new: tuple[Job, ...]
    schedule: Schedule
    told: ReplanInputs
    missed: Counter[Limit]
    offered: Problem

    @property
    def now(self) -> int:
        """The minute from which work may move."""
        return self.problem.history.now if self.problem.history else 0

    @property
    def passed_on(self) -> ReplanInputs | None:
        """What an answer's plan hands on to the next replan. None if the plan has no past and no pins."""
        return self.told if self.problem.history or self.told.pins else None

    @cached_property
    def others(self) -> Problem:
        """The problem without the new jobs."""
        return replace(self.problem, jobs=self.problem.jobs[: -len(self.new)])

    @cached_property
    def asked(self) -> tuple[Job, ...]:
        """The new jobs that get a date: all but the lots that have none requested and only feed another."""
        takers = Needs(self.problem).takers
        return tuple(job for job in self.new if job.promised is not None or not takers[job.id]) or self.new

    @cached_property
    def requested(self) -> dict[str, int]:
        """The date that each order asks for, if it asks for one."""
        dates = {job.id: [date for date in (job.due, job.deadline) if date is not None] for job in self.asked}
        return {name: min(given) for name, given in dates.items() if given}

    @cached_property
    def alone(self) -> dict[str, int]:
        """Each order's earliest end in an empty plant. No plan ends it sooner."""
        finishes = earliest_finishes(self.problem)
        return {job.id: finishes[job.id] for job in self.asked}


def read_question(folder: Path, orders: Path, now: str | None, notify: Callable[[str], None]) -> Question:
    """Read the plan in `folder` and the new orders. What has started by `now` stays, as in a replan.

    `notify` gets warnings and notices. It is an `InputError` if no plan could hold the orders.
    """
    old = read_old_plan(folder)
    problem = old.problem
    tables = old.tables
    told = old.told
    if now is not None:
        plant, baseline, _ = prepare(ReplanRequest(folder, now, archives=False), notify)
        problem = _postponed_again(plant.problem, old.problem)
        tables = plant.tables
        told = baseline.told
    whole, tables = with_orders(problem, tables, old.schedule, orders, notify, old.archived)
    with mistakes_in(orders):
        _require_lots(problem, whole.jobs[len(problem.jobs) :])
        validate(whole)
        whole = withheld(whole)
        missed = other_overruns(old.problem, old.schedule)
        staffed = with_chosen(whole, carried(whole, chosen_in(old.problem, old.schedule)))
        question = Question(staffed, tables, whole.jobs[len(problem.jobs) :], old.schedule, told, missed, whole)
        _require_possible(question)
    return question


def _postponed_again(problem: Problem, old: Problem) -> Problem:
    """The problem without the steps that the old plan postponed. Taking those in is a replan's decision."""
    entries = {entry.job.id: entry for entry in old.postponed}
    steps = {op.id for entry in old.postponed for op in entry.job.operations} - {op.id for _, op in old.operations()}
    problem = postpone_steps(problem, steps, {name: entry.reason for name, entry in entries.items()})
    postponed = (replace(entry, until=entries.get(entry.job.id, entry).until) for entry in problem.postponed)
    return replace(problem, postponed=tuple(postponed))


def _require_lots(problem: Problem, new: tuple[Job, ...]) -> None:
    """Refuse a new order that needs a lot for which the plan has no date."""
    lots = {op.id: job for job, op in take_in(problem).operations()}
    planned = {op.id for _, op in problem.operations()}
    reasons = {entry.job.id: entry.reason for entry in problem.postponed}
    for job in new:
        if job.status:
            raise InputError(f"{job.id!r} is {job.status}, so no date can be promised")
        for name in (name for op in job.operations for name in linked_to(op) if name in lots):
            lot = lots[name]
            if lot.is_stopped:
                raise InputError(f"{job.id!r} needs {lot.id!r}, which is {lot.status}")
            if name not in planned:
                raise InputError(f"{job.id!r} needs {lot.id!r}, which is postponed ({reasons[lot.id]}); replan first")


def _require_possible(question: Question) -> None:
    problem = question.problem
    if not question.new:
        raise InputError("has no orders")
    require_schedulable(remaining_work(problem), when_of(problem))
    if short := supplied(problem).postponed[len(problem.postponed) :]:
        cause = min(short, key=lambda entry: entry.reason.startswith("needs ")).reason
        hit = listing(entry.job.id for entry in short)
        raise InputError(f"no date can be promised: with these orders {cause} for {hit}; add a receipt and replan")
    if never := [name for name, end in question.alone.items() if end >= min(FOREVER, MAX_MINUTES)]:
        raise InputError(
            f"no date can be promised: the shifts end before {listing(never)} could, in an empty plant too"
        )
