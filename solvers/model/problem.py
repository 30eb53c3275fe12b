"""A scheduling problem, field for field as in the problem file, and the records that it is made of."""

from collections.abc import Iterator

from solvers.model.records.base import Interval, Record
from solvers.model.records.history import Clean, History, InitialState, Prepared
from solvers.model.records.jobs import Job, JobStatus, Lag, Operation, Postponed, RunEvent
from solvers.model.records.people import Choice, Option, Worker
from solvers.model.records.plant import (
    DEFAULT_DEPARTMENT,
    Buffer,
    CampaignLimit,
    Machine,
    Maintenance,
    Material,
    Receipt,
    Tool,
    ToolDowntime,
)

__all__ = [
    "DEFAULT_DEPARTMENT",
    "PROBLEM_FORMAT",
    "Buffer",
    "CampaignLimit",
    "Choice",
    "Clean",
    "History",
    "InitialState",
    "Interval",
    "Job",
    "JobStatus",
    "Lag",
    "Machine",
    "Maintenance",
    "Material",
    "Operation",
    "Option",
    "Postponed",
    "Prepared",
    "Problem",
    "Receipt",
    "Record",
    "RunEvent",
    "Tool",
    "ToolDowntime",
    "Worker",
]

PROBLEM_FORMAT = "pharmsched-problem/1"


class Problem(Record, frozen=True):
    """A plant and the jobs to schedule in it.

    Times are whole minutes from the start of the plan. An interval `(from, to)` includes `from` and leaves out `to`.

    Attributes:
        machines: The machines and rooms.
        jobs: The orders to schedule.
        workers: The people who form the crews.
        tools: The tools that operations hold.
        name: A title for the reports.
        start: Minute 0 as a local date and time with its offset, such as `2027-01-14T06:00+01:00`. With it,
            reports show local times.
        time_zone: The plant's time zone, such as `Europe/Rome`.
        objectives: The names of the KPIs that count first, after missed deadlines and hold times.
        materials: The materials that operations take.
        buffers: The ways between departments that take time, or hold only so many lots.
        history: The work that is done or frozen, in a replan.
        opening: What the history leaves to the search. Only preprocessing sets it.
        postponed: The jobs that are left out of the plan.
        dropped: The scrapped and cancelled jobs, whole. `jobs` has those of their steps that have run, with no dates.
        choices: The decisions about overtime and shifts that a plan must make.
        margin: The minutes by which each job should end before its date.
    """

    machines: tuple[Machine, ...]
    jobs: tuple[Job, ...]
    workers: tuple[Worker, ...] = ()
    tools: tuple[Tool, ...] = ()
    name: str = ""
    start: str | None = None
    time_zone: str | None = None
    objectives: tuple[str, ...] = ()
    materials: tuple[Material, ...] = ()
    buffers: tuple[Buffer, ...] = ()
    history: History | None = None
    opening: InitialState | None = None
    postponed: tuple[Postponed, ...] = ()
    dropped: tuple[Job, ...] = ()
    choices: tuple[Choice, ...] = ()
    margin: int = 0

    def operations(self) -> Iterator[tuple[Job, Operation]]:
        """Every operation with its job. An operation's place in this order is its number in the kernel."""
        return ((job, operation) for job in self.jobs for operation in job.operations)

    def departments(self) -> list[str]:
        """The names of the departments, in the order of their first machines."""
        return list(dict.fromkeys(machine.department for machine in self.machines))
