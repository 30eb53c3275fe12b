"""The steps that a solve or a replan takes in place of the ordinary ones when its plan is to be robust."""

from collections.abc import Callable

from orchestrator.planning.plan import Plan
from orchestrator.planning.planner import Planner
from orchestrator.runs.folder import RunFolder
from orchestrator.session import Session
from orchestrator.workflows.robust.search import RobustSearch
from orchestrator.workflows.robust.verdict import judged
from orchestrator.workflows.scenarios.model import Risk


class RobustRun:
    """The search for a robust plan, and its verdict. A run with a list strategy has only the verdict."""

    def __init__(self, session: Session, risk: Risk, run: RunFolder | None) -> None:
        self._session = session
        self._risk = risk
        self._run = run
        self._search: RobustSearch | None = None

    async def search(self, planner: Planner, share: float) -> None:
        """Search on this share of the options' budget."""
        self._search = RobustSearch(planner, self._risk, self._run)
        await self._search.search(self._session.cluster, share)

    async def finished(self, finish: Callable[[], Plan]) -> Plan:
        """The plan that `finish` gives, with its `robustness`."""
        plan = finish()
        ordinary = self._search.ordinary_plan(finish) if self._search else None
        return await judged(plan, ordinary, self._risk, lambda: plan.interrupted or self._session.interrupted)
