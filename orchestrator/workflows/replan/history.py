"""Builds the history of the new problem from the runs and the cleans that stay, with notices for the planner."""

from collections.abc import Iterator

from msgspec.structs import replace

from orchestrator.workflows.replan.kept_runs import KeptRuns
from orchestrator.workflows.replan.machine_sequence import MachineSequence
from solvers.error_collector import listing
from solvers.model.calendars import FOREVER
from solvers.model.problem import History, Prepared
from solvers.model.schedule import Placement
from solvers.preprocessing.working_hours import length, spans, within

MOST_NAMED = 8  # ids in one notice


def history_of(kept: KeptRuns) -> tuple[History, list[str]]:
    """The history of the new problem, and the notices that tell the planner what was assumed for it."""
    setups, setup_notices = _kept_setups(kept)
    runs = sorted(kept.runs.values(), key=lambda run: run.start)
    notices = [*_run_notices(kept), *setup_notices, *_release_notices(kept)]
    return History(kept.situation.now, tuple(runs), tuple(setups)), notices


def _run_notices(kept: KeptRuns) -> Iterator[str]:
    situation = kept.situation
    for name, notice in sorted(kept.started.notices.items()):
        if name in kept.runs:
            yield notice
    old_history = situation.old.problem.history or History(0)
    for name in kept.uncleaned:
        run = kept.runs[name]
        if run not in old_history.operations:
            cause = f"before {run.machine} could have been free and clean"
            yield f"{name} started at {situation.when(run.start)}, {cause}. Check its times and its cleaning record."


def _release_notices(kept: KeptRuns) -> Iterator[str]:
    now = kept.situation.now
    runs = kept.started.runs
    if frozen := [name for name in kept.reasons if runs[name].start >= now]:
        yield f"Frozen, but planned again: {listing(frozen, MOST_NAMED)}."
    if ruled_out := [name for name in kept.reasons if runs[name].start < now and name not in kept.restarts]:
        advice = "If they did start, add them to the actuals."
        yield f"These cannot have started as planned, and are planned again: {listing(ruled_out, MOST_NAMED)}. {advice}"


def _kept_setups(kept: KeptRuns) -> tuple[list[Prepared], list[str]]:
    """The cleans that stay although their runs are planned again, at most one a machine, and notices about them."""
    situation = kept.situation
    old_history = situation.old.problem.history or History(0)
    kept_before = {prepared.id for prepared in old_history.setups}
    shortest = _shortest_urgent_steps(kept)
    setups = []
    notices = []
    uncounted = []
    for machine, sequence in kept.sequences.items():
        restarts = (run for run in kept.restarts.values() if run.machine == machine)
        waiting = (run for run in kept.planned_on[machine] if run.id not in kept.runs)
        run = next(restarts, None) or next(waiting, None)
        if run is None:
            continue
        if run.id in kept.restarts:
            if prepared := _prepared(kept, sequence, run):
                setups.append(prepared)
                advice = "If it can go on instead, report it with 'remaining'."
                notices.append(f"{run.id} is broken off, and runs again in full on {machine}. {advice}")
            else:
                advice = "Clean that: the plan does not count the lot."
                notices.append(f"{run.id} is broken off and leaves {machine}. {advice}")
            continue
        clean = run.setup.segments
        is_begun_or_frozen = clean[0].start < situation.frozen_until if clean else run.id in kept_before
        if not is_begun_or_frozen:
            continue
        # A machine is cleaned as soon as it is free, which may be days before its next lot comes.
        idle_from = max(situation.now, sequence.free_from)
        idle = length(within(kept.started.hours.running(machine), idle_from, run.start))
        has_room_for_urgent_step = idle >= shortest.get(machine, FOREVER) + length(spans(clean))
        if not has_room_for_urgent_step and (prepared := _prepared(kept, sequence, run)):
            setups.append(prepared)
        elif clean and clean[0].start < situation.now and run.id not in kept.reasons:
            uncounted.append(f"{machine} for {run.id}")
    if uncounted:
        notices.append(f"These cleans were due to have begun, but are not counted: {listing(uncounted, MOST_NAMED)}.")
    return setups, notices


def _shortest_urgent_steps(kept: KeptRuns) -> dict[str, int]:
    """For each machine, the shortest open step of an order that is new, has other dates or has lost its place."""
    situation = kept.situation
    old_dates = {job.id: (job.release, job.due, job.deadline) for job in situation.old.problem.jobs}

    def has_lost_its_place(name: str) -> bool:
        run = kept.started.planned.get(name)
        return run is None or run.start < situation.now or situation.stopped_at(run.machine, run.segments) is not None

    shortest: dict[str, int] = {}
    for job in situation.problem.jobs:
        open_steps = [op for op in job.operations if op.id not in kept.runs]
        has_other_dates = old_dates.get(job.id) != (job.release, job.due, job.deadline)
        if has_other_dates or any(has_lost_its_place(op.id) for op in open_steps):
            for op in open_steps:
                for machine, minutes in op.times.items():
                    shortest[machine] = min(minutes, shortest.get(machine, minutes))
    return shortest


def _prepared(kept: KeptRuns, sequence: MachineSequence, run: Placement) -> Prepared | None:
    """The run's clean, with its crew booked. None if the step should not be tied to the machine as its next."""
    if not _can_come_next(kept, sequence, run):
        return None
    machine = sequence.machine
    is_restart = run.id in kept.restarts
    if not is_restart and not _is_undisturbed(kept, sequence, run):
        return None
    clean, has_crew = kept.staffing.staffed(machine.id, machine.setup_crew, run.setup.segments)
    if not has_crew and not is_restart:
        return None
    kept.staffing.book(clean)
    return Prepared(run.id, machine.id, replace(run.setup, segments=clean))


def _can_come_next(kept: KeptRuns, sequence: MachineSequence, run: Placement) -> bool:
    machine = sequence.machine.id
    op = kept.started.operations.get(run.id)
    if op is None or run.id in kept.started.not_started or kept.delays_a_pin(run):
        return False
    if machine not in op.times or machine not in kept.situation.machines or op.pinned_machine not in (None, machine):
        return False
    if sequence.free_from > run.start:
        return False
    return sequence.has_right_setup(run, kept.family[run.id], kept.free_for(run, sequence))


def _is_undisturbed(kept: KeptRuns, sequence: MachineSequence, run: Placement) -> bool:
    """Whether the run and its clean can still take place when they were planned to."""
    situation = kept.situation
    if situation.stopped_at(run.machine, run.segments) is not None:
        return False
    if kept.started.operations[run.id].pinned_start not in (None, run.start):
        return False
    # The shifts may have changed, and the checker will excuse the clean once it is in the history.
    clean = run.setup.segments
    has_begun = bool(clean) and clean[0].start < situation.now
    return has_begun or not kept.started.hours.breaks_one_shift(sequence.machine, clean)
