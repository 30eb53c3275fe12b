"""Turn a valid Problem into the kernel's arrays."""

from collections.abc import Iterable
from graphlib import TopologicalSorter
from itertools import chain
from typing import Any

import numpy as np

from solvers.kernel.compiler.bundle import end_to_end, offsets, zeros
from solvers.kernel.constraints.house_arrays import house_fields
from solvers.kernel.constraints.setups import changeover_key, changeover_slot
from solvers.kernel.problem_arrays import NEVER, NONE, WORKERS_PER_WORD, ProblemArrays
from solvers.kernel.state import INFEASIBLE, MAX_TARDINESS, OVERRUN
from solvers.model.due_dates import carried_back
from solvers.model.intervals import gaps, merged
from solvers.model.objectives import OBJECTIVES, ranked_objectives
from solvers.model.problem import InitialState, Interval, Machine, Problem
from solvers.model.shifts import single_shifts
from solvers.model.worker_pools import WorkerPool, worker_pools

Fields = dict[str, Any]


def build_arrays(problem: Problem) -> ProblemArrays:
    names = [job.family_of(op) for job, op in problem.operations()]
    last_names = [machine.last_family for machine in problem.machines]
    families = _numbered(name for name in (*names, *last_names) if name is not None)
    return ProblemArrays(
        ranking=[INFEASIBLE, OVERRUN, *(MAX_TARDINESS + OBJECTIVES.index(name) for name in ranked_objectives(problem))],
        n_families=len(families),
        family=[NONE if name is None else families[name] for name in (*names, *last_names)],
        **_jobs(problem),
        **_operations(problem),
        **_machines(problem),
        **_changeovers(problem, families),
        **_crews(problem),
        **house_fields(problem),
    )


def _numbered(names: Iterable[str]) -> dict[str, int]:
    return {name: number for number, name in enumerate(dict.fromkeys(names))}


def _or_never(times: Iterable[int | None]) -> list[int]:
    return [NEVER if time is None else time for time in times]


def _jobs(problem: Problem) -> Fields:
    sizes = [len(job.operations) for job in problem.jobs]
    return {
        "n_jobs": len(sizes),
        "job": [number for number, size in enumerate(sizes) for _ in range(size)],
        "job_from": offsets(sizes),
        "promised": _or_never(job.promised for job in problem.jobs),
        "deadline": _or_never(job.deadline for job in problem.jobs),
    }


def _operations(problem: Problem) -> Fields:
    ops = [op for _, op in problem.operations()]
    number = _numbered(op.id for op in ops)
    machine = _numbered(machine.id for machine in problem.machines)
    tool = _numbered(tool.id for tool in problem.tools)
    before = [[number[name] for name in op.after] for op in ops]
    after: list[list[int]] = [[] for _ in ops]
    for later, earlier_ones in enumerate(before):
        for earlier in earlier_ones:
            after[earlier].append(later)
    dates = carried_back(problem)
    release = [max(job.release_of(op), op.pinned_start or 0) for job, op in problem.operations()]
    shortest = [min(op.times.values()) for op in ops]
    earliest_end, work_ahead = [0] * len(ops), [0] * len(ops)
    order = list(TopologicalSorter(dict(enumerate(before))).static_order())
    for op in order:
        arrivals = (earliest_end[earlier] + ops[op].min_wait for earlier in before[op])
        earliest_end[op] = shortest[op] + max([release[op], *arrivals])
    for op in reversed(order):
        work_ahead[op] = shortest[op] + max([0, *(work_ahead[later] + ops[later].min_wait for later in after[op])])
    return {
        "n_ops": len(ops),
        "has_holds": any(op.after and op.max_wait is not None for op in ops),
        "release": release,
        "min_wait": [op.min_wait for op in ops],
        "max_wait": _or_never(op.max_wait for op in ops),
        "shortest": shortest,
        "earliest_end": earliest_end,
        "work_ahead": work_ahead,
        "end_promised": _or_never(promised for promised, _ in dates),
        "end_deadline": _or_never(deadline for _, deadline in dates),
        "option_from": offsets(len(op.times) for op in ops),
        "option_machine": [machine[name] for op in ops for name in op.times],
        "option_minutes": list(chain.from_iterable(op.times.values() for op in ops)),
        "n_copies": sum(tool.copies for tool in problem.tools),
        "copy_from": offsets(tool.copies for tool in problem.tools),
        **end_to_end("before", before),
        **end_to_end("after", after),
        **end_to_end("tool", [[tool[name] for name in op.tools] for op in ops]),
    }


