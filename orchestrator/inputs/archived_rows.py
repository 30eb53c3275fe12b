"""Leaves out the rows of actuals and pins that are about archived work, as an export that only grows has them."""

from collections.abc import Iterable, Iterator, Sequence
from typing import TypeVar

from orchestrator.inputs.tables.actuals import ActualRow, StepRow
from orchestrator.inputs.tables.cells import quoted
from orchestrator.inputs.tables.findings import Findings, Spot
from orchestrator.inputs.tables.names import Names
from solvers.model.problem import Job, Problem

Rows = TypeVar("Rows", bound=StepRow)

_STOPS = ("scrapped", "cancelled", "on hold")


class ArchivedRows:
    """The archived jobs of a plan, by the names that a row may give them.

    Attributes:
        until: The minute before which a machine's runs may be archived.
    """

    def __init__(self, jobs: Iterable[Job], live: Problem, until: int) -> None:
        self.until = until
        self._jobs = {job.id: job for job in jobs}
        self._owners = {op.id: job for job in self._jobs.values() for op in job.operations}
        self._orders = Names("order", [*self._jobs, *(job.id for job in live.jobs)])
        self._steps = Names("operation", [*self._owners, *(op.id for _, op in live.operations())])

    def others(self, rows: Sequence[Rows], place: str, findings: Findings) -> Iterator[Rows]:
        """The rows that are not about an archived job. One warning stands for the rest."""
        stopped: dict[str, ActualRow] = {}
        for row in rows:
            if (job := self._job_of(row)) is None:
                yield row
                continue
            cause = f"{quoted(job.id)} is archived, so the row is left out"
            findings.warn(Spot(place, row.row, "order" if row.order else "step"), cause, "archived")
            if isinstance(row, ActualRow) and row.status in (*_STOPS, "released") and not job.is_dropped:
                stopped[job.id] = row
        for name, last in stopped.items():
            if last.status in ("scrapped", "cancelled") or (last.status == "on hold" and last.end is None):
                cause = f"{quoted(name)} was archived as finished, so {last.status!r} does not stop orders that need it"
                findings.warn(Spot(place, last.row, "status"), f"{cause}; put those on hold")

    def _job_of(self, row: StepRow) -> Job | None:
        if row.order:
            return self._jobs.get(self._orders.find(row.order) or "")
        return self._owners.get(self._steps.find(row.operation or "") or "")
