"""Search for one plan: what `solve`, `replan` and their `resume` share."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import msgspec

from orchestrator.caller import Caller
from orchestrator.inputs.text import mistakes_in
from orchestrator.planning.budget import Budget
from orchestrator.planning.options import Options
from orchestrator.planning.plan import Plan
from orchestrator.planning.progress import Progress
from orchestrator.reports.folder import write_plan
from orchestrator.reports.terminal import status_of
from orchestrator.runs.folder import RunFolder
from orchestrator.runs.plan_records import Steps, StoredPlant, sequence_from
from orchestrator.session import ClusterConfig, Session, open_session
from orchestrator.stored import Stored
from orchestrator.workflows.frozen_plant import plant_with_freeze
from orchestrator.workflows.outcome import plan_exit_code
from orchestrator.workflows.replan.records import Baseline
from orchestrator.workflows.robust.settings import StoredRisk
from orchestrator.workflows.scenarios.model import Risk
from solvers.validation.fields import validate

if TYPE_CHECKING:
    from orchestrator.planning.planner import Planner
    from orchestrator.workflows.robust.run import RobustRun

EXTRA_SECONDS = (0.1, 0.5, 2.5)  # for a search that has tried no plan yet
FOR_ALL_ORDERS = 0.5  # of the budget, before any order is postponed because the queue outlasts its stock
PLANT, BASELINE, START, DEPARTMENT, RISK = (
    "plant",
    "baseline",
    "start",
    "department",
    "risk",
)  # the run folder's records


class _StoredStart(Stored, frozen=True, tag="pharmsched-start/1"):
    steps: Steps
    chosen: dict[str, str] = msgspec.field(default_factory=dict)


class _StoredDepartment(Stored, frozen=True, tag="pharmsched-department/1"):
    name: str


@dataclass(frozen=True)
class SolveInput:
    """What a search for one plan is given, beside its options."""

    plant: StoredPlant
    horizon: int | None = None  # the minute by which the plan must end
    start: Steps = ()  # the sequence of a plan to start from
    baseline: Baseline | None = None  # the old plan of a replan
    files: Sequence[Path] = ()  # that all this was read from
    department: str | None = None  # the only one that a replan may change
    risk: Risk | None = None  # that the plan is to be robust against
    chosen: dict[str, str] = field(default_factory=dict)  # the options of shifts that go with `start`


def solve_new(
    read: Callable[[], SolveInput], options: Options, out: Path | None, config: ClusterConfig, caller: Caller
) -> Plan:
    """Search from the beginning. With `out`, the run and its plan are kept in that folder.

    `read` is called while the workers start, as reading a large plant takes as long.
    """
    with ExitStack() as stack:

        def begin(session: Session) -> tuple[SolveInput, RunFolder | None]:
            given = _with_freeze(read(), session)
            if out is None:
                return given, None
            records: dict[str, Stored] = {PLANT: given.plant}
            if given.baseline:
                records[BASELINE] = given.baseline
            if given.start:
                records[START] = _StoredStart(given.start, given.chosen)
            if given.department is not None:
                records[DEPARTMENT] = _StoredDepartment(given.department)
            if given.risk:
                records[RISK] = StoredRisk(given.risk)
            kind = "replan" if given.baseline else "solve"
            settings = None if given.horizon is None else {"horizon": given.horizon}
            creating = RunFolder.create(out, kind, options, inputs=given.files, settings=settings, records=records)
            return given, stack.enter_context(creating)

        return caller.wait_for(_solve(begin, options, config, caller))


def _with_freeze(given: SolveInput, session: Session) -> SolveInput:
    """The input with its frozen steps timed. The run folder keeps the result, so a resumed run has the same."""
    if given.baseline is None or given.baseline.frozen_until <= given.baseline.told.now:
        return given
    session.load_kernel()
    plant, baseline = plant_with_freeze(given.plant, given.baseline)
    return replace(given, plant=plant, baseline=baseline)


def resume_solve(run: RunFolder, config: ClusterConfig, caller: Caller) -> Plan:
    """Carry on the solve or the replan in a run folder."""

    def begin(_: Session) -> tuple[SolveInput, RunFolder]:
        plant = run.require(PLANT, StoredPlant)
        with mistakes_in(run.path):
            validate(plant.problem)
        horizon = run.settings(dict[str, int]).get("horizon") if run.manifest.settings else None
        baseline = run.require(BASELINE, Baseline) if run.manifest.kind == "replan" else None
        start = run.load(START, _StoredStart) or _StoredStart(())
        only = run.load(DEPARTMENT, _StoredDepartment)
        robust = run.load(RISK, StoredRisk)
        department = only.name if only else None
        risk = robust.risk if robust else None
        given = SolveInput(plant, horizon, start.steps, baseline, department=department, risk=risk, chosen=start.chosen)
        return given, run

    return caller.wait_for(_solve(begin, run.options, config, caller))


async def _solve(
    begin: Callable[[Session], tuple[SolveInput, RunFolder | None]],
    options: Options,
    config: ClusterConfig,
    caller: Caller,
) -> Plan:
    progress = Progress()
    caller.status = lambda: status_of(progress)
    caller.score = lambda: progress.history[-1].score if progress.history else None
    async with open_session(config, caller) as session:
        given, run = begin(session)
        session.load_kernel()
        search = _PlanSearch(session, given, run, progress)
        with session.catching_signals():
            if given.horizon is None:
                return await search.plan_all(options)
            return await search.plan_until(given.horizon, options)


class _PlanSearch:
    """The search for one plan. Its imports come late, because they load numba."""

    def __init__(self, session: Session, given: SolveInput, run: RunFolder | None, progress: Progress) -> None:
        self._session = session
        self._given = given
        self._plant = given.plant
        self._run = run
        self._progress = progress
        self._start = sequence_from(given.start)
        self._chosen = given.chosen
        self._steadiness = given.baseline.steadiness if given.baseline else None
        self._revised: Callable[[Plan], Plan] = lambda plan: plan
        if given.baseline and given.department is None:
            from orchestrator.workflows.replan.revision import Revision

            revision = Revision(given.baseline, given.horizon)
            self._start = revision.start
            self._chosen = revision.chosen
            # Undoing moves by the ordinary KPIs would undo a robust plan's slack too.
            self._revised = revision.with_changes if given.risk else revision.revised
        self._robust: RobustRun | None = None
        if given.risk:
            from orchestrator.workflows.robust import run as robust

            self._robust = robust.RobustRun(session, given.risk, run)

    def _planner(self, options: Options) -> "Planner":
        from orchestrator.planning.planner import Planner

        given = self._given
        if given.baseline and given.department is not None:
            from orchestrator.workflows.replan.department.planner import DepartmentPlanner

            return DepartmentPlanner(self._plant.problem, given.baseline, given.department, options, self._progress)
        planner = Planner(self._plant.problem, options, self._progress, self._steadiness)
        if self._start:
            planner.offer(self._start, self._chosen or None)
        return planner

    async def plan_all(self, options: Options) -> Plan:
        from orchestrator.planning.expired_stock import may_lack_stock, within_stock

        session = self._session
        planner = self._planner(options)
        session.monitor.follow(planner)
        may_postpone = self._given.department is None

        async def search() -> None:
            nonlocal planner
            share = 1.0
            if may_postpone and may_lack_stock(planner):
                await self._search(planner, "all orders", FOR_ALL_ORDERS)
                planner = within_stock(planner)
                session.monitor.follow(planner)
                share -= FOR_ALL_ORDERS
            if planner.needs_workers and self._robust:
                await self._robust.search(planner, share)
            elif planner.needs_workers:
                await self._search(planner, "solve", share)

        async def write(cut_short: bool) -> Plan:
            finish = partial((within_stock(planner) if may_postpone else planner).finish, cut_short)
            return self._deliver(await self._robust.finished(finish) if self._robust else finish())

        if not planner.needs_workers:
            return await write(session.interrupted)
        _ = planner.list_summary, planner.bound  # while the workers start
        await session.until_stopped(session.cluster.ready())
        return await session.search_and_write(search(), write, self._run)

    async def _search(self, planner: "Planner", name: str, share: float) -> None:
        """Search on this share of the options' budget. If setting the search up took all of the time, add a little."""
        from orchestrator.runs.resumable_search import search_durably

        cluster = self._session.cluster
        options = planner.options
        budget = Budget.of(options).take(share)
        if self._run:
            await search_durably(self._run, name, planner, cluster, budget)
        else:
            await planner.search(cluster, budget)
        if options.seconds and options.iterations != 0 and not budget.seconds_left:
            for seconds in EXTRA_SECONDS:
                if not planner.progress.evaluations and planner.best.score != planner.bound:
                    await planner.search(cluster, Budget(seconds, None))

    async def plan_until(self, horizon: int, options: Options) -> Plan:
        from orchestrator.workflows.horizon.run import solve_until

        problem = self._plant.problem
        return await solve_until(
            self._session,
            problem,
            horizon,
            options,
            self._progress,
            self._deliver,
            self._run,
            self._start,
            self._steadiness,
            self._robust,
            self._chosen,
        )

    def _deliver(self, found: Plan) -> Plan:
        plan = replace(self._revised(found), tables=self._plant.tables)
        if self._run:
            write_plan(plan, self._run.path, plan.tables)
            if not plan.interrupted:
                self._run.finish(plan_exit_code(plan))
        self._session.monitor.wrote(plan)
        return plan
