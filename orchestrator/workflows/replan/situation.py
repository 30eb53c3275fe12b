"""The old plan and the plant at the time of a replan."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from orchestrator.clock import clock_of, time_text
from orchestrator.inputs.actuals import Outage
from orchestrator.inputs.floor_report import CleanReport
from orchestrator.workflows.replan.order_states import OrderStates
from orchestrator.workflows.replan.records import OldPlan
from orchestrator.workflows.replan.reported_maintenance import ReportedMaintenance
from orchestrator.workflows.replan.stoppages import Stoppages
from solvers.model.problem import Job, Machine, Operation, Problem
from solvers.model.schedule import Placement, Segment
from solvers.model.tools import MissingTools
from solvers.preprocessing.working_hours import Crew, crew_of_clean, within

MOST_NAMED = 8  # ids in one notice


@dataclass(frozen=True)
class Situation:
    """The old plan and the plant at the time of a replan.

    Attributes:
        old: The plan that was being worked to. Its problem has every job whole, so its schedule may lack some steps.
        problem: The new problem, with no history yet.
        now: The minute from which the plan may change.
        frozen_until: The runs that start before this minute are held if they can be.
        outages: All reported breakdowns and absences.
        staffed: The new problem with the hours of the old plan's options.
        stoppages: The hours that machines have lost or gained.
        machines: The machines that the plant still has.
        states: Which orders are scrapped, cancelled or on hold.
        cleans: For each machine, the reports of its cleans.
        recleans: The same for its second cleans.
        maintenance: The maintenance that is reported.
        rework: The steps that have been added to lots that have begun.
    """

    old: OldPlan
    problem: Problem
    now: int
    frozen_until: int
    outages: Sequence[Outage]
    staffed: Problem
    stoppages: Stoppages
    machines: frozenset[str]
    states: OrderStates
    cleans: dict[str, list[CleanReport]]
    recleans: dict[str, list[CleanReport]]
    maintenance: ReportedMaintenance
    rework: frozenset[str]

    @cached_property
    def steps(self) -> dict[str, tuple[Job, Operation]]:
        """Each operation of the new problem with its job, by its id."""
        return {op.id: (job, op) for job, op in self.problem.operations()}

    @cached_property
    def old_steps(self) -> dict[str, tuple[Job, Operation]]:
        """The same for the old problem."""
        return {op.id: (job, op) for job, op in self.old.problem.operations()}

    @cached_property
    def old_runs(self) -> dict[str, Placement]:
        """The old plan's runs, by operation."""
        return self.old.schedule.by_id()

    @cached_property
    def _missing_tools(self) -> MissingTools:
        return MissingTools(self.problem)

    def when(self, minute: int) -> str:
        """A minute as the planner reads it."""
        return time_text(clock_of(self.problem), minute)

    def crew_for(self, operation: str) -> Crew:
        """The crew that an operation's run needs."""
        return Crew(self.steps[operation][1].crew if operation in self.steps else None)

    def stopped_at(self, machine: str, segments: Iterable[Segment], crew: Crew) -> int | None:
        """The first minute of the segments at which work with this crew is stopped, if there is one."""
        for segment in segments:
            if stops := within(self.stoppages.lost(machine, crew), segment.start, segment.end):
                return stops[0][0]
        return None

    def stop_of(self, run: Placement) -> int | None:
        """`stopped_at` for a run."""
        return self.stopped_at(run.machine, run.segments, self.crew_for(run.id))

    def is_taken(self, machine: Machine, clean: Sequence[Segment]) -> bool:
        """Whether a stoppage or reported maintenance has the machine during this clean."""
        stop = self.stopped_at(machine.id, clean, crew_of_clean(machine, clean))
        return stop is not None or self.maintenance.during(machine.id, clean) is not None

    def is_stopped(self, run: Placement) -> bool:
        """Whether the run finds its machine taken, or meets a time when all copies of one of its tools are away."""
        if self.stop_of(run) is not None or self.maintenance.during(run.machine, run.segments):
            return True
        return self._missing_tools.first_during(self.steps[run.id][1].tools, run.start, run.end) is not None
