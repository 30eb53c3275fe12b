"""The step that a command takes in place of the ordinary search when it has a horizon."""

from collections.abc import Callable, Mapping
from functools import partial

from orchestrator.clock import clock_of, time_text
from orchestrator.planning.options import Options
from orchestrator.planning.plan import Plan
from orchestrator.planning.progress import Progress
from orchestrator.planning.steadiness import Steadiness
from orchestrator.planning.strategies import LISTS
from orchestrator.runs.folder import RunFolder
from orchestrator.session import Session
from orchestrator.workflows.horizon.planner import HorizonPlanner, jobs_beyond
from orchestrator.workflows.robust.run import RobustRun
from solvers.construction.warm_start import Sequence
from solvers.error_collector import listing
from solvers.model.problem import Problem


async def solve_until(
    session: Session,
    problem: Problem,
    horizon: int,
    options: Options,
    progress: Progress,
    deliver: Callable[[Plan], Plan],
    run: RunFolder | None,
    start: Sequence,
    steadiness: Steadiness | None = None,
    robust: RobustRun | None = None,
    chosen: Mapping[str, str] | None = None,
) -> Plan:
    """Search for the best plan that ends by the horizon, and return what `deliver` makes of it.

    Call it with the kernel loaded and signals caught. `start` is an earlier plan's sequence, and `chosen` its options.
    """
    planner = HorizonPlanner(problem, horizon, options, progress, start, steadiness, chosen)

    async def write(cut_short: bool) -> Plan:
        finish = partial(planner.finish, cut_short)
        plan = deliver(await robust.finished(finish) if robust else finish())
        if beyond := jobs_beyond(plan, horizon):
            by = time_text(clock_of(problem), horizon)
            session.notify(f"Warning: work under way cannot be postponed, and ends after {by}: {listing(beyond)}")
        return plan

    if options.strategy in LISTS or not problem.jobs:
        return await write(session.interrupted)
    await session.until_stopped(session.cluster.ready())
    session.monitor.progress = lambda: (progress.phase, planner.share_used)
    return await session.search_and_write(planner.search(session.cluster, run, robust), write, run)
