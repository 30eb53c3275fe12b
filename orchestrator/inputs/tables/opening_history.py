"""The history with which a first plan opens: the work in progress, at its real times before minute 0."""

from collections import defaultdict
from collections.abc import Mapping

from msgspec.structs import replace

from orchestrator.clock import Clock, clock_from
from orchestrator.inputs.tables.calendars import Calendars
from orchestrator.inputs.tables.cells import quoted
from orchestrator.inputs.tables.findings import Findings, Spot
from orchestrator.inputs.tables.model import PlantTables
from orchestrator.inputs.tables.work_in_progress import BegunStep, WorkInProgress, ending_first
from solvers.error_collector import listing
from solvers.model.choices import with_chosen
from solvers.model.intervals import merged
from solvers.model.links import Links
from solvers.model.problem import History, Interval, Operation, Problem, RunEvent
from solvers.model.same_machine import same_machine_groups
from solvers.model.schedule import Placement, Segment, Setup
from solvers.model.setups import clean_owed, opening_campaign
from solvers.model.tools import MissingTools
from solvers.preprocessing.staffing import Staffing
from solvers.preprocessing.working_hours import WorkingHours, length, segments_of, within


def with_work_in_progress(tables: PlantTables, problem: Problem, clock: Clock, findings: Findings) -> Problem:
    """The problem whose history has the steps that are done or running at minute 0. Its calendars must be laid out."""
    finished = tables.finished_lots()
    progress = WorkInProgress(tables, problem, clock, 0, findings)
    progress.add(row for row in tables.work_in_progress if row.step and row.order not in finished)
    begun = progress.begun({})
    findings.raise_if_any()
    if not begun:
        return problem
    _check_known(tables, problem, begun, findings)
    findings.raise_if_any()
    runs = _Running(tables, with_chosen(problem, {}), clock, begun, findings).runs()
    runs += (
        Placement(id=name, machine=step.machine, segments=(Segment(min(step.start, -1), step.end),))
        for name, step in begun.items()
        if step.end is not None
    )
    jobs = (replace(job, operations=tuple(_as_begun(op, begun) for op in job.operations)) for job in problem.jobs)
    return replace(problem, jobs=tuple(jobs), history=History(0, tuple(sorted(runs, key=lambda run: run.start))))


def _as_begun(op: Operation, begun: Mapping[str, BegunStep]) -> Operation:
    """The stock no longer has what a begun step took. A hold time is judged only between times that are stated."""
    if (step := begun.get(op.id)) is None:
        return op
    has_start = step.stated is not None and step.stated.start is not None
    is_known = has_start and all(name in begun and _has_end(begun[name]) for name in op.after)
    times = op.times if step.machine in op.times else op.times | {step.machine: max(op.times.values())}
    lags = tuple(
        lag if _is_stated(step, lag.to) and _is_stated(begun.get(lag.after), lag.from_) else replace(lag, max=None)
        for lag in op.lags
    )
    return replace(op, times=times, materials={}, max_wait=op.max_wait if is_known else None, lags=lags)


def _is_stated(step: BegunStep | None, event: RunEvent) -> bool:
    """Whether the step's start or end is no guess. One that is still to come will be planned."""
    if step is None or (event == "end" and step.end is None):
        return True
    return step.stated is not None and getattr(step.stated, event) is not None


def _has_end(step: BegunStep) -> bool:
    return step.stated is not None and step.stated.end is not None


def _check_known(tables: PlantTables, problem: Problem, begun: Mapping[str, BegunStep], findings: Findings) -> None:
    """Report what the open work depends on, and the rows leave out."""
    links = Links(problem)
    owner = {op.id: job.id for job, op in problem.operations()}
    first_row = {step.job.id: step.stated.row for step in begun.values() if step.stated}

    groups = (group for group in same_machine_groups(problem) if not all(name in begun for name in group))
    sharing = {name for group in groups for name in group}

    def spot(step: BegunStep, header: str) -> Spot:
        return tables.spot(step.stated.row, header) if step.stated else tables.spot(first_row[step.job.id], "order")

    def require_machine(step: BegunStep) -> None:
        if len(step.operation.times) > 1 and not (step.stated and step.stated.machine):
            options = listing(step.operation.times)
            findings.mistake(spot(step, "machine"), f"{quoted(step.operation.id)} needs its machine, one of {options}")

    for step in begun.values():
        op = step.operation
        if step.end is None or op.id in sharing:
            require_machine(step)
        if step.machine not in op.times:
            findings.warn(spot(step, "machine"), f"the recipe does not list {quoted(step.machine)} for {quoted(op.id)}")
        if lots := dict.fromkeys(owner[name] for name in ending_first(op) if name not in begun):
            cause = f"{quoted(op.id)} has begun before {listing(lots)}, which it needs and which stays planned"
            findings.warn(spot(step, "step"), f"{cause}; give that a row if it is finished")
    for _, op in problem.operations():
        for lag in (lag for lag in op.lags if lag.max is not None and op.id not in begun):
            if not _is_stated(begun.get(lag.after), lag.from_):
                cause = f"{quoted(lag.after)} needs a row with its {lag.from_}, as the hold time of {quoted(op.id)}"
                findings.mistake(spot(begun[lag.after], lag.from_), f"{cause} counts from it")
        for step in (begun[name] for name in op.after if name in begun and op.id not in begun):
            if op.max_wait is not None and step.end is not None and not _has_end(step):
                cause = f"{quoted(step.operation.id)} needs a row with its end, as the hold time of {quoted(op.id)}"
                findings.mistake(spot(step, "end"), f"{cause} counts from it")
            if step.end is not None and links.may_block(step.operation.id):
                cause = f"{quoted(step.operation.id)} is taken to have left its machine, which has no buffer"
                findings.warn(
                    spot(step, "step"), f"{cause}; if it has not, give it as running, with 1 minute remaining"
                )


