"""The old plan, as it is read from its folder and as a replan stores it."""

from dataclasses import dataclass
from pathlib import Path

from msgspec import field

from orchestrator.inputs.archived_rows import ArchivedRows
from orchestrator.inputs.plan_folder import read_plan_folder
from orchestrator.inputs.tables.model import PlantTables
from orchestrator.planning.archive import ArchivedOrder, Batch, batches_in, orders_in
from orchestrator.planning.plan_diff import ReplanInputs
from orchestrator.planning.steadiness import Steadiness
from orchestrator.runs.plan_records import Steps, read_steps, read_tables
from orchestrator.runs.told_file import read_told
from orchestrator.stored import Stored
from orchestrator.workflows.replan.pins import pins_in
from solvers.model.choices import with_chosen
from solvers.model.problem import Problem
from solvers.model.schedule import Schedule

LIVE_PAST = 7 * 24 * 60  # minutes; so long finished work stays in the plan, and can still be corrected


class Baseline(Stored, frozen=True, tag="pharmsched-baseline/1"):
    """The old plan as a replan stores it, since the new plan may replace it on the disk.

    Attributes:
        schedule: The old schedule. Its options are a whole combination of those that the new problem offers.
        orders: The order of each of its operations.
        sequence: The old plan as a start for the search.
        frozen_until: The minute at which the freeze ends.
        told: What the planner has told this replan and the earlier ones.
        reasons: By operation, why a run that would have stayed is planned again.
        notices: What was assumed or dropped, in sentences for the planner.
        move_price: The minutes of lateness that one move is worth.
        task_reasons: The same as `reasons` for maintenance.
        places: For each record of a step with no machine in the old plan, the name that users see.
        old_options: The options that the old plan took, whether or not they are still on offer.
    """

    schedule: Schedule
    orders: dict[str, str]
    sequence: Steps
    frozen_until: int
    told: ReplanInputs
    reasons: dict[str, str]
    notices: tuple[str, ...]
    move_price: int = 0
    task_reasons: dict[str, str] = field(default_factory=dict)
    places: dict[str, str] = field(default_factory=dict)
    old_options: dict[str, str] = field(default_factory=dict)

    @property
    def steadiness(self) -> Steadiness:
        """The old plan and the price of moves, for the search."""
        return Steadiness(self.schedule.by_id(), self.move_price, self.schedule)


@dataclass(frozen=True)
class OldPlan:
    """A plan that was read from its folder.

    Attributes:
        problem: Its problem.
        schedule: Its schedule.
        tables: The plant tables that it was made from, or None for a problem file.
        told: What the planner has told the replans that led to it.
        sequence: The order in which its search placed the steps. Empty if it came without one.
    """

    problem: Problem
    schedule: Schedule
    tables: PlantTables | None
    told: ReplanInputs
    sequence: Steps = ()

    @property
    def staffed(self) -> Problem:
        """Its problem with the hours of the options that it takes."""
        return with_chosen(self.problem, self.schedule.chosen)

    @property
    def batches(self) -> tuple[Batch, ...]:
        """The batches of its archive."""
        return batches_in(self.told.archive.data) if self.told.archive else ()

    @property
    def archived(self) -> dict[str, ArchivedOrder]:
        """The orders in its archive, by id."""
        return orders_in(self.batches)

    def archived_rows(self, live: Problem) -> ArchivedRows | None:
        """What tells a file's rows about archived orders from those about this problem. None with no archive."""
        if (archive := self.told.archive) is None:
            return None
        return ArchivedRows((order.job for order in self.archived.values()), live, archive.until)


def read_old_plan(folder: Path) -> OldPlan:
    """Read the plan in this folder, with its tables and what its replans were told."""
    problem, schedule = read_plan_folder(folder)
    told = _read_told(folder, problem)
    return OldPlan(problem, schedule, read_tables(folder), told, read_steps(folder))


def _read_told(folder: Path, problem: Problem) -> ReplanInputs:
    history = problem.history
    if history is None:
        return read_told(folder, problem) or ReplanInputs()
    if stored := read_told(folder, problem):
        return stored
    # A history that comes without its record counts as reported.
    started = tuple(run.id for run in history.operations if run.start < history.now)
    tasks = tuple(name for name, segments in history.maintenance.items() if segments[0].start < history.now)
    return ReplanInputs(now=history.now, reported=started, pins=pins_in(problem), maintenance=tasks)
