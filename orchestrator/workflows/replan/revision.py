"""The last step of a replan: go back to the old plan wherever the one that was found is no better."""

from dataclasses import replace

from orchestrator.planning.options import Options
from orchestrator.planning.plan import Plan
from orchestrator.planning.planner import Planner
from orchestrator.planning.progress import Progress
from orchestrator.planning.spare_options import with_options_for_free
from orchestrator.runs.plan_records import sequence_from
from orchestrator.workflows.replan.changes import changes_from
from orchestrator.workflows.replan.minimize_moves import with_fewer_moves
from orchestrator.workflows.replan.pricing import pricing_notices
from orchestrator.workflows.replan.records import Baseline
from orchestrator.workflows.replan.upkeep import with_open_work
from solvers.analysis.kpis import summarize
from solvers.analysis.open_work import open_kpis
from solvers.checker import check
from solvers.construction.steady_start import follow_steadily
from solvers.construction.warm_start import Sequence, follow
from solvers.kernel.state import INFEASIBLE, SCORE_SIZE
from solvers.model.choices import with_chosen
from solvers.model.limits import MAX_MINUTES
from solvers.model.objectives import leading_objective, ranked_score
from solvers.model.reference import lateness_of, worth_of_kpis
from solvers.model.schedule import Schedule
from solvers.model.tasks import Score


class Revision:
    """The old plan's part in a replan's search: it gives the start, and the result is brought back close to it.

    Attributes:
        start: The old plan's sequence, for the search to start from.
        chosen: The options that go with it.
    """

    def __init__(self, baseline: Baseline, horizon: int | None) -> None:
        self._baseline = baseline
        self._horizon = horizon
        self.start: Sequence = sequence_from(baseline.sequence)
        self.chosen = baseline.schedule.chosen

    def revised(self, plan: Plan) -> Plan:
        """A plan that is no worse, with needless moves undone and with its changes from the old plan listed."""
        plan = _Reviser(plan, self._baseline, self.start, self._horizon).result()
        return self.with_changes(with_options_for_free(plan, self.chosen))

    def with_changes(self, plan: Plan) -> Plan:
        """The plan as it is, with its changes from the old plan listed."""
        changes = changes_from(self._baseline, plan.problem, plan.schedule)
        changes = replace(changes, notices=(*changes.notices, *pricing_notices(plan)))
        return replace(plan, changes=changes, told=changes.told)


class _Reviser(Planner):
    """A planner that does not search, but times sequences between the plan that was found and the old one."""

    def __init__(self, plan: Plan, baseline: Baseline, start: Sequence, horizon: int | None) -> None:
        staffed = with_chosen(plan.problem, plan.schedule.chosen)
        super().__init__(staffed, Options(strategy="edd"), Progress(), baseline.steadiness)
        self._plan = plan
        self._start = start
        self._old = baseline.schedule
        self._old_runs = baseline.schedule.by_id()
        self._latest_ends = {run.id: max(run.end, horizon or MAX_MINUTES) for run in plan.schedule.operations}

    def result(self) -> Plan:
        plan = self._plan
        evaluator = self._evaluator
        if not evaluator.problem.jobs:
            return plan
        # The old schedule has its own times and crews, which its sequence may not give.
        schedule = with_open_work(with_chosen(plan.problem, self._old.chosen), self._old)
        if schedule is not None and self._is_acceptable(schedule):
            self.best = follow_steadily(evaluator, self._start)
        elif plan.pricing:  # its search has weighed each move
            return plan
        else:
            old = follow_steadily(evaluator, self._start)
            found = follow(evaluator, plan.sequence)
            self.best = with_fewer_moves(evaluator, found, old, self._old_runs, self._whole_score, self._latest_ends)
            if self.best.score[INFEASIBLE]:
                return plan
            schedule = self._schedule(self.best)
            if not self._is_acceptable(schedule):
                return plan
        pricing = plan.pricing and plan.pricing._replace(cost=0, moved=0)
        summary = summarize(plan.problem, schedule)
        if schedule.chosen != plan.schedule.chosen:
            plan = replace(plan, cost_points=())
        return replace(plan, schedule=schedule, summary=summary, sequence=self.sequence, pricing=pricing)

    def _whole_score(self, score: Score) -> Score:
        further = self._evaluator.parts(score)[SCORE_SIZE:]  # sums, to which the past adds the same in every plan
        return self._evaluator.ranked((*self._with_past(score), *further))

    def _score(self, schedule: Schedule, cost_of_moves: float) -> tuple[float, ...]:
        kpis = open_kpis(self._plan.problem, schedule)
        if not self._plan.pricing:
            return ranked_score(self.problem, kpis)
        worth = worth_of_kpis(leading_objective(self._evaluator.problem))
        return min(1, kpis.overrun), lateness_of(kpis, worth) + cost_of_moves, kpis.shift_cost or 0

    def _is_acceptable(self, schedule: Schedule) -> bool:
        """Whether it is no worse than what the search found, and the checker passes it."""
        problem = self._plan.problem
        cost_of_moves = self._plan.pricing.cost if self._plan.pricing else 0
        if self._score(schedule, 0) > self._score(self._plan.schedule, cost_of_moves):
            return False
        most = self._plan.options.max_shift_cost
        if most is not None and (open_kpis(problem, schedule).shift_cost or 0) > most:
            return False
        if any(run.end > self._latest_ends[run.id] for run in schedule.operations):
            return False
        return not check(problem, schedule)
