"""Gives each plan its turns. The event loop only feeds the workers; all computing is done by a clerk, a thread."""

import asyncio
import math
from collections import deque
from collections.abc import Callable
from concurrent.futures import Executor, Future
from functools import partial
from typing import TypeVar

from msgspec.structs import replace

from orchestrator.files import DiskFailure
from orchestrator.planning.budget import Budget
from orchestrator.planning.context import abandon
from orchestrator.runs.resumable_search import forget_search, search_durably
from orchestrator.session import Session
from orchestrator.workflows.scenarios.budget import CLOSING_ROUNDS, HEAD_START, TimeAllocator, wave_size
from orchestrator.workflows.scenarios.records import THE_BASE, RoundState, ScenarioRecords, ScenarioState
from orchestrator.workflows.scenarios.warm_starts import ScenarioSearch, WarmStarts, failure_text
from orchestrator.workflows.scenarios.writer import ResultWriter

Result = TypeVar("Result")

# The work after the search, in the time that it takes to write one plan
FOR_EACH_PLAN, FOR_EACH_SAMPLE = 1.5, 0.1
SPARE_SECONDS, SPARE_SHARE = 1.0, 0.002


async def _one_of(searches: set[asyncio.Task[None]]) -> None:
    done, _ = await asyncio.wait(searches, return_when=asyncio.FIRST_COMPLETED)
    searches.remove(search := done.pop())
    search.result()


