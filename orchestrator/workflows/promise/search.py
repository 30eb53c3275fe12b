"""Finds the answers: the earliest date at no cost, the earliest at any, and the least cost of dates between them.

The dates are sought with no price on moves. Each answer is then brought as close to the old plan as its dates allow.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace as with_fields
from random import Random

from msgspec.structs import replace

from orchestrator.cluster.client import Cluster
from orchestrator.planning.budget import Budget
from orchestrator.planning.options import Options
from orchestrator.planning.plan import Plan
from orchestrator.planning.progress import Milestone, Progress
from orchestrator.planning.steadiness import Steadiness
from orchestrator.planning.strategies import LISTS
from orchestrator.planning.surrogate import SurrogatePlanner
from orchestrator.workflows.promise.answers import Answer, Commitments, with_promises, worthwhile
from orchestrator.workflows.promise.frozen import behind_the_plan, frozen, unfrozen
from orchestrator.workflows.promise.question import Question
from solvers.construction.job_insertion import JobInserter
from solvers.construction.warm_start import Sequence, sequence_in
from solvers.errors import InputError
from solvers.model.limits import MAX_MINUTES
from solvers.model.problem import Problem
from solvers.preprocessing.date_limits import DateLimits, finish_of
from solvers.preprocessing.people import with_open_choices

# Shares of what is left of the budget. Each date gets a search for the least worst slip, and one for the least in all.
AT_ANY_COST = 0.05
FOR_THE_WORST = 0.2
FOR_THE_SUM = 0.07
FOR_THE_DATES = 0.75  # of the whole budget, if moves have a price
FIRST_ANSWERS_MOVES = 0.5
BISECTIONS = 3
ROOM = 2  # before a date, the plan is open for so many times what the order takes at its fastest
# Insertion is tried this often, but no more than fits into so many new operations times all operations.
MOST_ROUNDS = 6
ROUNDS_WORK = 60_000
WORST_FIRST = ("max_tardiness", "total_tardiness", "makespan", "setup_time")
SUM_FIRST = ("total_tardiness", "late_jobs", "makespan", "setup_time")
DECIDING = 4  # parts of the score: what must be zero, and the first two objectives


class PromiseSearch:
    """The search for the answers to one question. Call `first`, then `improve`.

    Attributes:
        answers: The worthwhile answers so far, the cheapest first.
        phase: What it is searching for, in words.
        budget: What it may still spend.
    """

    def __init__(
        self,
        question: Question,
        sequence: Sequence | None,
        options: Options,
        on_free: Callable[[Answer], None],
        move_price: int = 0,
    ) -> None:
        """`on_free` gets each answer that costs nothing and is earlier than those before it."""
        self._question = question
        self._commitments = Commitments(question)
        self._on_free = on_free
        self._priced = Steadiness(question.schedule.by_id(), move_price, question.schedule)
        self._unpriced = self._priced._replace(price=0)
        self._options = with_fields(options, objectives=())
        self._starts = [start for start in (sequence, sequence_in(question.schedule)) if start] or [()]
        # Due dates so early that no plan beats them: less tardiness is then always an earlier end.
        wanted = self._commitments.wanted
        lead = max(0, *(date - question.alone[name] for name, date in wanted.items()))
        self._early_dues = {name: max(date - lead, -MAX_MINUTES) for name, date in wanted.items()}
        self.answers: list[Answer] = []
        self.phase = "first answer"
        self.budget = self._for_dates = Budget(None, None)

    def first(self) -> None:
        """Find a first answer with no workers, by inserting the new orders into the plan as it stands."""
        problem = self._soonest(self._commitments.promised)
        self._take(self._inserted(problem))
        # No list gives an edited plan back, and any insertion may break a limit. The new orders then come last.
        for behind in behind_the_plan(problem, self._question):
            if self.answers:
                break
            with suppress(InputError):
                self._take(self._inserted(behind))
        if self.answers and self._priced.price:
            self._take(self._with_dates_of(self.answers[0]))
            self._take(self._inserted(problem, steadiness=self._priced))

    async def improve(self, cluster: Cluster) -> None:
        """Search for earlier dates and for what they cost, and then for the fewest moves that keep them."""
        self.budget = Budget.of(self._options)
        self._for_dates = self.budget.take(FOR_THE_DATES if self._priced.price else 1)
        if not self._is_settled:
            await self._find_dates(cluster)
        if self._priced.price:
            self.phase = "the fewest moves"
            answers = [*self._as_late_as_asked(), *self.answers]
            for number, answer in enumerate(answers):
                share = max(1 / (len(answers) - number), 0 if number else FIRST_ANSWERS_MOVES)
                await self._search(self._with_dates_of(answer), cluster, self.budget, share)

    def _as_late_as_asked(self) -> Iterator[Answer]:
        """The first answer with its dates put back to the requested ones, which may need fewer moves."""
        for answer in self.answers[:1]:
            dates = {name: max(end, self._question.requested.get(name, end)) for name, end in answer.finishes.items()}
            if dates != answer.finishes:
                yield with_fields(answer, finishes=dates)

    def _with_dates_of(self, answer: Answer) -> SurrogatePlanner:
        """A planner for the cheapest moves with which no order ends later than this answer says."""
        slipped = {slip.job.id: slip.finish for slip in answer.slips}
        promised = self._commitments.promised
        limits = replace(promised, ends=promised.ends | slipped | answer.finishes)
        problem = replace(limits.imposed(self._question.problem, limits.ends), objectives=WORST_FIRST)
        return self._inserted(problem, answer.plan.sequence, steadiness=self._priced)

    async def _find_dates(self, cluster: Cluster) -> None:
        """Fixing an early date and then removing the slips finds far earlier dates at no cost than small steps do."""
        budget = self._for_dates
        if self.answers and (requested := self._requested_target()):
            self.phase = "the date that was asked for"
            await self._cheapest_by(requested, cluster)
        self.phase = "the earliest date at any cost"
        planner = self._inserted(self._soonest(self._commitments.firm), *self._found)
        await self._search(planner, cluster, budget, AT_ANY_COST)
        self.phase = "the cost of earlier dates"
        for target in self._targets():
            await self._cheapest_by(target, cluster)
        if not self._is_out_of_time and not self._is_settled:
            self.phase = "the earliest date at no cost"
            planner = self._inserted(self._soonest(self._commitments.promised), *self._found)
            await self._search(planner, cluster, budget, 1)

    async def _cheapest_by(self, target: dict[str, int], cluster: Cluster) -> None:
        """Search for the least slips of other orders at which the new ones end by the target dates."""
        question = self._question
        commitments = self._commitments
        soon = self.answers[-1].finishes
        problem = commitments.firm.capped(target).imposed(question.problem, commitments.promised.ends)
        until = min(date - ROOM * (soon[name] - question.now) for name, date in target.items())
        problem = frozen(problem, question.schedule, until)
        found = self._found
        for objectives, share in ((WORST_FIRST, FOR_THE_WORST), (SUM_FIRST, FOR_THE_SUM)):
            if not self._is_out_of_time and not self._meets(target):
                planner = self._inserted(replace(problem, objectives=objectives), *found)
                await self._search(planner, cluster, self._for_dates, share)
                found = [planner.sequence]

    @property
    def _found(self) -> list[Sequence]:
        return [answer.plan.sequence for answer in self.answers]

    @property
    def _is_out_of_time(self) -> bool:
        return bool(self._options.seconds) and self._for_dates.seconds_left == 0

    @property
    def _is_settled(self) -> bool:
        return self._meets(self._question.alone)

    def _meets(self, target: dict[str, int]) -> bool:
        """Whether an answer meets these dates at no cost."""
        free = (answer for answer in self.answers if not answer.slips)
        return any(all(answer.finishes[name] <= date for name, date in target.items()) for answer in free)

    def _soonest(self, limits: DateLimits) -> Problem:
        """The problem whose best plan ends the new orders soonest within these limits."""
        return replace(limits.imposed(self._question.problem, self._early_dues), objectives=WORST_FIRST)

    def _targets(self) -> Iterator[dict[str, int]]:
        """The dates to try: the earliest found, and a bisection towards those that cost nothing."""
        if not self.answers or not self.answers[-1].slips:
            return
        costly = soon = self.answers[-1].finishes
        yield soon
        for _ in range(BISECTIONS):
            middle = {name: (costly[name] + end) // 2 for name, end in self.answers[0].finishes.items()}
            yield middle
            if not self._meets(middle):
                costly = middle

    def _requested_target(self) -> dict[str, int] | None:
        """The first answer's dates, with each that was asked for and is possible in an empty plant. None if none is."""
        alone = self._question.alone
        possible = {name: date for name, date in self._question.requested.items() if date >= alone[name]}
        return self.answers[0].finishes | possible if possible else None

    def _inserted(self, problem: Problem, *found: Sequence, steadiness: Steadiness | None = None) -> SurrogatePlanner:
        """A planner with the best of some insertions. Where it is as good, that beats a plan that moves more."""
        # Insertion would take a job with no date to be the most pressing.
        dated = (replace(job, due=MAX_MINUTES) if job.promised is None else job for job in problem.jobs)
        excused = self._commitments.firm.other_overrun
        inserter = JobInserter(replace(problem, jobs=tuple(dated)), excused)
        random = Random(self._options.seed)
        new = self._question.new
        wanted = self._commitments.wanted
        names = sorted((job.id for job in new), key=lambda name: wanted.get(name, MAX_MINUTES))
        work = sum(len(job.operations) for job in new) * sum(len(job.operations) for job in problem.jobs)
        tried = []
        for number in range(max(1, min(MOST_ROUNDS, ROUNDS_WORK // work))):
            inserter.load(self._starts[number % len(self._starts)], names)
            order = random.sample(names, len(names)) if number > 1 else names
            inserter.insert(order, random.getrandbits(48), force=True)
            tried.append(inserter.sequence)
        planner = SurrogatePlanner(problem, self._options, Progress(), steadiness or self._unpriced, excused)
        planner.prefer([*tried, *found], DECIDING)
        return planner

    async def _search(self, planner: SurrogatePlanner, cluster: Cluster, budget: Budget, share: float) -> None:
        start = planner.best
        can_search = self._options.strategy not in LISTS and not budget.spent
        try:
            if can_search and start.score[:DECIDING] > (goal := planner.bound[:DECIDING]):
                await planner.search_until(cluster, budget.take(share), goal)
        finally:
            if planner.best.score[:DECIDING] == start.score[:DECIDING]:
                planner.best = start  # it moves less
            self._take(planner)

    def _take(self, planner: SurrogatePlanner) -> None:
        """Add the planner's best plan to the answers, if it keeps its limits."""
        if not planner.fits:
            return
        times = planner.times
        problem = with_promises(self._question, {job.id: finish_of(job, times) for job in self._question.asked})
        with suppress(InputError):  # it runs past the calendars
            if planner.problem.history == problem.history:
                self._admit(planner.finish_as(problem, steadiness=self._priced))
            elif plan := unfrozen(planner.finish(), problem, self._starts[0]):
                self._admit(plan)

    def _admit(self, plan: Plan) -> None:
        plan = with_fields(plan, problem=with_open_choices(plan.problem, self._question.offered))
        # The search's own record is of other dates.
        plan = with_fields(plan, history=(Milestone(0, "promise", plan.open_kpis.score()),))
        if answer := self._commitments.answer(plan):
            is_earliest = all(answer.lateness < other.lateness for other in self.answers if not other.slips)
            self.answers = worthwhile([*self.answers, answer], self._question.requested)
            if is_earliest and not answer.slips:
                self._on_free(answer)
