"""Solve one problem: what the `solve` command and the Python API share."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from orchestrator.files import DiskFailure
from orchestrator.planning.budget import Budget
from orchestrator.planning.options import Options
from orchestrator.planning.plan import Plan
from orchestrator.planning.progress import Progress
from orchestrator.runs.folder import RunFolder
from orchestrator.session import ClusterConfig, Notify, open_session
from solvers.errors import SystemFailure
from solvers.model.problem import Problem

if TYPE_CHECKING:
    from orchestrator.workflows.replan.revision import Revision

FREE_SECONDS = 1.5  # of preparing and finishing; the rest comes out of the search's time
PREPARING = 3  # a guess at the time for preparing, against that for reading
FINISHING = 3  # checking and the reports take about so many times as long as preparing


async def solve_problem(
    load: Callable[[], Problem],
    options: Options,
    site: ClusterConfig,
    progress: Progress,
    notify: Notify,
    deliver: Callable[[Plan], None] = lambda plan: None,
    run: Callable[[], RunFolder] | None = None,
    horizon: Callable[[], int | None] = lambda: None,
    revision: Callable[[], "Revision | None"] = lambda: None,
) -> Plan:
    """`deliver` gets the best plan also if the cluster fails in mid-search. The failure is raised afterwards.

    `load` is called while the workers start. After it, `run` gives the folder that keeps the search, and
    `horizon` the minute by which the plan must end. A replan's `revision` gives the first plan and has the last word.
    """
    async with open_session(site, notify) as session:
        started = time.monotonic()
        problem = load()
        loading = time.monotonic() - started
        session.load_kernel()
        from orchestrator.planning.planner import Planner
        from orchestrator.runs.resumable_search import search_durably

        old = revision()
        start, revised = (old.start, old.revised) if old else ((), lambda plan: plan)
        with session.catching_signals():
            if (until := horizon()) is not None:
                from orchestrator.workflows.horizon.run import solve_until

                own = leaving_room(options, loading * PREPARING)
                folder = run() if run else None
                return await solve_until(session, problem, until, own, progress, deliver, folder, start, revised)
            started = time.monotonic()
            planner = Planner(problem, options, progress)
            if start:
                planner.offer(start)
            session.monitor.follow(planner)
            if planner.needs_workers:
                _ = planner.list_summary, planner.bound  # while the workers start
                preparing = loading + time.monotonic() - started
                await session.until_stopped(session.cluster.ready())
                cluster, budget = session.cluster, Budget.of(leaving_room(options, preparing))
                try:
                    await session.until_stopped(
                        search_durably(run(), "solve", planner, cluster, budget)
                        if run
                        else planner.search(cluster, budget)
                    )
                except DiskFailure:
                    raise  # an earlier plan stays, and the run can be resumed
                except SystemFailure:
                    deliver(plan := revised(planner.finish(interrupted=True)))
                    session.monitor.wrote(plan)
                    raise
            plan = revised(planner.finish(session.interrupted))
            deliver(plan)
            session.monitor.wrote(plan)
            return plan


def leaving_room(options: Options, preparing: float) -> Options:
    """On a very large plant the search gives way, so that the plan is there soon after the time limit."""
    if options.seconds is None:
        return options
    excess = max(0.0, (1 + FINISHING) * preparing - FREE_SECONDS)
    return replace(options, time_limit=options.seconds - min(excess, options.seconds / 2))
