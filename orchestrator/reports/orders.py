"""How each order stands against its dates."""

from dataclasses import dataclass, replace
from typing import Literal, get_args

from solvers.analysis.open_work import finished_jobs
from solvers.model.problem import Job, Problem
from solvers.model.schedule import Placement, Schedule
from solvers.preprocessing.postponed import standing

Status = Literal["missed deadline", "late", "at risk", "on time", "no due date"]
STATUSES: tuple[Status, ...] = get_args(Status)  # the worst first

# An order is at risk if it ends inside the margin. With no margin: if losing one shift, or taking a tenth longer from
# release to finish, would make it miss a date.
RISK_MINUTES = 480
RISK_SHARE = 0.1


@dataclass(frozen=True)
class OrderResult:
    """When one order is released, starts and finishes in a plan, and how that compares with its dates."""

    job: Job
    release: int
    start: int
    finish: int
    is_finished: bool = False  # in the past
    standing: str | None = None  # scrapped, cancelled, on hold or postponed
    margin: int = 0

    @property
    def due(self) -> int | None:
        """The due date, else the deadline."""
        return self.job.promised

    @property
    def lateness(self) -> int:
        """Minutes after `due`, as the KPIs count them; never negative."""
        return 0 if self.due is None else max(0, self.finish - self.due)

    @property
    def slack(self) -> int | None:
        """Minutes to spare before the earlier of due date and deadline; negative if that is missed."""
        dates = [date for date in (self.job.due, self.job.deadline) if date is not None]
        return min(dates) - self.finish if dates else None

    @property
    def missed(self) -> bool:
        """Whether it misses its due date or its deadline."""
        return (self.slack or 0) < 0

    @property
    def label(self) -> str:
        """What has become of it if it is not simply planned, and else its status."""
        return self.status if self.missed else self.standing or self.status

    @property
    def status(self) -> Status:
        """The worst status that applies to it."""
        if (slack := self.slack) is None:
            return "no due date"
        if self.job.deadline is not None and self.finish > self.job.deadline:
            return "missed deadline"
        if slack < 0:
            return "late"
        if self.is_finished:
            return "on time"
        safe = self.margin or max(RISK_MINUTES, RISK_SHARE * (self.finish - self.release))
        return "at risk" if slack < safe else "on time"


def order_results(problem: Problem, schedule: Schedule) -> list[OrderResult]:
    """The result of each open order: the worst status first, and within it the least slack."""
    return _results(problem, schedule, are_finished=False)


def finished_results(problem: Problem, schedule: Schedule) -> list[OrderResult]:
    """The same for the orders whose planned steps are all done. The rest of one may be dropped or postponed."""
    return _results(problem, schedule, are_finished=True)


def ended_orders(problem: Problem, schedule: Schedule) -> list[OrderResult]:
    """Those of `finished_results` of which no step waits."""
    waiting = {entry.job.id for entry in problem.postponed}
    return [order for order in finished_results(problem, schedule) if order.job.id not in waiting]


def _results(problem: Problem, schedule: Schedule, are_finished: bool) -> list[OrderResult]:
    placed = schedule.by_id()
    finished = finished_jobs(problem)
    left_out = standing(problem)
    jobs = (job for job in problem.jobs if (job.id in finished) == are_finished)
    results = (
        replace(order_result(job, placed, are_finished, problem.margin), standing=left_out.get(job.id)) for job in jobs
    )
    return sorted(results, key=lambda order: (STATUSES.index(order.status), order.slack or 0, order.finish))


def order_result(job: Job, placed: dict[str, Placement], is_finished: bool = False, margin: int = 0) -> OrderResult:
    """The result of one order. `placed` is the schedule's `by_id()`."""
    runs = [placed[operation.id] for operation in job.operations]
    release = min(map(job.release_of, job.operations))
    return OrderResult(
        job, release, min(run.start for run in runs), max(run.end for run in runs), is_finished, margin=margin
    )
