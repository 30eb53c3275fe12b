"""The arrays from which `crews` books: who may do what, and who is on shift when.

A *role* is a kind of work on a machine: running it, cleaning it, or cleaning it within one shift. It says who is
qualified, and whether the work may pause. Each term of a worker has a bit of its own, so dates need no further care.
"""

from collections import defaultdict
from collections.abc import Iterable
from itertools import chain

from solvers.kernel.constraints.setups import setup_twins
from solvers.kernel.problem_arrays import NEVER, NONE, WORKERS_PER_WORD, Fields, numbered
from solvers.model.intervals import merged
from solvers.model.problem import InitialState, Interval, Problem
from solvers.model.worker_pools import Skill, Term, worker_pools


def crew_fields(problem: Problem) -> Fields:
    """The arrays of the worker pools: who is qualified for each role, and who is on shift in each stretch."""
    pools = worker_pools(problem)
    number = numbered(machine.id for machine in problem.machines)
    first_stretch = [NONE] * len(number)
    last_stretch = [NONE] * len(number)
    qualified: defaultdict[Skill, int] = defaultdict(int)
    stretches: list[tuple[int, int, int]] = []
    words = 1
    for pool in pools:
        terms = pool.terms()
        words = max(words, -(-len(terms) // WORKERS_PER_WORD))
        for bit, term in enumerate(terms):
            for skill in term.skills:
                qualified[skill] |= 1 << bit
        first = len(stretches)
        stretches += _stretches(terms, (problem.opening or InitialState()).workers_taken)
        for name in pool.machines:
            first_stretch[number[name]] = first
            last_stretch[number[name]] = len(stretches) - 1

    def split(masks: Iterable[int]) -> list[int]:
        full = (1 << WORKERS_PER_WORD) - 1
        return [mask >> (word * WORKERS_PER_WORD) & full for mask in masks for word in range(words)]

    roles, role_fields = _roles(problem)
    machines = problem.machines
    least = {machine.id: machine.run_crew for machine in machines}
    for op in (op for _, op in problem.operations() if op.crew is not None):
        least |= {name: min(least[name], op.crew_on(machines[number[name]])) for name in op.times}
    return {
        "option_crew": [op.crew_on(machines[number[name]]) for _, op in problem.operations() for name in op.times],
        "run_crew": list(least.values()),
        "setup_crew": [machine.setup_crew for machine in machines],
        "words": words,
        "first_stretch": first_stretch,
        "last_stretch": last_stretch,
        "qualified": split(qualified[skill] for skill in roles),
        **role_fields,
        "n_stretches": len(stretches),
        "stretch_begins": [begins for begins, _, _ in stretches],
        "on_shift": split(on_shift for _, on_shift, _ in stretches),
        "gone_off": split(gone_off for _, _, gone_off in stretches),
        "most_on_shift": max([0, *(on_shift.bit_count() for _, on_shift, _ in stretches)]),
        "n_pools": len(pools),
        "pool": [],
        "supply_from": [],
        "supplied_at": [],
    }


def _roles(problem: Problem) -> tuple[list[Skill], Fields]:
    """The skill of each role: running each machine, cleaning on each setup twin, and cleaning each machine."""
    machines = problem.machines
    twins = setup_twins(problem)
    twin_of = {machine.id: len(machines) + n for n, machine in enumerate(twins)}
    cleaning = range(len(machines) + len(twins), 2 * len(machines) + len(twins))
    resumable = [machine.resumable for machine in machines]
    return [*((m.id, False) for m in machines), *((m.id, True) for m in (*twins, *machines))], {
        "resumable": resumable + [False] * len(twins) + resumable,
        "setup_role": [twin_of.get(machine.id, role) for machine, role in zip(machines, cleaning, strict=True)],
        "task_role": cleaning,
    }


def _stretches(terms: list[Term], taken: dict[str, tuple[Interval, ...]]) -> list[tuple[int, int, int]]:
    """(begins, on shift, gone off) from minute 0. Nobody is on the last stretch, which a marker at NEVER ends."""
    changes: dict[int, int] = {0: 0}
    leaving: dict[int, int] = {}
    for bit, term in enumerate(terms):
        for time in chain.from_iterable(term.free(taken)):
            changes[time] = changes.get(time, 0) ^ (1 << bit)
        for _, end in merged(term.worker.shifts):
            leaving[end] = leaving.get(end, 0) | (1 << bit)
    stretches = []
    on_shift = 0
    for time, changed in sorted(changes.items()):
        stretches.append((time, on_shift ^ changed, on_shift & leaving.get(time, 0)))
        on_shift ^= changed
    return [*stretches, (NEVER, 0, 0)]
