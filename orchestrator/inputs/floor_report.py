"""What the shop floor reports: steps, orders, cleans, maintenance, pins and downtime. Times are minutes of the plan."""

from dataclasses import dataclass, field
from typing import NamedTuple

from msgspec import Struct

from orchestrator.inputs.tables.actuals import OrderStatus, Status


class Actual(NamedTuple):
    """What the shop floor reports about one operation. Times are minutes of the plan, and None if not given.

    Attributes:
        operation: The operation's id.
        status: "done", "running" or "not started".
        machine: The machine that it ran on. None: as planned.
        start: When its run began.
        end: When it ended or, if it is running, is expected to end.
        remaining: The working minutes that a running operation has left.
        stopped: The minutes that it stood still in working hours.
    """

    operation: str
    status: Status
    machine: str | None = None
    start: int | None = None
    end: int | None = None
    remaining: int | None = None
    stopped: int = 0


class OrderEvent(NamedTuple):
    """What has become of a whole order.

    Attributes:
        order: The order's id.
        status: "scrapped", "cancelled", "on hold" or "released".
        start: When a hold began.
        end: When the order was dropped, or when its hold ends.
    """

    order: str
    status: OrderStatus
    start: int | None = None
    end: int | None = None


class CleanReport(NamedTuple):
    """A clean that was done, or a planned one that was not.

    Attributes:
        machine: The machine. None: that on which the operation is planned.
        operation: The operation that it is for. None: the machine's next.
        start: When it began.
        end: When it ended, or is expected to. None if it was not done.
    """

    machine: str | None
    operation: str | None
    start: int | None = None
    end: int | None = None


@dataclass(frozen=True)
class FloorReport:
    """The rows of a file of actuals.

    Attributes:
        steps: The last row of each step.
        parts: For each step that has changed its machine, its earlier rows in order of time.
        orders: The rows about whole orders, in the order of the file.
        cleans: The rows about cleans.
        recleans: The rows about second cleans.
        maintenance: The rows about maintenance, each with the task's id in place of an operation's.
    """

    steps: list[Actual] = field(default_factory=list)
    parts: dict[str, list[Actual]] = field(default_factory=dict)
    orders: list[OrderEvent] = field(default_factory=list)
    cleans: list[CleanReport] = field(default_factory=list)
    recleans: list[CleanReport] = field(default_factory=list)
    maintenance: list[Actual] = field(default_factory=list)


class Pin(NamedTuple):
    """An operation that the planner has fixed to a machine, a start, or both.

    Attributes:
        operation: The operation's id.
        machine: The machine that it must run on. None: any.
        start: The minute at which its run must begin. None: any.
    """

    operation: str
    machine: str | None = None
    start: int | None = None


class Outage(Struct, frozen=True):
    """A time in which a resource is down.

    Attributes:
        resource: A machine, worker, tool, department, calendar or rota.
        start: The minute at which it goes down.
        end: The minute at which it is back.
        reason: The user's own note.
        copies: For a tool or a head count, how many are away. None: all.
    """

    resource: str
    start: int
    end: int
    reason: str = ""
    copies: int | None = None
