"""Plan up to a horizon: choose the orders, search for their best plan with the others behind them, and cut it."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

import msgspec

from orchestrator.caller import run_blocking
from orchestrator.clock import clock_of, time_text, when_of
from orchestrator.cluster.client import Cluster
from orchestrator.planning.budget import share_searched
from orchestrator.planning.expired_stock import within_stock
from orchestrator.planning.options import Options
from orchestrator.planning.plan import Plan
from orchestrator.planning.planner import Planner
from orchestrator.planning.progress import Progress
from orchestrator.planning.steadiness import Steadiness
from orchestrator.planning.surrogate import SurrogatePlanner
from orchestrator.runs.folder import RunFolder
from orchestrator.runs.resumable_search import search_durably
from orchestrator.workflows.horizon.later_work import cut_to, steps_by, with_later_work
from orchestrator.workflows.horizon.order_selection import OrderSelector
from orchestrator.workflows.horizon.ranking import Ranking
from orchestrator.workflows.horizon.shifts import no_dearer_than, options_for_horizon, with_needed_shifts
from orchestrator.workflows.horizon.state import BudgetShares, SelectionState
from orchestrator.workflows.robust.run import RobustRun
from solvers.analysis.kpis import summarize
from solvers.analysis.shortages import supplied
from solvers.checker import check
from solvers.construction.warm_start import Sequence
from solvers.error_collector import listing
from solvers.errors import SystemFailure
from solvers.model.choices import with_chosen
from solvers.model.materials import may_expire
from solvers.model.problem import Job, Problem
from solvers.preprocessing.date_limits import finish_of, times_in
from solvers.preprocessing.people import with_open_choices
from solvers.preprocessing.postponed import postpone_steps, under_way
from solvers.preprocessing.withheld import postpone_rest

STATE_RECORD = "overload"  # the name of the selector's checkpoint in a run folder


class HorizonPlanner:
    """A planner that postpones the orders which do not fit by a horizon, and plans the others.

    `finish` gives a plan whenever `search` is stopped, and also without it.
    """

    def __init__(
        self,
        problem: Problem,
        horizon: int,
        options: Options,
        progress: Progress,
        start: Sequence = (),
        steadiness: Steadiness | None = None,
        chosen: Mapping[str, str] | None = None,
    ) -> None:
        """`chosen` are the options that go with the sequence `start`."""
        self._offered = problem = supplied(options.applied_to(problem))
        self._old_options = chosen or {}
        # The orders are chosen in fixed hours. The last search may change those, at no further cost.
        self._hours = options_for_horizon(problem, horizon, options, start, self._old_options, steadiness)
        problem = _begun_within_stock(with_chosen(problem, self._hours), start, steadiness)
        self._problem = problem
        self._horizon = horizon
        self._options = options
        self._progress = progress
        self._ranking = Ranking(problem, horizon, steadiness.runs if steadiness else ())
        self._selector = OrderSelector(self._ranking, horizon, options, progress, start, steadiness)
        self._start = start
        self._steadiness = steadiness
        self._planner: SurrogatePlanner | None = None
        self._search_name = "solve"

    @property
    def share_used(self) -> float:
        """The share of the budget that is spent."""
        return share_searched(self._options, self._progress)

    async def search(self, cluster: Cluster, run: RunFolder | None = None, robust: RobustRun | None = None) -> None:
        """Choose the orders and search for their plan. With a run folder, go on from its checkpoints."""
        selector = self._selector
        progress = self._progress
        selector.state = state = (run and run.load(STATE_RECORD, SelectionState)) or SelectionState()
        selector.budget = BudgetShares(self._options, state.seconds, state.work_share)
        progress.phase = "choosing the orders"
        progress.count_on_from(state.seconds)
        progress.start()
        await selector.choose(cluster, lambda state: run.save(STATE_RECORD, state) if run else None)
        planner = self._chosen()
        if planner.needs_workers and robust:
            await robust.search(planner, 1 - selector.budget.used)
        elif planner.needs_workers:
            budget = selector.budget.take(1)
            if run:
                await search_durably(run, self._search_name, planner, cluster, budget)
            else:
                await planner.search(cluster, budget)

    def _chosen(self) -> SurrogatePlanner:
        if self._planner is None:
            state = self._selector.state
            kept = state.kept
            filled = with_later_work(self._ranking, state, self._options, self._steadiness)
            problem, sequence = filled or (
                state.limits(kept.jobs).imposed(self._ranking.only(kept.jobs)),
                kept.sequence,
            )
            self._search_name = "later work" if filled else "solve"  # a checkpoint fits only its own problem
            excused = state.allowance.other_overrun
            problem = with_open_choices(problem, self._offered)
            options = no_dearer_than(self._options, problem, self._hours)
            planner = SurrogatePlanner(problem, options, self._progress, self._steadiness, excused)
            self._planner = planner
            # If a list fits, the search may as well begin as it would with no horizon.
            if not planner.fits or state.searches or planner.shifts:
                planner.offer(sequence, self._hours)
            if self._start:
                planner.offer(self._start, self._old_options or None)
        return self._planner

    def finish(self, interrupted: bool = False) -> Plan:
        """The checked plan. A choice of orders that is not complete is first finished without the workers."""
        selector = self._selector
        if selector.state.stage != "chosen":
            selector.budget = BudgetShares(replace(self._options, time_limit=0) if interrupted else self._options)
            run_blocking(selector.choose(None))
        planner = self._chosen()
        planner.keep_fitting()
        self._progress.stop()
        ranking = self._ranking
        searched = self._staffed(ranking.only([job.id for job in planner.problem.jobs]), planner)
        plan = planner.finish_as(searched, interrupted)
        if beyond := set(jobs_beyond(plan, self._horizon)).intersection(selector.state.kept.jobs) - ranking.begun:
            raise SystemFailure(f"{min(beyond)!r} ends after the horizon. This is a bug in pharmsched.")
        staying = steps_by(self._horizon, searched, plan.schedule, ranking.whole)
        left_out = {op.id: job.id for job, op in self._problem.operations() if op.id not in staying}
        problem = postpone_steps(
            self._problem, left_out.keys(), self._reasons(Counter(left_out.values())), self._horizon
        )
        problem = self._staffed(problem, planner)
        is_whole = len(staying) == len(plan.schedule.operations)
        plan = replace(plan, problem=problem) if is_whole else self._cut(plan, problem, staying)
        return with_needed_shifts(replace(plan, options=self._options), self._offered)

    def _staffed(self, problem: Problem, planner: Planner) -> Problem:
        """The problem with the hours of the planner's best plan."""
        return with_chosen(with_open_choices(problem, self._offered), planner.chosen)

    def _cut(self, plan: Plan, problem: Problem, staying: set[str]) -> Plan:
        """The plan with these steps alone. What was known about the longer plan does not hold for it."""
        schedule = cut_to(problem, plan.schedule, self._options, self._steadiness)
        if broken := check(problem, schedule, when_of(problem)):
            raise SystemFailure("\n".join(["The checker refused the plan. This is a bug in pharmsched.", *broken[:10]]))
        pricing = plan.pricing
        if pricing and self._steadiness:
            pricing = pricing._replace(moved=self._steadiness.moved_in(schedule, problem), free_kpis=None, free_moved=0)
        return replace(
            plan,
            problem=problem,
            schedule=schedule,
            summary=summarize(problem, schedule),
            list_summary=Planner(problem, replace(self._options, strategy="edd"), Progress()).list_summary,
            bound=(),
            sequence=tuple(step for step in plan.sequence if step.operation in staying),
            pricing=pricing,
        )

    def _reasons(self, postponed: Mapping[str, int]) -> dict[str, str]:
        """Why each of these orders, of which so many steps are left out, is postponed."""
        ranking = self._ranking
        by = time_text(clock_of(self._problem), self._horizon)
        numbers = {name: number for number, group in enumerate(ranking.groups) for name in group}

        expiring = {
            material.id
            for material in self._problem.materials
            if any(receipt.expires is not None and receipt.expires < self._horizon for receipt in material.receipts)
        }
        short_lived = {
            job.id: sorted(expiring.intersection(name for op in job.operations for name in op.materials))
            for job in self._problem.jobs
        }

        def reason(name: str) -> str:
            number = numbers.get(name)
            if name in ranking.too_long:
                return f"cannot end by {by} even in an empty plant"
            for lot in ranking.needs.inputs[name]:
                if lot in postponed and (number is None or lot not in ranking.groups[number]):
                    return f"needs {lot}, which is postponed"
            if number is None or number < self._selector.state.decided:
                perishable = listing(short_lived[name])
                return f"no room was found by {by}" + (f", or before the {perishable} expires" if perishable else "")
            return "the search stopped before its turn" if number < ranking.leading else f"is not needed by {by}"

        def with_steps(job: Job) -> str:
            planned = len(job.operations) - postponed[job.id]
            return reason(job.id) + (f"; the plan has {planned} of its {len(job.operations)} steps" if planned else "")

        return {job.id: with_steps(job) for job in self._problem.jobs if job.id in postponed}


def _begun_within_stock(problem: Problem, start: Sequence, steadiness: Steadiness | None) -> Problem:
    """The problem without the rest of those begun orders that find no time before their stock expires.

    Every plan that is tried has the begun orders, so none would fit with them.
    """
    if not any(map(may_expire, problem.materials)) or not (begun := under_way(problem)):
        return problem
    alone = msgspec.structs.replace(problem, jobs=tuple(job for job in problem.jobs if job.id in begun), postponed=())
    planner = Planner(alone, Options(strategy="edd"), Progress(), steadiness)
    planner.offer(start)
    return postpone_rest(problem, {entry.job.id: entry.reason for entry in within_stock(planner).problem.postponed})


def jobs_beyond(plan: Plan, horizon: int) -> list[str]:
    """The jobs that end after the horizon."""
    times = times_in(plan.schedule)
    return [job.id for job in plan.problem.jobs if finish_of(job, times) > horizon]
