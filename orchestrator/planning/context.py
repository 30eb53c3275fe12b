"""A problem that the workers know, and the best plan found for it."""

import asyncio
from asyncio import FIRST_COMPLETED
from collections.abc import Awaitable, Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from random import Random
from typing import TypeVar

from orchestrator.cluster.client import Cluster
from orchestrator.planning.budget import Budget
from orchestrator.planning.options import Options
from orchestrator.planning.progress import Progress
from solvers.evaluation.evaluator import Evaluator
from solvers.model.problem import Problem
from solvers.model.tasks import Reply, Request, Score, Scored

Result = TypeVar("Result")

FIRST_KPI = 2  # its rank in a score, after the infeasible part and the overrun
PRICED_RANK = 2  # of lateness plus the price of moves, where they have one

# A task that was sent in time may answer this much after the time limit.
GRACE_SECONDS = 0.3


@dataclass
class SearchContext:
    """What a strategy works with: a problem or a part of it, its best plan, its bound, and the cluster."""

    cluster: Cluster
    options: Options
    progress: Progress
    evaluator: Evaluator
    best: Scored
    random: Random
    bound: Score
    warm: bool = False  # whether `best` comes from an earlier search
    is_part: bool = False
    slot_limit: int | None = None
    on_better: Callable[[Scored], None] = field(default=lambda plan: None)
    on_part: Callable[["SearchContext"], None] = field(default=lambda part: None)

    @contextmanager
    def shared(self) -> Iterator["SearchContext"]:
        """Let the workers know the problem for the length of the block."""
        self._key = self.cluster.share(self.problem)
        try:
            yield self
        finally:
            self.cluster.forget(self._key)

    @property
    def problem(self) -> Problem:
        """The problem that is searched."""
        return self.evaluator.problem

    @property
    def n_ops(self) -> int:
        """The number of its operations."""
        return self.evaluator.arrays.n_ops

    @property
    def slots(self) -> int:
        """How many tasks this search should run at once."""
        return self.slot_limit or self.cluster.slots

    @property
    def proven(self) -> bool:
        """Whether no plan can score better than the best one."""
        return self.best.score == self.bound

    def settled(self, rank: int) -> bool:
        """Whether no plan can score better up to that part of the score. With rank 0, in any part."""
        return self.best.score[: rank + 1] == self.bound[: rank + 1] if rank else self.proven

    def open_rank(self, rank: int) -> int:
        """The first part of the score from that rank on that may still improve, or else the last."""
        ranks = range(max(rank, FIRST_KPI), self.evaluator.n_ranks)
        return next((own for own in ranks if not self.settled(own)), self.evaluator.n_ranks - 1)

    def announce(self, phase: str) -> None:
        """Show the phase in the progress, unless this is the search of a part."""
        if not self.is_part:
            self.progress.phase = phase

    def part(self, evaluator: Evaluator, first_plan: Scored, bound: Score) -> "SearchContext":
        """A context for a subproblem, with random numbers of its own."""
        random = Random(self.random.getrandbits(64))
        part = SearchContext(
            self.cluster, self.options, self.progress, evaluator, first_plan, random, bound, is_part=True
        )
        part.on_part = self.on_part
        self.on_part(part)
        return part

    def submit(self, request: Request) -> asyncio.Future[Reply]:
        """Send a request to the workers. The problem must be `shared`."""
        return self.cluster.submit(self._key, request)

    def take(self, reply: Reply) -> None:
        """Count a reply's work, and offer its plan."""
        self.progress.count(reply)
        self.offer(reply.best)

    def offer(self, plan: Scored) -> None:
        """Keep a plan if it is better than the best one."""
        if plan.score < self.best.score:
            self.best = plan
            self.on_better(plan)

    async def ask(self, requests: Iterable[Request], budget: Budget) -> list[Reply]:
        """The replies that come within the budget, in the order asked. The caller decides which to take."""
        futures = [self.submit(request) for request in requests]
        try:
            await _wait_for_all(futures, budget)
            return [future.result() for future in futures if future.done()]
        finally:
            abandon(futures)


async def in_time(wait: Callable[[], Awaitable[Result]], budget: Budget) -> Result | None:
    """The result of `wait`, or None once the budget and the grace are over on the search clock.

    `wait` is cancelled and called again if the clock has stood still.
    """
    clock = budget.clock
    end = clock.now() + budget.seconds_left + GRACE_SECONDS
    while clock.expects_delay or clock.now() < end:
        with suppress(TimeoutError):
            async with asyncio.timeout(None if budget.reproducible or clock.expects_delay else end - clock.now()):
                return await wait()
    return None


async def _wait_for_all(futures: Iterable[asyncio.Future[Reply]], budget: Budget) -> None:
    """Wait until the futures are done, or no further one comes in time."""
    waiting = set(futures)
    while waiting and (found := await in_time(partial(asyncio.wait, waiting, return_when=FIRST_COMPLETED), budget)):
        _, waiting = found


def abandon(futures: Iterable[asyncio.Future[Result]]) -> None:
    """Cancel the futures that are not done, and ignore the errors of those that are."""
    for future in futures:
        if not future.cancel() and not future.cancelled():
            future.exception()  # or asyncio logs that nobody looked


async def together(jobs: Iterable[Awaitable[Result]]) -> list[Result]:
    """Like asyncio.gather, but the first failure stops the others."""
    tasks = [asyncio.ensure_future(job) for job in jobs]
    try:
        return await asyncio.gather(*tasks)
    finally:
        abandon(tasks)