class _Running:
    """Times the rest of the steps that are running at minute 0, and gives them their crews."""

    def __init__(
        self, tables: PlantTables, problem: Problem, clock: Clock, begun: Mapping[str, BegunStep], findings: Findings
    ) -> None:
        self._tables = tables
        self._problem = problem
        self._clock = clock
        self._findings = findings
        self._steps = [step for step in begun.values() if step.end is None]
        self._hours = WorkingHours(problem)
        self._missing = MissingTools(problem)
        self._staffing = Staffing(problem, 0, {}, ())
        self._ends: dict[str, int] = {}

    def runs(self) -> list[Placement]:
        on_machine = defaultdict(list)
        for step in self._steps:
            on_machine[step.machine].append(step)
        for machine, (first, *others) in on_machine.items():
            families = {step.job.family_of(step.operation) for step in (first, *others)}
            if len(families) == 1 and self._hours.machines[machine].capacity is not None:
                continue
            for step in others:
                cause = f"{quoted(first.operation.id)} is running on {quoted(machine)} too; give one of them its end"
                self._findings.mistake(self._spot(step, "machine"), cause)
        self._findings.raise_if_any()
        runs = []
        for step in reversed(self._steps):  # `begun` has an order's later steps first.
            load = on_machine[step.machine]
            if step is load[0]:
                leader = max(load, key=lambda one: self._rest(one)[-1][1]) if len(load) > 1 else step
                runs.append(run := self._run(leader))
                for other in (one.operation.id for one in load if one is not leader):
                    self._ends[other] = run.end
                    runs.append(Placement(id=other, machine=run.machine, segments=run.segments, leader=run.id))
        return runs

    def _run(self, step: BegunStep) -> Placement:
        machine = self._hours.machines[step.machine]
        name = step.operation.id
        pieces = self._rest(step)
        since, until = pieces[-1]
        # It cannot end before a step that it follows.
        self._ends[name] = max([until, *(self._ends.get(earlier, 0) for earlier in ending_first(step.operation))])
        pieces[-1] = since, self._ends[name]
        segments, has_crew = self._staffing.staffed(machine.id, step.operation.crew_on(machine), segments_of(pieces))
        self._staffing.book(segments)
        if not has_crew:
            self._findings.warn(self._spot(step, "step"), f"{quoted(name)} goes on, though no full crew is free for it")
        if missing := self._missing.first_during(step.operation.tools, 0, self._ends[name]):
            cause = f"{quoted(name)} goes on, though its tool {quoted(missing[1])} is due to be away before it ends"
            self._findings.warn(self._spot(step, "step"), cause)
        kind, _ = clean_owed(machine, opening_campaign(machine), step.job.family_of(step.operation))
        so_far = Segment(min(step.start, -1), 0)
        return Placement(id=name, machine=machine.id, setup=Setup(kind), segments=(so_far, *segments))

    def _rest(self, step: BegunStep) -> list[Interval]:
        """The pieces of what is left. A run that cannot pause goes on past the end of the day, but not in downtime."""
        assert step.stated is not None
        machine = self._hours.machines[step.machine]
        left = step.stated.row.remaining
        if left is None and step.stated.end is not None:
            return self._hours.worked(machine.id, 0, step.stated.end, None)
        if left is None:
            left = self._left_by_recipe(step)
        left = max(1, left)
        downtime = Calendars(self._tables, self._clock, Findings()).downtime
        is_stopped = within(merged(downtime[machine.id] + downtime[machine.department]), 0, left)
        return self._hours.carried_on(machine.id, 0, left) if machine.resumable or is_stopped else [(0, left)]

    def _left_by_recipe(self, step: BegunStep) -> int:
        """The recipe's minutes, less those worked since its start. With no start, all of them."""
        assert step.stated is not None
        minutes = step.operation.times.get(step.machine, max(step.operation.times.values()))
        worked = -(step.stated.start or 0)
        if worked and self._hours.machines[step.machine].resumable:
            # The problem's calendars begin at minute 0.
            since = clock_from(self._clock.local(-worked), self._clock.time_zone)
            calendars = Calendars(self._tables, since, Findings())
            machines, workers = calendars.lay_out(list(self._problem.machines), min(worked, calendars.furthest))
            worked = length(within(WorkingHours(Problem(machines, (), workers)).running(step.machine), 0, worked))
        if worked >= minutes or step.stated.start is None:
            guess = "about to end" if worked else "at its beginning"
            cause = f"{quoted(step.operation.id)} is taken to be {guess}; if it is not, give 'remaining'"
            self._findings.warn(self._spot(step, "remaining"), cause)
        return minutes - worked

    def _spot(self, step: BegunStep, header: str) -> Spot:
        assert step.stated is not None
        return self._tables.spot(step.stated.row, header)