class Rounds:
    def __init__(
        self,
        records: ScenarioRecords,
        allocator: TimeAllocator,
        session: Session,
        writer: ResultWriter,
        background: Executor,
    ) -> None:
        self._records, self._allocator, self._session = records, allocator, session
        self._writer, self._background, self._warm_starts = writer, background, WarmStarts(records)
        self._filing: deque[Future[None]] = deque()
        self.stage = records.stage()
        self.searching: list[ScenarioSearch] = []
        self.waiting = len(records.plans)  # for their turn in this round

    async def run(self) -> None:
        cluster = self._session.cluster
        if not self.stage.rounds:
            self.stage = RoundState(rounds=self._allocator.rounds(len(self._records.plans), cluster.slots))
        while (round := self.stage.round) <= self.stage.rounds + CLOSING_ROUNDS:
            closing = round > self.stage.rounds
            plans, still_open = await self._ask(self._due, round, closing)
            self.waiting = len(plans)
            await (self._close(plans) if closing else self._search(plans, still_open))
            await self._filed()
            last = self.stage.rounds + CLOSING_ROUNDS
            gained = HEAD_START < round < last and await self._ask(self._gather, round)
            following = last + 1 if closing and not gained else round + 1
            if not closing and not self._allocator.search_left:
                following = self.stage.rounds + 1
            self._note_stage(following)
        await self._filed()

    async def _ask(self, work: Callable[..., Result], *arguments: object) -> Result:
        return await asyncio.wrap_future(self._background.submit(work, *arguments))

    def _file(self, work: Callable[..., None], *arguments: object) -> None:
        """Nobody waits for it, and it is done even after Ctrl-C. Its failure shows at the next call."""
        while self._filing and self._filing[0].done():
            self._filing.popleft().result()
        self._filing.append(self._background.submit(work, *arguments))

    async def _filed(self) -> None:
        await self._ask(lambda: None)
        while self._filing:
            self._filing.popleft().result()

    def _note_stage(self, round: int) -> None:
        self.stage = replace(self.stage, round=round, spent=self._allocator.spent)
        self._file(self._records.save, self.stage)

    async def _search(self, plans: deque[int], still_open: int) -> None:
        """The next wave is made ready while this one searches."""
        allocator, cluster, (round, rounds) = (
            self._allocator,
            self._session.cluster,
            (self.stage.round, self.stage.rounds),
        )
        allocator.keep_back(self._closing_seconds())
        coming, searches = asyncio.ensure_future(self._wave(plans)), set[asyncio.Task[None]]()
        try:
            while wave := await coming:
                self.waiting, slots = len(plans) + len(wave), cluster.slots
                coming = asyncio.ensure_future(self._wave(plans))
                self._note_stage(round)
                if round == HEAD_START:
                    budget = partial(allocator.head_start, len(self._records.plans), slots)
                else:
                    turns_left = self.waiting + still_open * (rounds - round)
                    budget = partial(allocator.turn, len(wave), slots, turns_left, rounds)
                each = math.ceil(slots / len(wave))
                searches |= {asyncio.ensure_future(self._take(turn, budget(), each)) for turn in wave}
                # The next wave fills slots as they come free, unless that would take time from this one's plans.
                clock = budget()
                while searches and (len(searches) >= slots or not (clock.reproducible or clock.spent)):
                    await _one_of(searches)
            while searches:
                await _one_of(searches)
        finally:
            abandon([coming, *searches])
            await asyncio.wait([coming, *searches])  # a search that is stopped saves itself first

    async def _wave(self, plans: deque[int]) -> list[ScenarioSearch]:
        wave: list[ScenarioSearch] = []
        while plans and len(wave) < wave_size(len(plans) + len(wave), self._session.cluster.slots):
            if turn := await self._ask(self._begin, plans.popleft(), self.stage.round):
                wave.append(turn)
        return wave

    async def _take(self, turn: ScenarioSearch, budget: Budget, slots: int) -> None:
        cluster = self._session.cluster
        self.searching.append(turn)
        try:
            await search_durably(self._records.run, turn.name, turn.planner, cluster, budget, slots)
        except DiskFailure:
            raise
        except Exception as error:
            await cluster.ready()  # raises if the fault is the cluster's, and not this scenario's
            turn.failure = failure_text(error)
        self.searching.remove(turn)
        self._file(self._end, turn)

    async def _close(self, plans: deque[int]) -> None:
        while plans:
            self.waiting, plan = len(plans), plans.popleft()
            await self._ask(self._settle, plan, partial(self._warm_starts.close, plan, self.stage.round))

    def _closing_seconds(self) -> float:
        scenario_set, left = self._records.scenario_set, self._allocator.seconds_left
        work = FOR_EACH_PLAN * len(scenario_set.scenarios) + FOR_EACH_SAMPLE * (
            scenario_set.risk.samples if scenario_set.risk else 0
        )
        return SPARE_SECONDS + SPARE_SHARE * left + work * self._writer.seconds if math.isfinite(left) else 0

    # The clerk's work

    def _due(self, round: int, closing: bool) -> tuple[deque[int], int]:
        """The plans that have yet to take their turn, and how many can still gain from a search."""
        plans, still_open = deque[int](), 0
        for plan in [THE_BASE] if round == HEAD_START else self._records.plans:
            state = self._records.state(plan)
            if not state.failure and (closing or not state.proven):
                plans += [plan] * (state.next_round <= round)
                still_open += 1
        return plans, still_open

    def _begin(self, plan: int, round: int) -> ScenarioSearch | None:
        """None if there is nothing to search for."""
        try:
            turn = self._warm_starts.begin(plan, round)
        except Exception as error:
            self._fail(plan, error)
            return None
        if not turn.proven:
            return turn
        self._end(turn)
        return None

    def _end(self, turn: ScenarioSearch) -> None:
        self._settle(turn.plan, partial(self._warm_starts.end, turn))
        forget_search(self._records.run, turn.name)

    def _settle(self, plan: int, work: Callable[[], ScenarioState]) -> None:
        try:
            state = work()
        except Exception as error:
            self._fail(plan, error)
        else:
            self._keep(plan, state)

    def _fail(self, plan: int, error: Exception) -> None:
        before = self._records.state(plan)
        self._keep(plan, replace(before, failure=failure_text(error), revision=before.revision + 1))

    def _gather(self, round: int) -> bool:
        self._keep(THE_BASE, base := self._warm_starts.gather(round))
        return base.gained_in == round

    def _keep(self, plan: int, state: ScenarioState) -> None:
        self._records.save(state, plan)
        self._writer.wanted[plan] = state.revision
        if state.failure:
            name = self._records.scenario_set.scenarios[plan].name
            self._session.notify(f"Scenario {name!r} failed, and the others go on: {state.failure}")
