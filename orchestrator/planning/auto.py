"""The default strategy: what won in the benchmark, chosen by the rules that a problem uses."""

from msgspec.structs import replace

from orchestrator.planning.budget import Budget
from orchestrator.planning.cells import solve_cells
from orchestrator.planning.context import FIRST_KPI, SearchContext
from orchestrator.planning.departments import solve_departments
from orchestrator.planning.restarts import Restarts, run_method
from orchestrator.planning.rollouts import BACKWARD, FORWARD, roll_out
from orchestrator.planning.strategies import STRATEGIES
from solvers.algorithms.block_tabu import is_plain
from solvers.algorithms.registry import METHODS
from solvers.decomposition.bottleneck import around_bottleneck
from solvers.decomposition.cells import cells
from solvers.decomposition.departments import stages
from solvers.decomposition.handover_dates import HandOver
from solvers.evaluation.evaluator import Evaluator
from solvers.kernel.state import MAX_TARDINESS, SCORE_SIZE
from solvers.model.tasks import Scored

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


async def search(context: SearchContext, budget: Budget) -> None:
    """Search with the methods that suit the problem."""
    if is_plain(context.evaluator.arrays) and not context.problem.objectives:
        context.announce("whole plant")
        await run_method(METHODS["tabu"], context, budget)
    elif not budget.spent and (parts := cells(context.evaluator)) and not context.warm:
        await solve_cells(context, parts, budget.take(CELLS), _search, _reheat)
        await _each_kpi(context, budget, COLD)
    else:
        await _search(context, budget)


def params_used(evaluator: Evaluator) -> tuple[str, ...]:
    """The settings of the methods that `search` runs on this problem."""
    if is_plain(evaluator.arrays) and not evaluator.problem.objectives:
        return ("tabu_tenure",)
    if is_plain(evaluator.arrays.changed(n_stretches=0, tool=[])):
        return ("tabu_tenure", *METHODS["annealing"].params)
    return (*STRATEGIES["rollout"].params, *METHODS["annealing"].params)


async def _search(context: SearchContext, budget: Budget) -> None:
    whole, start = context.evaluator, WARM
    if context.warm or budget.spent:
        pass
    elif relaxed := _without_crews(context):
        await _sample_without_crews(context, relaxed, budget.take(WITHOUT_CREWS))
    elif sum(map(len, flow := around_bottleneck(whole, stages(whole.problem)))) > 1:
        hand_over = HandOver(whole, whole.parts(context.bound)[MAX_TARDINESS])
        await solve_departments(context, flow, budget.take(DEPARTMENTS), _department, hand_over)
    else:
        context.announce("rollout")
        await roll_out(context, budget.take(ROLLOUT), (FORWARD, BACKWARD))
        start = HOT
    await _each_kpi(context, budget, start)


def _without_crews(context: SearchContext) -> Evaluator | None:
    """The plain shop that is left if crews and tools are ignored, if that is all that keeps it from being one."""
    problem = context.problem
    if not is_plain(context.evaluator.arrays.changed(n_stretches=0, tool=[])):
        return None
    machines = tuple(replace(machine, run_crew=0, setup_crew=0) for machine in problem.machines)
    jobs = tuple(replace(job, operations=tuple(replace(op, tools=()) for op in job.operations)) for job in problem.jobs)
    return Evaluator(replace(problem, machines=machines, jobs=jobs, workers=(), tools=()))


async def _sample_without_crews(context: SearchContext, relaxed: Evaluator, budget: Budget) -> None:
    """Tight sequences of the plain shop stay good with crews, and tabu search finds them far faster."""
    context.announce("sequences without crews")
    first = context.best.solution
    plain = context.part(relaxed, Scored(first, relaxed.load(first)), ())

    def try_with_crews(plan: Scored) -> None:
        context.offer(Scored(plan.solution, context.evaluator.load(plan.solution)))

    with plain.shared():
        await Restarts(plain, budget, "tabu", stall=0, on_reply=try_with_crews).run()


async def _department(context: SearchContext, budget: Budget) -> None:
    await roll_out(context, budget.take(ROLLOUT), (FORWARD, BACKWARD))
    await Restarts(context, budget, "annealing").run()


async def _reheat(context: SearchContext, budget: Budget) -> None:
    await Restarts(context, budget, "annealing", cooling=(WARM, 1)).run()


async def _each_kpi(context: SearchContext, budget: Budget, start: float) -> None:
    """Most time goes to the first KPI that can still improve. One that reaches its bound passes its time on."""
    context.announce("whole plant")
    share, coolings = MAIN_KPI, [(LONG_COOLING, HOT), *REHEATS]
    for rank in range(FIRST_KPI, SCORE_SIZE):
        with budget.lent(share if rank + 1 < SCORE_SIZE else 1) as own:
            for part, cooled in coolings:
                with own.lent(part) as cooling:
                    await Restarts(context, cooling, "annealing", rank, (max(start, cooled), 1)).run()
        if not context.settled(rank):
            share, coolings = LATER_KPI, [(1.0, MILD)]
