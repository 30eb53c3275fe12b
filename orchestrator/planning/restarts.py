"""Run restarts of an improving method side by side on the workers, a slice at a time."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import count

from orchestrator.planning.budget import WORK_PER_ITERATION, Budget
from orchestrator.planning.context import SearchContext, abandon, patience
from orchestrator.planning.elite_pool import ElitePool
from solvers.algorithms.registry import Method
from solvers.model.tasks import Reply, Score, Scored, SearchSlice, SearchState

SLICE_SECONDS = 0.25
# On a large cluster slices grow, so that the orchestrator gets about this many replies a second, up to a limit
# that keeps a lost slice cheap.
REPLIES_PER_SECOND = 250
LONGEST_SLICE_SECONDS = 2.0
# Without a clock the count of restarts cannot follow the workers, or the plan would.
REPRODUCIBLE_RESTARTS = 4


def slice_seconds(slots: int) -> float:
    return min(max(SLICE_SECONDS, slots / REPLIES_PER_SECOND), LONGEST_SLICE_SECONDS)


async def run_method(method: Method, context: SearchContext, budget: Budget) -> None:
    """Search with restarts of one improving method. A problem that it does not apply to keeps its plan."""
    if method.applies(context.evaluator):
        await Restarts(context, budget, method.name, stall=method.stall_work(context.evaluator)).run()


@dataclass
class _Restart:
    lane: int
    state: SearchState
    score: Score | None = None
    fruitless_work: int = 0


@dataclass
class Restarts:
    context: SearchContext
    budget: Budget
    method: str
    focus: int = 0
    cooling: tuple[float, float] = (0.0, 1.0)
    stall: int | None = None  # after this much work with no gain, a restart joins the pool and starts from it
    on_reply: Callable[[Scored], None] = lambda plan: None
    pool: ElitePool = field(default_factory=ElitePool)

    async def run(self) -> None:
        """There is no barrier: a restart goes on as soon as its own slice is back."""
        context, budget, lanes = self.context, self.budget, count()
        running: dict[asyncio.Future[Reply], _Restart] = {}
        answered: asyncio.Queue[asyncio.Future[Reply]] = asyncio.Queue()
        idle: list[_Restart] = []
        try:
            while not context.settled(self.focus):
                while len(running) < self._count() and not budget.spent:
                    best = context.best.solution
                    restart = idle.pop(0) if idle else _Restart(next(lanes), SearchState(best, best))
                    future = context.submit(self._slice(restart))
                    running[future] = restart
                    if not budget.reproducible:
                        future.add_done_callback(answered.put_nowait)
                        await asyncio.sleep(0)  # lets it go out now, and not after all the replies that are waiting
                if not running:
                    return
                try:
                    async with asyncio.timeout(patience(budget)):
                        future = next(iter(running)) if budget.reproducible else await answered.get()
                        reply = await future
                except TimeoutError:
                    return
                context.take(reply)
                self.on_reply(reply.best)
                restart = running.pop(future)
                if budget.reproducible or not budget.spent:  # a draw from the pool would only delay the next phase
                    idle.append(self._carry_on(restart, reply))
        finally:
            abandon(running)

    def _count(self) -> int:
        usual = REPRODUCIBLE_RESTARTS if self.budget.reproducible else self.context.slots
        return self.context.options.params.restarts or usual

    def _carry_on(self, restart: _Restart, reply: Reply) -> _Restart:
        gained = restart.score is None or reply.best.score < restart.score
        fruitless = 0 if gained else restart.fruitless_work + reply.work
        if self.stall is None or fruitless < self.stall:
            return _Restart(restart.lane, reply.state or restart.state, reply.best.score, fruitless)
        self.pool.add(reply.best, self.budget.used())
        start = self.pool.draw(self.context.evaluator, self.context.random)
        return _Restart(restart.lane, SearchState(start, start))

    def _slice(self, restart: _Restart) -> SearchSlice:
        budget, context = self.budget, self.context
        usual = slice_seconds(context.cluster.slots)
        seconds = None if budget.reproducible else min(usual, budget.seconds_left)
        work = min(budget.work_left, WORK_PER_ITERATION) if budget.counts_work else budget.work_left
        if self.stall is not None and usual == SLICE_SECONDS:
            work = min(work, max(self.stall, WORK_PER_ITERATION))
        before = budget.used()
        budget.charge(work)
        first, last = self.cooling
        return SearchSlice(
            method=self.method,
            state=restart.state,
            seed=context.random.getrandbits(48),
            progress=(first + (last - first) * before, min(1, first + (last - first) * budget.used(seconds or 0))),
            lane=restart.lane,
            lanes=self._count(),
            focus=self.focus,
            bound=context.bound,
            params=context.options.params,
            work=work,
            seconds=seconds,
        )
