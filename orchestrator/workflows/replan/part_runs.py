"""Finds the runs whose rest goes to another machine, and puts the part done on record in the old plan."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace as with_fields
from typing import NamedTuple

from msgspec.structs import replace

from orchestrator.inputs.actuals import Actual, Pin
from orchestrator.inputs.floor_report import FloorReport
from orchestrator.workflows.replan.kept_runs import KeptRuns
from orchestrator.workflows.replan.records import OldPlan
from orchestrator.workflows.replan.run_ends import cut_off, minutes_in
from solvers.errors import InputError
from solvers.model.problem import Job, Operation
from solvers.model.schedule import Placement, Segment, Setup
from solvers.preprocessing.parts import next_part, parts_of, with_lags_from_parts, with_part
from solvers.preprocessing.working_hours import Crew, WorkingHours, segments_of


class Part(NamedTuple):
    """What a step has run on the machine that it leaves.

    Attributes:
        run: That part of its run, under the step's id.
        done: The share of the step's work that it has done. 0 if the step must run again in full.
    """

    run: Placement
    done: float


def with_parts(old: OldPlan, parts: Iterable[Part]) -> OldPlan:
    """The old plan in which each part is a reported step of its own, and its rest is planned behind it."""
    jobs = {job.id: job for job in old.problem.jobs}
    order_of = {op.id: job.id for job, op in old.problem.operations()}
    runs = old.schedule.by_id()
    reported = set(old.told.reported)
    broken_off = dict(old.told.broken_off)
    for run, done in parts:
        name = run.id
        job = jobs[order_of[name]]
        leader = runs[name].leader if name in runs and runs[name].machine == run.machine else None
        part = replace(run, id=next_part(job, name), leader=leader)
        runs |= {other.id: replace(other, leader=part.id) for other in runs.values() if other.leader == name}
        jobs[job.id] = with_part(job, name, part, done)
        runs[part.id] = part
        if planned := runs.get(name):
            left = tuple(replace(one, start=max(one.start, part.end)) for one in planned.segments if one.end > part.end)
            segments = left or (Segment(part.end, part.end),)
            runs[name] = Placement(id=name, machine=planned.machine, setup=Setup("minor"), segments=segments)
        reported = reported - {name} | {part.id}
        broken_off.pop(name, None)
    return with_fields(
        old,
        problem=with_lags_from_parts(replace(old.problem, jobs=tuple(jobs.values()))),
        schedule=replace(old.schedule, operations=tuple(sorted(runs.values(), key=lambda run: run.start))),
        told=replace(old.told, reported=tuple(sorted(reported)), broken_off=broken_off),
    )


def without_split_restarts(old: OldPlan) -> OldPlan:
    """The old plan without its record of the broken-off runs that have become parts, when their orders had to wait."""
    runs = old.schedule.by_id()
    parts = {(op.part_of, runs[op.id].start) for _, op in old.problem.operations() if op.part_of and op.id in runs}
    broken_off = {name: run for name, run in old.told.broken_off.items() if (name, run.start) not in parts}
    return with_fields(old, told=replace(old.told, broken_off=broken_off))


def with_reported_parts(old: OldPlan, report: FloorReport, place: str) -> tuple[OldPlan, list[Actual]]:
    """The old plan with the parts that the actuals list, and the rows, each under the id of its part or its step."""
    steps = {op.id: (job, op) for job, op in old.problem.operations()}
    runs = old.schedule.by_id()
    hours = WorkingHours(old.staffed)
    new = []
    actuals = []
    for actual in report.steps:
        name = actual.operation
        rows = [row for row in report.parts.get(name, ()) if row.start != row.end]
        if name not in steps:
            if rows:
                raise InputError(f"{place}: {name} is not in the old plan, so it can have only one row")
            actuals.append(actual)
            continue
        job, op = steps[name]
        known = [runs[part.id] for part in parts_of(job, name) if part.id in runs]
        if known and not rows:
            actuals += _for_part_or_rest(actual, known[-1], runs.get(name))
            continue
        left = 1.0
        for row in rows:
            if part := next((part for part in known if part.machine == row.machine), None):
                known.remove(part)
                actuals.append(row._replace(operation=part.id))
            else:
                new.append(_reported_part(row, op, runs.get(name), left, hours.of(Crew(op.crew))))
                left *= 1 - new[-1].done
        actuals.append(actual)
    return (with_parts(old, new) if new else old), actuals


def _reported_part(row: Actual, op: Operation, planned: Placement | None, left: float, hours: WorkingHours) -> Part:
    assert row.machine is not None
    assert row.start is not None
    assert row.end is not None
    machine = row.machine
    can_pause = machine in hours.machines and hours.machines[machine].resumable
    pieces = hours.worked(machine, row.start, row.end, planned) if can_pause else [(row.start, row.end)]
    run = Placement(id=op.id, machine=machine, segments=segments_of(pieces))
    if planned and planned.machine == machine:
        run = replace(planned, segments=run.segments)
    whole = left * op.times.get(machine, max(op.times.values()))
    return Part(run, min(1, max(0, minutes_in(run) - row.stopped) / whole) if can_pause and whole else 0)


def _for_part_or_rest(actual: Actual, part: Placement, rest: Placement | None) -> list[Actual]:
    """An export may go on listing a step from its first start, although its rest has moved."""
    is_there = actual.machine == part.machine
    if actual.start is None:
        names_part = is_there and not (rest and rest.machine == part.machine)
    else:
        names_part = actual.start < part.end
    if not names_part or actual.status == "not started":
        return [actual]
    if actual.status == "running" and actual.machine in (None, part.machine):
        return []
    if actual.end is not None and (actual.end <= part.end or (is_there and rest and actual.end <= rest.start)):
        return [actual._replace(operation=part.id, machine=part.machine)]
    return [actual._replace(start=part.end if is_there else None)]


def pinned_away(kept: KeptRuns, pins: Sequence[Pin]) -> Iterator[Part]:
    """The parts of the runs under way that a new pin sends to another machine, and of restarts that must leave.

    The lots of a load that is broken off all leave, since only one operation can be tied to a setup.
    """
    situation = kept.situation
    now = situation.now
    for name, run in kept.restarts.items():
        if name in situation.old_steps and (name in kept.started.loads or not kept.can_come_next(run)):
            yield Part(kept.ran[name], 0)
    for pin in pins:
        running = kept.runs.get(pin.operation)
        is_new = pin not in situation.old.told.pins and (pin.start is None or pin.start >= now)
        if is_new and running and running.start < now < running.end and pin.machine not in (None, running.machine):
            job, _ = situation.steps[running.id]
            if running.id in situation.old_steps and not job.is_dropped:
                yield _part_until(kept, running, now)


def moved_after_breakdown(
    kept: KeptRuns, split: Iterable[str], without: Callable[[set[str]], KeptRuns]
) -> Iterator[Part]:
    """The parts of the steps that are reported on another machine, from after a breakdown cut into their runs.

    `split` are the steps whose rows list their parts. `without` gives the runs that stay if these steps have no row.
    """
    situation = kept.situation
    starts = {}
    for name in kept.started.rows.keys() - set(split):
        actual = kept.started.rows[name]
        planned = kept.started.planned.get(name)
        if planned is None or actual.start is None or actual.machine in (None, planned.machine):
            continue
        broken_off = situation.old.told.broken_off.get(name)
        if broken_off and broken_off.end <= actual.start:
            yield Part(broken_off, 0)
            continue
        stops = situation.stoppages.lost(planned.machine, situation.crew_for(name))
        if any(planned.start < stop < planned.end and stop <= actual.start < until for stop, until in stops):
            starts[name] = actual.start
    if not starts:
        return
    assumed = without(set(starts))
    for name, start in sorted(starts.items()):
        if name in assumed.restarts:
            yield Part(assumed.ran[name], 0)
        elif run := assumed.runs.get(name):
            yield _part_until(assumed, run, start)


def _part_until(kept: KeptRuns, run: Placement, minute: int) -> Part:
    """Work that cannot pause is lost, unless the floor has said how much of it remains."""
    part = cut_off(run, minute)
    actual = kept.started.rows.get(run.id)
    remaining = actual.remaining if actual else None
    whole = kept.started.operations[run.id].times.get(run.machine) or minutes_in(run)
    if remaining is None and not kept.started.hours.machines[run.machine].resumable:
        return Part(part, 0)
    return Part(part, max(0, 1 - (minutes_in(run) - minutes_in(part)) / whole))


def part_notices(job: Job, runs: dict[str, Placement], when: Callable[[int], str]) -> Iterator[str]:
    """A sentence for each part of the job that is among the `runs`."""
    for op in job.operations:
        if op.part_of and (run := runs.get(op.id)):
            record = (
                f"{op.part_of} ran on {run.machine} from {when(run.start)} to {when(run.end)}, on record as {op.id}"
            )
            yield f"{record}. " + (
                f"That is {op.share:.0%} of it; the rest runs apart." if op.share else "It runs again in full."
            )
