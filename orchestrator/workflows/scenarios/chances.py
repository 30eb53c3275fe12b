"""The result of the risk samples for each order, as a list and as risk.csv."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from orchestrator.clock import clock_of, minute_or_date
from orchestrator.csv_text import report_csv
from orchestrator.workflows.scenarios.records import Chances
from solvers.error_collector import listing
from solvers.model.limits import MAX_MINUTES
from solvers.model.problem import Job, Problem

HEADER = (
    "order",
    "product",
    "chance_on_time",
    "due",
    "planned_finish",
    "median_finish",
    "finish_in_9_of_10",
    "samples",
)


class OrderChance(NamedTuple):
    """An order's chance of being on time in a plan, from the risk samples.

    Attributes:
        job: The order.
        share: The share of the samples in which it is on time.
        planned: The minute at which it ends in the plan.
        median: The minute by which it has ended in half of the samples.
        nine_in_ten: The minute by which it has ended in nine samples of ten.
    """

    job: Job
    share: float
    planned: int
    median: int
    nine_in_ten: int


def open_chances(problem: Problem, chances: Chances) -> list[OrderChance]:
    """The chances of the orders that have a date and are not finished, the least likely first."""
    return [chance for chance in _dated(problem, chances) if not _is_finished(problem, chance)]


def chance_text(share: float) -> str:
    """Rounded down, so that only a certainty shows as 100%."""
    return f"{int(100 * share + 1e-9)}%"


def limit_sentences(chances: Chances) -> list[str]:
    """How often the samples miss hold times and the limits of machines. Empty if they never do."""

    def share(count: int) -> str:
        return f"{math.ceil(100 * count / chances.samples)}%"

    sentences = []
    if chances.any_missed_hold:
        lots = listing(f"{name} ({share(count)})" for name, count in chances.missed_holds.items())
        sentences.append(f"A lot misses a hold time in {share(chances.any_missed_hold)} of the samples: {lots}.")
    if count := chances.missed_machine_limit:
        sentences.append(f"A machine misses a hold time or a maintenance window in {share(count)} of the samples.")
    return sentences


def risk_csv(problem: Problem, chances: Chances) -> bytes:
    """The bytes of risk.csv. The finished orders come last."""
    clock = clock_of(problem)

    def moment(minute: int | None) -> str | int | None:
        return None if minute is None or minute >= MAX_MINUTES else minute_or_date(clock, minute)

    def rows() -> Iterator[Sequence[object]]:
        yield HEADER
        for job, share, *ends in sorted(_dated(problem, chances), key=lambda one: _is_finished(problem, one)):
            yield job.id, job.product, round(share, 4), *map(moment, (job.promised, *ends)), chances.samples

    return report_csv(rows())


def _dated(problem: Problem, chances: Chances) -> list[OrderChance]:
    shares = [count / chances.samples for count in chances.on_time]
    every = map(OrderChance, problem.jobs, shares, chances.planned, chances.median, chances.nine_in_ten)
    dated = (chance for chance in every if chance.job.promised is not None)
    return sorted(dated, key=lambda chance: (chance.share, (chance.job.promised or 0) - chance.nine_in_ten))


def _is_finished(problem: Problem, chance: OrderChance) -> bool:
    return problem.history is not None and chance.planned <= problem.history.now
