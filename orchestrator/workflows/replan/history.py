"""Builds the history of the new problem from the runs and the cleans that stay, with notices for the planner."""

from collections.abc import Iterator

from msgspec.structs import replace

from orchestrator.workflows.replan.begun_cleans import BegunCleans
from orchestrator.workflows.replan.carry_over import with_each_step
from orchestrator.workflows.replan.kept_runs import KeptRuns
from orchestrator.workflows.replan.run_ends import minutes_in
from orchestrator.workflows.replan.situation import MOST_NAMED
from solvers.error_collector import listing
from solvers.model.problem import History, Job, Operation, Problem


def history_of(kept: KeptRuns) -> tuple[History, list[str]]:
    """The history of the new problem, and the notices that tell the planner what was assumed for it."""
    begun = BegunCleans(kept)
    runs = sorted(kept.runs.values(), key=lambda run: run.start)
    notices = [*_run_notices(kept), *begun.notices(), *_release_notices(kept)]
    return History(kept.situation.now, tuple(runs), tuple(begun.setups), tuple(begun.cleans)), notices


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
