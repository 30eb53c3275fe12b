"""The history of the new problem: the runs that stay, the cleans that have begun, and what to tell the planner."""

from msgspec.structs import replace

from orchestrator.workflows.replan.hours import length, spans, within
from orchestrator.workflows.replan.kept_runs import KeptRuns
from orchestrator.workflows.replan.machine_sequence import MachineSequence
from solvers.error_collector import listing
from solvers.model.calendars import FOREVER
from solvers.model.problem import History, Prepared
from solvers.model.schedule import Placement


def history_of(past: KeptRuns) -> tuple[History, list[str]]:
    at, facts, setups, uncounted = past.at, past.facts, [], []
    notices = [notice for name, notice in sorted(facts.notices.items()) if name in past.kept]
    earlier = at.old.problem.history or History(0)
    carried, known = {own.id for own in earlier.setups}, {run.id: run for run in earlier.operations}
    for name in past.uncleaned:
        if (early := past.kept[name]) != known.get(name):
            cause = f"before {early.machine} could have been free and clean"
            notices.append(
                f"{name} started at {at.when(early.start)}, {cause}. Check its times and its cleaning record."
            )
    shortest = _shortest_unsettled(past)
    for machine, queue in past.queues.items():
        restarts = (run for run in past.restarts.values() if run.machine == machine)
        waiting = (run for run in past.planned_on[machine] if run.id not in past.kept)
        if (run := next(restarts, None) or next(waiting, None)) is None:
            continue
        cleaning, is_restart = run.setup.segments, run.id in past.restarts
        if not is_restart and not (cleaning[0].start < at.frozen_until if cleaning else run.id in carried):
            continue
        # A machine is cleaned as soon as it is free, which may be days before its next lot comes.
        idle = length(within(facts.hours.running(machine), max(at.now, queue.free_from), run.start))
        is_wanted = not is_restart and idle >= shortest.get(machine, FOREVER) + length(spans(cleaning))
        if prepared := None if is_wanted else _prepared(past, queue, run, is_restart):
            setups.append(prepared)
            if is_restart:
                cure = "If it can go on instead, report it with 'remaining'."
                notices.append(f"{run.id} is broken off, and runs again in full on {machine}. {cure}")
        elif is_restart:
            notices.append(f"{run.id} is broken off and leaves {machine}. Clean that: the plan does not count the lot.")
        elif cleaning and cleaning[0].start < at.now and run.id not in past.reasons:
            uncounted.append(f"{machine} for {run.id}")
    if uncounted:
        notices.append(f"These cleans were due to have begun, but are not counted: {listing(uncounted, 8)}.")
    if thawed := [name for name in past.reasons if facts.runs[name].start >= at.now]:
        notices.append(f"Frozen, but planned again: {listing(thawed, 8)}.")
    if doubted := [n for n in past.reasons if facts.runs[n].start < at.now and n not in past.restarts]:
        cure = "If they did start, add them to the actuals."
        notices.append(f"These cannot have started as planned, and are planned again: {listing(doubted, 8)}. {cure}")
    runs = sorted(past.kept.values(), key=lambda run: run.start)
    return History(at.now, tuple(runs), tuple(setups)), notices


def _shortest_unsettled(past: KeptRuns) -> dict[str, int]:
    """For each machine, the shortest open step of an order that is new, has other dates or has lost its place."""
    at, planned = past.at, past.facts.planned
    dates = {job.id: (job.release, job.due, job.deadline) for job in at.old.problem.jobs}
    shortest: dict[str, int] = {}
    for job in at.problem.jobs:
        steps = [op for op in job.operations if op.id not in past.kept]
        runs = (planned.get(op.id) for op in steps)
        upset = (not run or run.start < at.now or at.stopped_at(run.machine, run.segments) is not None for run in runs)
        if dates.get(job.id) != (job.release, job.due, job.deadline) or any(upset):
            for machine, minutes in (option for op in steps for option in op.times.items()):
                shortest[machine] = min(minutes, shortest.get(machine, minutes))
    return shortest


def _prepared(past: KeptRuns, queue: MachineSequence, run: Placement, is_restart: bool) -> Prepared | None:
    """None if the step is no longer next on the machine, or should not be tied to it."""
    machine, op = queue.machine, past.facts.operations.get(run.id)
    if op is None or run.id in past.facts.not_started or past.is_in_the_way(run):
        return None
    if machine.id not in op.times or machine.id not in past.at.machines or op.pinned_machine not in (None, machine.id):
        return None
    if not is_restart and past.at.stopped_at(machine.id, run.segments) is not None:
        return None
    if not queue.suits(run, past.family[run.id], past.free_for(run, queue)) or queue.free_from > run.start:
        return None
    if op.pinned_start is not None and op.pinned_start != run.start and not is_restart:
        return None
    cleaning, has_crew = past.staffing.staffed(machine.id, machine.setup_crew, run.setup.segments)
    if not has_crew and not is_restart:
        return None
    past.staffing.book(cleaning)
    return Prepared(run.id, machine.id, replace(run.setup, segments=cleaning))
