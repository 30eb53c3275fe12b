"""Chooses the orders that fit by the horizon.

Orders take turns, the most important first. Halving finds the longest run of turns that fits. Each later turn is then
inserted into that plan, or else searched for, and what has a place never loses it to a later turn.
"""

from collections.abc import Callable, Collection
from dataclasses import replace as with_fields
from typing import Any

from msgspec.structs import replace

from orchestrator.cluster.client import Cluster
from orchestrator.planning.options import Options
from orchestrator.planning.progress import Progress
from orchestrator.planning.strategies import LISTS
from orchestrator.planning.surrogate import SurrogatePlanner
from orchestrator.workflows.horizon.ranking import by_importance
from orchestrator.workflows.horizon.state import Meter, Selection, SelectionState
from solvers.construction.job_insertion import JobInserter
from solvers.construction.warm_start import Sequence
from solvers.model.problem import Problem
from solvers.preprocessing.date_limits import DateLimits
from solvers.preprocessing.earliest_times import earliest_finishes
from solvers.preprocessing.postponed import Needs, under_way

# Shares of the whole budget: for one search, and by when a stage must be over
FIRST_SEARCH, HALVING_SEARCH, SHORT_SEARCH = 0.12, 0.07, 0.025
HALVING_ENDS, SEARCHING_ENDS, INSERTING_ENDS = 0.5, 0.65, 0.8
# A turn that insertion cannot place is tried by the list rules too, until they have listed so many operations.
LISTED_OPERATIONS = 20_000


