"""Follows one machine through the runs that stay, and gives each the clean that it is owed."""

from msgspec.structs import replace

from orchestrator.workflows.replan.hours import WorkingHours, length, spans
from orchestrator.workflows.replan.started_runs import Situation
from solvers.model.problem import Machine
from solvers.model.schedule import Placement, Segment, Setup, SetupKind


class MachineSequence:
    def __init__(self, machine: Machine, planned: list[Placement], situation: Situation, hours: WorkingHours) -> None:
        self.machine, self._planned, self._at, self._hours = machine, planned, situation, hours
        self._family, self._campaign = machine.last_family, machine.last_campaign
        self.runs: list[Placement] = []
        self.free_from = 0
        self._as_planned = True

    def take(self, run: Placement, family: str) -> None:
        planned = self._next_planned
        self._as_planned &= bool(planned and (planned.id, planned.end) == (run.id, run.end))
        self._campaign = self._campaign + 1 if run.setup.kind == "minor" and family == self._family else 1
        self._family, self.free_from = family, max(self.free_from, run.end)
        self.runs.append(run)

    @property
    def _next_planned(self) -> Placement | None:
        return self._planned[len(self.runs)] if len(self.runs) < len(self._planned) else None

    def suits(self, run: Placement, family: str, free_from: int) -> bool:
        """Whether the run's own setup is right after the runs so far."""
        segments = run.setup.segments
        if segments and not free_from <= segments[0].start <= segments[-1].end <= run.start:
            return False
        if self._at.stopped_at(self.machine.id, segments) is not None:
            return False
        # Cleaning times that have changed since say nothing about the past.
        if self._as_planned and run.start < self._at.now and (planned := self._next_planned) and planned.id == run.id:
            return True
        return free_from <= run.start and self._owed(run, family) == (run.setup.kind, length(spans(segments)))

    def cleaned(self, run: Placement, family: str, free_from: int) -> Placement | None:
        """The run with a setup that fits in front of it, if there is time for one."""
        if self.suits(run, family, free_from) and free_from <= run.start:
            return run
        kind, minutes = self._owed(run, family)
        planned_from = (run.setup.segments or run.segments)[0].start
        since = max(free_from, self._at.now if planned_from > self._at.now else 0)
        pieces = self._hours.cleaning(self.machine, since, run.start, minutes)
        if pieces is None or free_from > run.start:
            return None
        return replace(run, setup=Setup(kind, tuple(Segment(*piece) for piece in pieces)))

    def squeezed(self, run: Placement, family: str) -> Placement:
        """The run did take place, so its setup gets whatever time there was."""
        kind, minutes = self._owed(run, family)
        since = max(self.free_from, run.start - minutes)
        return replace(run, setup=Setup(kind, (Segment(since, run.start),) if since < run.start else ()))

    def _owed(self, run: Placement, family: str) -> tuple[SetupKind, int]:
        machine, limit = self.machine, self.machine.max_campaign
        if self._family is None:
            return "none", 0
        if family == self._family and run.setup.kind != "major" and (limit is None or self._campaign < limit):
            return "minor", machine.minor_clean
        return "major", machine.changeovers.get(self._family, {}).get(family, machine.major_clean)
