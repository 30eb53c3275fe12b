"""Follows one machine through the runs that stay, and gives each the clean that it is owed."""

from msgspec.structs import replace

from orchestrator.inputs.floor_report import CleanReport
from orchestrator.workflows.replan.situation import Situation
from solvers.model.limits import MAX_MINUTES
from solvers.model.problem import Clean, Machine
from solvers.model.schedule import Placement, Segment, Setup, SetupKind
from solvers.model.setups import campaign_limit, clean_owed, is_banned, opening_campaign, outlasts_campaign, serves
from solvers.preprocessing.working_hours import Crew, WorkingHours, crew_of_clean, length, segments_of, spans


class MachineSequence:
    """The runs that stay on one machine so far, and the state in which they leave it.

    Attributes:
        runs: The runs, in order of time.
        free_from: The minute at which the last of them ends.
        too_long: Those that end past the limit of their campaigns.
        banned: Those that follow a family which they may not.
    """

    def __init__(self, machine: Machine, planned: list[Placement], situation: Situation, hours: WorkingHours) -> None:
        self.machine = machine
        self._planned = planned
        self._situation = situation
        self._hours = hours.of(Crew(cleaning=True))
        self._campaign = opening_campaign(machine)
        self.runs: list[Placement] = []
        self.free_from = 0
        self.too_long: list[str] = []
        self.banned: list[str] = []
        self._as_planned = True

    def append(self, run: Placement, family: str) -> None:
        """Add a run that has its setup."""
        planned = self._next_planned
        self._as_planned &= bool(planned and (planned.id, planned.end) == (run.id, run.end))
        if run.setup.kind == "minor" and outlasts_campaign(self.machine, self._campaign, run.end):
            self.too_long.append(run.id)
        if is_banned(self.machine, self._campaign, run.setup.kind, family):
            self.banned.append(run.id)
        self._campaign = self._campaign.after_run(run, family)
        self.free_from = max(self.free_from, run.end)
        self.runs.append(run)

    @property
    def _next_planned(self) -> Placement | None:
        return self._planned[len(self.runs)] if len(self.runs) < len(self._planned) else None

    def has_right_setup(self, run: Placement, family: str, free_from: int) -> bool:
        """Whether the run's own setup is the one that is owed after the runs so far, and fits behind `free_from`."""
        segments = run.setup.segments
        clean = self.old_clean()
        if clean and clean.setup == run.setup and segments and segments[-1].end <= run.start:
            return self._campaign.family is not None and serves(self.machine, self._campaign.family, clean, family)
        if segments and not free_from <= segments[0].start <= segments[-1].end <= run.start:
            return False
        if self._situation.is_taken(self.machine, segments):
            return False
        # Cleaning times that have changed since say nothing about the past.
        planned = self._next_planned
        if self._as_planned and planned and planned.id == run.id and run.start < self._situation.now:
            return True
        kind, minutes = self._owed(run, family)
        return free_from <= run.start and kind == run.setup.kind and self._lasts(segments, minutes)

    def _lasts(self, clean: tuple[Segment, ...], minutes: int) -> bool:
        """Whether it takes as long as its crew needs for a clean of so many minutes."""
        crew = crew_of_clean(self.machine, clean).on(self.machine)
        return length(spans(clean)) == self.machine.ways_to_clean(minutes)[crew]

    def could_clean_for(self, run: Placement, family: str, free_from: int) -> bool:
        """Whether the run's planned clean can have begun on time, and is the one that is owed after the runs so far."""
        segments = run.setup.segments or run.reclean
        if not self.was_free_for(segments, free_from):
            return False
        kind, minutes = self._owed(run, family)
        # Cleaning times that have changed since say nothing about a clean that is over.
        is_over_as_planned = self._as_planned and self._next_planned == run and segments[-1].end <= self._situation.now
        return kind == run.setup.kind and (is_over_as_planned or self._lasts(run.setup.segments, minutes))

    def was_free_for(self, clean: tuple[Segment, ...], free_from: int) -> bool:
        """Whether a planned clean can have begun on time, and gone on undisturbed."""
        return clean[0].start >= free_from and not self._situation.is_taken(self.machine, clean)

    @property
    def is_dirty(self) -> bool:
        """Whether anything has run on the machine."""
        return self._campaign.family is not None

    @property
    def _keeps_clean(self) -> bool:
        return not self.is_dirty and self.machine.max_clean_hold is not None

    @property
    def is_through(self) -> bool:
        """Whether its last run is the last of the old plan."""
        return [run.id for run in self.runs[-1:]] == [run.id for run in self._planned[-1:]]

    def bars(self, run: Placement, family: str) -> bool:
        """Whether a ban, or the length of the campaign, could keep the run from following its setup."""
        has_time_limit = run.setup.kind == "minor" and campaign_limit(self.machine, family).minutes is not None
        return has_time_limit or is_banned(self.machine, self._campaign, run.setup.kind, family)

    def cleaning_conflict(self, run: Placement, family: str) -> str | None:
        """Why a run that has its cleans cannot follow the runs so far, although it was planned to start then."""
        name = self.machine.id
        planned = self._next_planned
        is_ahead = run.start >= self._situation.now
        went_as_planned = self._as_planned and planned is not None and planned.id == run.id and not is_ahead
        if is_banned(self.machine, self._campaign, run.setup.kind, family) and not went_as_planned:
            return f"it may not follow {self._campaign.family} on {name}"
        old = self._situation.old_runs[self._situation.old_runs[run.id].leader or run.id]
        if old.reclean and not run.reclean:
            return f"{name} has not been cleaned again for it"
        cleans = run.setup.segments + run.reclean
        limit = self.machine.max_clean_hold
        has_expired = limit is not None and cleans and run.start - cleans[-1].end > limit
        if is_ahead and has_expired and spans(old.setup.segments + old.reclean) != spans(cleans):
            return f"the clean of {name} expires before it"
        return None

    def old_clean(self) -> Clean | None:
        """The clean that stood on the machine in the old plan, if the runs so far leave it standing."""
        situation = self._situation
        history = situation.old.problem.history
        clean = next((own for own in history.cleans if own.machine == self.machine.id), None) if history else None
        if clean is None or not (work := clean.setup.segments + clean.reclean):
            return None
        began = work[0].start
        if self.is_dirty == (clean.setup.kind == "none"):
            return None
        if situation.now <= began < (situation.old.told.frozen_until or 0):  # it was only frozen
            return None
        before = [run.id for run in self._planned if run.end <= began][-1:]
        if [run.id for run in self.runs[-1:]] != before or began < self._dirty_since:
            return None
        if clean.setup.kind == "minor" and clean_owed(self.machine, self._campaign, clean.family or "")[0] != "minor":
            return None
        unfinished = [segment for segment in clean.setup.segments if segment.end > situation.old.told.now]
        return None if situation.is_taken(self.machine, unfinished) else clean

    def last_report(self, until: int = MAX_MINUTES) -> CleanReport | None:
        """The latest clean that the actuals report between the runs so far and this minute."""
        return self._latest(self._situation.cleans.get(self.machine.id, []), until)

    def _latest(self, reports: list[CleanReport], until: int) -> CleanReport | None:
        # A machine's runs from before the last replan may be archived, so an older clean proves nothing without them.
        last_replan = self._situation.old.told.now
        since = last_replan if last_replan and not self.runs else self._dirty_since
        for report in reversed(reports):
            has_its_time = report.start is None or report.start >= self._dirty_since
            if report.end is not None and since < report.end <= until and has_its_time:
                return report
        return None

    def reclean(
        self, setup: Setup, planned: tuple[Segment, ...], operation: str | None, until: int = MAX_MINUTES
    ) -> tuple[Segment, ...]:
        """The second clean between a setup and the minute `until`: as reported, or else as planned if that fits."""
        situation = self._situation
        name = self.machine.id
        since = max([self._dirty_since, *(segment.end for segment in setup.segments)])
        reports = situation.recleans.get(name, [])
        # A machine that is clean already can only be cleaned again.
        report = self._latest(reports, until) or (self.last_report(until) if self._keeps_clean else None)
        if report and report.end is not None and report.end > since:
            start = max(since, report.end - self.machine.reclean_minutes if report.start is None else report.start)
            if planned and (planned[0].start, planned[-1].end) == (start, report.end):
                return planned
            return segments_of(self._hours.worked(name, start, report.end, None))
        is_next = until >= situation.now
        denials = (report.operation for report in reports if report.end is None)
        is_denied = any(own == operation if own else is_next for own in denials)
        if not planned or (is_denied and planned[0].start < situation.now):
            return ()
        unfinished = [segment for segment in planned if segment.end > situation.old.told.now]
        fits = since <= planned[0].start and planned[-1].end <= until
        return planned if fits and not situation.is_taken(self.machine, unfinished) else ()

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
        """The run with the cleans that fit in front of it, or None if there is no time for its setup."""
        if (cleaned := self._with_first_clean(run, family, free_from)) is None:
            return None
        planned = run.reclean
        if (clean := self.old_clean()) and not (planned and planned[-1].end <= run.start):
            planned = clean.reclean
        reclean = self.reclean(cleaned.setup, planned, run.id, run.start)
        return cleaned if reclean == cleaned.reclean else replace(cleaned, reclean=reclean)

    def _with_first_clean(self, run: Placement, family: str, free_from: int) -> Placement | None:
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
        clean = self.old_clean()
        if clean and clean.setup.segments and self.has_right_setup(replace(run, setup=clean.setup), family, free_from):
            return replace(run, setup=clean.setup)
        kind, minutes = self._owed(run, family)
        planned_from = (run.setup.segments or run.segments)[0].start
        # A clean that was planned for later cannot move into the past.
        now = self._situation.now
        since = max(free_from, now) if planned_from > now else free_from
        pieces = self._hours.cleaning(self.machine, since, run.start, minutes)
        maintenance = self._situation.maintenance
        while pieces and (task := maintenance.during(self.machine.id, segments_of(pieces))):
            pieces = self._hours.cleaning(self.machine, maintenance.times[task][-1].end, run.start, minutes)
        if pieces is None:
            return None
        return replace(run, setup=Setup(kind, segments_of(pieces)))

    def with_short_setup(self, run: Placement, family: str) -> Placement:
        """The run with a setup in whatever time there was, for a run that did take place."""
        kind, minutes = self._owed(run, family)
        since = max(self.free_from, run.start - minutes)
        segments = (Segment(since, run.start),) if since < run.start else ()
        return replace(run, setup=Setup(kind, segments), reclean=())

    def _owed(self, run: Placement, family: str) -> tuple[SetupKind, int]:
        """A planned minor clean is taken to have been done, even if the campaign then grew too long."""
        is_too_late = run.setup.kind != "minor" and outlasts_campaign(self.machine, self._campaign, run.end)
        return clean_owed(self.machine, self._campaign, family, early_major=run.setup.kind == "major" or is_too_late)
