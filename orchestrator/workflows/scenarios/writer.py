"""Writes the plans' folders and the comparison, beside the search and never in its way."""

import asyncio
import dataclasses
import math
import time
from concurrent.futures import Executor

from msgspec.structs import replace

from orchestrator.files import DiskFailure, remove_drafts
from orchestrator.planning.expired_stock import within_stock
from orchestrator.planning.plan import Plan
from orchestrator.planning.planner import Planner
from orchestrator.planning.progress import Progress
from orchestrator.reports.folder import write_plan
from orchestrator.reports.orders import order_results
from orchestrator.runs.plan_records import sequence_from
from orchestrator.workflows.replan.revision import Revision
from orchestrator.workflows.scenarios.comparison import Comparison, compare
from orchestrator.workflows.scenarios.comparison_files import write_comparison
from orchestrator.workflows.scenarios.model import Variant
from orchestrator.workflows.scenarios.records import (
    OUT_OF_DATE,
    THE_BASE,
    ScenarioOutcome,
    ScenarioRecords,
    ScenarioState,
)
from orchestrator.workflows.scenarios.warm_starts import failure_text
from solvers.analysis.kpis import summarize
from solvers.analysis.open_work import open_kpis
from solvers.model.objectives import ranked_objectives
from solvers.model.problem import Problem

COMPARE_EVERY = 60.0  # seconds, so that a crash leaves a page that is not much older
LOOK_EVERY = 0.1


class ResultWriter:
    """Writes each plan that has changed, and the comparison, in a thread of its own."""

    def __init__(self, records: ScenarioRecords, thread: Executor) -> None:
        self._records = records
        self._thread = thread
        self.wanted = {plan: records.state(plan).revision for plan in records.plans}
        self._written = {plan: one.revision for plan in records.plans if (one := records.outcome(plan))}
        self.unwritable: set[int] = set()
        self.base_plan: Plan | None = None
        self.seconds = 0.0  # that the latest plan took

    def stale(self) -> list[int]:
        """The plans whose files are out of date. Those with no files at all come first."""
        stale = [plan for plan, revision in self.wanted.items() if self._written.get(plan) != revision]
        return sorted(stale, key=self._written.__contains__)

    async def keep_up(self) -> None:
        """Writes stale plans, and now and then the comparison, until it is cancelled."""
        compared = -math.inf
        while True:
            all_written = len(self._written) == len(self.wanted)
            if all_written and time.monotonic() > compared + COMPARE_EVERY:
                await self.compare(final=False)
                compared = time.monotonic()
            stale = self.stale()
            if stale:
                await self.write(stale[0])
            await asyncio.sleep(0 if stale else LOOK_EVERY)

    async def write(self, plan: int, searching: Planner | None = None) -> None:
        """Writes a plan as of its last turn, or as `searching` has it if that search was stopped."""
        await asyncio.wrap_future(self._thread.submit(self._write, plan, searching))

    async def compare(self, final: bool) -> Comparison:
        """Writes the comparison, and returns it."""

        def write() -> Comparison:
            comparison = compare(self._records, final)
            write_comparison(comparison, self._records.run.path)
            return comparison

        return await asyncio.wrap_future(self._thread.submit(write))

    def _write(self, plan: int, searching: Planner | None) -> None:
        started = time.monotonic()
        state = self._records.state(plan)
        revision = state.revision
        if self._written.get(plan) == revision and not searching:
            return
        self.unwritable.discard(plan)
        try:
            variant = self._records.variant(plan)
            found = within_stock(searching).finish(interrupted=True) if searching else self._found(variant, state)
            finished = self._delivered(variant, found)
            self._put(plan, finished)
            outcome = _outcome(self._records.scenario_set.base.problem, variant, finished, revision, state.failure)
        except DiskFailure as failure:
            self.unwritable.add(plan)
            outcome = ScenarioOutcome(OUT_OF_DATE, failure=str(failure))  # so that `resume` tries again
        except Exception as error:
            outcome = ScenarioOutcome(revision, failure=state.failure or failure_text(error))
        self._records.save(outcome, plan)
        self._written[plan] = revision
        self.seconds = time.monotonic() - started

    def finished(self, plan: int) -> Plan:
        """The plan as it is written."""
        variant = self._records.variant(plan)
        return self._delivered(variant, self._found(variant, self._records.state(plan)))

    def _delivered(self, variant: Variant, found: Plan) -> Plan:
        plan = Revision(variant.baseline, None).revised(found) if variant.baseline else found
        return dataclasses.replace(plan, options=self._records.run.options, tables=variant.plant.tables)

    def _found(self, variant: Variant, state: ScenarioState) -> Plan:
        planner = Planner(variant.plant.problem, self._records.run.options, Progress(), variant.steadiness)
        if (start := state if state.steps else self._records.state(THE_BASE)).steps:
            planner.offer(sequence_from(start.steps), start.chosen)
        finished = within_stock(planner).finish()
        if schedule := state.borrowed:
            summary = summarize(finished.problem, schedule)
            finished = dataclasses.replace(finished, schedule=schedule, summary=summary, sequence=(), cost_points=())
        history = state.history or finished.history
        return dataclasses.replace(finished, history=history, evaluations=state.evaluations, seconds=state.seconds)

    def _put(self, plan: int, finished: Plan) -> None:
        scenario_set = self._records.scenario_set
        folder = self._records.run.path / scenario_set.scenarios[plan].folder
        remove_drafts(folder)
        write_plan(finished, folder, finished.tables)
        if plan == THE_BASE:
            self.base_plan = finished


def _outcome(base: Problem, variant: Variant, plan: Plan, revision: int, failure: str) -> ScenarioOutcome:
    ranked_as_base = replace(plan.problem, objectives=ranked_objectives(base))  # so that it has each KPI of the ranking
    orders = order_results(plan.problem, plan.schedule)
    valued = [order for order in orders if order.job.value is not None]
    return ScenarioOutcome(
        revision=revision,
        kpis=open_kpis(ranked_as_base, plan.schedule),
        summary=plan.summary,
        slack={order.job.id: order.slack for order in orders if order.slack is not None},
        late_value=round(sum(order.job.value or 0 for order in valued if order.missed), 2) if valued else None,
        evaluations=plan.evaluations,
        failure=failure,
        postponed=tuple(entry.job.id for entry in plan.problem.postponed),
        loses_deadline=any(entry.misses_deadline for entry in plan.problem.postponed),
        steps_moved=variant.steadiness.moved_in(plan.schedule, plan.problem) if variant.baseline else None,
    )
