"""Run restarts of improving methods side by side on the workers, a slice at a time, and let them cooperate."""

import asyncio
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field

from orchestrator.planning.budget import WORK_PER_ITERATION, Budget
from orchestrator.planning.context import SearchContext, abandon, in_time
from orchestrator.planning.elite_pool import ElitePool
from solvers.algorithms.registry import Method, RacedFor
from solvers.model.tasks import Reply, Score, Scored, SearchSlice, SearchState

SLICE_SECONDS = 0.25
SHORTEST_SLICE_SECONDS = 0.03
LEAST_SLICES = 4  # of each restart, where the budget is small
# On a large cluster slices grow, so that the orchestrator gets about this many replies a second, up to a limit
# that keeps a lost slice cheap.
REPLIES_PER_SECOND = 250
LONGEST_SLICE_SECONDS = 2.0
# Without a clock the count of restarts cannot follow the workers, or the plan would.
REPRODUCIBLE_RESTARTS = 4
SELECTIONS = 40  # in one run: how often a restart compares itself with the others
RESTARTS_PER_WINNER = 10


def slice_seconds(slots: int) -> float:
    """How long a slice lasts on a cluster of that size."""
    return min(max(SLICE_SECONDS, slots / REPLIES_PER_SECOND), LONGEST_SLICE_SECONDS)


def usual_restarts(context: SearchContext, budget: Budget) -> int:
    """How many slices run at once."""
    return context.options.params.restarts or (REPRODUCIBLE_RESTARTS if budget.reproducible else context.slots)


@dataclass
class _Restart:
    method: Method
    lane: int  # its number among the restarts of its method
    state: SearchState
    best: Score | None = None
    reached: Score | None = None  # by its own search: its best score if it has gained, else its current one
    current: Score | None = None
    fruitless_work: int = 0
    selections: int = 0


