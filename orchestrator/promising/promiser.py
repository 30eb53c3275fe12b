"""Finds the answers: the earliest date at no cost, the earliest at any, and the least cost of dates between them."""

from contextlib import suppress
from dataclasses import replace as with_fields
from random import Random

from msgspec.structs import replace

from orchestrator.cluster.dispatch import Cluster
from orchestrator.planning.budget import Budget
from orchestrator.planning.options import LISTS, Options
from orchestrator.planning.plan import Plan
from orchestrator.planning.planner import Planner
from orchestrator.planning.progress import Milestone, Progress
from orchestrator.planning.stand_in import StandIn
from orchestrator.promising.answers import Answer, Terms, with_promises, worthwhile
from orchestrator.promising.question import Question
from solvers.allowance import Allowance, Times, finish_of, times_in
from solvers.checker import check, measure
from solvers.errors import InputError
from solvers.kpis import summarize
from solvers.limits import MAX_MINUTES
from solvers.packing import Packer
from solvers.problem import History, Problem
from solvers.schedule import Schedule
from solvers.warm_start import Sequence, sequence_in

# Shares of what is left of the budget. The dates between share the rest.
AT_NO_COST, AT_ANY_COST = 0.4, 0.2
BETWEEN = (1 / 3, 2 / 3)
# Insertion is tried this often, but no more than fits into so many new operations times all operations.
MOST_ROUNDS, ROUNDS_WORK = 6, 60_000
SOONEST = ("max_tardiness", "total_tardiness", "makespan", "setup_time")
CHEAPEST = ("total_tardiness", "late_jobs", "makespan", "setup_time")
DECIDING = 4  # parts of the score: what must be zero, and the first two objectives


class Promiser:
    def __init__(self, question: Question, sequence: Sequence | None, options: Options) -> None:
        self._question, self._terms = question, Terms(question)
        self._options = with_fields(options, objectives=())
        self._starts = [own for own in (sequence, sequence_in(question.schedule)) if own] or [()]
        # Dates that none can meet: then less tardiness is always an earlier end.
        lead = max(0, *(date - question.alone[name] for name, date in self._terms.wanted.items()))
        self._pull = {name: max(date - lead, -MAX_MINUTES) for name, date in self._terms.wanted.items()}
        self.answers: list[Answer] = []
        self.phase, self.budget = "first answer", Budget(None, None)

    def first(self) -> None:
        """With no workers: the new orders go into the plan as it stands."""
        self._free = self._inserted(self._soonest(self._terms.promised))
        self._take(self._free)
        if not self.answers:
            self._append()

    async def improve(self, cluster: Cluster) -> None:
        self.budget = budget = Budget.of(self._options)
        await self._search("the earliest date at no cost", self._free, cluster, budget, AT_NO_COST)
        if self.answers and self.answers[0].finishes == self._question.alone:
            return
        fastest = self._inserted(self._soonest(self._terms.firm), self._free.sequence)
        await self._search("the earliest date at any cost", fastest, cluster, budget, AT_ANY_COST)
        targets, found = self._targets(), [fastest.sequence]
        for number, target in enumerate(targets):
            if budget.seconds_left == 0 and self._options.seconds:
                break
            problem = self._terms.firm.capped(target).imposed(self._question.problem, self._terms.promised.ends)
            planner = self._inserted(replace(problem, objectives=CHEAPEST), *found)
            await self._search("the cost of earlier dates", planner, cluster, budget, 1 / (len(targets) - number))
            found.append(planner.sequence)

    def _soonest(self, allowance: Allowance) -> Problem:
        return replace(allowance.imposed(self._question.problem, self._pull), objectives=SOONEST)

    def _targets(self) -> list[dict[str, int]]:
        """Dates for the orders, from the fastest answer's on to those that cost nothing."""
        if not self.answers or not self.answers[-1].slips:
            return []
        late, soon, requested = self.answers[0].finishes, self.answers[-1].finishes, self._question.requested
        gaps = {name: max(0, end - soon[name]) for name, end in late.items()}
        targets = [{name: soon[name] + int(share * gap) for name, gap in gaps.items()} for share in (0, *BETWEEN)]
        if any(soon[name] <= date < late[name] for name, date in requested.items()):
            targets.append({name: max(soon[name], requested.get(name, end)) for name, end in late.items()})
        distinct = {tuple(target.values()): target for target in targets}
        return sorted(distinct.values(), key=lambda target: sum(target.values()))

    def _inserted(self, problem: Problem, *found: Sequence) -> StandIn:
        """A planner with the best of some insertions. Where it is as good, that beats a plan that moves more."""
        # Insertion would take a job with no date to be the most pressing.
        dated = (replace(job, due=MAX_MINUTES) if job.promised is None else job for job in problem.jobs)
        packer, random = Packer(replace(problem, jobs=tuple(dated))), Random(self._options.seed)
        new, wanted = self._question.new, self._terms.wanted
        names = sorted((job.id for job in new), key=lambda name: wanted.get(name, MAX_MINUTES))
        work = sum(len(job.operations) for job in new) * sum(len(job.operations) for job in problem.jobs)
        tried = []
        for number in range(max(1, min(MOST_ROUNDS, ROUNDS_WORK // work))):
            packer.load(self._starts[number % len(self._starts)], names)
            packer.insert(random.sample(names, len(names)) if number > 1 else names, random.getrandbits(48), force=True)
            tried.append(packer.sequence)
        planner = StandIn(problem, self._options, Progress())
        planner.prefer([*tried, *found], DECIDING)
        return planner

    async def _search(self, phase: str, planner: StandIn, cluster: Cluster, budget: Budget, share: float) -> None:
        self.phase, before = phase, planner.best.score[:DECIDING]
        if planner is not self._free:
            self._take(planner)
        if self._options.strategy in LISTS or budget.spent or before == planner.bound[:DECIDING]:
            return
        try:
            await planner.search_until(cluster, budget.take(share), planner.bound[:DECIDING])
        finally:
            if planner.best.score[:DECIDING] < before:
                self._take(planner)

    def _take(self, planner: StandIn) -> None:
        if planner.fits:
            self._admit(planner.finish_as(self._promising(planner.times)))

    def _promising(self, times: Times) -> Problem:
        finishes = {job.id: finish_of(job, times) for job in self._question.asked}
        return with_promises(self._question, finishes)

    def _admit(self, plan: Plan) -> None:
        # The search's own record is of other dates.
        plan = with_fields(plan, history=(Milestone(0, "promise", plan.schedule.kpis.score()),))
        if answer := self._terms.answer(plan):
            self.answers = worthwhile([*self.answers, answer])

    def _append(self) -> None:
        """For a plan that no list gives back, such as an edited one: it stays whole, and the new orders come last."""
        question = self._question
        frozen = replace(self._soonest(self._terms.firm), history=History(question.now, question.schedule.operations))
        with suppress(InputError):  # the shifts may end too soon for this
            plan = Planner(frozen, self._options, Progress()).finish()
            problem, runs = self._promising(times_in(plan.schedule)), plan.schedule.operations
            if not check(problem, schedule := Schedule(measure(problem, runs), runs)):
                listed = Planner(problem, with_fields(self._options, strategy="edd"), Progress()).list_summary
                self._admit(Plan(problem, schedule, summarize(problem, schedule), listed, self._options, (), 0, 0))
