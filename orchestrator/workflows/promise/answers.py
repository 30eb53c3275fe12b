"""A plan with the new orders in it, and what it costs the others."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from msgspec.structs import replace

from orchestrator.planning.plan import Plan
from orchestrator.workflows.promise.question import Question
from solvers.model.problem import Job, Problem
from solvers.preprocessing.date_limits import DateLimits, finish_of, times_in


class OrderDelay(NamedTuple):
    job: Job
    planned: int  # its end in the plan as it stands
    limit: int  # its date, or that end if it is later
    finish: int

    @property
    def minutes(self) -> int:
        return self.finish - self.limit


@dataclass(frozen=True)
class Answer:
    plan: Plan
    finishes: dict[str, int]  # of the orders asked about
    lateness: tuple[int, int]  # the worst against the wanted dates, then the sum of the finishes
    slips: tuple[OrderDelay, ...]  # the worst first
    cleaning: int  # minutes more than in the plan as it stands
    moved: int  # operations of that plan with another start or machine

    @property
    def slip_minutes(self) -> int:
        return sum(slip.minutes for slip in self.slips)


class Commitments:
    """What the other orders are owed."""

    def __init__(self, question: Question) -> None:
        self._question, self._old = question, times_in(question.schedule)
        others, own = question.others, DateLimits.of(question.others)
        dues = {job.id: job.due for job in others.jobs if job.due is not None}
        self.firm = own.excusing(others, self._old)  # in every answer
        self.promised = own.capped(dues).excusing(others, self._old)  # in the answer that costs nothing
        self.wanted = question.alone | question.requested

    def answer(self, plan: Plan) -> Answer | None:
        """None if it newly misses a deadline or a hold time. This goes by the schedule, and not by the search."""
        question, times = self._question, times_in(plan.schedule)
        if self.firm.excusing(question.problem, times) != self.firm:
            return None
        finishes = {job.id: finish_of(job, times) for job in question.asked}
        limits = self.promised.ends
        dated = (job for job in question.others.jobs if job.id in limits)
        slips = (OrderDelay(job, finish_of(job, self._old), limits[job.id], finish_of(job, times)) for job in dated)
        placed = {(run.id, run.machine, run.start) for run in plan.schedule.operations}
        return Answer(
            plan=plan,
            finishes=finishes,
            lateness=(max(end - self.wanted[name] for name, end in finishes.items()), sum(finishes.values())),
            slips=tuple(sorted((slip for slip in slips if slip.minutes > 0), key=lambda slip: -slip.minutes)),
            cleaning=plan.schedule.kpis.setup_time - question.schedule.kpis.setup_time,
            moved=sum((run.id, run.machine, run.start) not in placed for run in question.schedule.operations),
        )


def with_promises(question: Question, finishes: Mapping[str, int]) -> Problem:
    """Each order is due when it was asked for if that is met, or else when it is promised. A replan keeps it so."""

    def promised(job: Job) -> Job:
        if job.id not in finishes:
            return job
        return replace(job, due=max(finishes[job.id], question.requested.get(job.id, 0)))

    return replace(question.problem, jobs=tuple(map(promised, question.problem.jobs)))


def worthwhile(answers: Iterable[Answer]) -> list[Answer]:
    """The cheapest first. Each further one is earlier and costs more."""
    found: list[Answer] = []
    for answer in sorted(answers, key=lambda own: (own.slip_minutes, own.lateness, own.moved, own.cleaning)):
        if not found or answer.lateness < found[-1].lateness:
            found.append(answer)
    return found
