"""Warnings about a problem file that is valid, but hardly says what its author meant."""

from collections.abc import Iterator
from itertools import chain

from orchestrator.inputs.tables.cells import bare, quoted
from orchestrator.inputs.tables.placeholders import is_placeholder
from solvers.model.problem import Problem


def doubts_about(problem: Problem) -> Iterator[str]:
    """The warnings about a problem's names, cleans and loads."""
    families = dict.fromkeys(job.family_of(operation) for job, operation in problem.operations())
    yield from _lookalikes(problem, list(families))
    for name in families:
        if is_placeholder(name) and not name.isdecimal() and _products_of(name, problem) > 1:
            yield f"the family {quoted(name)} looks like no name, but its jobs get only minor cleans between them"
    yield from _short_diagonals(problem)
    yield from _idle_keys(problem)


def _lookalikes(problem: Problem, families: list[str]) -> Iterator[str]:
    """Warnings about names that differ only in case or punctuation.

    Departments, rooms and families are declared nowhere, so a typing error makes a new one.
    """
    for machine in problem.machines:
        families += [machine.last_family or "", *machine.changeovers, *chain(*machine.changeovers.values())]
        families += [*machine.banned, *chain(*machine.banned.values()), *machine.campaign_limits]
    rooms = [machine.room for machine in problem.machines if machine.room is not None]
    for what, labels in (("departments", problem.departments()), ("rooms", rooms), ("families", families)):
        first: dict[str, str] = {}
        for label in dict.fromkeys(labels):
            if bare(label) and (other := first.setdefault(bare(label), label)) != label:
                yield f"the {what} {quoted(other)} and {quoted(label)} look alike, but count as different"


def _products_of(family: str, problem: Problem) -> int:
    """How many products have this family. A job that names no product is one of its own."""
    named = ((job, operation.family or job.family) for job, operation in problem.operations())
    return len({job.product or job.id for job, name in named if name == family and name})


def _short_diagonals(problem: Problem) -> Iterator[str]:
    """A warning about the first changeover within a family that takes the place of a longer minor clean."""
    for machine in problem.machines:
        for family, row in machine.changeovers.items():
            if row.get(family, machine.minor_clean) < machine.minor_clean:
                change = f"the changeover from {quoted(family)} to itself on {quoted(machine.id)}"
                yield f"{change} is a major clean that is shorter than minor_clean, so plans will use it in its place"
                return


def _idle_keys(problem: Problem) -> Iterator[str]:
    """A warning about the first size, and the first ban, that does less than it seems to."""
    take_loads = {machine.id for machine in problem.machines if machine.capacity is not None}
    for _, operation in problem.operations():
        if operation.size != 1 and take_loads.isdisjoint(operation.times):
            yield f"the size of {quoted(operation.id)} has no effect, as none of its machines has a capacity"
            break
    for machine in problem.machines:
        for family, banned in machine.banned.items():
            if family in banned:
                ban = f"the ban of {quoted(family)} after itself on {quoted(machine.id)}"
                yield f"{ban} forbids only a major clean between its lots; with a minor clean they follow each other"
                return
