"""Gives each plan its turns. The event loop only feeds the workers; a background thread does all the computing."""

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
FOR_EACH_PLAN = 1.5
FOR_EACH_SAMPLE = 0.1

SPARE_SECONDS = 1.0
SPARE_SHARE = 0.002


async def _wait_for_one(searches: set[asyncio.Task[None]]) -> None:
    done, _ = await asyncio.wait(searches, return_when=asyncio.FIRST_COMPLETED)
    search = done.pop()
    searches.remove(search)
    search.result()


class Rounds:
    """The rounds of a run of scenarios: the base's head start, the rounds of search, and the closing rounds."""

    def __init__(
        self,
        records: ScenarioRecords,
        allocator: TimeAllocator,
        session: Session,
        writer: ResultWriter,
        background: Executor,
    ) -> None:
        self._records = records
        self._allocator = allocator
        self._session = session
        self._writer = writer
        self._background = background
        self._warm_starts = WarmStarts(records)
        self._queued: deque[Future[None]] = deque()
        self.stage = records.stage()
        self.searching: list[ScenarioSearch] = []
        self.waiting = len(records.plans)  # for their turn in this round

    async def run(self) -> None:
        """Goes through the rounds that are left."""
        cluster = self._session.cluster
        if not self.stage.rounds:
            self.stage = RoundState(rounds=self._allocator.rounds(len(self._records.plans), cluster.slots))
        while (round := self.stage.round) <= self.stage.rounds + CLOSING_ROUNDS:
            closing = round > self.stage.rounds
            plans, still_open = await self._compute(self._due, round, closing)
            self.waiting = len(plans)
            if closing:
                await self._close(plans)
            else:
                await self._search(plans, still_open)
            await self._drain()
            last = self.stage.rounds + CLOSING_ROUNDS
            gained = HEAD_START < round < last and await self._compute(self._gather, round)
            following = last + 1 if closing and not gained else round + 1
            if not closing and not self._allocator.search_left:
                following = self.stage.rounds + 1
            self._save_stage(following)
        await self._drain()

    async def _compute(self, work: Callable[..., Result], *arguments: object) -> Result:
        return await asyncio.wrap_future(self._background.submit(work, *arguments))

    def _enqueue(self, work: Callable[..., None], *arguments: object) -> None:
        """Queues background work that nobody waits for, and that is done even after Ctrl-C.

        Its failure shows at the next call.
        """
        while self._queued and self._queued[0].done():
            self._queued.popleft().result()
        self._queued.append(self._background.submit(work, *arguments))

    async def _drain(self) -> None:
        await self._compute(lambda: None)
        while self._queued:
            self._queued.popleft().result()

    def _save_stage(self, round: int) -> None:
        self.stage = replace(self.stage, round=round, spent=self._allocator.spent)
        self._enqueue(self._records.save, self.stage)

    async def _search(self, plans: deque[int], still_open: int) -> None:
        """Gives the plans their turns, wave by wave. The next wave is made ready while this one searches."""
        allocator = self._allocator
        cluster = self._session.cluster
        round = self.stage.round
        rounds = self.stage.rounds
        allocator.keep_back(self._closing_seconds())
        next_wave = asyncio.ensure_future(self._wave(plans))
        searches = set[asyncio.Task[None]]()
        try:
            while wave := await next_wave:
                self.waiting = len(plans) + len(wave)
                slots = cluster.slots
                next_wave = asyncio.ensure_future(self._wave(plans))
                self._save_stage(round)
                if round == HEAD_START:
                    budget = partial(allocator.head_start, len(self._records.plans), slots)
                else:
                    turns_left = self.waiting + still_open * (rounds - round)
                    budget = partial(allocator.turn, len(wave), slots, turns_left, rounds)
                each = math.ceil(slots / len(wave))
                searches |= {asyncio.ensure_future(self._take_turn(turn, budget(), each)) for turn in wave}
                # The next wave fills slots as they come free, unless that would take time from this one's plans.
                clock = budget()
                while searches and (len(searches) >= slots or not (clock.reproducible or clock.spent)):
                    await _wait_for_one(searches)
            while searches:
                await _wait_for_one(searches)
        finally:
            abandon([next_wave, *searches])
            await asyncio.wait([next_wave, *searches])  # a search that is stopped saves itself first

    async def _wave(self, plans: deque[int]) -> list[ScenarioSearch]:
        wave: list[ScenarioSearch] = []
        while plans and len(wave) < wave_size(len(plans) + len(wave), self._session.cluster.slots):
            if turn := await self._compute(self._begin, plans.popleft(), self.stage.round):
                wave.append(turn)
        return wave

    async def _take_turn(self, turn: ScenarioSearch, budget: Budget, slots: int) -> None:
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
        self._enqueue(self._end, turn)

    async def _close(self, plans: deque[int]) -> None:
        while plans:
            self.waiting = len(plans)
            plan = plans.popleft()
            await self._compute(self._update_state, plan, partial(self._warm_starts.close, plan, self.stage.round))

    def _closing_seconds(self) -> float:
        """The time to keep for the closing rounds, the writing and the risk samples."""
        left = self._allocator.seconds_left
        if not math.isfinite(left):
            return 0
        risk = self._records.scenario_set.risk
        samples = risk.samples if risk else 0
        work = FOR_EACH_PLAN * len(self._records.plans) + FOR_EACH_SAMPLE * samples
        return SPARE_SECONDS + SPARE_SHARE * left + work * self._writer.seconds

    # What follows runs in the background thread.

    def _due(self, round: int, closing: bool) -> tuple[deque[int], int]:
        """The plans that have yet to take their turn, and how many can still gain from a search."""
        plans = deque[int]()
        still_open = 0
        in_round = [THE_BASE] if round == HEAD_START else self._records.plans
        for plan in in_round:
            state = self._records.state(plan)
            if not state.failure and (closing or not state.proven):
                still_open += 1
                if state.next_round <= round:
                    plans.append(plan)
        return plans, still_open

    def _begin(self, plan: int, round: int) -> ScenarioSearch | None:
        """Prepares a plan's turn; None if there is nothing to search for."""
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
        self._update_state(turn.plan, partial(self._warm_starts.end, turn))
        forget_search(self._records.run, turn.name)

    def _update_state(self, plan: int, work: Callable[[], ScenarioState]) -> None:
        try:
            state = work()
        except Exception as error:
            self._fail(plan, error)
        else:
            self._save_state(plan, state)

    def _fail(self, plan: int, error: Exception) -> None:
        before = self._records.state(plan)
        self._save_state(plan, replace(before, failure=failure_text(error), revision=before.revision + 1))

    def _gather(self, round: int) -> bool:
        base = self._warm_starts.gather(round)
        self._save_state(THE_BASE, base)
        return base.gained_in == round

    def _save_state(self, plan: int, state: ScenarioState) -> None:
        self._records.save(state, plan)
        self._writer.wanted[plan] = state.revision
        if state.failure:
            name = self._records.scenario_set.scenarios[plan].name
            self._session.notify(f"Scenario {name!r} failed, and the others go on: {state.failure}")
