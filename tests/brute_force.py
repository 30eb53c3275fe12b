"""The best score of a tiny problem, by trying every list. Written from the rules, a minute at a time.

It covers everything but crews and hold times, where the earliest start is not always the best one.
"""

from itertools import product

from msgspec.structs import replace

from tests.random_problems import random_problem


def tiny_problem(seed):
    problem = random_problem(seed, jobs=(2, 3), steps=(1, 2), machines=(1, 2))
    jobs = [replace(job, operations=tuple(replace(op, max_wait=None) for op in job.operations)) for job in problem.jobs]
    machines = [replace(machine, run_crew=0, setup_crew=0) for machine in problem.machines]
    return replace(problem, jobs=tuple(jobs), machines=tuple(machines), workers=())


def all_scores(problem):
    ops = list(problem.operations())
    closed = {m.id: {minute for start, end in m.closed for minute in range(start, end)} for m in problem.machines}
    known = {}

    def work(machine, time, minutes):
        key = machine.id, time, minutes
        if key not in known:
            start, left = time, minutes
            while left:
                if time in closed[machine.id]:
                    left = left if machine.resumable else minutes
                    start = time + 1 if left == minutes else start
                else:
                    left -= 1
                time += 1
            known[key] = start, time
        return known[key]

    def extend(ends, states, copies, setup_time):
        if len(ends) == len(ops):
            yield _score(problem, ends, setup_time)
        for (job, op), machine in product(ops, problem.machines):
            if op.id in ends or machine.id not in op.times or not all(name in ends for name in op.after):
                continue
            free, last, count = states[machine.id]
            family, minutes = job.family_of(op), op.times[machine.id]
            setups = [(0 if last is None else machine.changeovers.get(last, {}).get(family, machine.major_clean), 1)]
            if last == family and count < (machine.max_campaign or count + 1):
                setups.append((machine.minor_clean, count + 1))
            tools = op.tools if minutes else ()
            ready = [
                job.release_of(op),
                *(ends[name] + op.min_wait for name in op.after),
                *(copies[t][0] for t in tools),
            ]
            for setup, campaign in set(setups):
                _, end = work(machine, max(work(machine, free, setup)[1], *ready), minutes)
                yield from extend(
                    {**ends, op.id: end},
                    {**states, machine.id: (end, family, campaign)},
                    {**copies, **{tool: sorted([*copies[tool][1:], end]) for tool in tools}},
                    setup_time + setup,
                )

    states = {m.id: (0, m.last_family, m.last_campaign) for m in problem.machines}
    return set(extend({}, states, {tool.id: [0] * tool.copies for tool in problem.tools}, 0))


def _score(problem, ends, setup_time):
    finish = [(job, max(ends[op.id] for op in job.operations)) for job in problem.jobs]
    late = [max(0, end - job.promised) for job, end in finish if job.promised is not None]
    overrun = sum(max(0, end - job.deadline) for job, end in finish if job.deadline is not None)
    return overrun, max(late, default=0), max(ends.values()), sum(map(bool, late)), sum(late), setup_time
