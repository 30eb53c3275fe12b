"""What is known of runs and plans. Other builds read these from Redis, so fields may be added but not changed."""

from typing import TYPE_CHECKING, Literal
from zlib import crc32

from msgspec import Struct

from solvers.analysis.kpis import Figures, Summary
from workers.wire import Announcement

if TYPE_CHECKING:
    from solvers.model.schedule import Kpis

# What-ifs and tuning have series of their own, so that they cannot pass for tonight's plan.
COMMANDS = ("solve", "scenarios", "tune", "promise", "api")
Ending = Literal["succeeded", "interrupted", "failed"]
State = Literal["running", "lost"] | Ending

MAX_DEPARTMENTS = 50
LONGEST_LABEL = 60


class PlanFigures(Struct, frozen=True):
    """The KPIs of a plan, for the plant and for its departments. Times are minutes."""

    deadline_overrun: int
    wait_overrun: int
    plant: Figures
    departments: dict[str, Figures]  # the largest, by their labels
    department_count: int


class RunStatus(Struct, frozen=True, kw_only=True):
    """What a run last reported of itself. Moments are Unix times, by the server's clock."""

    id: str
    command: str
    state: State
    host: str
    build: str
    started: float
    last_seen: float
    last_progress: float
    progress: float = 0.0  # the share of its budget that is used
    phase: str = ""
    pending_tasks: int = 0
    evaluations: int = 0
    plan: PlanFigures | None = None  # the best so far


class LatestResults(Struct, frozen=True):
    """When a run of one command last succeeded and last failed, and the last plan that one wrote."""

    success: float = 0.0
    failure: float = 0.0
    plan: PlanFigures | None = None  # the last one written


class RunHistory(Struct, frozen=True):
    """The known runs, the totals of their counts, and each command's latest results."""

    runs: list[RunStatus]
    counts: dict[str, int]  # see orchestrator.cluster.counters
    latest: dict[str, LatestResults]


class QueueStatus(Struct, frozen=True):
    """The task queue of one build."""

    build: str
    depth: int
    oldest_wait_seconds: float


class Capacity(Struct, frozen=True):
    """The live workers and the task queues."""

    workers: list[Announcement]
    queues: list[QueueStatus]


def figures_of(kpis: "Kpis", summary: Summary) -> PlanFigures:
    """The figures to publish for a plan, with only its largest departments."""
    largest = sorted(summary.departments.items(), key=lambda entry: -entry[1].operations)[:MAX_DEPARTMENTS]
    departments = {_label(name): figures for name, figures in largest}
    return PlanFigures(kpis.deadline_overrun, kpis.wait_overrun, summary.plant, departments, len(summary.departments))


def _label(name: str) -> str:
    """A name as a short, printable label. One that had to change gets a checksum, so that it stays unique."""
    label = "".join(char if char.isprintable() else " " for char in name[:LONGEST_LABEL])
    return name if name and label == name else f"{label}~{crc32(ascii(name).encode()):08x}"
