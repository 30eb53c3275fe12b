"""Run restarts of an improving method side by side on the workers, a slice at a time."""

import asyncio
from dataclasses import dataclass

from orchestrator.planning.budget import WORK_PER_ITERATION, Budget
from orchestrator.planning.workload import Workload, abandon, patience
from solvers.requests import Reply, SearchSlice, SearchState

SLICE_SECONDS = 0.25
# Without a clock the count of restarts cannot follow the workers, or the plan would.
REPRODUCIBLE_RESTARTS = 4


@dataclass
class Restarts:
    workload: Workload
    budget: Budget
    method: str
    focus: int = 0
    cooling: tuple[float, float] = (0.0, 1.0)

    async def run(self) -> None:
        """There is no barrier: a restart goes on as soon as its own slice is back."""
        workload, budget = self.workload, self.budget
        running: list[asyncio.Future[Reply]] = []
        idle: list[SearchState] = []
        try:
            while not workload.proven:
                while len(running) < self._count() and not budget.spent:
                    fresh = SearchState(workload.best.solution, workload.best.solution)
                    running.append(workload.submit(self._slice(idle.pop(0) if idle else fresh)))
                awaited = running[:1] if budget.reproducible else running
                if not awaited:
                    return
                done, _ = await asyncio.wait(awaited, timeout=patience(budget), return_when=asyncio.FIRST_COMPLETED)
                if not done:
                    return
                for future in done:
                    running.remove(future)
                    reply = future.result()
                    workload.take(reply)
                    idle += [reply.state] if reply.state else []
        finally:
            abandon(running)

    def _count(self) -> int:
        usual = REPRODUCIBLE_RESTARTS if self.budget.reproducible else self.workload.slots
        return self.workload.options.params.restarts or usual

    def _slice(self, state: SearchState) -> SearchSlice:
        budget, workload = self.budget, self.workload
        seconds = None if budget.reproducible else min(SLICE_SECONDS, budget.seconds_left)
        work = min(budget.work_left, WORK_PER_ITERATION) if budget.counts_work else budget.work_left
        before = budget.used()
        budget.charge(work)
        first, last = self.cooling
        return SearchSlice(
            method=self.method,
            state=state,
            seed=workload.random.getrandbits(48),
            progress=(first + (last - first) * before, min(1, first + (last - first) * budget.used(seconds or 0))),
            focus=self.focus,
            bound=workload.bound,
            params=workload.options.params,
            work=work,
            seconds=seconds,
        )
