"""Decides which maintenance stays. A reported task always does; one that is only assumed, or frozen, while it can."""

from collections.abc import Iterator

from orchestrator.workflows.replan.kept_runs import KeptRuns
from orchestrator.workflows.replan.reported_maintenance import tasks_in
from orchestrator.workflows.replan.situation import MOST_NAMED
from solvers.error_collector import listing
from solvers.model.problem import History, Machine, Maintenance
from solvers.model.schedule import Segment
from solvers.preprocessing.past_resources import last_cleans
from solvers.preprocessing.working_hours import Crew

Segments = tuple[Segment, ...]


class KeptMaintenance:
    """The maintenance of the new history. A frozen task is in it only if a frozen run follows it; see `freeze`.

    Attributes:
        times: The segments of each task that stays, with its crew, by its id.
        reasons: Why each task that was to have begun is planned again.
    """

    def __init__(self, kept: KeptRuns, history: History) -> None:
        """`history` has the runs and the cleans that stay."""
        self._kept = kept
        self._situation = situation = kept.situation
        self._cleans = {one.machine: one for one in last_cleans(history)}
        self._old_tasks = {task.id: (machine.id, task) for machine, task in tasks_in(situation.old.problem)}
        self.times: dict[str, Segments] = {}
        self.reasons: dict[str, str] = {}
        reported = situation.maintenance.times
        for machine, task in sorted(tasks_in(situation.problem), key=lambda pair: pair[1].id not in reported):
            if task.id in reported:
                self._keep(machine, task, reported[task.id], is_certain=True)
            elif planned := situation.old.schedule.maintenance.get(task.id):
                self._keep_as_planned(machine, task, planned)

    def notices(self) -> Iterator[str]:
        """What was assumed, in sentences for the planner."""
        situation = self._situation
        old = situation.old.problem.history or History(0)
        known = {name for name, segments in old.maintenance.items() if segments[0].start < old.now}
        begun = (name for name, segments in self.times.items() if segments[0].start < situation.now)
        if assumed := [name for name in begun if name not in known and name not in situation.maintenance.times]:
            advice = "If one was not, report it as 'not started'."
            yield f"This maintenance is taken to have gone as planned: {listing(assumed, MOST_NAMED)}. {advice}"
        if ruled_out := [name for name in self.reasons if name not in situation.maintenance.not_started]:
            named = listing(ruled_out, MOST_NAMED)
            advice = "If it was done, add it to the actuals."
            yield f"This maintenance cannot have gone as planned, and is planned again: {named}. {advice}"

    def _keep_as_planned(self, machine: Machine, task: Maintenance, planned: Segments) -> None:
        start = planned[0].start
        has_begun = start < self._situation.now
        if not has_begun and not any(run.start >= start for run in self._kept.sequences[machine.id].runs[-1:]):
            return
        is_over = planned[-1].end <= self._situation.old.told.now
        reason = self._conflict(machine, task, planned, is_over)
        if reason is None and not self._keep(machine, task, planned, is_certain=is_over):
            reason = "no crew is free for it"
        if reason and has_begun:
            self.reasons[task.id] = reason

    def _conflict(self, machine: Machine, task: Maintenance, planned: Segments, is_over: bool) -> str | None:
        situation = self._situation
        start = planned[0].start
        old_machine, old_task = self._old_tasks[task.id]
        if task.id in situation.maintenance.not_started:
            return "it has not started"
        if old_machine != machine.id or old_task.earliest != task.earliest > start:
            return "it has another machine or a later window"
        if (
            not is_over
            and (stop := situation.stopped_at(machine.id, planned, Crew(task.crew, cleaning=True))) is not None
        ):
            return f"{machine.id} is down at {situation.when(stop)}"
        if other := situation.maintenance.during(machine.id, planned):
            return f"{machine.id} is taken by {other}"
        for name, work in self._work_on(machine.id):
            if work and work[0].start < planned[-1].end and start < work[-1].end:
                return f"{machine.id} is taken by {name}"
        return None

    def _work_on(self, machine: str) -> Iterator[tuple[str, Segments]]:
        for run in self._kept.sequences[machine].runs:
            yield from ((run.id, work) for work in (run.segments, run.setup.segments, run.reclean))
        if clean := self._cleans.get(machine):
            yield from (("a clean", work) for work in (clean.setup.segments, clean.reclean))

    def _keep(self, machine: Machine, task: Maintenance, segments: Segments, is_certain: bool) -> bool:
        staffing = self._kept.staffing
        segments, has_crew = staffing.staffed(machine.id, task.crew, segments, cleaning=True)
        if has_crew or is_certain:
            staffing.book(segments)
            self.times[task.id] = segments
        return has_crew or is_certain
