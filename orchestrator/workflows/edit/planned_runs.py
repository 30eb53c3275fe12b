"""Reads a schedule as the kernel's arrays."""

import numpy as np

from orchestrator.runs.plan_records import Steps
from orchestrator.workflows.edit.arrangement import PlannedRuns
from solvers.evaluation.evaluator import Evaluator
from solvers.kernel.compiler.bundle import Ints
from solvers.kernel.encoding import positions
from solvers.kernel.flags import ALL_FLAGS, AWAITED, EARLY_MAJOR
from solvers.model.precedence import pulled_forward
from solvers.model.schedule import Placement, Schedule


def planned_runs(evaluator: Evaluator, schedule: Schedule, steps: Steps) -> PlannedRuns:
    """The open work of a schedule. The list is that of `steps` if they fit the schedule, and else goes by time."""
    arrays = evaluator.arrays
    ops = [op for _, op in evaluator.problem.operations()]
    markers = set(evaluator.problem.opening.markers if evaluator.problem.opening else ())
    placed = schedule.by_id()
    runs = [None if op.id in markers else placed[op.id] for op in ops]
    which = [list(op.times).index(run.machine) if run else 0 for op, run in zip(ops, runs, strict=True)]
    option = arrays.option_from[:-1] + np.array(which, np.int64)
    times = [(run.start, run.end) if run else (op.pinned_start,) * 2 for op, run in zip(ops, runs, strict=True)]
    start, end = np.array(times, np.int64).reshape(-1, 2).T.copy()
    machine = arrays.option_machine[option]

    number = {op.id: n for n, op in enumerate(ops)}
    listed = {number[name]: int(flags) & ALL_FLAGS for name, _, flags, _ in steps if name in number}
    unlisted = [n for n, run in enumerate(runs) if n not in listed]
    if not any(runs[n] for n in unlisted):
        order = _mended(evaluator, [*unlisted, *listed])
        queues = order[np.argsort(machine[order], kind="stable")]
        if not ((np.diff(machine[queues]) == 0) & (np.diff(start[queues]) < 0)).any():
            flags = np.zeros(len(ops), np.int64)
            flags[list(listed)] = list(listed.values())
            return PlannedRuns(order, option, flags, start, end)
    is_follower = np.array([bool(run and run.leader) for run in runs])
    by_time = np.lexsort((is_follower, end, start))
    return PlannedRuns(_mended(evaluator, by_time.tolist()), option, _flags(evaluator, runs, by_time), start, end)


def _mended(evaluator: Evaluator, wanted: list[int]) -> Ints:
    """The list with each operation behind those that it must follow."""
    order = np.array(wanted, np.int64)
    position = positions(order)
    if (position[evaluator.arrays.before] > position[evaluator.link_target]).any():
        return np.array(pulled_forward(evaluator.before, wanted), np.int64)
    return order


def _flags(evaluator: Evaluator, runs: list[Placement | None], by_time: Ints) -> Ints:
    """Which runs join a load, and which have a major clean though the family stays the same."""
    family = evaluator.arrays.family.tolist()
    last = {machine.id: family[len(runs) + n] for n, machine in enumerate(evaluator.problem.machines)}
    flags = np.zeros(len(runs), np.int64)
    for op in by_time.tolist():
        if run := runs[op]:
            is_early = run.setup.kind == "major" and last[run.machine] == family[op]
            flags[op] = AWAITED if run.leader is not None else EARLY_MAJOR * is_early
            last[run.machine] = family[op]
    return flags
