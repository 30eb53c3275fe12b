"""Cut a problem into parts that can be solved by themselves, and join their solutions again."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
from msgspec.structs import replace

from solvers.evaluation.evaluator import Evaluator
from solvers.kernel.compiler.bundle import Ints, zeros
from solvers.kernel.encoding import Choices, pack
from solvers.kernel.problem_arrays import NEVER
from solvers.model.limits import MAX_MINUTES
from solvers.model.problem import Job, Operation, Problem, Worker
from solvers.model.tasks import Solution


@dataclass(frozen=True)
class Subproblem:
    """A part of a problem, with the way back to the numbers of the whole."""

    problem: Problem
    ops: Ints  # for each of its operations, the number in the whole
    options: Ints  # and the same for its options


def cut(
    whole: Evaluator,
    ops: Collection[int],
    machines: Collection[str],
    ends: Ints,
    dates: tuple[Ints, Ints] | None = None,
) -> Subproblem:
    """The subproblem of those operations on those machines.

    Work outside that they wait for becomes a release, by `ends`. Work outside that waits for them becomes
    a due date and a deadline, by `dates` or else carried backward.
    """
    problem = whole.problem
    arrays = whole.arrays
    due, deadline = dates or (arrays.end_promised, arrays.end_deadline)
    everything = [op for _, op in problem.operations()]
    inside = {everything[op].id for op in ops}
    by_job: dict[int, list[int]] = {}
    for op in sorted(ops):
        by_job.setdefault(arrays.job.item(op), []).append(op)
    options = [
        arrays.option_from.item(op) + place
        for op in sorted(ops)
        for place, machine in enumerate(everything[op].times)
        if machine in machines
    ]

    def operation(op: int) -> Operation:
        step = everything[op]
        links = slice(arrays.before_from[op], arrays.before_from[op + 1])
        before = zip(arrays.before[links].tolist(), arrays.link_wait[links].tolist(), strict=True)
        arrivals = [ends.item(earlier) + wait for earlier, wait in before if earlier not in ops]
        return replace(
            step,
            times={machine: minutes for machine, minutes in step.times.items() if machine in machines},
            after=tuple(name for name in step.after if name in inside),
            release=min(max([step.release, *arrivals]), MAX_MINUTES),
        )

    def job(number: int, steps: list[int]) -> Job:
        cut_job = replace(problem.jobs[number], operations=tuple(map(operation, steps)))
        after = {op: arrays.after[arrays.after_from[op] : arrays.after_from[op + 1]].tolist() for op in steps}
        if len(steps) == len(problem.jobs[number].operations) and all(
            set(later).issubset(ops) for later in after.values()
        ):
            return cut_job
        last = [op for op in steps if not set(after[op]) & set(steps)]
        overlapped = {lag.after for op in steps for lag in everything[op].lags}
        last = [op for op in last if after[op] or everything[op].id not in overlapped] or last
        return replace(cut_job, due=_earliest(due[last]), deadline=_earliest(deadline[last]))

    workers = (_only_for(worker, machines) for worker in problem.workers)
    departments = {machine.department for machine in problem.machines if machine.id in machines}
    part = replace(
        problem,
        machines=tuple(machine for machine in problem.machines if machine.id in machines),
        jobs=tuple(job(number, steps) for number, steps in by_job.items()),
        workers=tuple(worker for worker in workers if worker.machines or worker.cleans),
        buffers=tuple(buffer for buffer in problem.buffers if {buffer.source, buffer.target} <= departments),
    )
    return Subproblem(part, np.array(sorted(ops), np.int64), np.array(options, np.int64))


def _only_for(worker: Worker, machines: Collection[str]) -> Worker:
    return replace(
        worker,
        machines=tuple(name for name in worker.machines if name in machines),
        cleans=worker.cleans and tuple(name for name in worker.cleans if name in machines),
        runs_during={name: times for name, times in worker.runs_during.items() if name in machines},
        cleans_during={name: times for name, times in worker.cleans_during.items() if name in machines},
    )


def _earliest(times: Ints) -> int | None:
    return None if times.min() == NEVER else max(int(times.min()), -MAX_MINUTES)


def join(whole: Evaluator, solved: Sequence[tuple[Subproblem, Evaluator, Solution]]) -> Solution:
    """One list in about the order of time, in which each part keeps its own order and so its own times.

    The parts share no machine, worker, room or tool, and come after the parts that they wait for.
    """
    arrays = whole.arrays
    option, flags, not_before = (zeros(arrays.n_ops) for _ in range(3))
    before = arrays.before.tolist()
    before_from = arrays.before_from.tolist()
    moment: dict[int, int] = {}
    for part, evaluator, solution in solved:
        evaluator.load(solution)
        state = evaluator.state
        latest = 0
        option[part.ops] = part.options[state.option]
        flags[part.ops] = state.flags
        not_before[part.ops] = state.not_before
        for op, start in zip(part.ops[state.order].tolist(), state.start[state.order].tolist(), strict=True):
            earlier_ones = before[before_from[op] : before_from[op + 1]]
            latest = max(latest, start, *map(moment.__getitem__, earlier_ones))
            moment[op] = latest
    order = np.array(sorted(moment, key=moment.__getitem__), np.int64)
    return pack(Choices(order, option, flags, not_before))
