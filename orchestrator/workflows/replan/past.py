"""Finds which orders have begun and which runs stay. Each depends on the other, so this repeats until they agree."""

from collections.abc import Callable, Collection
from dataclasses import dataclass

from msgspec.structs import replace

from orchestrator.inputs.actuals import Actual, Pin
from orchestrator.inputs.tables.findings import Findings
from orchestrator.inputs.tables.model import PlantTables
from orchestrator.workflows.replan.announced import carried, chosen_in, told_of
from orchestrator.workflows.replan.carry_over import machines_in_use, with_begun_orders, with_last_families
from orchestrator.workflows.replan.floor_files import FloorFiles
from orchestrator.workflows.replan.kept_runs import KeptRuns
from orchestrator.workflows.replan.order_states import OrderStates
from orchestrator.workflows.replan.part_runs import (
    moved_after_breakdown,
    pinned_away,
    with_parts,
    with_reported_parts,
    without_split_restarts,
)
from orchestrator.workflows.replan.pins import passed_pins, with_pins, without_outdated_rows
from orchestrator.workflows.replan.plant import current_problem
from orchestrator.workflows.replan.records import LIVE_PAST, OldPlan
from orchestrator.workflows.replan.reported_maintenance import ReportedMaintenance, with_old_tasks
from orchestrator.workflows.replan.situation import Situation
from orchestrator.workflows.replan.standing_cleans import by_machine
from orchestrator.workflows.replan.started_orders import listed_in, maybe_started, really_started
from orchestrator.workflows.replan.started_runs import StartedRuns
from orchestrator.workflows.replan.stoppages import Stoppages
from solvers.model.choices import Chosen, with_chosen
from solvers.model.problem import History, Problem
from solvers.preprocessing.parts import with_lags_from_parts


@dataclass(frozen=True)
class Past:
    """The new problem, before it has its history, and what stays of the old plan.

    Attributes:
        current: The problem as the plant lists it.
        tables: Its tables, if it has any.
        kept: The runs that stay. Its situation has the new problem, and the old plan with the parts of split steps.
        pins: The old pins and the new ones.
        begun: The orders that have begun.
        old_recipe: Those of them that keep the steps of their old recipe.
        held_up: The steps that were taken to have started and have not, with the reasons.
    """

    current: Problem
    tables: PlantTables | None
    kept: KeptRuns
    pins: list[Pin]
    begun: set[str]
    old_recipe: list[str]
    held_up: dict[str, str]