class OrderSelector:
    def __init__(self, problem: Problem, horizon: int, options: Options, progress: Progress, start: Sequence) -> None:
        self.problem, self.horizon, self._options, self._progress = problem, horizon, options, progress
        self.choice, self.meter, self._start = SelectionState(), Meter(options), start
        self._staying, self.needs = under_way(problem), Needs(problem)
        too_long = [name for name, end in earliest_finishes(problem).items() if end > horizon]
        self.hopeless = set(too_long) - self._staying
        out = set(self.needs.with_takers(self.hopeless)) | self._staying
        self.turns = [turn for turn in by_importance(problem) if turn[0] not in out]
        self._cluster: Cluster | None = None
        self._save: Callable[[SelectionState], None] = lambda choice: None

    async def choose(
        self, cluster: Cluster | None, save: Callable[[SelectionState], None] = lambda choice: None
    ) -> None:
        """Go on from `choice` to the end. With no cluster, by lists and insertion alone."""
        self._cluster, self._save = None if self._options.strategy in LISTS else cluster, save
        stages = {"begin": self._begin, "halve": self._halve, "refill": self._refill, "mend": self._mend}
        while self.choice.stage in stages:
            await stages[self.choice.stage]()

    def only(self, names: Collection[str]) -> Problem:
        wanted = set(names)
        return replace(self.problem, jobs=tuple(job for job in self.problem.jobs if job.id in wanted), postponed=())

    def _first(self, turns: int) -> tuple[str, ...]:
        return (*sorted(self._staying), *(name for turn in self.turns[:turns] for name in turn))

    def _note(self, **fields: Any) -> None:
        self.choice = replace(self.choice, seconds=self.meter.seconds, work_share=self.meter.work_share, **fields)
        self._save(self.choice)

    async def _attempt(
        self, problem: Problem, share: float, *starts: Sequence, hopeless_too: bool = False
    ) -> SurrogatePlanner:
        options = with_fields(self._options, seed=(self._options.seed + self.choice.searches) % 2**63, objectives=())
        planner = SurrogatePlanner(problem, options, Progress())
        for start in filter(None, starts):
            planner.offer(start)
        searching = self._cluster and share > 0 and self.meter.used < 1 and not planner.fits
        if self._cluster and searching and (hopeless_too or not planner.cannot_fit):
            self.choice = replace(self.choice, searches=self.choice.searches + 1)
            await planner.search_until(self._cluster, self.meter.take(share))
            self._progress.evaluations += planner.progress.evaluations
            self._progress.work += planner.progress.work
        return planner

    async def _try(self, names: Collection[str], share: float, start: Sequence) -> SurrogatePlanner:
        """Due dates stay in: a plan that was packed with no regard to them is hard to make punctual afterwards."""
        problem = self.choice.allowance.imposed(replace(self.only(names), objectives=()))
        return await self._attempt(problem, share, start)

    async def _begin(self) -> None:
        """What is missed even with no horizon is no reason to postpone, and work under way stays however late."""
        everything, staying = self._first(len(self.turns)), self._first(0)
        whole, begun = self.only(everything), self.only(staying)
        free = await self._attempt(whole, FIRST_SEARCH, self._start, hopeless_too=True)
        allowance = DateLimits.of(whole).excusing(whole, free.times).capped(dict.fromkeys(everything, self.horizon))
        base = await self._attempt(allowance.imposed(begun), SHORT_SEARCH, free.sequence, hopeless_too=True)
        allowance, kept = allowance.excusing(begun, base.times), Selection(staying, base.sequence)
        self.choice = replace(self.choice, allowance=allowance, kept=kept, decided=0, too_many=len(self.turns) + 1)
        await self._probe(len(self.turns), free.sequence)

    async def _halve(self) -> None:
        choice = self.choice
        out_of_time = self.meter.time_is_past(HALVING_ENDS)
        if choice.too_many - choice.decided <= 1 or out_of_time:
            self._note(stage="refill")
        else:
            await self._probe((choice.decided + choice.too_many) // 2, choice.kept.sequence)

    async def _probe(self, turns: int, start: Sequence) -> None:
        share = min(HALVING_SEARCH, HALVING_ENDS - self.meter.used)
        planner = await self._try(self._first(turns), share, start)
        fields: dict[str, Any] = {}
        if not planner.fits:
            fields["too_many"] = turns
            turns, sequence = self._trimmed(planner, turns)
            if turns > self.choice.decided:
                planner = await self._try(self._first(turns), 0, sequence)
        if planner.fits and turns >= self.choice.decided:
            fields |= {"decided": turns, "kept": Selection(self._first(turns), planner.sequence)}
        self._note(stage="halve", **fields)

    def _trimmed(self, planner: SurrogatePlanner, turns: int) -> tuple[int, Sequence]:
        """The most turns that fit if the others are just taken out of a plan that does not."""
        inserter, sequence, low, high = JobInserter(planner.problem), planner.sequence, self.choice.decided, turns
        found: Sequence = ()
        while high - low > 1:
            middle = (low + high) // 2
            if inserter.load(sequence, [name for turn in self.turns[middle:turns] for name in turn]):
                low, found = middle, inserter.sequence
            else:
                high = middle
        return low, found

    async def _refill(self) -> None:
        if self.choice.decided < len(self.turns):
            await self._take_back()
        if inserted := self.choice.inserted:
            planner = await self._try(inserted.jobs, SHORT_SEARCH, inserted.sequence)
            if planner.fits:
                self.choice = replace(self.choice, kept=Selection(inserted.jobs, planner.sequence))
        self._note(stage="mend", inserted=None)

    async def _take_back(self) -> None:
        everything = self._first(len(self.turns))
        inserter = JobInserter(self.choice.allowance.imposed(self.only(everything)))
        inserter.forget_takers()
        held = self.choice.inserted or self.choice.kept
        jobs = dict.fromkeys(held.jobs)
        inserter.load(held.sequence, [name for name in everything if name not in jobs])
        last_listed = self.choice.too_many + LISTED_OPERATIONS // max(1, sum(1 for _ in self.problem.operations()))
        for number in range(self.choice.decided, len(self.turns)):
            if self.meter.time_is_past(INSERTING_ENDS):
                break
            turn, left = self.turns[number], SEARCHING_ENDS - self.meter.used
            self.choice = replace(self.choice, decided=number)
            if not all(name in jobs or name in turn for name in self.needs.with_inputs(turn)):
                pass
            elif inserter.insert(turn, seed=number):
                jobs.update(dict.fromkeys(turn))
                self.choice = replace(self.choice, inserted=Selection(tuple(jobs), inserter.sequence))
            elif number <= last_listed or (self._cluster and left > 0):
                share = min(left, max(SHORT_SEARCH, left / (len(self.turns) - number + 1)))
                start = (self.choice.inserted or self.choice.kept).sequence
                if (planner := await self._try([*jobs, *turn], share, start)).fits:
                    jobs.update(dict.fromkeys(turn))
                    kept = Selection(tuple(jobs), planner.sequence)
                    self.choice = replace(self.choice, kept=kept, inserted=None)
                    inserter.load(kept.sequence, [name for name in everything if name not in jobs])
                self._note(decided=number + 1)
            self.choice = replace(self.choice, decided=number + 1)

    async def _mend(self) -> None:
        """With fewer orders, what was excused at first may be met after all."""
        choice, problem = self.choice, self.only(self.choice.kept.jobs)
        allowance, kept = choice.allowance, choice.kept
        strict = DateLimits.of(problem).capped(dict.fromkeys(kept.jobs, self.horizon))
        if strict.imposed(problem) != allowance.imposed(problem):
            planner = await self._attempt(strict.imposed(problem), HALVING_SEARCH, kept.sequence, hopeless_too=True)
            better = strict.excusing(problem, planner.times)
            if all(end <= max(self.horizon, allowance.ends[name]) for name, end in better.ends.items()):
                allowance, kept = better, Selection(kept.jobs, planner.sequence)
        self._note(stage="chosen", allowance=allowance, kept=kept)
