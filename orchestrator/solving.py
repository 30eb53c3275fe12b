"""Solve one problem: what the `solve` command and the Python API share."""

from collections.abc import Callable

from orchestrator.planning.options import Options
from orchestrator.planning.plan import Plan
from orchestrator.planning.progress import Progress
from orchestrator.session import Notify, Site, open_session
from solvers.errors import SystemFailure
from solvers.problem import Problem


async def solve_problem(
    load: Callable[[], Problem],
    options: Options,
    site: Site,
    progress: Progress,
    notify: Notify,
    deliver: Callable[[Plan], None] = lambda plan: None,
) -> Plan:
    """`deliver` gets the best plan also if the cluster fails in mid-search. The failure is raised afterwards."""
    async with open_session(site, notify) as session:
        problem = load()
        session.load_kernel()
        from orchestrator.planning.planner import Planner

        with session.catching_signals():
            planner = Planner(problem, options, progress)
            if planner.needs_workers:
                _ = planner.list_summary, planner.bound  # while the workers start
                await session.until_stopped(session.cluster.ready())
                try:
                    await session.until_stopped(planner.search(session.cluster))
                except SystemFailure:
                    deliver(planner.finish(interrupted=True))
                    raise
            plan = planner.finish(session.interrupted)
            deliver(plan)
            return plan
