"""Keeps the operator informed about one run: through the broker, on a port of its own, and in metrics.prom."""

import asyncio
import socket
import time
from collections.abc import AsyncIterator, Callable
from contextlib import ExitStack, asynccontextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from orchestrator.cluster.client import Cluster
from orchestrator.metrics import store
from orchestrator.metrics.records import (
    COMMANDS,
    Ending,
    LatestResults,
    PlanFigures,
    RunHistory,
    RunStatus,
    State,
    figures_of,
)
from orchestrator.planning.budget import share_searched
from solvers.errors import InputError, PharmschedError, SystemFailure
from workers import wire
from workers.connection import Command

if TYPE_CHECKING:
    from orchestrator.planning.plan import Plan
    from orchestrator.planning.planner import Planner

# The figures of the best plan so far hold up the search, so they may take only this share of its time.
FIGURES_SHARE = 0.01
SECONDS_PER_OPERATION = 1e-4  # a guess at their cost, until it has been measured


@dataclass(frozen=True)
class Reporting:
    """Where a run publishes its metrics, apart from the broker.

    Attributes:
        command: The label of the run's series: one of `records.COMMANDS`.
        folder: Where to leave metrics.prom, if anywhere.
        port: The port on which to serve /metrics while the run lasts, if any.
        host: The address on which to serve it.
    """

    command: str = "api"
    folder: Path | None = None
    port: int | None = None
    host: str = "127.0.0.1"


class Monitor:
    """Collects the status of one run.

    A command tells it which search to follow and which plan it wrote. All else it takes from the cluster.
    """

    def __init__(self, cluster: Cluster, command: str) -> None:
        self.progress: Callable[[], tuple[str, float]] = lambda: ("", 0.0)  # the phase, and the share that is done
        self._cluster = cluster
        self._command = command
        self._started = time.monotonic()
        self._state: State = "running"
        self._planner: Planner | None = None
        self._best: PlanFigures | None = None
        self._written: PlanFigures | None = None
        self._ended = 0.0

    def follow(self, planner: "Planner") -> None:
        """Report this search's progress, and the figures of its best plan."""
        self._planner = planner
        self.progress = lambda: (planner.progress.phase, share_searched(planner.options, planner.progress))

    def wrote(self, plan: "Plan") -> None:
        """Records the figures of the plan that the run has written."""
        self._written = self._best = figures_of(plan.open_kpis, plan.summary)

    def end(self, ending: Ending) -> None:
        """Records how the run ended. The first call counts, so a command can fail a run that raises no error."""
        if self._state == "running":
            self._ended = time.monotonic()
            self._state = ending

    def history(self) -> RunHistory:
        """The status, counts and results of this run alone. Any thread may ask."""
        cluster = self._cluster
        state = self._state
        counts = dict(self._cluster.counts)
        now = cluster.now()
        started = now - (time.monotonic() - self._started)
        ended = now - (time.monotonic() - self._ended)
        phase, share = self.progress()
        run = RunStatus(
            id=cluster.run_id,
            command=self._command,
            state=state,
            host=socket.gethostname(),
            build=wire.build(),
            started=started,
            last_seen=now,
            last_progress=cluster.last_answer or started,
            progress=1.0 if state == "succeeded" else min(1.0, share),
            phase=phase,
            pending_tasks=cluster.pending,
            evaluations=counts.get("evaluations", 0),
            plan=self._best,
        )
        if state != "running":
            counts[f"runs/{self._command}/{state}"] = 1
        own = LatestResults(
            success=ended if state == "succeeded" else 0.0,
            failure=ended if state == "failed" else 0.0,
            plan=self._written,
        )
        return RunHistory([run], counts, {name: own if name == self._command else LatestResults() for name in COMMANDS})

    def report(self) -> list[Command]:
        """The commands that store this run's status in Redis."""
        history = self.history()
        return store.report(history.runs[0], history.counts, history.latest[self._command])

    async def keep_figures_fresh(self) -> None:
        """Works out the figures of the search's best plan from time to time, until a plan is written."""
        shown = None
        cost = 0.0
        last = time.monotonic()
        while not self._written:
            await asyncio.sleep(0.25)
            if (planner := self._planner) is None or planner.best is shown or self._written:
                continue
            cost = cost or SECONDS_PER_OPERATION * len(planner.best.solution.order) / 4
            if time.monotonic() - last >= cost / FIGURES_SHARE:
                shown = planner.best
                last = time.monotonic()
                with suppress(PharmschedError):  # the search has yet to find a plan that fits into the shifts
                    plan = planner.finish()
                    self._best = figures_of(plan.open_kpis, plan.summary)
                cost = time.monotonic() - last


@asynccontextmanager
async def monitoring(
    cluster: Cluster, reporting: Reporting, interrupted: Callable[[], bool], notify: Callable[[str], None]
) -> AsyncIterator[Monitor]:
    """Monitors a run while the block lasts.

    The run has succeeded if the block ends with no error and no interruption.
    """
    monitor = Monitor(cluster, reporting.command)
    folder = reporting.folder
    if not cluster.embedded:
        cluster.report_with(monitor.report)
    with ExitStack() as stack:
        try:
            if reporting.port is not None:
                from orchestrator.metrics.run_metrics import serving_run_metrics  # slow to load

                server = serving_run_metrics(monitor.history, cluster.address, folder, reporting.host, reporting.port)
                url = stack.enter_context(server)
                notify(f"Metrics are at {url}")
            if reporting.port is not None or not cluster.embedded:
                stack.callback(asyncio.create_task(monitor.keep_figures_fresh()).cancel)
            yield monitor
        except BaseException as error:
            monitor.end("failed" if isinstance(error, Exception) else "interrupted")
            if isinstance(error, InputError) or not isinstance(error, Exception):
                folder = None  # the user is told that nothing was written
            raise
        else:
            monitor.end("interrupted" if interrupted() else "succeeded")
        finally:
            if folder and folder.is_dir():
                from orchestrator.metrics.run_metrics import write_textfile

                try:
                    write_textfile(folder, monitor.history())
                except SystemFailure as failure:
                    notify(f"Warning: {failure}")
