"""The last step of a replan: the plan that the search has found gives way to the old one wherever it is no better."""

from dataclasses import replace

from orchestrator.planning.options import Options
from orchestrator.planning.plan import Plan
from orchestrator.planning.planner import Planner
from orchestrator.planning.progress import Progress
from orchestrator.runs.plan_records import sequence_from
from orchestrator.workflows.replan.changes import changes_from
from orchestrator.workflows.replan.minimize_moves import with_fewer_moves
from orchestrator.workflows.replan.records import Baseline
from solvers.analysis.kpis import summarize
from solvers.checker import check, measure
from solvers.construction.warm_start import Sequence, follow
from solvers.kernel.state import INFEASIBLE
from solvers.model.limits import MAX_MINUTES
from solvers.model.objectives import ranked_score
from solvers.model.schedule import Schedule
from solvers.model.tasks import Score


class Revision:
    def __init__(self, baseline: Baseline, horizon: int | None) -> None:
        self._baseline, self._horizon = baseline, horizon
        self.start: Sequence = sequence_from(baseline.sequence)

    def revised(self, plan: Plan) -> Plan:
        plan = _Reviser(plan, self._baseline, self.start, self._horizon).result()
        return replace(plan, changes=changes_from(self._baseline, plan.problem, plan.schedule))


class _Reviser(Planner):
    def __init__(self, plan: Plan, baseline: Baseline, start: Sequence, horizon: int | None) -> None:
        super().__init__(plan.problem, Options(strategy="edd"), Progress())
        self._plan, self._start = plan, start
        self._old_runs = baseline.schedule.by_id()
        self._latest = {run.id: max(run.end, horizon or MAX_MINUTES) for run in plan.schedule.operations}

    def result(self) -> Plan:
        plan, evaluator = self._plan, self._evaluator
        if not evaluator.problem.jobs:
            return plan
        self.best = old = follow(evaluator, self._start)
        if not self._will_do(schedule := self._old_schedule()):
            found = follow(evaluator, plan.sequence)
            self.best = with_fewer_moves(evaluator, found, old, self._old_runs, self._whole_score, self._latest)
            if self.best.score[INFEASIBLE] or not self._will_do(schedule := self._schedule(self.best)):
                return plan
        assert schedule is not None
        return replace(plan, schedule=schedule, summary=summarize(plan.problem, schedule), sequence=self.sequence)

    def _whole_score(self, score: Score) -> Score:
        return self._evaluator.ranked(self._with_past(score))

    def _old_schedule(self) -> Schedule | None:
        """To the minute and the name. Following its sequence may give other times and other crews."""
        problem = self._plan.problem
        runs = self._old_runs | {run.id: run for run in (problem.history.operations if problem.history else ())}
        if not runs.keys() >= self._latest.keys():
            return None
        operations = tuple(sorted((run for run in runs.values() if run.id in self._latest), key=lambda run: run.start))
        return Schedule(measure(problem, operations), operations)

    def _will_do(self, schedule: Schedule | None) -> bool:
        """It is no worse than what the search found, and the checker passes it."""
        problem = self._plan.problem
        if schedule is None or ranked_score(problem, schedule.kpis) > ranked_score(problem, self._plan.schedule.kpis):
            return False
        return all(run.end <= self._latest[run.id] for run in schedule.operations) and not check(problem, schedule)
