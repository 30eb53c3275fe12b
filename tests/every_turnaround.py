"""The best plan of one machine with limits, by trying every minute for every clean, task and load.

It is written from the rules, and shares nothing with the kernel or the checker.
"""

from functools import cache
from itertools import combinations
from random import Random
from typing import NamedTuple

from solvers.model.problem import CampaignLimit, Job, Machine, Maintenance, Operation, Problem

HORIZON = 34
NO_PLAN = (10**6, 0, 0)


def tiny_limited_problem(seed):
    """Two or three lots of a few minutes on one machine, which has about half of the limits."""
    random = Random(seed)

    def maybe(value, chance=0.5):
        return value if random.random() < chance else None

    closes, opens = random.randint(2, 8), random.randint(0, 7)
    task = Maintenance("service", random.randint(1, 3), opens + random.randint(3, 8), opens)
    machine = Machine(
        "M",
        closed=((closes, closes + random.randint(1, 5)),) if maybe(True) else (),
        resumable=random.random() < 0.4,
        minor_clean=random.randint(0, 1),
        major_clean=random.randint(2, 3),
        last_family=maybe(random.choice("AB")),
        max_dirty_hold=maybe(random.randint(0, 3)),
        max_clean_hold=maybe(random.randint(0, 3)),
        reclean=maybe(1),
        max_campaign_minutes=maybe(random.randint(4, 8), 0.3),
        campaign_limits={"A": CampaignLimit(lots=2)} if maybe(True, 0.2) else {},
        banned={"A": ("B",)} if maybe(True, 0.2) else {},
        capacity=maybe(2, 0.4),
        maintenance=(task,) if maybe(True) else (),
    )
    steps = [Operation(f"{n}.0", {"M": random.randint(1, 4)}) for n in range(random.randint(2, 3))]
    jobs = (Job(op.id[0], (op,), random.choice("AAB"), random.choice((0, random.randint(1, 10)))) for op in steps)
    return Problem((machine,), tuple(jobs))


class _State(NamedTuple):
    time: int
    jobs: frozenset
    tasks: frozenset
    family: str | None
    lots: int
    began: int
    dirty_since: int | None  # None once a clean has begun
    clean_since: int | None
    set_up: tuple[str, str] | None = None  # the kind of the setup that is done, and the family that it is for
    is_recleaned: bool = False


def best_of_every_turnaround(problem):
    """The least overrun, makespan and setup time, in this order. None if there is no plan."""
    (machine,) = problem.machines
    closed = {minute for start, end in machine.closed for minute in range(start, end)}

    @cache
    def end_of(start, minutes):
        """None if the work cannot start then."""
        worked = [minute for minute in range(start, start + minutes + len(closed)) if minute not in closed][:minutes]
        is_unbroken = worked[-1] == start + minutes - 1
        return worked[-1] + 1 if worked[0] == start and (machine.resumable or is_unbroken) else None

    def past(limit, since, time):
        return 0 if limit is None or since is None else max(0, time - since - limit)

    def cleaned(state, minutes, **changes):
        if end := end_of(state.time, minutes):
            clean_since = None if machine.max_clean_hold is None else end
            following = state._replace(time=end, dirty_since=None, clean_since=clean_since, **changes)
            yield (past(machine.max_dirty_hold, state.dirty_since, state.time), 0, minutes), following

    def setups(state):
        for family in {problem.jobs[job].family for job in state.jobs}:
            if state.family is None:
                yield (0, 0, 0), state._replace(set_up=("none", family))
                continue
            if family not in machine.banned.get(state.family, ()):
                yield from cleaned(state, machine.major_clean, set_up=("major", family))
            most = machine.campaign_limits.get(family, CampaignLimit()).lots or HORIZON
            if family == state.family and state.lots < most and machine.minor_clean:
                yield from cleaned(state, machine.minor_clean, set_up=("minor", family))
            elif family == state.family and state.lots < most:
                yield (0, 0, 0), state._replace(set_up=("minor", family))

    def runs(state):
        kind, family = state.set_up
        ready = [job for job in state.jobs if problem.jobs[job].family == family]
        ready = [job for job in ready if problem.jobs[job].release <= state.time]
        for load in (load for size in range(int(machine.capacity or 1)) for load in combinations(ready, size + 1)):
            end = end_of(state.time, max(problem.jobs[job].operations[0].times["M"] for job in load))
            if not end or (kind == "minor" and past(machine.max_campaign_minutes, state.began, end)):
                continue
            overrun = past(machine.max_dirty_hold, state.dirty_since, state.time)
            overrun += past(machine.max_clean_hold, state.clean_since, state.time)
            lots, began = (state.lots + 1, state.began) if kind == "minor" else (1, state.time)
            began = began if machine.max_campaign_minutes else 0
            dirty_since = None if machine.max_dirty_hold is None else end
            left = state.jobs.difference(load)
            yield (
                (overrun, 0 if left else end, 0),
                _State(end, left, state.tasks, family, lots, began, dirty_since, None),
            )

    def steps(state):
        yield (0, 0, 0), state._replace(time=state.time + 1)
        for task in state.tasks:
            if state.time >= task.earliest and (end := end_of(state.time, task.minutes)):
                yield (max(0, end - task.latest), 0, 0), state._replace(time=end, tasks=state.tasks - {task})
        if state.set_up:
            yield from runs(state)
            if not state.is_recleaned:
                yield from cleaned(state, machine.reclean_minutes, is_recleaned=True)
        elif state.jobs:
            yield from setups(state)
        elif state.dirty_since is not None:
            yield from cleaned(state, machine.major_clean)

    @cache
    def best(state):
        if not state.jobs and not state.tasks and state.dirty_since is None:
            return 0, 0, 0
        if state.time > HORIZON:
            return NO_PLAN
        return min(tuple(map(sum, zip(cost, best(following), strict=True))) for cost, following in steps(state))

    since = (None, 0) if machine.last_family is None else (0, None)
    jobs, tasks = frozenset(range(len(problem.jobs))), frozenset(machine.maintenance)
    least = best(_State(0, jobs, tasks, machine.last_family, machine.last_campaign, 0, *since))
    return least if least < NO_PLAN else None
