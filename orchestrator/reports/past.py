"""The past that a plan still holds, kept apart from its open work."""

from dataclasses import dataclass

from orchestrator.clock import Clock, time_text
from orchestrator.planning.plan import Plan
from orchestrator.reports.orders import OrderResult, ended_orders
from solvers.analysis.missed_holds import MissedHold, missed_holds
from solvers.analysis.open_work import now_of, past_steps
from solvers.error_collector import listing

MOST_NAMED = 8


@dataclass(frozen=True)
class Past:
    """What was done before a plan's open work begins.

    Attributes:
        until: The minute at which the past ends.
        steps: How many operations are done.
        orders: The orders that are finished, scrapped or cancelled, the worst first.
        missed_holds: The hold times that were exceeded, and are over.
        archived: How many older orders are in the archive.
    """

    until: int
    steps: int
    orders: list[OrderResult]
    missed_holds: list[MissedHold]
    archived: int

    def __bool__(self) -> bool:
        return bool(self.steps or self.missed_holds or self.archived)

    @property
    def missed_deadlines(self) -> list[str]:
        """The ids of the finished orders that missed their deadlines."""
        return [order.job.id for order in self.orders if order.status == "missed deadline"]

    @property
    def counts(self) -> str:
        """What is done, in a few words."""
        text = f"{self.steps:,} {'operation is' if self.steps == 1 else 'operations are'} done"
        if count := sum(not order.job.is_dropped for order in self.orders):
            text += f", and {count:,} {'order is' if count == 1 else 'orders are'} finished"
        if late := sum(order.missed for order in self.orders):
            text += f", {late:,} of them late"
        return text


def past_of(plan: Plan) -> Past:
    """The past of a plan. It is false if there is none."""
    problem = plan.problem
    if problem.history is None:
        return Past(0, 0, [], [], 0)
    return Past(
        until=now_of(problem),
        steps=len(past_steps(problem)),
        orders=ended_orders(problem, plan.schedule),
        missed_holds=missed_holds(problem, plan.schedule, in_past=True),
        archived=plan.told.archive.orders if plan.told and plan.told.archive else 0,
    )


def past_text(past: Past, clock: Clock | None) -> str:
    """The past for the terminal, with the limits that it has missed."""
    lines = [f"The past, until {time_text(clock, past.until)}, is not in the figures: {past.counts}."]
    if past.missed_deadlines:
        lines.append(f"Finished after the deadline: {listing(past.missed_deadlines, MOST_NAMED)}.")
    if late_steps := dict.fromkeys(miss.hold.operation or "" for miss in past.missed_holds if not miss.is_of_machine):
        lines.append(f"Started after the hold time: {listing(late_steps, MOST_NAMED)}.")
    for kind in ("dirty", "clean"):
        if machines := dict.fromkeys(miss.subject for miss in past.missed_holds if miss.hold.kind == kind):
            lines.append(f"Stood {kind} for longer than the hold time: {listing(machines, MOST_NAMED)}.")
    if past.archived:
        lines.append(f"{past.archived:,} older {'order is' if past.archived == 1 else 'orders are'} in archive.csv.")
    return "\n".join(lines)
