"""Split the crewed machines and their workers into pools that share nobody."""

from dataclasses import dataclass

from solvers.model.groups import connected
from solvers.model.problem import Machine, Problem, Worker


@dataclass(frozen=True)
class WorkerPool:
    """Crewed machines and their workers, none of whom works on another crewed machine."""

    machines: dict[str, Machine]
    workers: list[Worker]  # the least versatile first


def worker_pools(problem: Problem) -> list[WorkerPool]:
    """The smallest pools into which the crewed machines can be split."""
    crewed = {machine.id: machine for machine in problem.machines if _needs_workers(machine)}
    skills = {
        worker.id: [name for name in dict.fromkeys(worker.machines) if name in crewed] for worker in problem.workers
    }
    pools = [WorkerPool({name: crewed[name] for name in group}, []) for group in connected(crewed, skills.values())]
    pool_of = {name: pool for pool in pools for name in pool.machines}
    for worker in sorted(problem.workers, key=lambda worker: len(skills[worker.id])):
        if skills[worker.id]:
            pool_of[skills[worker.id][0]].workers.append(worker)
    return pools


def _needs_workers(machine: Machine) -> bool:
    return bool(machine.run_crew or machine.setup_crew or any(task.crew for task in machine.maintenance))
