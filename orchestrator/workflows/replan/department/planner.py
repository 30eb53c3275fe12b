"""Searches the plan of one department, and joins it with the plans of the others."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import msgspec

from orchestrator.planning.options import Options
from orchestrator.planning.plan import Plan
from orchestrator.planning.planner import Planner
from orchestrator.planning.progress import Progress
from orchestrator.planning.steadiness import MovePricing, Steadiness
from orchestrator.reports.wording import duration
from orchestrator.runs.plan_records import sequence_from
from orchestrator.workflows.replan.changes import changes_from
from orchestrator.workflows.replan.department.division import divided
from orchestrator.workflows.replan.department.fixed_plans import (
    fixed_plans,
    interleaved,
    nearest_schedule,
    slide,
    valid_schedule,
)
from orchestrator.workflows.replan.department.stand_ins import DepartmentProblem
from orchestrator.workflows.replan.pricing import pricing_notices
from orchestrator.workflows.replan.records import Baseline
from orchestrator.workflows.replan.repair import Repair, in_order_of_time
from orchestrator.workflows.replan.situation import MOST_NAMED
from solvers.analysis.kpis import summarize
from solvers.analysis.open_work import open_kpis
from solvers.analysis.shortages import supplied
from solvers.checker import check
from solvers.construction.warm_start import Sequence, sequence_of
from solvers.error_collector import listing
from solvers.errors import InputError, SystemFailure
from solvers.kernel.state import INFEASIBLE
from solvers.model.choices import with_chosen
from solvers.model.objectives import ranked_score
from solvers.model.problem import Problem
from solvers.model.schedule import Placement, Schedule
from solvers.model.tasks import Scored
from solvers.preprocessing.people import with_open_choices
from solvers.validation.feasibility import require_known_time


class DepartmentPlanner(Planner):
    """A planner that searches one department from the old plan. What it finishes is the plan of the whole plant.

    It keeps the old plan's choices of shifts, since people may work in several departments.
    """

    def __init__(
        self, problem: Problem, baseline: Baseline, department: str, options: Options, progress: Progress
    ) -> None:
        self._plant = plant = supplied(options.applied_to(with_chosen(problem, baseline.schedule.chosen)))
        self._offered = problem
        self._baseline = baseline
        self._department = department
        self._planned = planned = baseline.schedule.by_id()
        self._division = division = divided(plant, planned, department)
        self._old_sequence = old = sequence_from(baseline.sequence)
        theirs, self._fixed_sequence = fixed_plans(plant, division, baseline.schedule, old)
        self._fixed = theirs.by_id()
        own = DepartmentProblem(plant, division, theirs)
        start = own.sequence(old)
        wanted = planned | own.stand_ins
        repair = Repair(own.dated, wanted, baseline.schedule)
        repaired = repair.timed(start)
        is_in_time = all(repaired.runs[name].start == run.start for name, run in own.stand_ins.items())
        searched = own.pinned if repaired.is_feasible and is_in_time else own.dated
        super().__init__(searched, options, progress, Steadiness(wanted, baseline.move_price, baseline.schedule))
        self.offer(start)
        if self.best.score[INFEASIBLE] and searched is own.pinned:  # at no price the steps do not wait as they did
            self.offer(repair.sequence(repaired))
        self._first = self.best

    def finish(self, interrupted: bool = False) -> Plan:
        """The best plan so far, after the checker has passed it, with its changes from the old plan."""
        plant = self._plant
        progress = self.progress
        schedule, sequence = self._least_upsetting()
        old = valid_schedule(plant, self._baseline.schedule)
        if old and self._score_of(old) <= self._score_of(schedule):
            schedule, sequence = nearest_schedule(plant, self._baseline.schedule, [self._old_sequence], ())
        require_known_time(plant, schedule)
        if broken := check(plant, schedule, self._when):
            raise SystemFailure("\n".join(["The checker refused the plan. This is a bug in pharmsched.", *broken[:10]]))
        steadiness = self._baseline.steadiness
        plan = Plan(
            problem=with_open_choices(plant, self._offered),
            schedule=schedule,
            summary=summarize(plant, schedule),
            list_summary=None,
            options=self.options,
            history=tuple(progress.history),
            evaluations=progress.evaluations,
            seconds=progress.seconds,
            interrupted=interrupted,
            sequence=sequence,
            pricing=MovePricing(steadiness.price, 0, steadiness.moved_in(schedule, plant))
            if steadiness.price
            else None,
        )
        return self._with_changes(plan)

    def _score_of(self, schedule: Schedule) -> tuple[int, ...]:
        return ranked_score(self._plant, open_kpis(self._plant, schedule))

    def _least_upsetting(self) -> tuple[Schedule, Sequence]:
        """The best plan, unless the first holds the others up less: the search only estimates how far they slide."""
        best = self._joined(self.best)
        if slide(best[0], self._fixed) and self._first.solution != self.best.solution:
            with suppress(InputError):  # the first may break a rule
                return min(best, self._joined(self._first), key=lambda joined: slide(joined[0], self._fixed))
        return best

    def _joined(self, plan: Scored) -> tuple[Schedule, Sequence]:
        """The department's runs with the fixed ones, which slide where it is late for them."""
        division = self._division
        searched = division.own | division.added
        found = self._schedule(plan)
        runs = {run.id: run for run in found.operations if run.id in searched} | dict(self._fixed)
        own = tuple(step for step in sequence_of(self._evaluator, plan.solution) if step.operation in searched)
        parts = own, self._fixed_sequence
        joined = msgspec.structs.replace(found, operations=tuple(runs.values()))
        return nearest_schedule(self._plant, joined, interleaved(self._plant, parts, runs), division.fixed)

    def _with_changes(self, plan: Plan) -> Plan:
        department = self._department
        moved = self._moved_outside(plan.schedule)
        unfed = [run for run in moved if run.id in self._fixed and _times(run) != _times(self._fixed[run.id])]
        upset = [run for run in moved if run not in unfed]
        reasons = {run.id: f"it slides, as {department} cannot keep to this plan" for run in unfed}
        reasons |= {run.id: "it slides with the work before it" for run in upset}
        baseline = msgspec.structs.replace(self._baseline, reasons=reasons | self._baseline.reasons)
        changes = changes_from(baseline, plan.problem, plan.schedule)
        notices = (*changes.notices, *self._notices(plan.schedule, unfed, upset), *pricing_notices(plan))
        return replace(plan, changes=replace(changes, notices=notices), told=changes.told)

    def _moved_outside(self, schedule: Schedule) -> list[Placement]:
        """The others' steps that have not started, and have another machine or time than in the old plan."""
        told = self._baseline.told
        inside = {*self._division.own, *told.reported}
        ahead = (run for run in schedule.operations if run.start >= told.now and run.id not in inside)
        outside = (run for run in ahead if run.machine not in self._division.machines and run.id in self._planned)
        return in_order_of_time(run for run in outside if _times(run) != _times(self._planned[run.id]))

    def _notices(self, schedule: Schedule, unfed: list[Placement], upset: list[Placement]) -> Iterator[str]:
        department = self._department
        if unfed or upset:
            yield f"Only {department} is planned again, but the other departments cannot all keep their times."
        else:
            yield f"Only {department} is planned again. The other departments keep their machines and times."
        if upset:
            yield f"Their own actuals or changes move {self._moves(upset)}."
        if unfed:
            yield f"No plan was found in which {department} holds up none of them. That moves {self._moves(unfed)}."
        if added := [run.id for run in schedule.operations if run.id in self._division.added]:
            advice = "To fit them in sooner, replan the whole plant."
            yield f"New steps go behind the other departments' work: {listing(added, MOST_NAMED)}. {advice}"

    def _moves(self, runs: list[Placement]) -> str:
        department = {machine.id: machine.department for machine in self._plant.machines}
        where = listing(dict.fromkeys(department[run.machine] for run in runs))
        most = duration(max(abs(run.start - self._planned[run.id].start) for run in runs))
        return f"work in {where} by up to {most}: {listing([run.id for run in runs], MOST_NAMED)}"


def _times(run: Placement) -> tuple[str, int, int]:
    return run.machine, run.start, run.end
