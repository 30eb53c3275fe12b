"""Times the maintenance that the actuals report, and keeps the tasks that have begun in the plant."""

from collections.abc import Iterable, Iterator, Sequence

from msgspec.structs import replace

from orchestrator.clock import when_of
from orchestrator.inputs.actuals import Actual
from orchestrator.workflows.replan.records import OldPlan
from solvers.error_collector import ErrorCollector
from solvers.model.intervals import merged
from solvers.model.problem import Interval, Machine, Maintenance, Problem
from solvers.model.schedule import Segment
from solvers.preprocessing.working_hours import Crew, WorkingHours, segments_of


def tasks_in(problem: Problem) -> Iterator[tuple[Machine, Maintenance]]:
    """Each service or calibration with its machine."""
    return ((machine, task) for machine in problem.machines for task in machine.maintenance)


def with_old_tasks(new: Problem, old: Problem, names: Iterable[str]) -> Problem:
    """The new problem with these tasks of the old one, if it lists their machines but not them."""
    missing = set(names).difference(task.id for _, task in tasks_in(new))
    if not missing:
        return new
    lacking = {one.id: tuple(task for task in one.maintenance if task.id in missing) for one in old.machines}
    machines = (replace(one, maintenance=one.maintenance + lacking.get(one.id, ())) for one in new.machines)
    return replace(new, machines=tuple(machines))


def without_unlisted_tasks(problem: Problem, current: Problem) -> Problem:
    """The problem with only the tasks that its history has, or that `current` lists."""
    stays = {task.id for _, task in tasks_in(current)}.union(problem.history.maintenance if problem.history else ())
    if stays.issuperset(task.id for _, task in tasks_in(problem)):
        return problem
    machines = (
        replace(one, maintenance=tuple(task for task in one.maintenance if task.id in stays))
        for one in problem.machines
    )
    return replace(problem, machines=tuple(machines))


class ReportedMaintenance:
    """What the actuals of this replan and of earlier ones say about maintenance.

    Attributes:
        times: The segments of each task that is done or under way, by its id.
        not_started: The tasks that are reported as not started.
    """

    def __init__(self, old: OldPlan, problem: Problem, rows: Sequence[Actual], now: int, place: str) -> None:
        """`place` is the name of the actuals' file, for messages."""
        self._now = now
        self._place = place
        self._hours = WorkingHours(problem)
        self._errors = ErrorCollector()
        self.not_started = {row.operation for row in rows if row.status == "not started"}
        self.times: dict[str, tuple[Segment, ...]] = {}
        self._on_machine: dict[str, list[tuple[str, Interval]]] = {}
        stated = {row.operation: row for row in rows}
        earlier = set(old.told.maintenance)
        old_tasks = {task.id: task for _, task in tasks_in(old.problem)}
        for machine, task in tasks_in(problem):
            planned = old.schedule.maintenance.get(task.id, ())
            if task.id in self.not_started or not (task.id in stated or (planned and task.id in earlier)):
                continue
            segments = self._segments(stated[task.id], machine, task, planned) if task.id in stated else planned
            start, end = segments[0].start, segments[-1].end
            if end <= task.earliest != old_tasks.get(task.id, task).earliest:
                cause = f"is reported as done at {when_of(problem)(end)}, before its new earliest start"
                self._errors.add(f"maintenance {task.id!r}", f"{cause}; give the next one an id of its own")
            self.times[task.id] = segments
            self._on_machine.setdefault(machine.id, []).append((task.id, (start, end)))
        self._errors.raise_if_any()

    def during(self, machine: str, segments: Sequence[Segment]) -> str | None:
        """A task that has the machine at some time from the first of the segments to the last."""
        tasks = self._on_machine.get(machine, ()) if segments else ()
        return next(
            (name for name, (start, end) in tasks if start < segments[-1].end and segments[0].start < end), None
        )

    def _segments(
        self, row: Actual, machine: Machine, task: Maintenance, planned: tuple[Segment, ...]
    ) -> tuple[Segment, ...]:
        """They are the planned ones, with their crews, if the row agrees with those."""
        now = self._now
        start = self._start(row, task, planned)
        is_running = row.status == "running"
        began_as_planned = planned and planned[0].start == start and row.remaining is None and not row.stopped
        if began_as_planned and row.end in (None, planned[-1].end) and is_running == (planned[-1].end > now):
            return planned
        hours = self._hours.of(Crew(task.crew, cleaning=True))
        end = row.end
        if end is None and row.remaining is not None:
            end = _end(hours, machine, now, row.remaining)
        elif end is None:
            end = _end(hours, machine, start, task.minutes + row.stopped)
            end = max(end, now + 1) if is_running else min(end, now)
        return segments_of(merged(hours.worked(machine.id, start, end, None)) or [(start, start)])

    def _start(self, row: Actual, task: Maintenance, planned: tuple[Segment, ...]) -> int:
        if row.start is not None:
            return row.start
        if planned and planned[0].start <= (self._now if row.end is None else min(self._now, row.end - 1)):
            return planned[0].start
        if row.end is not None and row.status == "done":
            return row.end - task.minutes
        self._errors.add(self._place, f"{task.id} was not planned to start by now, so its row needs a start")
        return self._now


def _end(hours: WorkingHours, machine: Machine, start: int, minutes: int) -> int:
    return hours.carried_on(machine.id, start, minutes)[-1][1] if machine.resumable and minutes else start + minutes
