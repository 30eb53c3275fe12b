"""The step that a command takes in place of the ordinary search when it has a horizon."""

from collections.abc import Callable

from orchestrator.clock import clock_of, time_text
from orchestrator.files import DiskFailure
from orchestrator.planning.options import Options
from orchestrator.planning.plan import Plan
from orchestrator.planning.progress import Progress
from orchestrator.planning.strategies import LISTS
from orchestrator.runs.folder import RunFolder
from orchestrator.session import Session
from orchestrator.workflows.horizon.planner import HorizonPlanner, jobs_beyond
from solvers.construction.warm_start import Sequence
from solvers.error_collector import listing
from solvers.errors import SystemFailure
from solvers.model.problem import Problem


async def solve_until(
    session: Session,
    problem: Problem,
    horizon: int,
    options: Options,
    progress: Progress,
    deliver: Callable[[Plan], None],
    run: RunFolder | None = None,
    start: Sequence = (),
    revised: Callable[[Plan], Plan] = lambda plan: plan,
) -> Plan:
    """Call it with the kernel loaded and signals caught. `start` is an earlier plan's sequence.

    `deliver` gets a plan also if the cluster fails in mid-search. The failure is raised afterwards.
    """
    planner = HorizonPlanner(problem, horizon, options, progress, start)

    def finish(interrupted: bool) -> Plan:
        plan = revised(planner.finish(interrupted))
        if beyond := jobs_beyond(plan, horizon):
            by = time_text(clock_of(problem), horizon)
            session.notify(f"Warning: work under way cannot be postponed, and ends after {by}: {listing(beyond)}")
        deliver(plan)
        session.monitor.wrote(plan)
        return plan

    if options.strategy not in LISTS and problem.jobs:
        await session.until_stopped(session.cluster.ready())
        session.monitor.progress = lambda: (progress.phase, planner.share_used)
        try:
            await session.until_stopped(planner.search(session.cluster, run))
        except DiskFailure:
            raise
        except SystemFailure:
            finish(interrupted=True)
            raise
    return finish(session.interrupted)
