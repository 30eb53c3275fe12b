"""Chooses the orders that fit by the horizon.

The orders are ranked in groups, the most important first. Bisection finds how many of the leading groups fit. Each
later group is then inserted into that plan, or else searched for. What has a place never loses it to a later group.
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
from orchestrator.workflows.horizon.state import BudgetShares, Selection, SelectionState
from solvers.construction.job_insertion import JobInserter
from solvers.construction.warm_start import Sequence
from solvers.model.problem import Problem
from solvers.preprocessing.date_limits import DateLimits
from solvers.preprocessing.earliest_times import earliest_finishes
from solvers.preprocessing.postponed import Needs, under_way

# Shares of the whole budget for one search
FIRST_SEARCH = 0.12
BISECTION_SEARCH = 0.07
SHORT_SEARCH = 0.025
# Shares of the whole budget by which a stage must be over
BISECTION_ENDS = 0.5
SEARCHING_ENDS = 0.65
INSERTING_ENDS = 0.8
# A group that insertion cannot place is tried by the list rules too, until they have listed so many operations.
LISTED_OPERATIONS = 20_000


class OrderSelector:
    """The choice of the orders that fit by a horizon, in stages that can be resumed.

    Attributes:
        state: How far the choice has come.
        budget: What it has spent, and may still spend.
        too_long: The orders that cannot end by the horizon even in an empty plant.
        groups: The orders to decide on, the most important first. Work under way always stays, and is not among them.
    """

    def __init__(self, problem: Problem, horizon: int, options: Options, progress: Progress, start: Sequence) -> None:
        self.problem = problem
        self.horizon = horizon
        self._options = options
        self._progress = progress
        self._start = start
        self.state = SelectionState()
        self.budget = BudgetShares(options)
        self.needs = Needs(problem)
        self._under_way = under_way(problem)
        self.too_long = {name for name, end in earliest_finishes(problem).items() if end > horizon} - self._under_way
        settled = set(self.needs.with_takers(self.too_long)) | self._under_way
        self.groups = [group for group in by_importance(problem) if group[0] not in settled]
        self._cluster: Cluster | None = None
        self._save: Callable[[SelectionState], None] = lambda state: None

    async def choose(
        self, cluster: Cluster | None, save: Callable[[SelectionState], None] = lambda state: None
    ) -> None:
        """Go on from `state` to the end, giving `save` each checkpoint. With no cluster, by lists and insertion."""
        self._cluster = None if self._options.strategy in LISTS else cluster
        self._save = save
        stages = {"begin": self._begin, "halve": self._bisect, "refill": self._insert, "mend": self._tighten}
        while self.state.stage in stages:
            await stages[self.state.stage]()

    def only(self, names: Collection[str]) -> Problem:
        """The problem with these jobs alone."""
        wanted = set(names)
        return replace(self.problem, jobs=tuple(job for job in self.problem.jobs if job.id in wanted), postponed=())

    def has_inputs(self, group: Collection[str], kept: Collection[str]) -> bool:
        """Whether each lot that the group needs is in it or is kept."""
        return all(name in kept or name in group for name in self.needs.with_inputs(group))

    def _first(self, count: int) -> tuple[str, ...]:
        """The jobs under way, and those of so many leading groups."""
        return (*sorted(self._under_way), *(name for group in self.groups[:count] for name in group))

    def _checkpoint(self, **fields: Any) -> None:
        self.state = replace(self.state, seconds=self.budget.seconds, work_share=self.budget.work_share, **fields)
        self._save(self.state)

    async def _attempt(
        self, problem: Problem, share: float, *starts: Sequence, even_if_impossible: bool = False
    ) -> SurrogatePlanner:
        """A planner that has searched until its plan fits, within this share of the budget."""
        options = with_fields(self._options, seed=(self._options.seed + self.state.searches) % 2**63, objectives=())
        planner = SurrogatePlanner(problem, options, Progress())
        for start in filter(None, starts):
            planner.offer(start)
        has_budget = share > 0 and self.budget.used < 1
        if self._cluster and has_budget and not planner.fits and (even_if_impossible or not planner.cannot_fit):
            self.state = replace(self.state, searches=self.state.searches + 1)
            await planner.search_until(self._cluster, self.budget.take(share))
            self._progress.evaluations += planner.progress.evaluations
            self._progress.work += planner.progress.work
        return planner

    async def _try(self, names: Collection[str], share: float, start: Sequence) -> SurrogatePlanner:
        """Due dates stay in: a plan that was packed with no regard to them is hard to make punctual afterwards."""
        problem = self.state.allowance.imposed(replace(self.only(names), objectives=()))
        return await self._attempt(problem, share, start)

    async def _begin(self) -> None:
        """What is missed even with no horizon is no reason to postpone, and work under way stays however late."""
        everything = self._first(len(self.groups))
        staying = self._first(0)
        whole = self.only(everything)
        begun = self.only(staying)
        free = await self._attempt(whole, FIRST_SEARCH, self._start, even_if_impossible=True)
        limits = DateLimits.of(whole).excusing(whole, free.times).capped(dict.fromkeys(everything, self.horizon))
        base = await self._attempt(limits.imposed(begun), SHORT_SEARCH, free.sequence, even_if_impossible=True)
        limits = limits.excusing(begun, base.times)
        kept = Selection(staying, base.sequence)
        self.state = replace(self.state, allowance=limits, kept=kept, decided=0, too_many=len(self.groups) + 1)
        await self._probe(len(self.groups), free.sequence)

    async def _bisect(self) -> None:
        state = self.state
        out_of_time = self.budget.time_is_past(BISECTION_ENDS)
        if state.too_many - state.decided <= 1 or out_of_time:
            self._checkpoint(stage="refill")
        else:
            await self._probe((state.decided + state.too_many) // 2, state.kept.sequence)

    async def _probe(self, count: int, start: Sequence) -> None:
        """Try so many leading groups, and narrow the bisection by the result."""
        share = min(BISECTION_SEARCH, BISECTION_ENDS - self.budget.used)
        planner = await self._try(self._first(count), share, start)
        fields: dict[str, Any] = {}
        if not planner.fits:
            fields["too_many"] = count
            count, sequence = self._trimmed(planner, count)
            if count > self.state.decided:
                planner = await self._try(self._first(count), 0, sequence)
        if planner.fits and count >= self.state.decided:
            fields |= {"decided": count, "kept": Selection(self._first(count), planner.sequence)}
        self._checkpoint(stage="halve", **fields)

    def _trimmed(self, planner: SurrogatePlanner, count: int) -> tuple[int, Sequence]:
        """The most groups that fit if the others are just taken out of a plan that does not, and their sequence."""
        inserter = JobInserter(planner.problem)
        sequence = planner.sequence
        low = self.state.decided
        high = count
        found: Sequence = ()
        while high - low > 1:
            middle = (low + high) // 2
            if inserter.load(sequence, [name for group in self.groups[middle:count] for name in group]):
                low = middle
                found = inserter.sequence
            else:
                high = middle
        return low, found

    async def _insert(self) -> None:
        if self.state.decided < len(self.groups):
            await self._insert_later_groups()
        if inserted := self.state.inserted:
            planner = await self._try(inserted.jobs, SHORT_SEARCH, inserted.sequence)
            if planner.fits:
                self.state = replace(self.state, kept=Selection(inserted.jobs, planner.sequence))
        self._checkpoint(stage="mend", inserted=None)

    async def _insert_later_groups(self) -> None:
        everything = self._first(len(self.groups))
        inserter = JobInserter(self.state.allowance.imposed(self.only(everything)))
        inserter.forget_takers()
        held = self.state.inserted or self.state.kept
        jobs = dict.fromkeys(held.jobs)
        inserter.load(held.sequence, [name for name in everything if name not in jobs])
        operations = sum(len(job.operations) for job in self.problem.jobs)
        last_listed = self.state.too_many + LISTED_OPERATIONS // max(1, operations)
        for number in range(self.state.decided, len(self.groups)):
            if self.budget.time_is_past(INSERTING_ENDS):
                break
            group = self.groups[number]
            left = SEARCHING_ENDS - self.budget.used
            self.state = replace(self.state, decided=number)
            has_inputs = self.has_inputs(group, jobs)
            if has_inputs and inserter.insert(group, seed=number):
                jobs.update(dict.fromkeys(group))
                self.state = replace(self.state, inserted=Selection(tuple(jobs), inserter.sequence))
            elif has_inputs and (number <= last_listed or (self._cluster and left > 0)):
                share = min(left, max(SHORT_SEARCH, left / (len(self.groups) - number + 1)))
                start = (self.state.inserted or self.state.kept).sequence
                planner = await self._try([*jobs, *group], share, start)
                if planner.fits:
                    jobs.update(dict.fromkeys(group))
                    kept = Selection(tuple(jobs), planner.sequence)
                    self.state = replace(self.state, kept=kept, inserted=None)
                    inserter.load(kept.sequence, [name for name in everything if name not in jobs])
                self._checkpoint(decided=number + 1)
            self.state = replace(self.state, decided=number + 1)

    async def _tighten(self) -> None:
        """With fewer orders, what was excused at first may be met after all."""
        limits = self.state.allowance
        kept = self.state.kept
        problem = self.only(kept.jobs)
        strict = DateLimits.of(problem).capped(dict.fromkeys(kept.jobs, self.horizon))
        if strict.imposed(problem) != limits.imposed(problem):
            planner = await self._attempt(
                strict.imposed(problem), BISECTION_SEARCH, kept.sequence, even_if_impossible=True
            )
            better = strict.excusing(problem, planner.times)
            if all(end <= max(self.horizon, limits.ends[name]) for name, end in better.ends.items()):
                limits = better
                kept = Selection(kept.jobs, planner.sequence)
        self._checkpoint(stage="chosen", allowance=limits, kept=kept)
