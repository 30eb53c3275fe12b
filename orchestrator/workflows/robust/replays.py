"""Has the workers replay plans. All plans meet the same samples, so that luck does not decide between two."""

from dataclasses import dataclass

import numpy as np

from orchestrator.cluster.client import Cluster
from orchestrator.planning.context import together
from orchestrator.planning.planner import Planner
from orchestrator.planning.robustness import MOST_COUNTED
from orchestrator.workflows.scenarios.model import Risk
from solvers.kernel.compiler.bundle import Ints
from solvers.kernel.problem_arrays import NEVER
from solvers.model.limits import MAX_MINUTES
from solvers.model.tasks import ReplayPlan, Scored

LATE_AT_ALL = 1440  # the minutes that it counts for to be late at all, or to miss a hold time
NEARLY_ALWAYS = 0.9  # the share of the samples that a slip covers
TASK_WORK = 100_000  # operations timed in one task


@dataclass(frozen=True)
class Replayed:
    """A plan, and what its samples come to.

    Attributes:
        plan: The plan.
        lateness: The mean minutes of lateness of all orders together, with LATE_AT_ALL for each late one.
        slips: For each job, the minutes after its planned end by which it has nearly always ended.
        overruns: For each job, the minutes past its hold times that it nearly always stays within.
    """

    plan: Scored
    lateness: float
    slips: dict[str, int]
    overruns: dict[str, int]


class Replays:
    """The samples in which the plans of one planner are replayed. Running and frozen steps keep their times."""

    def __init__(self, planner: Planner, risk: Risk) -> None:
        self._evaluator = evaluator = planner.evaluator
        self._risk = risk
        self._seed = planner.options.seed % 2**60
        self._now = planner.problem.history.now if planner.problem.history else 0
        self._plan_ends = min(int(self._ends(planner.best).max()), MAX_MINUTES)
        self._dates = np.minimum(evaluator.arrays.promised, evaluator.arrays.deadline)

    async def of(self, plan: Scored, cluster: Cluster) -> Replayed:
        """Replay a plan in all samples."""
        problem = self._evaluator.problem
        key = cluster.share(problem)
        try:
            replies = await together(cluster.submit(key, task) for task in self._tasks(plan))
        finally:
            cluster.forget(key)
        ends, overruns = (
            np.frombuffer(b"".join(parts), "<i4").reshape(self._risk.samples, -1).astype(np.int64)
            for parts in ([reply.ends for reply in replies], [reply.overruns for reply in replies])
        )
        late = np.where(self._dates < NEVER, ends - self._dates, 0).clip(0, MOST_COUNTED)
        misses = np.count_nonzero(late) + np.count_nonzero(overruns)
        slips = (ends - self._ends(plan)).clip(0, MOST_COUNTED)

        def nearly_always(minutes: Ints) -> dict[str, int]:
            covered = np.quantile(minutes, NEARLY_ALWAYS, axis=0, method="inverted_cdf").tolist()
            return {job.id: own for job, own in zip(problem.jobs, covered, strict=False)}

        lateness = (int(late.sum()) + LATE_AT_ALL * int(misses)) / self._risk.samples
        return Replayed(plan, lateness, nearly_always(slips), nearly_always(overruns))

    def _tasks(self, plan: Scored) -> list[ReplayPlan]:
        risk = self._risk
        size = max(1, TASK_WORK // self._evaluator.arrays.n_ops // (4 if risk.breakdowns else 1))
        return [
            ReplayPlan(
                solution=plan.solution,
                seed=self._seed,
                first=first,
                count=min(size, risk.samples - first),
                time_spread=risk.time_spread,
                breakdowns=risk.by_machine(),
                now=self._now,
                plan_ends=self._plan_ends,
            )
            for first in range(0, risk.samples, size)
        ]

    def _ends(self, plan: Scored) -> Ints:
        arrays = self._evaluator.arrays
        self._evaluator.load(plan.solution)
        return np.maximum.reduceat(self._evaluator.state.end[: arrays.n_ops], arrays.job_from[:-1])
