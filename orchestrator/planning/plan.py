"""A finished, checked plan."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from orchestrator.inputs.tables.model import PlantTables
from orchestrator.planning.options import Options
from orchestrator.planning.plan_diff import Changes
from orchestrator.planning.progress import Milestone
from solvers.analysis.bins import Traffic, traffic
from solvers.analysis.kpis import Summary
from solvers.analysis.shortages import Shortage, shortages
from solvers.model.problem import Problem
from solvers.model.schedule import Schedule

if TYPE_CHECKING:
    from solvers.construction.warm_start import Sequence


@dataclass(frozen=True)
class Plan:
    problem: Problem
    schedule: Schedule
    summary: Summary
    list_summary: Summary | None  # of the `edd` schedule; None if that does not fit into the shifts
    options: Options
    history: tuple[Milestone, ...]
    evaluations: int
    seconds: float
    interrupted: bool = False
    bound: tuple[int, ...] = ()  # no plan scores less in any part of Kpis.score(); empty if unknown
    sequence: "Sequence" = ()  # for a later warm start
    changes: Changes | None = None  # against the plan that a replan began from
    tables: PlantTables | None = field(default=None, repr=False)  # that the problem was built from

    @cached_property
    def traffic(self) -> list[Traffic]:
        if len(self.problem.departments()) < 2 and not self.problem.buffers:
            return []
        return traffic(self.problem, {placement.id: placement for placement in self.schedule.operations})

    @cached_property
    def shortages(self) -> list[Shortage]:
        return shortages(self.problem, self.schedule)