class PastFinder:
    """Works out the `Past` of one replan."""

    def __init__(
        self,
        old: OldPlan,
        source: PlantTables | Problem,
        files: FloorFiles,
        now: int,
        frozen_until: int,
        announced_until: int,
    ) -> None:
        self._files = files
        self._now = now
        self._announced_until = announced_until
        self._frozen_until = frozen_until
        self._old, self._actuals = with_reported_parts(without_split_restarts(old), files.actuals, files.place)
        self._pins = [*old.told.pins, *files.pins]
        self._source = without_outdated_rows(source, now, self._pins)
        listed = source.jobs if isinstance(source, Problem) else ()
        self._states = OrderStates(old.problem, old.schedule, listed, files.actuals.orders, now)
        self._cleans = by_machine(files.actuals.cleans, old.schedule.by_id(), files.place)
        self._recleans = by_machine(files.actuals.recleans, old.schedule.by_id(), files.place)
        self._started = maybe_started(self._old, self._actuals, now)
        self._split = set(files.actuals.parts)
        self._held_up: dict[str, str] = {}

    def find(self, findings: Findings, warn: Callable[[str], None]) -> Past:
        """`warn` gets each warning about the input once."""
        warned: set[str] = set()
        while True:
            past = self._attempt(findings)
            for warning in findings.warnings:
                if warning not in warned:
                    warn(f"Warning: {warning}")
            warned.update(findings.warnings)
            if not self._split_steps(past.kept) and not self._drop_unstarted(past):
                return past
            findings = Findings()

    def _attempt(self, findings: Findings) -> Past:
        old = self._old
        now = self._now
        outages = self._files.outages
        begun = {job.id for job, op in old.problem.operations() if op.id in self._started}
        staying = begun | self._states.dropped
        calendars_from = max([self._frozen_until, *(pin.start for pin in self._pins if pin.start is not None)])
        current, tables = current_problem(old, self._source, staying, outages, calendars_from, findings)
        # A problem file lists each lot's own steps. In the tables, a lot gets other steps by another product.
        products = {job.id: job.product for job in old.problem.jobs}
        reworked = {
            job.id for job in current.jobs if job.id in begun and (not tables or job.product != products[job.id])
        }
        problem, old_recipe = with_begun_orders(current, old.problem, staying, now, self._started, reworked)
        pins = [*passed_pins(old.problem, problem, now), *self._pins]
        problem = self._states.applied_to(with_pins(problem, pins))
        problem = with_last_families(problem, old.problem, old.schedule, self._actuals)
        problem = with_old_tasks(with_lags_from_parts(problem), old.problem, self._recent_tasks())
        staffed = with_chosen(problem, self._chosen(problem))
        old_steps = {op.id for _, op in old.problem.operations()}
        situation = Situation(
            old=old,
            problem=problem,
            now=now,
            frozen_until=self._frozen_until,
            outages=outages,
            staffed=staffed,
            stoppages=Stoppages(old.staffed, staffed, tables, old.told.outages, outages, now),
            machines=machines_in_use(problem, current),
            states=self._states,
            cleans=self._cleans,
            recleans=self._recleans,
            maintenance=ReportedMaintenance(old, staffed, self._files.actuals.maintenance, now, self._files.place),
            rework=frozenset(
                op.id for job, op in problem.operations() if job.id in reworked and op.id not in old_steps
            ),
        )
        old_recipe = [name for name in old_recipe if name not in self._states.dropped]
        return Past(current, tables, self._kept(situation), pins, begun, old_recipe, self._held_up)

    def _chosen(self, problem: Problem) -> Chosen:
        """The old options, as far as the plant still offers them. Those that have been announced come first."""
        old = chosen_in(self._old.problem, self._old.schedule)
        announced = told_of(problem, old, self._now, self._announced_until)
        return carried(replace(problem, history=History(self._now, chosen=announced)), old)

    def _recent_tasks(self) -> set[str]:
        """The maintenance that has begun and is not long over. It stays in the plan if the plant lists it no more."""
        now = self._now
        planned = self._old.schedule.maintenance
        is_recent = {name: work[0].start < now < work[-1].end + LIVE_PAST for name, work in planned.items()}
        is_recent |= {
            name: now < planned[name][-1].end + LIVE_PAST for name in self._old.told.maintenance if name in planned
        }
        for row in self._files.actuals.maintenance:
            is_recent[row.operation] = row.status != "not started" and (row.end is None or now < row.end + LIVE_PAST)
        return {name for name, stays in is_recent.items() if stays}

    def _kept(self, situation: Situation, unreported: Collection[str] = ()) -> KeptRuns:
        wanted = situation.steps.keys() - self._held_up.keys() - set(unreported)
        actuals = [actual for actual in self._actuals if actual.operation in wanted]
        actuals += [Actual(name, "not started") for name in self._held_up]
        return KeptRuns(situation, StartedRuns(situation, actuals, self._files.place))

    def _split_steps(self, kept: KeptRuns) -> bool:
        """Put on record what steps have run on machines that they leave. Return whether there are any."""
        moved = list(moved_after_breakdown(kept, self._split, lambda names: self._kept(kept.situation, names)))
        pinned = [part for part in pinned_away(kept, self._files.pins) if part.run.id not in self._split]
        if not moved and not pinned:
            return False
        self._held_up |= {part.run.id: f"it leaves {part.run.machine}" for part in pinned}
        parts = {part.run.id: part for part in (*pinned, *moved)}
        self._split.update(parts)
        self._old = with_parts(self._old, parts.values())
        self._started |= {op.id for _, op in self._old.problem.operations() if op.part_of}
        return True

    def _drop_unstarted(self, past: Past) -> bool:
        """Take back the orders and steps that are there only as they were taken to have started, and have not."""
        kept = past.kept
        steps = kept.situation.steps
        started = really_started(kept)
        assumed = ((past.begun - listed_in(self._source)) | set(past.old_recipe)) - self._states.dropped
        not_begun = assumed - {steps[name][0].id for name in started}
        their_steps = {op.id for job, op in self._old.problem.operations() if job.id in not_begun}
        following = {job.id for job in past.current.jobs}.difference(past.old_recipe, self._states.dropped)
        listed = {op.id for _, op in past.current.operations()}
        their_steps |= {
            name for name, (job, _) in steps.items() if job.id in following and name not in listed
        } - started
        if self._started.isdisjoint(their_steps):
            return False
        self._held_up |= {name: why for name, why in kept.reasons.items() if name in their_steps}
        self._started -= their_steps
        return True
