"""The earliest starts for given machine sequences, by Bellman and Ford, written from the rules a minute at a time.

It knows releases, waits, hold times, blocking, calendars and setups without a campaign limit.
"""

from functools import cache
from itertools import permutations, product

HORIZON = 4_000  # a start after this means a cycle


def earliest_times(problem, sequences):
    """Each operation's start and end by id, or None if the sequences, lists of ids by machine id, have a cycle."""
    machines = {machine.id: machine for machine in problem.machines}
    ops = {op.id: op for _, op in problem.operations()}
    family = {op.id: job.family_of(op) for job, op in problem.operations()}
    on = {name: machine for machine, names in sequences.items() for name in names}

    def run(name, time):
        machine = machines[on[name]]
        return _work(machine.closed, machine.resumable, time, ops[name].times[machine.id])

    def setup(machine, last, name):
        previous = family[last] if last else machine.last_family
        if previous is None:
            return 0
        if previous == family[name]:
            return machine.minor_clean
        return machine.changeovers.get(previous, {}).get(family[name], machine.major_clean)

    def bounds():
        for machine in map(machines.get, sequences):
            names = sequences[machine.id]
            for last, name in zip([None, *names], names, strict=False):
                free = times[last][1] if last else 0
                if machine.no_buffer:
                    free = max([free, *(times[op.id][0] for op in ops.values() if last in op.after and op.id != name)])
                yield name, _work(machine.closed, machine.resumable, free, setup(machine, last, name))[1]
        for op in ops.values():
            for earlier in op.after:
                yield op.id, times[earlier][1] + op.min_wait
                if op.max_wait is not None and times[earlier][1] < (end := times[op.id][0] - op.max_wait):
                    start = end - ops[earlier].times[on[earlier]]
                    while start > 0 and run(earlier, start - 1)[1] >= end:
                        start -= 1
                    yield earlier, start

    times = {op.id: run(op.id, job.release_of(op)) for job, op in problem.operations()}
    while max(times.values())[0] < HORIZON:
        known = dict(times)
        for name, time in bounds():
            if time > times[name][0]:
                times[name] = run(name, time)
        if times == known:
            return times
    return None


@cache
def _work(closed, resumable, time, minutes):
    if all(end <= time for _, end in closed):
        return time, time + minutes
    start = time
    left = minutes
    while left:
        if any(first <= time < end for first, end in closed):
            left = left if resumable else minutes
            start = time + 1 if left == minutes else start
        else:
            left -= 1
        time += 1
    return start, time


def least_makespan(problem):
    """Over all sequences of a problem with no choice of machines."""
    names = {m.id: [op.id for _, op in problem.operations() if m.id in op.times] for m in problem.machines}
    choices = product(*map(permutations, names.values()))
    timings = (earliest_times(problem, dict(zip(names, choice, strict=True))) for choice in choices)
    return min(max(end for _, end in times.values()) for times in timings if times)
