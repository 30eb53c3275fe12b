"""Asks the checker whether frozen runs still keep every rule, before they join the history, which it excuses."""

from collections.abc import Collection, Mapping

from msgspec.structs import replace

from orchestrator.workflows.replan.carry_over import with_past_steps
from solvers.checker import check, measure
from solvers.model.limits import MAX_MINUTES
from solvers.model.problem import History, Operation, Problem
from solvers.model.schedule import Placement, Schedule, Segment


def broken_frozen(
    problem: Problem, kept: Mapping[str, Placement], frozen: Collection[str], expected: Mapping[str, Placement]
) -> dict[str, str]:
    """For each frozen run that breaks a rule, the checker's first message about it.

    An operation that is not `kept` is taken to run as `expected`, or else never.
    """
    if not frozen:
        return {}
    machines = {machine.id for machine in problem.machines}

    def placeholder(op: Operation) -> Placement:
        run = expected.get(op.id)
        if run is None or run.machine not in machines:
            return Placement(id=op.id, machine=next(iter(op.times)), segments=(Segment(MAX_MINUTES, MAX_MINUTES),))
        return Placement(id=op.id, machine=run.machine, segments=(Segment(run.start, run.end),))

    runs = (*kept.values(), *(placeholder(op) for _, op in problem.operations() if op.id not in kept))
    excused = History(0, tuple(run for run in runs if run.id not in frozen))
    whole = with_past_steps(problem, replace(problem, jobs=()), excused)
    subjects = {subject: name for name in frozen for subject in (name, f"{name} on {kept[name].machine}")}
    broken: dict[str, str] = {}
    for message in check(whole, Schedule(measure(whole, runs), runs)):
        if name := _operation_named(message, subjects):
            broken.setdefault(name, message)
    return broken


def _operation_named(message: str, subjects: Mapping[str, str]) -> str | None:
    """A message begins with its subject, up to a colon or a comma. An id may hold those marks too."""
    text = message.removeprefix("the setup for ")
    for index, mark in enumerate(text):
        if mark in ":," and text[:index] in subjects:
            return subjects[text[:index]]
    return None
