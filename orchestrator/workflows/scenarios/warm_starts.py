"""The work before and after a plan's search: warm starts, and sequences passed between plans."""

import dataclasses
import heapq
from dataclasses import dataclass
from random import Random

import msgspec
from msgspec.structs import replace

from orchestrator.planning.planner import Planner
from orchestrator.planning.progress import Milestone, Progress
from orchestrator.runs.plan_records import sequence_from, steps_of
from orchestrator.workflows.scenarios.model import ScenarioChanges, Variant
from orchestrator.workflows.scenarios.records import THE_BASE, ScenarioRecords, ScenarioState, Start
from solvers.analysis.open_work import now_of, open_kpis
from solvers.checker import check, measured
from solvers.construction.steady_start import follow_steadily
from solvers.construction.warm_start import sequence_of
from solvers.errors import PharmschedError
from solvers.evaluation.decode import decode
from solvers.evaluation.evaluator import Evaluator
from solvers.kernel.state import INFEASIBLE, SCORE_SIZE
from solvers.model.choices import Chosen, with_chosen
from solvers.model.objectives import further_objectives, ranked_score
from solvers.model.problem import Problem
from solvers.model.schedule import Schedule
from solvers.model.tasks import Scored
from solvers.preprocessing.remaining_work import remaining_work, with_history

NEIGHBOURS = 4
# After these alone, the base's schedule may still keep every rule.
_MILD = {"add_machines", "add_workers", "add_shifts", "max_campaign", "redate_orders", "objectives"}


def failure_text(error: Exception) -> str:
    """An error as the comparison shows it."""
    return str(error) if isinstance(error, PharmschedError) else f"{type(error).__name__}: {error}"


@dataclass
class ScenarioSearch:
    """One plan's search in one round, with the plan's state before it."""

    plan: int
    round: int
    planner: Planner
    before: ScenarioState
    failure: str = ""

    @property
    def name(self) -> str:
        """The name of its checkpoint in the run folder."""
        return f"plan-{self.plan}-round-{self.round}"

    @property
    def proven(self) -> bool:
        """Whether more search is of no use: the plan is at its lower bound, or the strategy does not search."""
        planner = self.planner
        offers = planner.shifts and planner.shifts.offers
        may_save = offers and offers.cost(planner.chosen) > offers.cost(offers.cheapest)
        return not planner.needs_workers or (planner.best.score == planner.bound and not may_save)


