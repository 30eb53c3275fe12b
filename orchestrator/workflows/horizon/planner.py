"""Plan up to a horizon: choose the orders, then search for their best plan."""

from dataclasses import replace

from orchestrator.caller import run_blocking
from orchestrator.clock import clock_of, time_text
from orchestrator.cluster.client import Cluster
from orchestrator.planning.budget import share_searched
from orchestrator.planning.options import Options
from orchestrator.planning.plan import Plan
from orchestrator.planning.progress import Progress
from orchestrator.planning.steadiness import Steadiness
from orchestrator.planning.surrogate import SurrogatePlanner
from orchestrator.runs.folder import RunFolder
from orchestrator.runs.resumable_search import search_durably
from orchestrator.workflows.horizon.order_selection import OrderSelector
from orchestrator.workflows.horizon.state import BudgetShares, SelectionState
from solvers.analysis.shortages import supplied
from solvers.construction.warm_start import Sequence
from solvers.errors import SystemFailure
from solvers.model.problem import Problem
from solvers.preprocessing.date_limits import finish_of, times_in
from solvers.preprocessing.postponed import postpone, under_way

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
    ) -> None:
        problem = supplied(options.applied_to(problem))
        self._problem = problem
        self._horizon = horizon
        self._options = options
        self._progress = progress
        self._selector = OrderSelector(problem, horizon, options, progress, start)
        self._start = start
        self._steadiness = steadiness
        self._planner: SurrogatePlanner | None = None

    @property
    def share_used(self) -> float:
        """The share of the budget that is spent."""
        return share_searched(self._options, self._progress)

    async def search(self, cluster: Cluster, run: RunFolder | None = None) -> None:
        """Choose the orders and search for their plan. With a run folder, go on from its checkpoints."""
        selector = self._selector
        progress = self._progress
        selector.state = state = (run and run.load(STATE_RECORD, SelectionState)) or SelectionState()
        selector.budget = BudgetShares(self._options, state.seconds, state.work_share)
        progress.phase = "choosing the orders"
        progress.count_on_from(state.seconds)
        progress.start()
        await selector.choose(cluster, lambda state: run.save(STATE_RECORD, state) if run else None)
        if (planner := self._chosen()).needs_workers:
            budget = selector.budget.take(1)
            if run:
                await search_durably(run, "solve", planner, cluster, budget)
            else:
                await planner.search(cluster, budget)

    def _chosen(self) -> SurrogatePlanner:
        if self._planner is None:
            state = self._selector.state
            problem = state.allowance.imposed(self._selector.only(state.kept.jobs))
            self._planner = planner = SurrogatePlanner(problem, self._options, self._progress, self._steadiness)
            # If a list fits, the search may as well begin as it would with no horizon.
            if not planner.fits or state.searches:
                planner.offer(state.kept.sequence)
            if self._start:
                planner.offer(self._start)
        return self._planner

    def finish(self, interrupted: bool = False) -> Plan:
        """The checked plan. A choice of orders that is not complete is first finished without the workers."""
        selector = self._selector
        if selector.state.stage != "chosen":
            selector.budget = BudgetShares(replace(self._options, time_limit=0) if interrupted else self._options)
            run_blocking(selector.choose(None))
        planner = self._chosen()
        self._progress.stop()
        plan = planner.finish_as(postpone(self._problem, self._reasons(), self._horizon), interrupted)
        if beyond := set(jobs_beyond(plan, self._horizon)) - under_way(plan.problem):
            raise SystemFailure(f"{min(beyond)!r} ends after the horizon. This is a bug in pharmsched.")
        return plan

    def _reasons(self) -> dict[str, str]:
        """Why each order is left out. One that needs a postponed lot gets its reason from `postpone`."""
        selector = self._selector
        kept = set(selector.state.kept.jobs)
        by = time_text(clock_of(self._problem), self._horizon)
        reasons = dict.fromkeys(selector.too_long, f"cannot end by {by} even in an empty plant")
        for number, group in enumerate(selector.groups):
            if group[0] not in kept and selector.has_inputs(group, kept):
                was_tried = number < selector.state.decided
                cause = f"no room was found by {by}" if was_tried else "the search stopped before its turn"
                reasons |= dict.fromkeys(group, cause)
        return reasons


def jobs_beyond(plan: Plan, horizon: int) -> list[str]:
    """The jobs that end after the horizon."""
    times = times_in(plan.schedule)
    return [job.id for job in plan.problem.jobs if finish_of(job, times) > horizon]
