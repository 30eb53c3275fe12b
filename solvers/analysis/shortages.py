"""Materials that come too late, expire or never suffice, and the orders that must be postponed for want of them."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from solvers.analysis.kpis import Arrivals
from solvers.analysis.material_shares import shares
from solvers.analysis.stock_left import StockLeft, left_by_expiry, take
from solvers.checker import stock_use
from solvers.model.calendars import FOREVER, EmptyPlant
from solvers.model.due_dates import carried_back
from solvers.model.limits import MAX_MINUTES
from solvers.model.materials import PER_UNIT, Supply, may_expire, units
from solvers.model.problem import Job, Operation, Problem
from solvers.model.schedule import Placement, Schedule
from solvers.preprocessing.earliest_times import BestCase
from solvers.preprocessing.postponed import Needs, importance, take_in, under_way
from solvers.preprocessing.withheld import postpone_rest, withheld, without_dropped_steps


class Shortage(NamedTuple):
    """A time in which there is too little of a material.

    Attributes:
        material: The id of the material.
        since: The minute at which the shortage begins.
        until: The minute of the receipt that ends it; None if stock and receipts never suffice.
        quantity: How much is missing.
        orders: The ids of the jobs that take it, then of those that need them.
        expired: Of a shortage that never ends: how much of the material expires unused.
    """

    material: str
    since: int
    until: int | None
    quantity: float
    orders: tuple[str, ...]
    expired: float = 0


def supplied(problem: Problem) -> Problem:
    """The problem without the work that is `withheld`, or that stock and receipts cannot cover.

    Orders that have begun are served first, then the most important. It is the problem itself if nothing is left out.
    """
    problem = withheld(problem)
    if not _scarce(problem) and not any(map(may_expire, problem.materials)):
        return problem
    fixed = {run.id for run in problem.history.operations} if problem.history else set()
    stock = StockLeft(problem)
    takers = {job.id: [(job, op) for op in job.operations if op.id not in fixed] for job in problem.jobs}
    needs = Needs(problem, fixed)
    served = set[str]()
    reasons = dict[str, str]()
    for job in by_claim(problem, needs):
        names = [name for name in needs.with_inputs([job.id]) if name not in served]
        if reason := stock.serve(step for name in names for step in takers[name]):
            reasons[job.id] = reason
        else:
            served.update(names)
    return postpone_rest(problem, {name: reason for name, reason in reasons.items() if name not in served})


def by_claim(problem: Problem, needs: Needs) -> list[Job]:
    """The jobs as they get materials. A bulk lot with no date comes in with its packs, or else last."""
    begun = under_way(problem)

    def claim(job: Job) -> tuple[float, ...]:
        return job.id not in begun, job.promised is None and bool(needs.takers[job.id]), *importance(job)

    return sorted(problem.jobs, key=claim)


def _taken(operations: Iterable[Operation]) -> Counter[str]:
    taken: Counter[str] = Counter()
    for operation in operations:
        for name, quantity in operation.materials.items():
            taken[name] += units(quantity)
    return +taken


def _scarce(problem: Problem) -> dict[str, int]:
    """The millionths that are missing in the end, of each material that open work still needs."""
    if not problem.materials:
        return {}
    fixed = {run.id for run in problem.history.operations} if problem.history else set()
    taken = _taken(op for _, op in problem.operations())
    still = _taken(op for _, op in problem.operations() if op.id not in fixed)
    missing = {m.id: min(still[m.id], taken[m.id] - Supply(m).total) for m in problem.materials}
    return {name: amount for name, amount in missing.items() if amount > 0}


def shortages(problem: Problem, schedule: Schedule) -> list[Shortage]:
    """The shortages of a schedule: those that never end, then the others, each by date."""
    if not problem.materials:
        return []
    placed = schedule.by_id()
    found = [*_lasting(problem, placed), *_passing(problem, placed)]
    return sorted(found, key=lambda shortage: (shortage.until is not None, shortage.since, shortage.material))


def _lasting(problem: Problem, placed: dict[str, Placement]) -> Iterator[Shortage]:
    """It begins when the supply is used up, counting each postponed order at its release."""
    whole = without_dropped_steps(take_in(problem))
    now = problem.history.now if problem.history else 0
    expiring = {material.id for material in problem.materials if may_expire(material)}
    yield from _after_expiry(whole, placed, expiring, now)
    for name, missing in _scarce(whole).items():
        if name in expiring:
            continue
        uses = sorted(
            (placed[op.id].start if op.id in placed else max(now, job.release_of(op)), op.id in placed, job.id, amount)
            for job, op in whole.operations()
            if (amount := units(op.materials.get(name, 0)))
        )
        over = missing
        for since, _, _, amount in reversed(uses):  # noqa: B007 (the loop ends on the date)
            if (over := over - amount) <= 0:
                break
        orders = Needs(whole).with_takers(job for _, planned, job, _ in uses if not planned)
        yield Shortage(name, max(now, since), None, missing / PER_UNIT, tuple(orders))


def _after_expiry(whole: Problem, placed: dict[str, Placement], materials: set[str], now: int) -> Iterator[Shortage]:
    """The postponed steps can count only on what the plan leaves, and what outlasts both the plan and their release."""
    if not materials or all(op.id in placed for _, op in whole.operations()):
        return
    plan_ends = max([now, *(run.end for run in placed.values())])
    needs = Needs(whole)
    best_case = BestCase(whole, EmptyPlant(whole))
    for name, use in stock_use(whole, placed).items():
        waiting = [(job, op) for job, op in whole.operations() if op.id not in placed and op.materials.get(name)]
        if name not in materials or not waiting:
            continue
        left = left_by_expiry(use)
        starts = [max(plan_ends, min(best_case.start(op.id), MAX_MINUTES)) for _, op in waiting]
        missing = sum(take(left, units(op.materials[name]), at) for (_, op), at in zip(waiting, starts, strict=True))
        if missing:
            spoilt = {expiry: rest for expiry, rest in left.items() if rest and expiry < FOREVER}
            since = min(spoilt) if spoilt else max([now, *(taking.start for taking in use.takings)])
            orders = tuple(needs.with_takers(job.id for job, _ in waiting))
            yield Shortage(name, max(now, since), None, missing / PER_UNIT, orders, sum(spoilt.values()) / PER_UNIT)


def _passing(problem: Problem, placed: dict[str, Placement]) -> Iterator[Shortage]:
    """One for each receipt that steps were ready for, from when what came before it is used up.

    It counts only if one of them ran late, or was the next on its machine: the others would have queued anyway.
    """
    fixed = {run.id for run in problem.history.operations} if problem.history else set()
    now = problem.history.now if problem.history else 0
    arrivals = Arrivals(problem, placed)
    steps = {op.id: (number, job, op) for number, (job, op) in enumerate(problem.operations())}
    dates = cache(lambda: carried_back(problem))  # most plans never wait for a receipt
    runs = sorted(placed.values(), key=lambda run: (run.machine, run.start, run.end))
    ahead_starts = {run.id: ahead.start for ahead, run in pairwise(runs) if ahead.machine == run.machine}
    waiting: defaultdict[tuple[str, int], list[tuple[int, str, int, bool]]] = defaultdict(list)
    last_taken: defaultdict[str, dict[int, int]] = defaultdict(dict)
    for name, taken in shares(problem, placed).items():
        number, job, op = steps[name]
        ready = max(now, arrivals.ready(job, op))
        for share in taken:
            last_taken[share.material][share.arrives] = placed[name].start
            if ready < share.arrives and name not in fixed and op.pinned_start is None:
                due, _ = dates()[number]
                felt = (due is not None and placed[name].end > due) or ahead_starts.get(name, -1) < share.arrives
                waiting[share.material, share.arrives].append((ready, job.id, share.missing, felt))
    if not waiting:
        return
    needs = Needs(problem)
    for (material, until), held in waiting.items():
        readies, jobs, missing, felt_by = zip(*held, strict=True)
        if any(felt_by):
            used_up = (start for came, start in last_taken[material].items() if came < until and start < until)
            yield Shortage(
                material, max([min(readies), *used_up]), until, sum(missing) / PER_UNIT, tuple(needs.with_takers(jobs))
            )
