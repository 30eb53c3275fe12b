"""Plan one problem, from the first list schedule to the checked result."""

from functools import cached_property
from random import Random

from orchestrator.cluster.dispatch import Cluster
from orchestrator.planning.budget import WORK_PER_ITERATION, Budget
from orchestrator.planning.options import LISTS, Options
from orchestrator.planning.plan import Plan
from orchestrator.planning.progress import Progress
from orchestrator.planning.strategies import improve
from orchestrator.planning.workload import Workload
from solvers.algorithms.lists import best_list, build_list
from solvers.bench import Bench
from solvers.checker import check
from solvers.decode import decode
from solvers.errors import SystemFailure
from solvers.feasibility import require_schedulable
from solvers.kernel.timing import STRANDED
from solvers.kpis import Summary, summarize
from solvers.problem import Problem
from solvers.requests import Scored


class Planner:
    """Holds a plan from the moment that it is made, so that a search can be stopped at any time."""

    def __init__(self, problem: Problem, options: Options, progress: Progress) -> None:
        require_schedulable(problem)
        self.options, self.progress = options, progress
        self._bench = Bench(problem)
        if options.strategy in LISTS:
            self._keep(build_list(self._bench, options.strategy, options.params))
        else:
            self._keep(best_list(self._bench, options.params))

    def _keep(self, plan: Scored) -> None:
        self.best = plan
        self.progress.improved(plan.score)

    @property
    def needs_workers(self) -> bool:
        return self.options.strategy not in LISTS and bool(self._bench.problem.jobs)

    async def search(self, cluster: Cluster) -> None:
        options = self.options
        work = None if options.iterations is None else options.iterations * WORK_PER_ITERATION
        problem, random = self._bench.problem, Random(options.seed)
        workload = Workload(cluster, options, self.progress, problem, self.best, random, on_better=self._keep)
        self.progress.start()
        try:
            with workload.shared():
                await improve(workload, self._bench, Budget(options.seconds, work))
        finally:
            self.best = workload.best
            self.progress.stop()

    @cached_property
    def list_summary(self) -> Summary | None:
        plan = build_list(self._bench, "edd", self.options.params)
        return None if plan.score[STRANDED] else summarize(self._bench.problem, decode(self._bench, plan.solution))

    def finish(self, interrupted: bool = False) -> Plan:
        problem, progress = self._bench.problem, self.progress
        schedule = decode(self._bench, self.best.solution)
        if broken := check(problem, schedule):
            raise SystemFailure("\n".join(["The checker refused the plan. This is a bug in pharmsched.", *broken[:10]]))
        return Plan(
            problem=problem,
            schedule=schedule,
            summary=summarize(problem, schedule),
            list_summary=self.list_summary,
            options=self.options,
            history=tuple(progress.history),
            evaluations=progress.evaluations,
            seconds=progress.seconds,
            interrupted=interrupted,
        )
