"""The answers: plans with the new orders in them, and what each costs the other orders."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from msgspec.structs import replace

from orchestrator.planning.plan import Plan
from orchestrator.workflows.promise.question import Question
from solvers.model.problem import Job, Problem
from solvers.preprocessing.date_limits import DateLimits, finish_of, other_overruns, times_in

URGENCY = 10  # the minutes of lateness that a minute past a new order's wanted date counts as


class OrderDelay(NamedTuple):
    """An order of the plan that an answer makes later than it was promised.

    Attributes:
        job: The order.
        planned: Its end in the plan as it stands.
        limit: Its date, or that end if it is later.
        finish: Its end in the answer.
    """

    job: Job
    planned: int
    limit: int
    finish: int

    @property
    def minutes(self) -> int:
        """By how much it ends after its limit."""
        return self.finish - self.limit


@dataclass(frozen=True)
class Answer:
    """A checked plan with the new orders in it, and its cost against the plan as it stands.

    Attributes:
        plan: The whole plan.
        finishes: The minute at which each order that was asked about ends.
        lateness: What ranks answers by date: the worst lateness against the wanted dates, then the sum of the finishes.
        slips: The other orders that become later than promised, the worst first.
        cleaning: The extra minutes of cleaning. It may be negative.
        moved: How many operations get another start or machine.
        move_cost: The price of those moves, in minutes.
    """

    plan: Plan
    finishes: dict[str, int]
    lateness: tuple[int, int]
    slips: tuple[OrderDelay, ...]
    cleaning: int
    moved: int
    move_cost: float = 0

    @property
    def slip_minutes(self) -> int:
        """The minutes by which other orders slip, in all."""
        return sum(slip.minutes for slip in self.slips)


class Commitments:
    """The dates that the answers are held to. What the plan as it stands already misses is excused.

    Attributes:
        firm: The other orders' deadlines and hold times, which every answer keeps.
        promised: Those and their due dates, which an answer that costs nothing keeps.
        wanted: For each order asked about, its requested date, or else its earliest end in an empty plant.
    """

    def __init__(self, question: Question) -> None:
        self._question = question
        self._old_times = times_in(question.schedule)
        others = question.others
        deadlines = replace(DateLimits.of(others), other_overrun=question.missed.total())
        dues = {job.id: job.due for job in others.jobs if job.due is not None}
        self.firm = deadlines.excusing(others, self._old_times)
        self.promised = deadlines.capped(dues).excusing(others, self._old_times)
        self.wanted = question.alone | question.requested

    def answer(self, plan: Plan) -> Answer | None:
        """The plan as an answer, or None if it newly misses a deadline, a hold time or a maintenance window."""
        question = self._question
        times = times_in(plan.schedule)
        if self.firm.excusing(question.problem, times) != self.firm:
            return None
        if other_overruns(plan.problem, plan.schedule) - question.missed:
            return None
        finishes = {job.id: finish_of(job, times) for job in question.asked}
        limits = self.promised.ends
        dated = (job for job in question.others.jobs if job.id in limits)
        slips = (
            OrderDelay(job, finish_of(job, self._old_times), limits[job.id], finish_of(job, times)) for job in dated
        )
        placed = {(run.id, run.machine, run.start) for run in plan.schedule.operations}
        return Answer(
            plan=plan,
            finishes=finishes,
            lateness=(max(end - self.wanted[name] for name, end in finishes.items()), sum(finishes.values())),
            slips=tuple(sorted((slip for slip in slips if slip.minutes > 0), key=lambda slip: -slip.minutes)),
            cleaning=plan.schedule.kpis.setup_time - question.schedule.kpis.setup_time,
            moved=sum((run.id, run.machine, run.start) not in placed for run in question.schedule.operations),
            move_cost=plan.pricing.cost if plan.pricing else 0,
        )


def with_promises(question: Question, finishes: Mapping[str, int]) -> Problem:
    """The problem in which each order asked about is due as it is promised, so that a replan keeps the date.

    That is its requested date if it meets that, or else its finish.
    """

    def promised(job: Job) -> Job:
        if job.id not in finishes:
            return job
        return replace(job, due=max(finishes[job.id], question.requested.get(job.id, 0)))

    return replace(question.problem, jobs=tuple(map(promised, question.problem.jobs)))


def worthwhile(answers: Iterable[Answer], requested: Mapping[str, int] | None = None) -> list[Answer]:
    """The answers that no other beats in both date and cost: the one to prefer first, then ever earlier ones.

    That one has the least slips, then meets the most requested dates, then is the earliest for the price of its moves.
    """

    def preference(answer: Answer) -> tuple[float, ...]:
        missed = sum(answer.finishes[name] > date for name, date in (requested or {}).items()) if is_priced else 0
        worst, total = answer.lateness
        priced = (URGENCY - 1) * max(0, worst) + total + answer.move_cost if is_priced else worst
        return answer.slip_minutes, missed, priced, total, answer.moved, answer.cleaning

    def cost(answer: Answer) -> tuple[float, ...]:
        return answer.slip_minutes + answer.move_cost, *answer.lateness, answer.moved, answer.cleaning

    answers = list(answers)
    is_priced = any(answer.move_cost for answer in answers)
    found = sorted(answers, key=preference)[:1]
    for answer in sorted(answers, key=cost):
        if answer.lateness < found[-1].lateness:
            found.append(answer)
    return found