@dataclass
class Restarts:
    """Restarts that all begin from one plan, and take the methods in turn.

    They cooperate in one of two ways. Those of a method that can stall go back to an elite pool when they do, and
    begin again between two of its plans. Those of a method that cools follow the winners (Aldous and Vazirani 1994):
    one that has fallen behind takes over the state of one that leads.

    Attributes:
        focus: The rank of the part of the score to work on.
        cooling: How far a method has cooled at the start and at the end, from 0 to 1.
        start: The plan to begin from; by default the best one.
        cooperate: False for restarts that are independent of each other.
    """

    context: SearchContext
    budget: Budget
    methods: Sequence[Method]
    focus: int = 0
    cooling: tuple[float, float] = (0.0, 1.0)
    start: Scored | None = None
    cooperate: bool = True
    _restarts: list[_Restart] = field(default_factory=list)
    _pools: dict[str, ElitePool] = field(default_factory=dict)

    async def run(self) -> None:
        """Search until the budget is spent. There is no barrier: a restart goes on as soon as its own slice is back."""
        context = self.context
        budget = self.budget
        self._whole = (budget.seconds_left, budget.work_left)
        running: dict[asyncio.Future[Reply], _Restart] = {}
        answered: asyncio.Queue[asyncio.Future[Reply]] = asyncio.Queue()
        idle: deque[_Restart] = deque()
        try:
            while not context.settled(self.focus):
                while len(running) < self._at_once() and not budget.spent:
                    restart = self._new_restart() if len(self._restarts) < self._count() else idle.popleft()
                    future = context.submit(self._slice(restart))
                    running[future] = restart
                    if not budget.reproducible:
                        future.add_done_callback(answered.put_nowait)
                        await asyncio.sleep(0)  # lets it go out now, and not after all the replies that are waiting
                if not running:
                    return
                due = next(iter(running)) if budget.reproducible else await in_time(answered.get, budget)
                if due is None:
                    return
                reply = await due
                context.take(reply)
                restart = running.pop(due)
                self._carry_on(restart, reply)
                idle.append(restart)
        finally:
            abandon(running)

    def reached(self) -> dict[str, Score]:
        """By method, the best score that its own search came to. That may be worse than the plan it began from."""
        scores: dict[str, Score] = {}
        for restart in self._restarts:
            if restart.reached is not None:
                name = restart.method.name
                scores[name] = min(scores.get(name, restart.reached), restart.reached)
        return scores

    def _at_once(self) -> int:
        return usual_restarts(self.context, self.budget)

    def _count(self) -> int:
        return max(self._at_once(), len(self.methods))

    def _lanes(self) -> int:
        return -(-self._count() // len(self.methods))

    def _new_restart(self) -> _Restart:
        lane, turn = divmod(len(self._restarts), len(self.methods))
        if self.start is None:
            self.start = self.context.best
        first = self.start.solution
        self._restarts.append(_Restart(self.methods[turn], lane, SearchState(first, first)))
        return self._restarts[-1]

    def _carry_on(self, restart: _Restart, reply: Reply) -> None:
        assert self.start is not None
        score = reply.best.score
        gained = restart.best is None or score < restart.best
        restart.fruitless_work = 0 if gained else restart.fruitless_work + reply.work
        restart.best = score
        restart.current = reply.current or score
        restart.state = reply.state or restart.state
        own = restart.current if score == self.start.score else score
        restart.reached = min(restart.reached or own, own)
        if self.budget.spent and not self.budget.reproducible:
            return  # a draw from the pool would only delay the next phase
        stall = self._stall_work(restart)
        if stall is not None and restart.fruitless_work >= stall:
            self._begin_again(restart, reply.best)
        elif stall is None and self.cooperate and restart.method.raced_for is not RacedFor.NONE:
            self._follow_a_winner(restart)

    def _stall_work(self, restart: _Restart) -> int | None:
        return restart.method.stall_work(self.context.evaluator) if self.cooperate else None

    def _begin_again(self, restart: _Restart, plan: Scored) -> None:
        pool = self._pools.setdefault(restart.method.name, ElitePool(self._lanes()))
        pool.add(plan, self.budget.used())
        start = pool.draw(self.context.evaluator, self.context.random)
        restart.state = SearchState(start, start)
        restart.best = None

    def _follow_a_winner(self, restart: _Restart) -> None:
        selections = int(SELECTIONS * self.budget.used())
        if selections == restart.selections:
            return
        restart.selections = selections
        rivals = [other for other in self._restarts if other.method is restart.method and other.best is not None]
        rivals.sort(key=lambda other: (other.best, other.current))
        place = next(place for place, other in enumerate(rivals) if other is restart)
        winners = 1 + len(rivals) // RESTARTS_PER_WINNER
        if place >= winners:
            winner = rivals[self.context.random.randrange(winners)]
            restart.state = winner.state
            restart.best = winner.best
            restart.current = winner.current

    def _slice(self, restart: _Restart) -> SearchSlice:
        budget = self.budget
        context = self.context
        whole_seconds, whole_work = self._whole
        slices = LEAST_SLICES * self._count()
        usual = slice_seconds(context.cluster.slots)
        seconds = None
        if not budget.reproducible:
            even = max(SHORTEST_SLICE_SECONDS, whole_seconds * self._at_once() / slices)
            seconds = min(usual, even if len(self.methods) > 1 else usual, budget.seconds_left)
        work = budget.work_left
        if budget.counts_work:
            work = min(work, WORK_PER_ITERATION, -(-whole_work // len(self.methods)))
        stall = self._stall_work(restart)
        if stall is not None and usual == SLICE_SECONDS:
            work = min(work, max(stall, WORK_PER_ITERATION))
        before = budget.used()
        budget.charge(work)
        first, last = self.cooling
        return SearchSlice(
            method=restart.method.name,
            state=restart.state,
            seed=context.random.getrandbits(48),
            progress=(first + (last - first) * before, min(1, first + (last - first) * budget.used(seconds or 0))),
            lane=restart.lane,
            lanes=self._lanes(),
            focus=self.focus,
            bound=context.bound,
            params=context.options.params,
            work=work,
            seconds=seconds,
        )
