"""Plan up to a horizon: choose the orders, then search for their best plan."""

from dataclasses import replace

from orchestrator.caller import run_blocking
from orchestrator.clock import clock_of, time_text
from orchestrator.cluster.client import Cluster
from orchestrator.planning.budget import share_searched
from orchestrator.planning.options import Options
from orchestrator.planning.plan import Plan
from orchestrator.planning.progress import Progress
from orchestrator.planning.surrogate import SurrogatePlanner
from orchestrator.runs.folder import RunFolder
from orchestrator.runs.resumable_search import search_durably
from orchestrator.workflows.horizon.order_selection import OrderSelector
from orchestrator.workflows.horizon.state import Meter, SelectionState
from solvers.analysis.shortages import supplied
from solvers.construction.warm_start import Sequence
from solvers.errors import SystemFailure
from solvers.model.problem import Problem
from solvers.preprocessing.date_limits import finish_of, times_in
from solvers.preprocessing.postponed import postpone, under_way

CHOICE = "overload"  # the name of its record


class HorizonPlanner:
    """`finish` gives a plan that ends by the horizon whenever `search` is stopped, and also without it."""

    def __init__(
        self, problem: Problem, horizon: int, options: Options, progress: Progress, start: Sequence = ()
    ) -> None:
        problem = supplied(options.applied_to(problem))
        self._problem, self._horizon, self._options, self._progress = problem, horizon, options, progress
        self._chooser = OrderSelector(problem, horizon, options, progress, start)
        self._start = start
        self._planner: SurrogatePlanner | None = None

    @property
    def share_used(self) -> float:
        return share_searched(self._options, self._progress)

    async def search(self, cluster: Cluster, run: RunFolder | None = None) -> None:
        """With a run folder, it goes on from where an earlier process stopped."""
        chooser, progress = self._chooser, self._progress
        chooser.choice = choice = (run and run.load(CHOICE, SelectionState)) or SelectionState()
        chooser.meter = Meter(self._options, choice.seconds, choice.work_share)
        progress.phase = "choosing the orders"
        progress.count_on_from(choice.seconds)
        progress.start()
        await chooser.choose(cluster, lambda choice: run.save(CHOICE, choice) if run else None)
        if (planner := self._chosen()).needs_workers:
            budget = chooser.meter.take(1)
            await (search_durably(run, "solve", planner, cluster, budget) if run else planner.search(cluster, budget))

    def _chosen(self) -> SurrogatePlanner:
        if self._planner is None:
            choice = self._chooser.choice
            problem = choice.allowance.imposed(self._chooser.only(choice.kept.jobs))
            self._planner = planner = SurrogatePlanner(problem, self._options, self._progress)
            # If a list fits, the search may as well begin as it would with no horizon.
            if not planner.fits or choice.searches:
                planner.offer(choice.kept.sequence)
            if self._start:
                planner.offer(self._start)
        return self._planner

    def finish(self, interrupted: bool = False) -> Plan:
        chooser = self._chooser
        if chooser.choice.stage != "chosen":
            chooser.meter = Meter(replace(self._options, time_limit=0) if interrupted else self._options)
            run_blocking(chooser.choose(None))
        planner = self._chosen()
        self._progress.stop()
        plan = planner.finish_as(postpone(self._problem, self._reasons(), self._horizon), interrupted)
        if beyond := set(jobs_beyond(plan, self._horizon)) - under_way(plan.problem):
            raise SystemFailure(f"{min(beyond)!r} ends after the horizon. This is a bug in pharmsched.")
        return plan

    def _reasons(self) -> dict[str, str]:
        """A job that needs a postponed one gets its reason from `postpone`."""
        chooser = self._chooser
        kept, by = set(chooser.choice.kept.jobs), time_text(clock_of(self._problem), self._horizon)
        untried = {name for turn in chooser.turns[chooser.choice.decided :] for name in turn}
        reasons = dict.fromkeys(chooser.hopeless, f"cannot end by {by} even in an empty plant")
        for turn in chooser.turns:
            if turn[0] not in kept and all(name in kept or name in turn for name in chooser.needs.with_inputs(turn)):
                cause = "the search stopped before its turn" if turn[0] in untried else f"no room was found by {by}"
                reasons |= dict.fromkeys(turn, cause)
        return reasons


def jobs_beyond(plan: Plan, horizon: int) -> list[str]:
    times = times_in(plan.schedule)
    return [job.id for job in plan.problem.jobs if finish_of(job, times) > horizon]
