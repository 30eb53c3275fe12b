"""A finished, checked plan."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

from orchestrator.inputs.tables.model import PlantTables
from orchestrator.planning.options import Options
from orchestrator.planning.plan_diff import Changes, ReplanInputs
from orchestrator.planning.progress import Milestone
from orchestrator.planning.robustness import Robustness
from orchestrator.planning.shifts.points import CostPoint
from orchestrator.planning.steadiness import MovePricing
from solvers.analysis.bins import Traffic, traffic
from solvers.analysis.kpis import Summary
from solvers.analysis.open_work import open_kpis
from solvers.analysis.shortages import Shortage, shortages
from solvers.model.choices import with_chosen
from solvers.model.objectives import OBJECTIVES, ranked_objectives, value_of
from solvers.model.problem import Problem
from solvers.model.schedule import Kpis, Schedule

if TYPE_CHECKING:
    from solvers.construction.warm_start import Sequence


@dataclass(frozen=True)
class Plan:
    """A schedule that has passed the checker, with its problem and how it was found.

    Attributes:
        problem: The problem that was planned.
        schedule: When and where each operation runs, and the KPIs.
        summary: The figures of the open work, in the plant and in each department.
        list_summary: The same for the `edd` list schedule, to compare with. None if that is infeasible.
        options: The options of the search.
        history: The best score over the time of the search.
        evaluations: How many solutions the search judged.
        seconds: How long the search took.
        interrupted: Whether the search was stopped before its budget was spent.
        bound: No plan scores less in any part of the `score()` of `open_kpis`. Empty if unknown.
        sequence: The order and the machines of the operations, for a later warm start.
        changes: After a replan, the differences from the plan that it began from.
        tables: The tables that the problem was built from, if it was.
        pricing: What the price of moves has done, if they had one.
        told: What the replans that led to it were told, and their archive. None if there was no replan.
        further_bounds: Like `bound`, for the KPIs that only some problems have, by their names.
        cost_points: With choices of shifts, the best plans found at a few costs, the cheapest first and this one last.
        robustness: How a robust plan does in fresh samples. None for any other plan.
    """

    problem: Problem
    schedule: Schedule
    summary: Summary
    list_summary: Summary | None
    options: Options
    history: tuple[Milestone, ...]
    evaluations: int
    seconds: float
    interrupted: bool = False
    bound: tuple[int, ...] = ()
    sequence: "Sequence" = ()
    changes: Changes | None = None
    tables: PlantTables | None = field(default=None, repr=False)
    pricing: MovePricing | None = None
    told: ReplanInputs | None = field(default=None, repr=False)
    further_bounds: dict[str, int] = field(default_factory=dict)
    cost_points: tuple[CostPoint, ...] = ()

    @property
    def as_chosen(self) -> "Plan":
        """The plan whose problem has the shifts and the open times of the options that the schedule takes."""
        return replace(self, problem=with_chosen(self.problem, self.schedule.chosen)) if self.problem.choices else self

    robustness: Robustness | None = None

    @cached_property
    def open_kpis(self) -> Kpis:
        """The KPIs of the work that is not done. Those of the schedule count the past too."""
        return open_kpis(self.problem, self.schedule)

    @property
    def bounds(self) -> dict[str, int]:
        """The known lower bound of each objective, and of the `overrun`, by name."""
        return dict(zip(("overrun", *OBJECTIVES), self.bound, strict=False)) | self.further_bounds

    @property
    def is_proven(self) -> bool:
        """Whether it is at the lower bound in every KPI that counts."""
        bounds = self.bounds
        names = ("overrun", *ranked_objectives(self.problem))
        return bool(self.bound) and all(value_of(self.open_kpis, name) == bounds.get(name, 0) for name in names)

    @cached_property
    def traffic(self) -> list[Traffic]:
        """The lots on the way between departments. Empty for a plant with one department and no buffers."""
        if len(self.problem.departments()) < 2 and not self.problem.buffers:
            return []
        return traffic(self.problem, self.schedule.by_id())

    @cached_property
    def shortages(self) -> list[Shortage]:
        """The shortages of materials in this schedule."""
        return shortages(self.problem, self.schedule)
