"""The archive's files in a plan's folder: its record, and archive.csv for people."""

import hashlib
from collections.abc import Collection, Sequence
from contextlib import suppress
from pathlib import Path

from orchestrator.clock import Clock, minute_or_date
from orchestrator.csv_text import report_csv
from orchestrator.files import write_files
from orchestrator.planning.archive import ARCHIVE, Archive, ArchivedOrder, batches_in, csv_lines_in, orders_in
from orchestrator.planning.plan_diff import crew_of
from orchestrator.reports.orders import OrderResult
from orchestrator.stored import read_stored_bytes
from solvers.errors import InputError
from solvers.model.schedule import Placement

ARCHIVE_CSV = "archive.csv"

# An archive holds finished lines, so these are part of its format.
_HEADER = (
    *("order", "product", "quantity", "order_status", "order_due", "order_deadline", "order_finish"),
    *("order_late_minutes", "operation", "machine", "family", "start", "end", "minutes", "crew", "reported"),
    *("clean", "clean_start", "clean_end", "clean_crew", "materials", "start_minute", "end_minute"),
)


def archive_lines(orders: Sequence[ArchivedOrder], clock: Clock | None) -> str:
    """The lines of archive.csv for these orders: one for each run, or one for an order that never ran."""
    return report_csv(row for order in orders for row in _rows(order, clock)).decode("utf-8-sig")


def _rows(order: ArchivedOrder, clock: Clock | None) -> list[list[object]]:
    job = order.job
    result = OrderResult(job, job.release, 0, order.end, is_finished=True)
    finish = None if job.is_dropped else order.end
    dates = (minute_or_date(clock, minute) for minute in (job.due, job.deadline, finish))
    status = job.status if job.is_dropped else result.status
    quantity = None if job.quantity is None else f"{job.quantity:.12g}"
    head = [job.id, job.product, quantity, status, *dates, None if job.is_dropped else result.lateness]
    steps = {op.id: op for op in job.operations}

    def times(run: Placement) -> list[object]:
        return [minute_or_date(clock, run.start), minute_or_date(clock, run.end)]

    def clean(run: Placement) -> list[object]:
        if not (parts := run.setup.segments):
            return [None] * 4
        start, end = (minute_or_date(clock, minute) for minute in (parts[0].start, parts[-1].end))
        return [run.setup.kind, start, end, "|".join(crew_of(parts))]

    def row(run: Placement) -> list[object]:
        op = steps[run.id]
        minutes = sum(part.end - part.start for part in run.segments)
        work = [minutes, "|".join(crew_of(run.segments)), "yes" if run.id in order.reported else "no"]
        taken = "|".join(f"{name}: {amount:.12g}" for name, amount in op.materials.items())
        return [
            *head,
            run.id,
            run.machine,
            job.family_of(op),
            *times(run),
            *work,
            *clean(run),
            taken,
            run.start,
            run.end,
        ]

    return list(map(row, order.runs)) or [[*head, *[None] * (len(_HEADER) - len(head))]]


def archive_files(archive: Archive | None) -> dict[str, bytes]:
    """The contents of the archive's two files; none if there is no archive."""
    if archive is None:
        return {}
    return {ARCHIVE: archive.data, ARCHIVE_CSV: report_csv([_HEADER]) + csv_lines_in(archive.data).encode()}


def set_aside(folder: Path, archive: Archive | None, live: Collection[Placement]) -> list[str]:
    """Keep the folder's archive under another name, if a plan with this archive and these runs would lose any of it.

    Returns the files that such a plan leaves stale.
    """
    earlier = read_stored_bytes(folder / ARCHIVE)
    if earlier is None:
        return []
    data = archive.data if archive else b""
    if not data.startswith(earlier) and not _is_covered(earlier, data, live):
        stem = f"archive-{hashlib.sha256(earlier).hexdigest()[:8]}"
        copies = {f"{stem}.jsonl.gz": earlier, f"{stem}.csv": read_stored_bytes(folder / ARCHIVE_CSV)}
        write_files(folder, {name: content for name, content in copies.items() if content is not None})
    return [] if archive else [ARCHIVE, ARCHIVE_CSV]


def _is_covered(earlier: bytes, data: bytes, live: Collection[Placement]) -> bool:
    """Whether all orders of the earlier archive are in the new one, or have their runs in the plan."""
    with suppress(InputError):
        kept = orders_in(batches_in(data))
        runs = set(live)
        orders = orders_in(batches_in(earlier))
        return all(kept.get(name) == one or (one.runs and runs.issuperset(one.runs)) for name, one in orders.items())
    return False
