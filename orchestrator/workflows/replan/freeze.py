"""Asks the checker whether frozen work still keeps every rule. Once it is history, nothing would."""

from collections.abc import Collection, Mapping

from msgspec.structs import replace

from orchestrator.workflows.replan.carry_over import with_past_steps
from solvers.checker import check, measure
from solvers.model.limits import MAX_MINUTES
from solvers.model.problem import History, Problem
from solvers.model.schedule import Placement, Schedule, Segment


def broken_frozen(
    problem: Problem, kept: Mapping[str, Placement], frozen: Collection[str], expected: Mapping[str, Placement]
) -> dict[str, str]:
    """A broken rule for each frozen run that has one. Open work counts as `expected`, or else as never done."""
    if not frozen:
        return {}
    machines = {machine.id for machine in problem.machines}

    def stand_in(name: str, machine: str) -> Placement:
        run = expected.get(name)
        if run is None or run.machine not in machines:
            return Placement(id=name, machine=machine, segments=(Segment(MAX_MINUTES, MAX_MINUTES),))
        return Placement(id=name, machine=run.machine, segments=(Segment(run.start, run.end),))

    runs = (
        *kept.values(),
        *(stand_in(op.id, next(iter(op.times))) for _, op in problem.operations() if op.id not in kept),
    )
    whole = with_past_steps(
        problem, replace(problem, jobs=()), History(0, tuple(r for r in runs if r.id not in frozen))
    )
    leads = {lead: name for name in frozen for lead in (name, f"{name} on {kept[name].machine}")}
    broken: dict[str, str] = {}
    for message in check(whole, Schedule(measure(whole, runs), runs)):
        subject = message.removeprefix("the setup for ")
        heads = (subject[:at] for at, mark in enumerate(subject) if mark in ":,")
        if name := next((leads[head] for head in heads if head in leads), None):
            broken.setdefault(name, message)
    return broken
