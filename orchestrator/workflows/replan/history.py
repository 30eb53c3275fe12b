"""Builds the history of the new problem from the runs and the cleans that stay, with notices for the planner."""

from collections import defaultdict
from collections.abc import Iterator

from msgspec.structs import replace

from orchestrator.workflows.replan.begun_cleans import BegunCleans
from orchestrator.workflows.replan.carry_over import with_each_step
from orchestrator.workflows.replan.earlier_cleans import earlier_cleans
from orchestrator.workflows.replan.kept_maintenance import KeptMaintenance
from orchestrator.workflows.replan.kept_runs import KeptRuns
from orchestrator.workflows.replan.loads import load_of
from orchestrator.workflows.replan.run_ends import minutes_in
from orchestrator.workflows.replan.situation import MOST_NAMED
from solvers.error_collector import listing
from solvers.model.problem import History, Job, Operation, Problem


def history_of(kept: KeptRuns) -> tuple[History, list[str], dict[str, str]]:
    """The history of the new problem, the notices of what was assumed for it, and why maintenance is planned again."""
    begun = BegunCleans(kept)
    runs = sorted(kept.runs.values(), key=lambda run: run.start)
    history = History(kept.situation.now, tuple(runs), tuple(begun.setups), tuple(begun.cleans))
    maintenance = KeptMaintenance(kept, history)
    history = replace(history, maintenance=maintenance.times, earlier_cleans=earlier_cleans(kept, history))
    notices = [*_run_notices(kept), *begun.notices(), *_release_notices(kept), *maintenance.notices()]
    return history, notices, maintenance.reasons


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
    known = set(old_history.operations)
    for sequence in kept.sequences.values():
        faults = ("outlasts the limit of its campaign", sequence.too_long), ("follows a banned family", sequence.banned)
        for fault, names in faults:
            for run in (kept.runs[name] for name in names):
                if run.start < situation.now and run not in known:
                    yield f"{run.id} {fault} on {run.machine}. Check its times and its cleaning record."
    yield from _split_load_notices(kept)


def _split_load_notices(kept: KeptRuns) -> Iterator[str]:
    """A row says nothing about the other lots of its load, unless its run is in their time."""
    started = kept.started
    told = {
        load_of(started.planned[name]): name
        for name in (*sorted(started.not_started), *started.rows)
        if name in started.planned
    }
    apart = defaultdict(list)
    for name, run in kept.runs.items():
        other = told.get(load_of(started.planned[name])) if name in started.planned else None
        is_new = kept.situation.old.told.now <= run.start < kept.situation.now
        if other and is_new and name not in started.certain and other not in started.loads.get(name, ()):
            apart[other].append(name)
    for other, names in sorted(apart.items()):
        advice = "If it did not, report its lots too."
        yield f"The load of {listing(names, MOST_NAMED)} is taken to have run as planned, without {other}. {advice}"


def _release_notices(kept: KeptRuns) -> Iterator[str]:
    now = kept.situation.now
    runs = kept.started.runs
    released = [name for name in kept.reasons if not kept.situation.steps[name][0].is_stopped]
    if ruled_out := [name for name in released if runs[name].start < now and name not in kept.restarts]:
        advice = "If they did start, add them to the actuals."
        yield f"These cannot have started as planned, and are planned again: {listing(ruled_out, MOST_NAMED)}. {advice}"


def with_changed_runs(problem: Problem, kept: KeptRuns) -> Problem:
    """The problem in which a run that was cut short, or has a new quantity, asks for what it now takes."""
    started = kept.started
    if not started.cut_short and not started.new_quantity:
        return problem

    def changed(_: Job, op: Operation) -> Operation:
        if (run := kept.runs.get(op.id)) is None:
            return op
        if op.id in started.new_quantity:
            new = started.operations[op.id]
            times = {name: new.times.get(name, minutes) for name, minutes in op.times.items()}
            op = replace(op, times=times, materials=new.materials if run.start >= 0 else {})
        if op.id in started.cut_short:
            op = replace(op, times=op.times | {run.machine: minutes_in(run)})
        return op

    return with_each_step(problem, changed)
