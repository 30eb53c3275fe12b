"""What each strategy does with a plant."""

from orchestrator.planning.auto import auto
from orchestrator.planning.beam import search_beam
from orchestrator.planning.budget import Budget
from orchestrator.planning.departments import solve_departments
from orchestrator.planning.pieces import Method
from orchestrator.planning.restarts import Restarts, stall_work
from orchestrator.planning.rollouts import BACKWARD, FORWARD, roll_out
from orchestrator.planning.workload import Workload
from solvers.stages import stages

DEPARTMENTS_SHARE = 0.5


def _is_shop(workload: Workload) -> bool:
    """As opposed to parallel rooms, where each lot is one operation."""
    return any(workload.bench.before)


async def _rollout(workload: Workload, budget: Budget) -> None:
    await roll_out(workload, budget, (FORWARD, BACKWARD))


async def _paper(workload: Workload, budget: Budget) -> None:
    directions, method = ((FORWARD, BACKWARD), "ils") if _is_shop(workload) else ((FORWARD,), "vns")
    await roll_out(workload, budget.take(0.5), directions)
    await Restarts(workload, budget, method).run()


def _method(strategy: str) -> Method:
    async def restarts(workload: Workload, budget: Budget) -> None:
        await Restarts(workload, budget, strategy, stall=stall_work(workload, strategy)).run()

    composed: dict[str, Method] = {"paper": _paper, "rollout": _rollout, "beam": search_beam}
    return composed.get(strategy, restarts)


async def improve(workload: Workload, budget: Budget) -> None:
    """First each department, then the whole plant together. A warm start goes straight to the whole plant."""
    if workload.options.strategy == "auto":
        return await auto(workload, budget)
    method = _method(workload.options.strategy)
    flow = stages(workload.problem)
    if sum(map(len, flow)) > 1 and not budget.spent and not workload.warm:
        await solve_departments(workload, flow, budget.take(DEPARTMENTS_SHARE), method)
    workload.announce("whole plant")
    await method(workload, budget)
