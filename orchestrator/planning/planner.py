"""Plan one problem, from the first list schedule to the checked result."""

from collections.abc import Callable, Mapping
from functools import cached_property
from random import Random

from orchestrator.clock import when_of
from orchestrator.cluster.client import Cluster
from orchestrator.planning.budget import Budget
from orchestrator.planning.context import SearchContext
from orchestrator.planning.improve import improve, require_applicable
from orchestrator.planning.options import Options
from orchestrator.planning.plan import Plan
from orchestrator.planning.progress import Progress
from orchestrator.planning.shifts.by_lists import BEFORE_A_SEARCH, WITH_NO_SEARCH, choose_by_lists
from orchestrator.planning.shifts.chooser import ShiftChooser
from orchestrator.planning.shifts.points import CostPoint
from orchestrator.planning.shifts.search import ShiftSearch
from orchestrator.planning.steadiness import MovePricing, Steadiness
from orchestrator.planning.steady import search_steadily
from orchestrator.planning.strategies import LISTS
from solvers.algorithms.just_in_time.right_shift import right_shifted
from solvers.analysis.kpis import Summary, summarize
from solvers.analysis.open_work import open_kpis, score_of_fixed_work
from solvers.analysis.shortages import supplied
from solvers.bounds import lower_bound
from solvers.checker import check
from solvers.construction.lists import best_list, build_list
from solvers.construction.steady_start import follow_steadily
from solvers.construction.warm_start import Sequence, sequence_of
from solvers.errors import SystemFailure
from solvers.evaluation.decode import decode
from solvers.evaluation.evaluator import Evaluator
from solvers.gc_pause import collector_paused
from solvers.kernel.move_price import PER_MINUTE, worth_of_parts
from solvers.kernel.state import INFEASIBLE, MAKESPAN, MAX_TARDINESS, OVERRUN, PART_OF, PRICED, SCORE_SIZE, SETUP_TIME
from solvers.model.choices import Chosen, has_open_choices, options_taken, past_cost, with_chosen, with_every_option
from solvers.model.objectives import further_objectives
from solvers.model.problem import Problem
from solvers.model.schedule import Schedule
from solvers.model.tasks import Score, Scored, Solution
from solvers.preprocessing.remaining_work import remaining_work, with_history
from solvers.validation.feasibility import require_known_time, require_schedulable


