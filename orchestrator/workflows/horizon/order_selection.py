"""Chooses the orders that fit by the horizon.

The orders are ranked in groups, the most important first. Bisection finds how many of the leading groups fit. Each
further group is then inserted into that plan, or else searched for. What has a place never loses it to a further group.
The orders that are due after the horizon come last, and make no other order later.
"""

from collections.abc import Callable, Collection
from dataclasses import replace as with_fields
from typing import Any

from msgspec.structs import replace

from orchestrator.cluster.client import Cluster
from orchestrator.planning.options import Options
from orchestrator.planning.progress import Progress
from orchestrator.planning.steadiness import Steadiness
from orchestrator.planning.strategies import LISTS
from orchestrator.planning.surrogate import SurrogatePlanner
from orchestrator.workflows.horizon.insertion import inserter_for, trimmed
from orchestrator.workflows.horizon.ranking import Ranking
from orchestrator.workflows.horizon.state import BudgetShares, Selection, SelectionState
from solvers.construction.warm_start import Sequence
from solvers.model.problem import Problem
from solvers.preprocessing.date_limits import DateLimits, finish_of

# Shares of the whole budget for one search
FIRST_SEARCH = 0.12
LEADING_SEARCH = 0.3
BISECTION_SEARCH = 0.07
SHORT_SEARCH = 0.025
# Shares of the whole budget by which a stage must be over
BISECTION_ENDS = 0.5
SEARCHING_ENDS = 0.65
INSERTING_ENDS = 0.8
LATER_ENDS = 0.9
PUNCTUAL_SEARCH = 0.4  # of what is left, for the KPIs of the leading orders
# A group that insertion cannot place is tried by the list rules too, until they have listed so many operations.
LISTED_OPERATIONS = 20_000


