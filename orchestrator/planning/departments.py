"""Schedule department by department: due dates are carried backward, and completions forward as releases."""

import math
from collections.abc import Awaitable, Callable

from orchestrator.planning.budget import Budget
from orchestrator.planning.workload import Workload, together
from solvers.algorithms.lists import best_list
from solvers.bench import Bench
from solvers.kernel.bundle import zeros
from solvers.parts import Part, cut, join
from solvers.requests import Scored, Solution
from solvers.stages import Unit

Method = Callable[[Workload, Budget], Awaitable[None]]


async def solve_departments(
    workload: Workload, whole: Bench, stages: list[list[Unit]], budget: Budget, method: Method
) -> None:
    ends = zeros(workload.n_ops)
    solved: list[tuple[Part, Bench, Solution]] = []

    async def solve(own: Workload, own_budget: Budget) -> None:
        with own.shared():
            await method(own, own_budget)

    weights = [[_effort(whole, unit) for unit in stage] for stage in stages]
    for number, stage in enumerate(stages):
        names = [unit.name for unit in stage]
        workload.progress.phase = ", ".join(names) if len(names) <= 3 else f"{len(names)} departments"
        parts = [cut(whole, unit.ops, unit.machines, ends) for unit in stage]
        benches = [Bench(part.problem) for part in parts]
        workloads = [
            workload.part(bench.problem, best_list(bench, workload.options.params), weight / sum(weights[number]))
            for bench, weight in zip(benches, weights[number], strict=True)
        ]
        stage_budget = budget.take(sum(weights[number]) / sum(map(sum, weights[number:])))
        await together(map(solve, workloads, stage_budget.side_by_side(weights[number])))
        for part, bench, own in zip(parts, benches, workloads, strict=True):
            bench.load(own.best.solution)
            ends[part.ops] = bench.timing.end[: len(part.ops)]
            solved.append((part, bench, own.best.solution))
    solution = join(whole, solved)
    workload.offer(Scored(solution, whole.load(solution)))


def _effort(whole: Bench, unit: Unit) -> float:
    """Time goes where the work is: long operations on few machines limit the plant."""
    minutes = float(whole.plant.shortest[list(unit.ops)].sum())
    return 1 + minutes * len(unit.ops) / math.sqrt(len(unit.machines))