class Planner:
    """Makes the plan of one problem. It holds a plan from the start, so a search can be stopped at any time."""

    @collector_paused()
    def __init__(
        self, problem: Problem, options: Options, progress: Progress, steadiness: Steadiness | None = None
    ) -> None:
        problem = supplied(options.applied_to(problem))
        self.problem = problem
        self._past = score_of_fixed_work(problem)
        left = remaining_work(with_every_option(problem))
        self._when = when_of(problem)
        require_schedulable(left, self._when)
        self.options = options
        self.progress = progress
        self._steadiness = steadiness or Steadiness({}, 0)
        self.shifts: ShiftChooser | None = None
        if has_open_choices(problem):
            self.shifts = ShiftChooser(problem, self._searched, options.max_shift_cost, lambda: self.best, self._staff)
        self._chooses_shifts = True
        self._evaluator = self.shifts.evaluator if self.shifts else Evaluator(self._searched(left))
        self._free_best: Scored | None = None
        require_applicable(options.strategy, self._evaluator)
        self._context: SearchContext | None = None
        self._searches = 0
        self._warm = False
        self._keep(self._first_plan(self._evaluator))
        if self.shifts:
            choose_by_lists(self.shifts, self._first_plan, BEFORE_A_SEARCH if self.needs_workers else WITH_NO_SEARCH)

    def of_other(self, problem: Problem) -> "Planner":
        """A planner of another problem, with the same options, progress and old plan."""
        return Planner(problem, self.options, self.progress, self._steadiness)

    def _searched(self, problem: Problem) -> Problem:
        """What the kernel searches of a problem with no choices."""
        now = self.problem.history.now if self.problem.history else 0
        return self._steadiness.imposed(remaining_work(problem), now)

    def _first_plan(self, evaluator: Evaluator) -> Scored:
        options = self.options
        if options.strategy in LISTS:
            return right_shifted(evaluator, build_list(evaluator, options.strategy, options.params))
        return right_shifted(evaluator, best_list(evaluator, options.params))

    def _keep(self, plan: Scored) -> None:
        self.best = plan
        self.progress.improved(self._with_past(plan.score))

    def _staff(self, plan: Scored) -> None:
        """Take on the best plan of the search over shifts, with its hours."""
        assert self.shifts is not None
        if self._evaluator is not self.shifts.evaluator:
            self._evaluator = self.shifts.evaluator
            self._free_best = None
            vars(self).pop("list_summary", None)
        if self._context:
            self._context.best = plan
        self._keep(plan)

    def _with_past(self, score: Score) -> Score:
        """In the usual order, and counting the open work that the history has fixed."""
        parts = enumerate(zip(self._evaluator.parts(score)[:SCORE_SIZE], (0, *self._past), strict=True))
        return tuple(max(both) if part in (MAX_TARDINESS, MAKESPAN) else sum(both) for part, both in parts)

    @collector_paused()
    def _schedule(self, plan: Scored) -> Schedule:
        steadiness = self._steadiness
        planned = decode(self._evaluator, plan.solution, steadiness.runs, self._when, steadiness.upkeep)
        return with_history(with_chosen(self.problem, self.chosen), planned)

    @property
    def evaluator(self) -> Evaluator:
        """The evaluator of the best plan. It changes with the chosen shifts."""
        return self._evaluator

    @property
    def steadiness(self) -> Steadiness:
        """The plan to stay close to, and the price of a move."""
        return self._steadiness

    @property
    def chosen(self) -> Chosen:
        """The options of the best plan so far. Its sequence and its solution are that plan only with these."""
        taken = options_taken(self.problem, self.shifts.chosen if self.shifts else {})
        return {name: option.id for name, option in taken.items()}

    @property
    def shift_cost(self) -> int:
        """What those options cost, but for hours that are over. It is no part of the best plan's score."""
        return sum(option.cost for option in options_taken(self.problem, self.chosen).values()) - past_cost(
            self.problem
        )

    def keep_shifts(self) -> None:
        """Let later searches change only the schedule."""
        self._chooses_shifts = False

    @cached_property
    def bound(self) -> Score:
        """A lower bound on each part of the score of the remaining work."""
        return self.shifts.bound if self.shifts else lower_bound(self._evaluator, self.best)

    @property
    def needs_workers(self) -> bool:
        """Whether the strategy searches, and there is anything to search."""
        return self.options.strategy not in LISTS and bool(self._evaluator.problem.jobs)

    @property
    def sequence(self) -> Sequence:
        """The sequence of the best plan so far."""
        return sequence_of(self._evaluator, self.best.solution)

    def offer(self, sequence: Sequence, chosen: Mapping[str, str] | None = None) -> bool:
        """Take on an earlier search's sequence if it does no worse here. The search then goes on from it.

        It is timed under the options in `chosen` that are still on offer, or else under those of the best plan.
        """
        if self.shifts and chosen is not None:
            options = self.shifts.offers.nearest(chosen)
            evaluator = self.shifts.evaluator_of(options)
            found = self.shifts.plan(options, right_shifted(evaluator, follow_steadily(evaluator, sequence)))
            is_taken = self.shifts.consider(found, on_a_tie=True)
            self._warm |= is_taken
            return is_taken
        plan = right_shifted(self._evaluator, follow_steadily(self._evaluator, sequence))
        if plan.score > self.best.score:
            return False
        self._warm = True
        self._keep(plan)
        if self._context:
            self._context.best = plan
        return True

    def recall(self, solution: Solution, ended: bool) -> None:
        """Take on the best plan of an earlier process's search, which this planner resumes or, if it ended, skips."""
        plan = self.recalled(solution)
        if plan.score <= self.best.score:
            self.best = plan
        if ended:
            self._searches += 1
            self._warm = True

    def recalled(self, solution: Solution) -> Scored:
        """An earlier process's solution with its score. The planner does not take it on."""
        _ = self.bound  # as that search saw it
        return Scored(solution, self._evaluator.load(solution))

    def choose(self, plan: Scored) -> None:
        """Take on a plan of this evaluator although it may score worse."""
        self._keep(plan)

    def keep_if_better(self, plan: Scored) -> None:
        """Take on a plan between searches, if it beats the best one."""
        if plan.score < self.best.score:
            self._keep(plan)

    async def search(
        self,
        cluster: Cluster,
        budget: Budget | None = None,
        slots: int | None = None,
        on_part: Callable[[SearchContext], None] = lambda part: None,
    ) -> None:
        """Improve the plan, by default on the options' budget and all slots. A later call goes on from the best."""
        options = self.options
        random = Random(f"{options.seed} {self._searches}" if self._searches else options.seed)
        self._searches += 1
        context = SearchContext(
            cluster, options, self.progress, self._evaluator, self.best, random, self.bound, self._warm
        )
        context.slot_limit = slots
        context.on_better = self._keep
        self._context = context
        context.on_part = on_part
        self.progress.start()
        try:
            with context.shared():
                await self._improve(context, budget or Budget.of(options))
        finally:
            self.best = context.best
            self._context = None
            self._warm = True
            self.progress.stop()

    async def _improve(self, context: SearchContext, budget: Budget) -> None:
        if self.shifts and self._chooses_shifts:
            await ShiftSearch(self.shifts, context, self._improve_schedule, self._first_plan).run(budget)
        else:
            await self._improve_schedule(context, budget)

    async def _improve_schedule(self, context: SearchContext, budget: Budget) -> None:
        if not self._steadiness.price:
            await improve(context, budget)
        elif not budget.spent:
            free = await search_steadily(context, budget)
            if context.evaluator is self._evaluator:
                self._free_best = free

    def _further_bounds(self) -> dict[str, int]:
        parts = self._evaluator.parts(self.bound)
        names = further_objectives(self._evaluator.problem)
        return {name: parts[PART_OF[name]] for name in names if name in PART_OF}

    def cost_of_moves(self, plan: Scored) -> float:
        """What a plan's moves cost, in minutes of lateness; 0 if they have no price."""
        if not self._steadiness.price:
            return 0
        parts = self._evaluator.parts(plan.score)
        cost: float = (parts[PRICED] - worth_of_parts(self._evaluator.arrays, parts)) / PER_MINUTE
        return cost

    def _cost_points(self) -> tuple[CostPoint, ...]:
        plans = self.shifts.curve.few(self.shifts.best) if self.shifts else ()
        scores = (self._with_past(found.plan.score)[OVERRUN:SETUP_TIME] for found in plans)
        return tuple(CostPoint(found.cost, found.chosen, *score) for found, score in zip(plans, scores, strict=True))

    def _pricing(self, schedule: Schedule) -> MovePricing | None:
        steadiness = self._steadiness
        if not steadiness.price:
            return None
        pricing = MovePricing(
            steadiness.price, self.cost_of_moves(self.best), steadiness.moved_in(schedule, self.problem)
        )
        if self._free_best is None or self._free_best.score[INFEASIBLE]:
            return pricing
        free = self._schedule(self._free_best)
        kpis = open_kpis(self.problem, free)
        return pricing._replace(free_kpis=kpis, free_moved=steadiness.moved_in(free, self.problem))

    @cached_property
    @collector_paused()
    def list_summary(self) -> Summary | None:
        """The figures of the `edd` list schedule, or None if that is infeasible."""
        plan = build_list(self._evaluator, "edd", self.options.params)
        return None if plan.score[INFEASIBLE] else summarize(self.problem, self._schedule(plan))

    @collector_paused()
    def finish(self, interrupted: bool = False) -> Plan:
        """The best plan so far, with the history put back, after the checker has passed it."""
        problem = self.problem
        progress = self.progress
        schedule = self._schedule(self.best)
        require_known_time(with_chosen(problem, schedule.chosen), schedule)
        if broken := check(problem, schedule, self._when):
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
            bound=self._with_past(self.bound)[OVERRUN:],
            sequence=self.sequence,
            pricing=self._pricing(schedule),
            cost_points=self._cost_points(),
            further_bounds=self._further_bounds(),
        )