class OrderSelector:
    """The choice of the orders that fit by a horizon, in stages that can be resumed.

    Attributes:
        state: How far the choice has come.
        budget: What it has spent, and may still spend.
    """

    def __init__(
        self,
        ranking: Ranking,
        horizon: int,
        options: Options,
        progress: Progress,
        start: Sequence,
        steadiness: Steadiness | None,
    ) -> None:
        self._ranking = ranking
        self._horizon = horizon
        self._options = options
        self._progress = progress
        self._start = start
        self._steadiness = steadiness
        self._is_priced = bool(steadiness and steadiness.price)
        self.state = SelectionState()
        self.budget = BudgetShares(options)
        self._cluster: Cluster | None = None
        self._save: Callable[[SelectionState], None] = lambda state: None

    async def choose(
        self, cluster: Cluster | None, save: Callable[[SelectionState], None] = lambda state: None
    ) -> None:
        """Go on from `state` to the end, giving `save` each checkpoint. With no cluster, by lists and insertion."""
        self._cluster = None if self._options.strategy in LISTS else cluster
        self._save = save
        stages = {
            "begin": self._begin,
            "halve": self._bisect,
            "refill": self._insert_leading,
            "punctual": self._make_punctual,
            "later": self._insert_later,
            "mend": self._tighten,
        }
        while self.state.stage in stages:
            await stages[self.state.stage]()

    def _limited(self, names: Collection[str]) -> Problem:
        """The problem in which these orders have a place."""
        return self.state.limits(names).imposed(self._ranking.only(names))

    def _checkpoint(self, **fields: Any) -> None:
        self.state = replace(self.state, seconds=self.budget.seconds, work_share=self.budget.work_share, **fields)
        self._save(self.state)

    async def _attempt(
        self, problem: Problem, share: float, *starts: Sequence, even_if_impossible: bool = False
    ) -> SurrogatePlanner:
        """A planner that has searched until its plan fits, within this share of the budget."""
        options = with_fields(self._options, seed=(self._options.seed + self.state.searches) % 2**63, objectives=())
        planner = SurrogatePlanner(problem, options, Progress(), self._steadiness, self.state.allowance.other_overrun)
        for start in filter(None, starts):
            planner.offer(start)
        has_budget = share > 0 and self.budget.used < 1
        if self._cluster and has_budget and not planner.fits and (even_if_impossible or not planner.cannot_fit):
            self.state = replace(self.state, searches=self.state.searches + 1)
            await planner.search_until(self._cluster, self.budget.take(share))
            self._count(planner)
        return planner

    async def _improved(self, problem: Problem, share: float, start: Sequence) -> SurrogatePlanner:
        """A planner that has searched for the best KPIs, for this share of the budget."""
        planner = SurrogatePlanner(problem, self._options, Progress(), excused=self.state.allowance.other_overrun)
        if start:
            planner.offer(start)
        if self._cluster and planner.needs_workers and self.budget.used < 1:
            self.state = replace(self.state, searches=self.state.searches + 1)
            await planner.search(self._cluster, self.budget.take(share))
            planner.keep_fitting()
            self._count(planner)
        return planner

    def _count(self, planner: SurrogatePlanner) -> None:
        self._progress.evaluations += planner.progress.evaluations
        self._progress.work += planner.progress.work

    async def _try(self, names: Collection[str], share: float, start: Sequence) -> SurrogatePlanner:
        """Due dates stay in: a plan that was packed with no regard to them is hard to make punctual afterwards."""
        old = self._start if self._is_priced else ()
        return await self._attempt(replace(self._limited(names), objectives=()), share, start, old)

    async def _begin(self) -> None:
        """What is missed even with no horizon is no reason to postpone, and work under way stays however late."""
        ranking = self._ranking
        everything = ranking.first(len(ranking.groups))
        firm = ranking.first(0)
        whole = ranking.only(everything)
        begun = ranking.only(firm)
        free = await self._attempt(whole, FIRST_SEARCH, self._start, even_if_impossible=True)
        own = free.excusing(DateLimits.of(whole), whole)
        capped = own.capped(dict.fromkeys(everything, self._horizon))
        deadlines = {name: end for name, end in own.ends.items() if name in ranking.begun}
        self.state = replace(self.state, allowance=capped, deadlines=deadlines)
        base = await self._attempt(self._limited(firm), SHORT_SEARCH, free.sequence, even_if_impossible=True)
        self._keep(Selection(firm, base.sequence), base.excusing(self.state.limits(firm), begun))
        self.state = replace(self.state, decided=0, too_many=ranking.leading + 1)
        start = free.sequence
        if ranking.leading < len(ranking.groups) and not self._is_priced:
            # One deadline for all blurs the due dates, and a search under it ends up far less punctual.
            leading = ranking.only(ranking.first(ranking.leading))
            start = (await self._improved(leading, LEADING_SEARCH, self._start)).sequence
        await self._probe(ranking.leading, start)

    def _keep(self, kept: Selection, limits: DateLimits) -> None:
        """Take on a plan with the limits that it keeps."""
        state = self.state
        allowance = replace(limits, ends=state.allowance.ends | {name: limits.ends[name] for name in kept.jobs})
        deadlines = {name: limits.ends[name] for name in state.deadlines}
        self.state = replace(state, kept=kept, allowance=allowance, deadlines=deadlines)

    async def _bisect(self) -> None:
        state = self.state
        too_many = min(state.too_many, self._ranking.leading + 1)
        if too_many - state.decided <= 1 or self.budget.time_is_past(BISECTION_ENDS):
            self._checkpoint(stage="refill")
        else:
            await self._probe((state.decided + too_many) // 2, state.kept.sequence)

    async def _probe(self, count: int, start: Sequence) -> None:
        """Try so many leading groups, and narrow the bisection by the result."""
        share = min(BISECTION_SEARCH, BISECTION_ENDS - self.budget.used)
        planner = await self._try(self._ranking.first(count), share, start)
        fields: dict[str, Any] = {}
        if not planner.fits:
            fields["too_many"] = count
            count, sequence = trimmed(self._ranking, self.state, planner.problem, planner.sequence, count)
            if count > self.state.decided:
                planner = await self._try(self._ranking.first(count), 0, sequence)
        if planner.fits and count >= self.state.decided:
            fields |= {"decided": count, "kept": Selection(self._ranking.first(count), planner.sequence)}
        self._checkpoint(stage="halve", **fields)

    async def _insert_leading(self) -> None:
        ranking = self._ranking
        await self._insert(ranking.leading, INSERTING_ENDS)
        others_follow = bool(ranking.dated.difference(self.state.kept.jobs))
        # With a price, the last search weighs each move for a later order against its lateness.
        self._checkpoint(stage="punctual" if others_follow and not self._is_priced else "mend", inserted=None)

    async def _make_punctual(self) -> None:
        """Search for the KPIs of the orders that have their place, and let no further work make one of them later."""
        kept = self.state.kept
        problem = self._limited(kept.jobs)
        planner = await self._improved(problem, PUNCTUAL_SEARCH * (1 - self.budget.used), kept.sequence)
        times = planner.times
        jobs = (job for job in problem.jobs if job.id in kept.jobs)
        ends = {job.id: max(job.due, finish_of(job, times)) for job in jobs if job.due is not None}
        self._keep(Selection(kept.jobs, planner.sequence), self.state.limits(kept.jobs).capped(ends))
        self._checkpoint(stage="later")

    async def _insert_later(self) -> None:
        ranking = self._ranking
        count = len(ranking.groups)
        if self.state.decided == ranking.leading < count:
            everything = ranking.first(count)
            planner = await self._try(everything, 0, ranking.followed_by(self.state.kept.sequence, everything))
            if planner.fits:
                self.state = replace(self.state, decided=count, kept=Selection(everything, planner.sequence))
        await self._insert(count, LATER_ENDS)
        self._checkpoint(stage="mend", inserted=None)

    async def _insert(self, count: int, ends: float) -> None:
        """Decide on each group up to this count, for as long as this share of the time is not over."""
        if self.state.decided < count:
            await self._insert_groups(count, ends)
        if inserted := self.state.inserted:
            planner = await self._try(inserted.jobs, SHORT_SEARCH, inserted.sequence)
            if planner.fits:
                self.state = replace(self.state, kept=Selection(inserted.jobs, planner.sequence))

    async def _insert_groups(self, count: int, ends: float) -> None:
        ranking = self._ranking
        held = self.state.inserted or self.state.kept
        inserter = inserter_for(ranking, self.state, held)
        jobs = dict.fromkeys(held.jobs)
        operations = sum(len(job.operations) for job in ranking.only(ranking.first(count)).jobs)
        last_listed = self.state.too_many + LISTED_OPERATIONS // max(1, operations)
        for number in range(self.state.decided, count):
            if self.budget.time_is_past(ends):
                break
            group = ranking.groups[number]
            left = SEARCHING_ENDS - self.budget.used
            self.state = replace(self.state, decided=number)
            is_open = group[0] not in jobs and ranking.has_inputs(group, jobs)
            if is_open and group[0] not in ranking.begun and inserter.insert(group, seed=number):
                jobs.update(dict.fromkeys(group))
                self.state = replace(self.state, inserted=Selection(tuple(jobs), inserter.sequence))
            elif is_open and (number <= last_listed or (self._cluster and left > 0)):
                share = min(left, max(SHORT_SEARCH, left / (count - number + 1)))
                start = (self.state.inserted or self.state.kept).sequence
                planner = await self._try([*jobs, *group], share, start)
                if planner.fits:
                    jobs.update(dict.fromkeys(group))
                    kept = Selection(tuple(jobs), planner.sequence)
                    self.state = replace(self.state, kept=kept, inserted=None)
                    inserter = inserter_for(ranking, self.state, kept)
                self._checkpoint(decided=number + 1)
            self.state = replace(self.state, decided=number + 1)

    async def _tighten(self) -> None:
        """With fewer orders, what was excused at first may be met after all."""
        kept = self.state.kept
        limits = self.state.limits(kept.jobs)
        problem = self._ranking.only(kept.jobs)
        strict = DateLimits.of(problem).capped(dict.fromkeys(kept.jobs, self._horizon)).capped(limits.ends)
        if strict.imposed(problem) != limits.imposed(problem):
            planner = await self._attempt(
                strict.imposed(problem), BISECTION_SEARCH, kept.sequence, even_if_impossible=True
            )
            better = planner.excusing(strict, problem)
            if all(end <= max(self._horizon, limits.ends[name]) for name, end in better.ends.items()):
                self._keep(Selection(kept.jobs, planner.sequence), better)
        self._checkpoint(stage="chosen")
