"""Postpones the orders that a search could not start before their stock expires.

Each of them could have its stock alone, or `supplied` would have left it out. Only a plan shows that they must queue.
"""

from collections.abc import Collection

from orchestrator.planning.planner import Planner
from solvers.analysis.shortages import by_claim
from solvers.analysis.stock_left import expired
from solvers.construction.job_insertion import JobInserter
from solvers.construction.warm_start import Sequence
from solvers.evaluation.evaluator import Evaluator
from solvers.kernel.problem_arrays import NEVER
from solvers.kernel.state import INFEASIBLE
from solvers.model.choices import with_chosen
from solvers.model.materials import may_expire, never_expiring
from solvers.model.problem import Problem
from solvers.model.tasks import Solution
from solvers.preprocessing.date_limits import DateLimits
from solvers.preprocessing.postponed import Needs
from solvers.preprocessing.remaining_work import remaining_work
from solvers.preprocessing.withheld import postpone_rest

MOST_INSERTION_WORK = 2_000_000  # orders to insert, times all operations


def may_lack_stock(planner: Planner) -> bool:
    """Whether the best plan so far is infeasible, and stock that expires could be the cause."""
    return bool(planner.best.score[INFEASIBLE]) and any(map(may_expire, planner.problem.materials))


def within_stock(planner: Planner) -> Planner:
    """A planner that goes on from this one's plan, less the orders whose stock expires. Itself if there are none."""
    is_first_round = True
    while may_lack_stock(planner):
        chosen = planner.chosen
        problem = with_chosen(planner.problem, chosen)
        if not (short := _short_steps(problem, planner.best.solution)):
            break
        takes = _takers(problem, short)
        jobs = {job.id for job, op in problem.operations() if op.id in short}
        sequences = [planner.sequence]
        if is_first_round:
            jobs, sequence = _least_claims(problem, planner.sequence, jobs, takes)
            sequences.append(sequence)
            is_first_round = False
        reasons = {name: expired(materials) for name, materials in takes.items() if name in jobs}
        planner = planner.of_other(postpone_rest(planner.problem, reasons))
        for sequence in sequences:
            planner.offer(sequence, chosen)
    return planner


def _short_steps(problem: Problem, solution: Solution) -> set[str]:
    """The steps that the solution finds no time for, but would if their materials did not expire."""
    left = remaining_work(problem)
    expiring = {material.id for material in left.materials if may_expire(material)}
    evaluators = Evaluator(left), Evaluator(never_expiring(left))
    for evaluator in evaluators:
        evaluator.load(solution)
    steps = zip(left.operations(), *(evaluator.state.infeasible for evaluator in evaluators), strict=False)
    return {op.id for (_, op), now, otherwise in steps if now > otherwise and not expiring.isdisjoint(op.materials)}


def _takers(problem: Problem, short: Collection[str]) -> dict[str, list[str]]:
    """The jobs whose open steps take what the short steps lack, each with those materials."""
    fixed = {run.id for run in problem.history.operations} if problem.history else set()
    scarce = {name for _, op in problem.operations() if op.id in short for name in op.materials}
    scarce &= {material.id for material in problem.materials if may_expire(material)}
    open_needs = (
        (job.id, scarce.intersection(name for op in job.operations if op.id not in fixed for name in op.materials))
        for job in problem.jobs
    )
    return {name: sorted(materials) for name, materials in open_needs if materials}


def _least_claims(
    problem: Problem, sequence: Sequence, short: set[str], takers: Collection[str]
) -> tuple[set[str], Sequence]:
    """The jobs to leave out, and a sequence of the others. A short job may take the place of less important ones."""
    needs = Needs(problem, {run.id for run in problem.history.operations} if problem.history else ())
    ranked = [job.id for job in by_claim(problem, needs)]
    first_short = min(map(ranked.index, short))
    no_holds = DateLimits({}, {op.id: NEVER - 1 for _, op in problem.operations() if op.max_wait is not None})
    inserter = JobInserter(no_holds.imposed(problem), excused=NEVER)
    n_ops = sum(len(job.operations) for job in problem.jobs)

    def refilled(taken_out: Collection[str]) -> tuple[set[str], Sequence]:
        absent = set(needs.with_takers(taken_out))
        if len(absent) * n_ops > MOST_INSERTION_WORK or not inserter.load(sequence, absent):
            return absent, sequence
        for number, name in enumerate(ranked):
            if name in absent and inserter.insert(
                group := sorted(absent.intersection(needs.with_inputs([name]))), number
            ):
                absent.difference_update(group)
        return absent, inserter.sequence

    tried = refilled(short), refilled([name for name in ranked[first_short:] if name in takers])
    return min(tried, key=lambda one: [name in one[0] for name in ranked])
