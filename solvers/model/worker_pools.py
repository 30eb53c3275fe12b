"""Split the crewed machines and their workers into pools that share nobody."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from solvers.model.calendars import FOREVER
from solvers.model.groups import connected
from solvers.model.intervals import merged, without
from solvers.model.problem import Interval, Machine, Problem, Worker

Skill = tuple[str, bool]  # a machine, and whether it is for setting it up


class Term(NamedTuple):
    """A time in which a worker's skills stay the same. A worker whose qualifications have no dates has one."""

    worker: Worker
    skills: frozenset[Skill]
    start: int = -FOREVER
    end: int = FOREVER

    def free(self, taken: Mapping[str, tuple[Interval, ...]]) -> list[Interval]:
        """The worker's shifts within the term and the plan, less the times that fixed work has taken."""
        since = max(0, self.start)
        clipped = ((max(start, since), min(end, self.end)) for start, end in self.worker.shifts)
        shifts = merged((start, end) for start, end in clipped if start < end)
        return without(shifts, taken[self.worker.id], FOREVER) if self.worker.id in taken else shifts


@dataclass(frozen=True)
class WorkerPool:
    """Crewed machines and their workers, none of whom works on another crewed machine."""

    machines: dict[str, Machine]
    workers: list[Worker]  # the least versatile first

    def terms(self) -> list[Term]:
        """The terms of all workers, the least versatile first."""
        terms = (term for worker in self.workers for term in self._terms(worker))
        return sorted(terms, key=lambda term: len(term.skills))

    def _terms(self, worker: Worker) -> list[Term]:
        skills = _skills(worker, self.machines)
        if not (worker.runs_during or worker.cleans_during):
            return [Term(worker, frozenset(skills))]
        dates = {skill: merged(own) for skill in skills if (own := worker.qualified_during(*skill)) is not None}
        changes = sorted({-FOREVER, FOREVER, *(time for own in dates.values() for both in own for time in both)})
        terms = []
        for start, end in pairwise(changes):
            lapsed = {skill for skill, own in dates.items() if not any(a <= start < b for a, b in own)}
            terms.append(Term(worker, frozenset(skills - lapsed), start, end))
        return [
            term for term in terms if term.skills and any(a < term.end and term.start < b for a, b in worker.shifts)
        ]


def worker_pools(problem: Problem) -> list[WorkerPool]:
    """The smallest pools into which the crewed machines can be split."""
    run_by_crews = {name for _, op in problem.operations() if op.crew for name in op.times}
    crewed = {m.id: m for m in problem.machines if m.id in run_by_crews or _needs_workers(m)}
    machines = {
        worker.id: [name for name in dict.fromkeys((*worker.machines, *(worker.cleans or ()))) if name in crewed]
        for worker in problem.workers
    }
    pools = [WorkerPool({name: crewed[name] for name in group}, []) for group in connected(crewed, machines.values())]
    pool_of = {name: pool for pool in pools for name in pool.machines}
    for worker in sorted(problem.workers, key=lambda worker: len(machines[worker.id])):
        if machines[worker.id]:
            pool_of[machines[worker.id][0]].workers.append(worker)
    return pools


def _needs_workers(machine: Machine) -> bool:
    crews = (machine.run_crew, machine.setup_crew, *(task.crew for task in machine.maintenance))
    return any(crews) or bool(machine.setup_percent_by_crew)


def _skills(worker: Worker, machines: dict[str, Machine]) -> set[Skill]:
    return {(name, cleaning) for cleaning in (False, True) for name in worker.skills(cleaning) if name in machines}
