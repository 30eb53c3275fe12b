"""What each strategy does with a plant."""

from orchestrator.planning.budget import Budget
from orchestrator.planning.departments import Method, solve_departments
from orchestrator.planning.restarts import Restarts
from orchestrator.planning.rollouts import BACKWARD, FORWARD, roll_out
from orchestrator.planning.workload import Workload
from solvers.bench import Bench
from solvers.kernel.timing import LATE_JOBS, MAKESPAN
from solvers.stages import stages

DEPARTMENTS_SHARE = 0.5


def _is_shop(workload: Workload) -> bool:
    """As opposed to parallel rooms, where each lot is one operation."""
    return any(op.after for _, op in workload.problem.operations())


async def _rollout(workload: Workload, budget: Budget) -> None:
    await roll_out(workload, budget, (FORWARD, BACKWARD))


async def _paper(workload: Workload, budget: Budget) -> None:
    directions, method = ((FORWARD, BACKWARD), "ils") if _is_shop(workload) else ((FORWARD,), "vns")
    await roll_out(workload, budget.take(0.5), directions)
    await Restarts(workload, budget, method).run()


async def _auto(workload: Workload, budget: Budget) -> None:
    await _rollout(workload, budget.take(0.1))
    await Restarts(workload, budget.take(0.75), "annealing").run()
    await Restarts(workload, budget.take(0.6), "annealing", MAKESPAN, (0.4, 1)).run()
    await Restarts(workload, budget, "annealing", LATE_JOBS, (0.4, 1)).run()


def _method(strategy: str) -> Method:
    composed: dict[str, Method] = {"auto": _auto, "paper": _paper, "rollout": _rollout}
    return composed.get(strategy, lambda workload, budget: Restarts(workload, budget, strategy).run())


async def improve(workload: Workload, bench: Bench, budget: Budget) -> None:
    """First each department, then the whole plant together."""
    method = _method(workload.options.strategy)
    flow = stages(workload.problem)
    if sum(map(len, flow)) > 1 and not budget.spent:
        await solve_departments(workload, bench, flow, budget.take(DEPARTMENTS_SHARE), method)
    workload.progress.phase = "whole plant"
    await method(workload, budget)
