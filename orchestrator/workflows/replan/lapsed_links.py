"""Gives way where the past has made a shared machine or a ban impossible to plan with."""

from msgspec.structs import replace

from orchestrator.workflows.replan.carry_over import with_each_step
from solvers.error_collector import listing
from solvers.model.groups import connected
from solvers.model.problem import History, Problem
from solvers.model.same_machine import common_machines
from solvers.preprocessing.remaining_work import remaining_work
from solvers.preprocessing.withheld import postpone_rest
from solvers.validation import bans


def without_lapsed_vessels(problem: Problem) -> tuple[Problem, list[str]]:
    """The problem without each `same_machine_as` that its history leaves no way to keep, and notices about them."""
    steps = {op.id: op for _, op in problem.operations()}
    links = [(op.id, op.same_machine_as) for op in steps.values() if op.same_machine_as in steps and op.same_machine_as]
    if not links:
        return problem, []
    history = problem.history or History(0)
    # The latest come last.
    on = {run.id: run.machine for run in history.operations} | {begun.id: begun.machine for begun in history.setups}
    rank = {name: place for place, name in enumerate(on)}
    open_steps = dict.fromkeys(name for link in links for name in link if name not in on)
    notices: list[str] = []
    for group in connected(open_steps, (link for link in links if open_steps.keys() >= set(link))):
        begun = sorted(
            {name for link in links if set(link) & set(group) for name in link if name in rank}, key=rank.__getitem__
        )
        options = common_machines(steps[name] for name in group)
        machine = next((on[name] for name in reversed(begun) if on[name] in options), "")
        on |= dict.fromkeys(group, machine)
        notices += (
            f"{listing(group)} cannot follow {name} on {on[name]}, and will run on another machine."
            for name in begun
            if on[name] != machine
        )
    if not (lapsed := {own for own, other in links if on[own] != on[other]}):
        return problem, []
    return with_each_step(problem, lambda _, op: replace(op, same_machine_as=None) if op.id in lapsed else op), notices


def without_barred_orders(problem: Problem) -> Problem:
    """Postpones the orders that bans leave no place for, as when the lot that was to run before one is scrapped."""
    history = problem.history
    assert history is not None
    if not any(machine.banned for machine in problem.machines):
        return problem
    # A frozen run may yet give way.
    past = replace(history, operations=tuple(run for run in history.operations if run.start < history.now))
    left = remaining_work(replace(problem, history=past))
    assert left.opening is not None
    for found in bans.infeasibilities(left, left.opening):
        for job, op in left.operations():
            if job.family_of(op) == found.other and repr(op.id) in found.cause:
                postponed = postpone_rest(problem, {job.id: found.cause})
                if postponed != problem:
                    return without_barred_orders(postponed)
    return problem
