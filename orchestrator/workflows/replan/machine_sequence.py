"""Follows one machine through the runs that stay, and gives each the clean that it is owed."""

from msgspec.structs import replace

from orchestrator.inputs.floor_report import CleanReport
from orchestrator.workflows.replan.situation import Situation
from solvers.model.limits import MAX_MINUTES
from solvers.model.problem import Clean, Machine
from solvers.model.schedule import Placement, Segment, Setup, SetupKind
from solvers.model.setups import clean_owed, opening_campaign, serves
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
        clean = self.old_clean()
        if clean and clean.setup == run.setup and segments[-1].end <= run.start:
            return serves(self.machine, self._campaign.family or "", clean, family)
        if segments and not free_from <= segments[0].start <= segments[-1].end <= run.start:
            return False
        if self._situation.stopped_at(self.machine.id, segments) is not None:
            return False
        # Cleaning times that have changed since say nothing about the past.
        planned = self._next_planned
        if self._as_planned and planned and planned.id == run.id and run.start < self._situation.now:
            return True
        return free_from <= run.start and self._owed(run, family) == (run.setup.kind, length(spans(segments)))

    def could_clean_for(self, run: Placement, family: str, free_from: int) -> bool:
        """Whether the run's planned clean can have begun on time, and is the one that is owed after the runs so far."""
        segments = run.setup.segments
        if segments[0].start < free_from or self._situation.stopped_at(self.machine.id, segments) is not None:
            return False
        kind, minutes = self._owed(run, family)
        # Cleaning times that have changed since say nothing about a clean that is over.
        is_over_as_planned = self._as_planned and self._next_planned == run and segments[-1].end <= self._situation.now
        return kind == run.setup.kind and (is_over_as_planned or minutes == length(spans(segments)))

    def old_clean(self) -> Clean | None:
        """The clean that stood on the machine in the old plan, if the runs so far leave it standing."""
        situation = self._situation
        history = situation.old.problem.history
        clean = next((own for own in history.cleans if own.machine == self.machine.id), None) if history else None
        if clean is None or not clean.setup.segments or self._campaign.family is None:
            return None
        began = clean.setup.segments[0].start
        before = [run.id for run in self._planned if run.end <= began][-1:]
        if [run.id for run in self.runs[-1:]] != before or began < self._dirty_since:
            return None
        if clean.setup.kind == "minor" and clean_owed(self.machine, self._campaign, clean.family or "")[0] != "minor":
            return None
        unfinished = (segment for segment in clean.setup.segments if segment.end > situation.old.told.now)
        return clean if situation.stopped_at(self.machine.id, unfinished) is None else None

    def last_report(self, until: int = MAX_MINUTES) -> CleanReport | None:
        """The latest clean that the actuals report between the runs so far and this minute."""
        # A machine's runs from before the last replan may be archived, so an older clean proves nothing without them.
        last_replan = self._situation.old.told.now
        since = last_replan if last_replan and not self.runs else self._dirty_since
        for report in reversed(self._situation.cleans.get(self.machine.id, ())):
            has_its_time = report.start is None or report.start >= self._dirty_since
            if report.end is not None and since < report.end <= until and has_its_time:
                return report
        return None

    def reported_setup(self, report: CleanReport, family: str | None, is_major: bool) -> Setup | None:
        """The setup that a report describes, for a lot of this family or for none. None if no clean is owed."""
        assert report.end is not None
        if self._campaign.family is None:
            return None
        kind: SetupKind = "major"
        minutes = self.machine.major_clean
        if family is not None:
            kind, minutes = clean_owed(self.machine, self._campaign, family, is_major)
        start = max(self._dirty_since, report.end - minutes) if report.start is None else report.start
        if not minutes or start == report.end:
            return None
        return Setup(kind, segments_of(self._hours.worked(self.machine.id, start, report.end, None)))

    @property
    def _dirty_since(self) -> int:
        return self.free_from if self.runs else -MAX_MINUTES

    def with_setup(self, run: Placement, family: str, free_from: int) -> Placement | None:
        """The run with a setup that fits in front of it, or None if there is no time for one."""
        if free_from > run.start:
            return None
        report = self.last_report(run.start)
        is_news = report and report.end not in [segment.end for segment in run.setup.segments[-1:]]
        if report and is_news and report.operation in (None, run.id):
            if setup := self.reported_setup(report, family, run.setup.kind == "major"):
                return replace(run, setup=setup)
        elif report and not is_news and self._owed(run, family)[0] == run.setup.kind:
            return run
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
