"""Bans: families that a machine must run, and that no allowed changeovers lead to."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import combinations

from solvers.error_collector import listing
from solvers.model.problem import InitialState, Machine, Problem
from solvers.validation.infeasibility import Infeasibility


def infeasibilities(problem: Problem, opening: InitialState) -> Iterator[Infeasibility]:
    """The families that are shut out of all their machines, and pairs that one machine can run in neither order."""
    machines = {machine.id: machine for machine in problem.machines if machine.banned}
    if not machines:
        return
    begun = {*opening.markers, *opening.first_on.values()}
    possible: defaultdict[str, set[str]] = defaultdict(set)
    needs: dict[tuple[str, tuple[str, ...]], str] = {}  # an operation, by its family and its machines
    for job, op in problem.operations():
        for name in op.times.keys() & machines.keys():
            possible[name].add(job.family_of(op))
        if op.id not in begun and op.times.keys() <= machines.keys():
            needs.setdefault((job.family_of(op), tuple(op.times)), op.id)
    reached = {name: _reached_at_all(machine, possible[name], opening) for name, machine in machines.items()}
    confined: defaultdict[str, dict[str, str]] = defaultdict(dict)
    for (family, names), op_id in needs.items():
        if not any(family in reached[name] for name in names):
            cause = f"its family {family!r} is banned on {listing(map(repr, names))} after all that could run before it"
            yield Infeasibility("banned", names[0], f"{op_id!r} can never run: {cause}", family)
        elif len(names) == 1:
            confined[names[0]][family] = op_id
    for name, steps in confined.items():
        yield from _pair_in_no_order(machines[name], possible[name], steps)


def _reached_at_all(machine: Machine, families: set[str], opening: InitialState) -> set[str]:
    if machine.last_family is None:
        return families
    return _reached(machine, families, opening.open_campaigns.get(machine.last_family, machine.last_family))


def _reached(machine: Machine, families: Collection[str], first: str) -> set[str]:
    """This family, and those that can come after it, directly or by way of others."""
    found = [first]
    left = set(families) - {first}
    for family in found:
        if not left:
            break
        still_banned = left.intersection(machine.banned.get(family, ()))
        found += left - still_banned
        left = still_banned
    return set(found)


def _pair_in_no_order(machine: Machine, families: set[str], steps: dict[str, str]) -> Iterator[Infeasibility]:
    """One such pair says enough about a machine."""
    after = {family: _reached(machine, families, family) for family in steps if family in machine.banned}
    cut_off = [family for family, found in after.items() if len(found) < len(families)]
    for one, other in combinations(cut_off, 2):
        if other not in after[one] and one not in after[other]:
            both = f"{steps[one]!r} and {steps[other]!r} both need {machine.id!r}"
            cause = f"their families {one!r} and {other!r} may not follow each other, even with other lots between them"
            yield Infeasibility("banned", machine.id, f"{both}, but {cause}", other)
            return
