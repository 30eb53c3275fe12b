"""The default strategy: what won in the benchmark, chosen by the rules that a problem uses."""

from msgspec.structs import replace

from orchestrator.planning.budget import Budget
from orchestrator.planning.cells import solve_cells
from orchestrator.planning.departments import solve_departments
from orchestrator.planning.restarts import Restarts, stall_work
from orchestrator.planning.rollouts import BACKWARD, FORWARD, roll_out
from orchestrator.planning.workload import FIRST_KPI, Workload
from solvers.bench import Bench
from solvers.blocks import is_plain
from solvers.bottleneck import around_bottleneck
from solvers.cells import cells
from solvers.hand_over import HandOver
from solvers.kernel.timing import MAX_TARDINESS, SCORE_SIZE
from solvers.requests import Scored
from solvers.stages import stages

# Shares of what is left of the budget
ROLLOUT = 0.05
DEPARTMENTS = 0.6
CELLS = 0.92
WITHOUT_CREWS = 0.15
MAIN_KPI, LATER_KPI = 0.8, 0.6

# How far annealing has cooled when it starts
HOT, WARM, MILD, COLD = 0.0, 0.4, 0.55, 1.0
# The main KPI gets one long cooling, then short ones from the best plan: (share of what is left, start).
REHEATS = ((0.4, 0.15), (0.5, 0.3), (1.0, 0.5))
LONG_COOLING = 0.6


async def auto(workload: Workload, budget: Budget) -> None:
    if is_plain(workload.bench.plant) and not workload.problem.objectives:
        workload.announce("whole plant")
        await Restarts(workload, budget, "tabu", stall=stall_work(workload, "tabu")).run()
    elif not budget.spent and (parts := cells(workload.bench)) and not workload.warm:
        await solve_cells(workload, parts, budget.take(CELLS), _search, _reheat)
        await _each_kpi(workload, budget, COLD)
    else:
        await _search(workload, budget)


async def _search(workload: Workload, budget: Budget) -> None:
    whole, start = workload.bench, WARM
    if workload.warm or budget.spent:
        pass
    elif relaxed := _without_crews(workload):
        await _sample_without_crews(workload, relaxed, budget.take(WITHOUT_CREWS))
    elif sum(map(len, flow := around_bottleneck(whole, stages(whole.problem)))) > 1:
        hand_over = HandOver(whole, whole.parts(workload.bound)[MAX_TARDINESS])
        await solve_departments(workload, flow, budget.take(DEPARTMENTS), _department, hand_over)
    else:
        workload.announce("rollout")
        await roll_out(workload, budget.take(ROLLOUT), (FORWARD, BACKWARD))
        start = HOT
    await _each_kpi(workload, budget, start)


def _without_crews(workload: Workload) -> Bench | None:
    """The plain shop that is left if crews and tools are ignored, if that is all that keeps it from being one."""
    problem = workload.problem
    if not is_plain(workload.bench.plant.changed(n_stretches=0, tool=[])):
        return None
    machines = tuple(replace(machine, run_crew=0, setup_crew=0) for machine in problem.machines)
    jobs = tuple(replace(job, operations=tuple(replace(op, tools=()) for op in job.operations)) for job in problem.jobs)
    return Bench(replace(problem, machines=machines, jobs=jobs, workers=(), tools=()))


async def _sample_without_crews(workload: Workload, relaxed: Bench, budget: Budget) -> None:
    """Tight sequences of the plain shop stay good with crews, and tabu search finds them far faster."""
    workload.announce("sequences without crews")
    first = workload.best.solution
    plain = workload.part(relaxed, Scored(first, relaxed.load(first)), ())

    def try_with_crews(plan: Scored) -> None:
        workload.offer(Scored(plan.solution, workload.bench.load(plan.solution)))

    with plain.shared():
        await Restarts(plain, budget, "tabu", stall=0, on_reply=try_with_crews).run()


async def _department(workload: Workload, budget: Budget) -> None:
    await roll_out(workload, budget.take(ROLLOUT), (FORWARD, BACKWARD))
    await Restarts(workload, budget, "annealing").run()


async def _reheat(workload: Workload, budget: Budget) -> None:
    await Restarts(workload, budget, "annealing", cooling=(WARM, 1)).run()


async def _each_kpi(workload: Workload, budget: Budget, start: float) -> None:
    """Most time goes to the first KPI that can still improve. One that reaches its bound passes its time on."""
    workload.announce("whole plant")
    share, coolings = MAIN_KPI, [(LONG_COOLING, HOT), *REHEATS]
    for rank in range(FIRST_KPI, SCORE_SIZE):
        with budget.lent(share if rank + 1 < SCORE_SIZE else 1) as own:
            for part, cooled in coolings:
                with own.lent(part) as cooling:
                    await Restarts(workload, cooling, "annealing", rank, (max(start, cooled), 1)).run()
        if not workload.settled(rank):
            share, coolings = LATER_KPI, [(1.0, MILD)]