def _machines(problem: Problem) -> Fields:
    machines = problem.machines
    twins = _setup_twins(problem)
    twin_of = {machine.id: len(machines) + n for n, machine in enumerate(twins)}
    copied = ("minor_clean", "major_clean", "last_campaign", "run_crew", "setup_crew")
    return {
        "n_machines": len(machines),
        **{name: [getattr(machine, name) for machine in machines] for name in copied},
        "max_campaign": _or_never(machine.max_campaign for machine in machines),
        "setup_machine": [twin_of.get(machine.id, n) for n, machine in enumerate(machines)],
        "resumable": [machine.resumable for machine in machines] + [False] * len(twins),
        **window_fields([gaps(m.closed, NEVER) for m in machines] + [single_shifts(problem, m, NEVER) for m in twins]),
    }


def _setup_twins(problem: Problem) -> list[Machine]:
    """A setup that must stay within one shift is timed on a twin of its machine, whose windows are the shifts."""
    return [machine for machine in problem.machines if machine.setup_in_one_shift]


def window_fields(windows: list[list[Interval]]) -> Fields:
    return {
        "window_from": offsets(map(len, windows)),
        "opens": [opens for own in windows for opens, _ in own],
        "closes": [closes for own in windows for _, closes in own],
        "closed_before": [
            opens - worked
            for own in windows
            for (opens, _), worked in zip(own, offsets(closes - opens for opens, closes in own), strict=False)
        ],
    }


def _changeovers(problem: Problem, families: dict[str, int]) -> Fields:
    tables: dict[tuple[tuple[int, int, int], ...], int] = {}  # machines of one kind tend to share a table
    table_of = []
    for machine in problem.machines:
        rows = tuple(
            (families[last], families[following], minutes)
            for last, row in machine.changeovers.items()
            for following, minutes in row.items()
            if last in families and following in families
        )
        table_of.append(tables.setdefault(rows, len(tables)) if rows else NONE)
    mask = (4 << sum(map(len, tables)).bit_length()) - 1
    keys, values = np.full(mask + 1, NONE), zeros(mask + 1)
    for rows, table in tables.items():
        for last, following, minutes in rows:
            key = _plain(changeover_key)(len(families), table, last, following)
            slot = _plain(changeover_slot)(key, mask)
            while keys[slot] != NONE:
                slot = (slot + 1) & mask
            keys[slot], values[slot] = key, minutes
    return {
        "changeover_table": table_of,
        "changeover_mask": mask,
        "changeover_keys": keys,
        "changeover_minutes": values,
    }


def _plain(compiled: Any) -> Any:
    return getattr(compiled, "py_func", compiled)


def _crews(problem: Problem) -> Fields:
    pools = worker_pools(problem)
    words = max([1, *(-(-len(pool.workers) // WORKERS_PER_WORD) for pool in pools)])
    number = _numbered(machine.id for machine in problem.machines)
    first_stretch, qualified = [NONE] * len(number), [0] * len(number)
    stretches: list[tuple[int, int, int]] = []
    for pool in pools:
        for name in pool.machines:
            first_stretch[number[name]] = len(stretches)
        for bit, worker in enumerate(pool.workers):
            for name in pool.machines.keys() & worker.machines:
                qualified[number[name]] |= 1 << bit
        stretches += _stretches(pool, (problem.opening or InitialState()).workers_taken)
    qualified += [qualified[number[machine.id]] for machine in _setup_twins(problem)]

    def split(masks: Iterable[int]) -> list[int]:
        full = (1 << WORKERS_PER_WORD) - 1
        return [mask >> (word * WORKERS_PER_WORD) & full for mask in masks for word in range(words)]

    return {
        "words": words,
        "first_stretch": first_stretch,
        "qualified": split(qualified),
        "n_stretches": len(stretches),
        "stretch_begins": [begins for begins, _, _ in stretches],
        "on_shift": split(on_shift for _, on_shift, _ in stretches),
        "gone_off": split(gone_off for _, _, gone_off in stretches),
        "most_on_shift": max([0, *(on_shift.bit_count() for _, on_shift, _ in stretches)]),
    }


def _stretches(pool: WorkerPool, taken: dict[str, tuple[Interval, ...]]) -> list[tuple[int, int, int]]:
    """(begins, on shift, gone off) from minute 0. Nobody is on the last stretch, which a marker at NEVER ends."""
    changes: dict[int, int] = {0: 0}
    leaving: dict[int, int] = {}
    for bit, worker in enumerate(pool.workers):
        free = shifts = merged((max(0, start), end) for start, end in worker.shifts if end > 0)
        if worker.id in taken:
            free = gaps([*gaps(shifts, NEVER), *taken[worker.id]], NEVER)
        for time in chain.from_iterable(free):
            changes[time] = changes.get(time, 0) ^ (1 << bit)
        for _, end in shifts:
            leaving[end] = leaving.get(end, 0) | (1 << bit)
    stretches, on_shift = [], 0
    for time, changed in sorted(changes.items()):
        stretches.append((time, on_shift ^ changed, on_shift & leaving.get(time, 0)))
        on_shift ^= changed
    return [*stretches, (NEVER, 0, 0)]
