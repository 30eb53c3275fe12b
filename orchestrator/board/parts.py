"""The parts of one server."""

import threading
from contextlib import suppress
from pathlib import Path

from orchestrator.board.folder import BoardFolder
from orchestrator.board.kernel import load_kernel
from orchestrator.board.plan_reports import PlanReports
from orchestrator.board.plans import Plans
from orchestrator.board.runs import ClusterOptions, Runs
from orchestrator.board.side_work import SideWork
from orchestrator.board.views import PlanList
from solvers.errors import PharmschedError


class Board:
    """A folder with what reads, edits and searches its plans."""

    def __init__(self, path: Path, cluster: ClusterOptions) -> None:
        self.folder = BoardFolder(path)
        self.plans = Plans(self.folder)
        self.plan_list = PlanList(self.plans)
        self.side_work = SideWork()
        self.reports = PlanReports(self.plans, self.side_work)
        self.runs = Runs(self.plans, cluster, self.reports.write_soon)

    def warm_up(self) -> None:
        """Load the kernel and the plans, which the first requests would otherwise wait for."""
        load_kernel()
        for newest in self.plan_list.summaries()[:1]:
            self._prepare(newest.name)

    def prepare_soon(self, name: str) -> None:
        """Get ready to edit a plan, while the planner looks at it."""
        threading.Thread(target=self._prepare, args=[name], daemon=True).start()

    def _prepare(self, name: str) -> None:
        load_kernel()  # before the plan is held
        with suppress(PharmschedError), self.plans.held(name) as plan:
            plan.retimer()

    def close(self) -> None:
        """Interrupt the runs, and write what is still owed."""
        self.runs.close()
        self.reports.close()
        self.side_work.close()
