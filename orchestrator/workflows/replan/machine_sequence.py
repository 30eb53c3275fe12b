"""Follows one machine through the runs that stay, and gives each the clean that it is owed."""

from msgspec.structs import replace

from orchestrator.workflows.replan.started_runs import Situation
from solvers.model.problem import Machine
from solvers.model.schedule import Placement, Segment, Setup, SetupKind
from solvers.model.setups import clean_owed, opening_campaign
from solvers.preprocessing.working_hours import WorkingHours, length, segments_of, spans


class MachineSequence:
    """The runs that stay on one machine so far, and the state in which they leave it.

    Attributes:
        runs: The runs, in order of time.
        free_from: The minute at which the last of them ends.
    """

    def __init__(self, machine: Machine, planned: list[Placement], situation: Situation, hours: WorkingHours) -> None:
        self.machine = machine
        self._planned = planned
        self._situation = situation
        self._hours = hours
        self._campaign = opening_campaign(machine)
        self.runs: list[Placement] = []
        self.free_from = 0
        self._as_planned = True

    def append(self, run: Placement, family: str) -> None:
        """Add a run that has its setup."""
        planned = self._next_planned
        self._as_planned &= bool(planned and (planned.id, planned.end) == (run.id, run.end))
        self._campaign = self._campaign.after(run.setup.kind, family)
        self.free_from = max(self.free_from, run.end)
        self.runs.append(run)

    @property
    def _next_planned(self) -> Placement | None:
        return self._planned[len(self.runs)] if len(self.runs) < len(self._planned) else None

    def has_right_setup(self, run: Placement, family: str, free_from: int) -> bool:
        """Whether the run's own setup is the one that is owed after the runs so far, and fits behind `free_from`."""
        segments = run.setup.segments
        if segments and not free_from <= segments[0].start <= segments[-1].end <= run.start:
            return False
        if self._situation.stopped_at(self.machine.id, segments) is not None:
            return False
        # Cleaning times that have changed since say nothing about the past.
        planned = self._next_planned
        if self._as_planned and planned and planned.id == run.id and run.start < self._situation.now:
            return True
        return free_from <= run.start and self._owed(run, family) == (run.setup.kind, length(spans(segments)))

    def with_setup(self, run: Placement, family: str, free_from: int) -> Placement | None:
        """The run with a setup that fits in front of it, or None if there is no time for one."""
        if free_from > run.start:
            return None
        if self.has_right_setup(run, family, free_from):
            return run
        kind, minutes = self._owed(run, family)
        planned_from = (run.setup.segments or run.segments)[0].start
        # A clean that was planned for later cannot move into the past.
        now = self._situation.now
        since = max(free_from, now) if planned_from > now else free_from
        pieces = self._hours.cleaning(self.machine, since, run.start, minutes)
        if pieces is None:
            return None
        return replace(run, setup=Setup(kind, segments_of(pieces)))

    def with_short_setup(self, run: Placement, family: str) -> Placement:
        """The run with a setup in whatever time there was, for a run that did take place."""
        kind, minutes = self._owed(run, family)
        since = max(self.free_from, run.start - minutes)
        segments = (Segment(since, run.start),) if since < run.start else ()
        return replace(run, setup=Setup(kind, segments))

    def _owed(self, run: Placement, family: str) -> tuple[SetupKind, int]:
        return clean_owed(self.machine, self._campaign, family, early_major=run.setup.kind == "major")
