"""Keeps on record the cleans that were done but are the setup of no run. Each has ended a dirty hold."""

from collections.abc import Iterable, Iterator

from orchestrator.workflows.replan.kept_runs import KeptRuns
from orchestrator.workflows.replan.standing_cleans import is_denied
from solvers.model.limits import MAX_MINUTES
from solvers.model.problem import Clean, History, Machine, Prepared, Problem
from solvers.model.schedule import Placement, Segment, Setup
from solvers.preprocessing.past_resources import last_cleans


def earlier_cleans(kept: KeptRuns, history: History) -> tuple[Clean, ...]:
    """Those of the old plan and of the actuals that the runs and cleans of the new history leave of use."""
    problem = kept.situation.problem
    known = (
        clean
        for machine in problem.machines
        if machine.max_dirty_hold is not None
        for clean in _known(kept, history, machine)
    )
    return ending_dirty_holds(problem, history, known)


def ending_dirty_holds(problem: Problem, history: History, cleans: Iterable[Clean]) -> tuple[Clean, ...]:
    """Of these cleans, each that is the first thing to happen to its machine after a run of the history."""
    machines = {machine.id: machine for machine in problem.machines if machine.max_dirty_hold is not None}
    wanted = [clean for clean in cleans if clean.machine in machines and clean.setup.segments]
    if not wanted:
        return ()
    # What has happened to each machine, as its start and the end of the run that it leads to.
    events: dict[str, list[tuple[int, int]]] = {name: [] for name in machines}
    for run in history.operations:
        if run.machine in events and not run.is_before_start:
            events[run.machine].append(((run.setup.segments + run.reclean + run.segments)[0].start, run.end))
    for last in last_cleans(history):
        if last.machine in events and last.setup.segments:
            events[last.machine].append((last.setup.segments[0].start, MAX_MINUTES))
    first: dict[tuple[str, int], Clean] = {}
    for clean in sorted(wanted, key=lambda clean: clean.setup.segments[0].start):
        start = clean.setup.segments[0].start
        used = max(
            [machines[clean.machine].last_used, *(end for begins, end in events[clean.machine] if begins <= start)]
        )
        if used <= start:
            first.setdefault((clean.machine, used), Clean(clean.machine, clean.setup, clean.family))
    return tuple(first.values())


def _known(kept: KeptRuns, history: History, machine: Machine) -> Iterator[Clean]:
    situation = kept.situation
    old = situation.old.problem.history or History(0)
    yield from (clean for clean in old.earlier_cleans if clean.machine == machine.id)
    reports = situation.cleans.get(machine.id, [])
    cleaned: list[Placement | Prepared | Clean] = [*history.operations, *last_cleans(history)]
    setup_ends = {work.setup.segments[-1].end for work in cleaned if work.machine == machine.id and work.setup.segments}
    for report in reports:
        if report.end is not None and report.end not in setup_ends:
            # With no start, it is taken to be no longer than it must have been.
            start = report.end - min(machine.minor_clean, machine.major_clean) if report.start is None else report.start
            yield Clean(machine.id, Setup("major", (Segment(start, report.end),)))
    for clean in old.cleans:
        if clean.machine == machine.id and clean.setup.segments and not is_denied(kept, machine.id):
            began = clean.setup.segments[0].start
            next_run = next((run for run in kept.planned_on[machine.id] if run.start >= began), None)
            # A later report corrects a clean, unless the plan had a second one behind it.
            has_second = next_run is not None and next_run.setup != clean.setup
            is_corrected = any(report.end is not None and report.end > began for report in reports)
            if began < situation.now and (has_second or not is_corrected):
                yield clean
