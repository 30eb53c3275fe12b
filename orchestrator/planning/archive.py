"""The archive: finished orders, and other records of the past, that have left a plan.

It is a series of batches, one for each replan that archived something. Each is a line of JSON that is compressed by
itself, so a replan adds its own to the bytes of the others.
"""

import gzip
import hashlib
import zlib
from collections.abc import Iterable
from functools import lru_cache

import msgspec
from msgspec import Struct, field

from orchestrator.inputs.actuals import Outage
from orchestrator.inputs.tables.model import DowntimeRow, ExtraShiftRow, OrderRow
from orchestrator.stored import Stored
from solvers.errors import InputError
from solvers.gc_pause import collector_paused
from solvers.model.problem import Interval, Job, Receipt
from solvers.model.schedule import Placement
from solvers.model.setups import Campaign

ARCHIVE = "archive.jsonl.gz"


class ArchivedOrder(Struct, frozen=True, omit_defaults=True):
    """An order that has left the plan.

    Attributes:
        job: The whole job.
        runs: The runs of its steps. A scrapped or cancelled order lacks some or all.
        reported: The steps whose times came from the actuals. The others are taken to have gone as planned.
        row: Its row in the orders table, if the plan had one.
    """

    job: Job
    runs: tuple[Placement, ...]
    reported: tuple[str, ...] = ()
    row: OrderRow | None = None

    @property
    def end(self) -> int:
        """The minute at which its last run ended; 0 if it has none."""
        return max((run.end for run in self.runs), default=0)


class Batch(Stored, frozen=True, omit_defaults=True, tag="pharmsched-archive/1"):
    """What one replan has archived. Times are minutes of the plan.

    Attributes:
        start: Minute 0 as a local date and time, if the plan has dates.
        now: The minute of the replan.
        until: The orders were finished, and the receipts had come, by this minute.
        since: The plan keeps its calendars and downtime from this minute on.
        orders: The orders.
        csv: Their lines in archive.csv.
        campaigns: For each machine that lost a run, the campaign that is open before the runs that it has left.
        receipts: The receipts of each material.
        outages: The breakdowns and absences that replans were told.
        downtime: The rows of the plant's downtime table.
        extra_shifts: The rows of its table of extra shifts.
        closed: The closed times of each machine.
        shifts: The shifts of each worker.
    """

    start: str | None
    now: int
    until: int
    since: int
    orders: tuple[ArchivedOrder, ...]
    csv: str
    campaigns: dict[str, Campaign]
    receipts: dict[str, list[Receipt]] = field(default_factory=dict)
    outages: tuple[Outage, ...] = ()
    downtime: tuple[DowntimeRow, ...] = ()
    extra_shifts: tuple[ExtraShiftRow, ...] = ()
    closed: dict[str, list[Interval]] = field(default_factory=dict)
    shifts: dict[str, list[Interval]] = field(default_factory=dict)


class Archive(Struct, frozen=True, omit_defaults=True):
    """A plan's archive.

    Attributes:
        orders: How many orders it has.
        until: The `until` of its last batch.
        since: The `since` of its last batch.
        size: The length of `data`.
        sha256: The hash of `data`.
        data: The compressed batches. In a plan's folder they are a file of their own.
    """

    orders: int
    until: int
    since: int
    size: int
    sha256: str
    data: bytes = b""

    def __repr__(self) -> str:
        return f"Archive(orders={self.orders}, size={self.size})"


def extended(archive: Archive | None, batch: Batch) -> Archive:
    """The archive with one more batch."""
    data = (archive.data if archive else b"") + gzip.compress(msgspec.json.encode(batch) + b"\n", mtime=0)
    orders = (archive.orders if archive else 0) + len(batch.orders)
    return Archive(orders, batch.until, batch.since, len(data), hashlib.sha256(data).hexdigest(), data)


@lru_cache(maxsize=1)  # A replan asks several times.
@collector_paused()
def batches_in(data: bytes) -> tuple[Batch, ...]:
    """The batches in an archive's bytes, the oldest first. Raises InputError if they cannot be read."""
    try:
        return tuple(msgspec.json.Decoder(Batch).decode_lines(gzip.decompress(data)))
    except (msgspec.DecodeError, OSError, EOFError, zlib.error) as error:
        raise InputError(f"{ARCHIVE}: is damaged, or of another version of pharmsched: {error}") from None


class _Lines(Struct):
    csv: str


def csv_lines_in(data: bytes) -> str:
    """The `csv` of all batches of a sound archive. It is far quicker than `batches_in`."""
    return "".join(batch.csv for batch in msgspec.json.Decoder(_Lines).decode_lines(gzip.decompress(data)))


def orders_in(batches: Iterable[Batch]) -> dict[str, ArchivedOrder]:
    """The orders of these batches, by id."""
    return {order.job.id: order for batch in batches for order in batch.orders}