class WarmStarts:
    """Starts each search from the best known sequence, and passes sequences between the plans.

    Each method takes a while, and runs outside the event loop.
    """

    def __init__(self, records: ScenarioRecords) -> None:
        self._records = records
        self._scenario_set = records.scenario_set
        self._traits = [_traits(scenario.changes) for scenario in self._scenario_set.scenarios]
        self._base_schedule: Schedule | None = None

    def begin(self, plan: int, round: int) -> ScenarioSearch:
        """Prepares a plan's search from its own sequence, the base's, or that of a similar scenario."""
        before = self._records.state(plan)
        progress = Progress()
        # All plans of a round draw the same random numbers.
        seed = self._records.run.options.seed
        if round:
            seed = Random(f"{seed} {round}").getrandbits(62)
        options = dataclasses.replace(self._records.run.options, seed=seed)
        variant = self._records.variant(plan)
        planner = Planner(variant.plant.problem, options, progress, variant.steadiness)
        history = before.history or tuple(progress.history)
        starts = self._offers(plan, round, before)
        if variant.baseline and variant.baseline.schedule.chosen and not before.steps:
            starts.append(Start(variant.baseline.sequence, variant.baseline.schedule.chosen))
        for steps, chosen in starts:
            planner.offer(sequence_from(steps), chosen)
        latest = [step._replace(seconds=before.seconds, phase="warm start") for step in progress.history[-1:]]
        progress.history[:] = _continued(history, latest)
        progress.evaluations = before.evaluations
        progress.count_on_from(before.seconds)
        if planner.needs_workers:
            _ = planner.bound  # computed now, and not later in the event loop
        return ScenarioSearch(plan, round, planner, before)

    def end(self, turn: ScenarioSearch) -> ScenarioState:
        """The plan's state after its search."""
        planner = turn.planner
        before = turn.before
        progress = turn.planner.progress
        history = tuple(progress.history)
        planner.offer(planner.sequence)  # as whoever writes the plan will time it
        steps = steps_of(planner.sequence)
        changed = (steps, planner.chosen) != (before.steps, before.chosen) or progress.evaluations != before.evaluations
        state = replace(
            before,
            next_round=turn.round + 1,
            revision=before.revision + 1 if changed else before.revision,
            steps=steps,
            earlier_steps=before.steps,
            chosen=planner.chosen,
            earlier_chosen=before.chosen,
            score=planner.best.score,
            proven=turn.proven,
            history=_continued(history, [step._replace(seconds=progress.seconds) for step in progress.history[-1:]]),
            evaluations=progress.evaluations,
            seconds=progress.seconds,
            failure=turn.failure,
        )
        return replace(state, revision=state.revision + 1) if turn.failure else state

    def close(self, plan: int, round: int) -> ScenarioState:
        """The plan's state after a closing round, in which it only tries other plans' sequences.

        Where two sequences tie the base's is taken, so that only real differences show.
        """
        before = self._records.state(plan)
        if not before.steps:  # time ran out before its first turn
            before = replace(self.end(self.begin(plan, round)), earlier_steps=())
        variant = self._records.variant(plan)
        evaluator = _evaluator(variant, before.chosen)
        starts = reversed(self._offers(plan, round, before))
        found = (follow_steadily(evaluator, sequence_from(start.steps)) for start in starts)
        best = min(found, key=lambda one: one.score, default=None)
        after = _adopted(before, evaluator, best) if best else before
        borrowed = self._borrowed(plan, variant.plant.problem, before.chosen, evaluator, best) if best else None
        revision = after.revision if borrowed == before.borrowed else after.revision + 1
        steps, chosen = before.start_before(round)
        after = replace(after, earlier_steps=steps, earlier_chosen=chosen)
        return replace(after, next_round=round + 1, revision=revision, borrowed=borrowed)

    def gather(self, round: int) -> ScenarioState:
        """The base's state once it has tried every scenario's sequence.

        Without this, a scenario that only takes capacity away could beat the base by luck.
        """
        self._base_schedule = None
        base = self._records.state(THE_BASE)
        evaluator = _evaluator(self._records.variant(THE_BASE), base.chosen)
        if not base.steps:
            return base
        for plan in self._records.plans[1:]:
            steps = self._records.state(plan).steps
            if not steps or steps == base.steps:
                continue
            found = follow_steadily(evaluator, sequence_from(steps))
            if found.score < base.score:
                base = replace(_adopted(base, evaluator, found), gained_in=round)
        return base

    def _offers(self, plan: int, round: int, own: ScenarioState) -> list[Start]:
        """The sequences to start from. Later ones win ties, so a neighbour's must be better to be taken."""
        offers = [Start(own.steps, own.chosen)]
        if plan != THE_BASE:
            others = *self._neighbours(plan), THE_BASE
            *alike, base = (self._records.state(other).start_before(round) for other in others)
            offers = [*alike, *offers, base]
        return [start for place, start in enumerate(offers) if start.steps and start not in offers[place + 1 :]]

    def _neighbours(self, plan: int) -> list[int]:
        """The scenarios whose changes are most like this one's."""
        others = (other for other in self._records.plans[1:] if other != plan)
        own = self._traits[plan]
        return heapq.nsmallest(
            NEIGHBOURS, others, key=lambda other: (len(own ^ self._traits[other]), abs(other - plan))
        )

    def _borrowed(
        self, plan: int, problem: Problem, chosen: Chosen, evaluator: Evaluator, own: Scored
    ) -> Schedule | None:
        """The base's schedule, if it is valid for this scenario and beats the scenario's own.

        Crews are booked greedily, so one more worker can make the same sequence end later.
        """
        if plan == THE_BASE or not self._scenario_set.scenarios[plan].changes.given().keys() <= _MILD:
            return None
        if own.score[INFEASIBLE] or (base := self._schedule_of_base()) is None:
            return None
        schedule = measured(problem, base)
        score = own.score[INFEASIBLE + 1 :]
        if problem.history or further_objectives(problem):
            # The search's score leaves out running work and the cost of shifts, and may have the price of moves.
            whole = with_history(with_chosen(problem, chosen), decode(evaluator, own.solution))
            score = ranked_score(problem, open_kpis(problem, whole))
        is_better = ranked_score(problem, open_kpis(problem, schedule)) < score
        return schedule if is_better and not check(problem, schedule) else None

    def _schedule_of_base(self) -> Schedule | None:
        if self._base_schedule is None and (base := self._records.state(THE_BASE)).steps and not base.score[INFEASIBLE]:
            variant = self._records.variant(THE_BASE)
            evaluator = _evaluator(variant, base.chosen)
            solution = follow_steadily(evaluator, sequence_from(base.steps)).solution
            planned = decode(evaluator, solution, variant.steadiness.runs)
            self._base_schedule = with_history(with_chosen(variant.plant.problem, base.chosen), planned)
        return self._base_schedule


def _evaluator(variant: Variant, chosen: Chosen) -> Evaluator:
    """It scores as the plan's search does under these options."""
    problem = with_chosen(variant.plant.problem, chosen)
    return Evaluator(variant.steadiness.imposed(remaining_work(problem), now_of(problem)))


def _traits(changes: ScenarioChanges) -> frozenset[object]:
    """A scenario's keys and their items, as a set by which scenarios can be compared."""
    given = changes.given()
    items = ((key, one) for key, own in given.items() for one in (own if isinstance(own, tuple) else [own]))
    return frozenset([*given, *((key, hash(msgspec.msgpack.encode(one))) for key, one in items)])


def _continued(history: tuple[Milestone, ...], latest: list[Milestone]) -> tuple[Milestone, ...]:
    """The history, followed by the latest milestone if its score is new."""
    return (*history, *(step for step in latest if not history or step.score != history[-1].score))


def _adopted(state: ScenarioState, evaluator: Evaluator, plan: Scored) -> ScenarioState:
    """The state with a sequence that came from another scenario."""
    steps = steps_of(sequence_of(evaluator, plan.solution))
    if steps == state.steps:
        return state
    infeasible, *kpis = evaluator.parts(plan.score)[:SCORE_SIZE]
    history = state.history
    if not infeasible and not evaluator.problem.opening:
        history = _continued(history, [Milestone(state.seconds, "another scenario", tuple(kpis))])
    return replace(state, steps=steps, score=plan.score, history=history, revision=state.revision + 1)
