"""The shortest plan of a tiny problem with lags, shared machines, rooms and expiry, by trying every start."""

from itertools import combinations
from random import Random

from msgspec.structs import replace

from solvers.model.problem import Job, Lag, Machine, Material, Operation, Problem, Receipt

HORIZON = 22


def tiny_linked_problem(seed):
    random = Random(seed)
    pauses = [random.randint(0, 6) for _ in "MN"]
    machines = tuple(
        Machine(name, closed=((at, at + 2),) * random.randint(0, 1), resumable=random.random() < 0.5)
        for name, at in zip("MN", pauses, strict=True)
    )
    ops = [
        Operation(name, {m: random.randint(1, 4) for m in random.choice(("M", "N", "MN", "MN"))}, after)
        for name, after in (("a", ()), ("b", ("a",) * random.randint(0, 1)), ("c", ()))
    ]
    machines = tuple(replace(machine, room=random.choice((None, "R", "R"))) for machine in machines)
    arrivals = [random.randint(-3, 10) for _ in range(random.randint(1, 4))]
    receipts = tuple(Receipt(at, 2, max(at, 0) + random.randint(1, 12)) for at in arrivals)
    dated = Material("dated", random.randint(0, 2), (*receipts, Receipt(15, random.randint(0, 3))))
    jobs = tuple(Job(op.id, (_linked(random, op, ops),), random.choice("AB")) for op in ops)
    return Problem(machines, jobs, materials=(dated,))


def _linked(random, op, ops):
    """Lags point either way, so some close cycles."""
    other = random.choice([own for own in ops if own is not op])
    least = random.choice((0, random.randint(0, 3), random.randint(-9, 3)))
    most = least + random.randint(0, 9) if random.random() < 0.4 else None
    lag = Lag(other.id, random.choice(("start", "end")), random.choice(("start", "end")), least, most)
    return replace(
        op,
        lags=(lag,) if random.random() < 0.4 else (),
        same_machine_as=other.id if other.times.keys() == op.times.keys() and random.random() < 0.4 else None,
        materials={"dated": random.choice((1, 1.5))} if random.random() < 0.4 else {},
    )


def best_of_every_start(problem):
    """The least makespan with no overrun, or None if there is none within the horizon."""
    ops = list(problem.operations())
    best = HORIZON + 1

    def extend(runs):
        nonlocal best
        if len(runs) == len(ops):
            best = max(end for _, _, end in runs.values()) if _is_stocked(problem, runs) else best
            return
        _, op = ops[len(runs)]
        for machine in problem.machines:
            for start in range(best if machine.id in op.times else 0):
                end = _end(machine, start, op.times[machine.id])
                more = runs | {op.id: (machine, start, end)}
                is_shorter = end is not None and all(own < best for _, _, own in more.values())
                if is_shorter and _is_kept(ops[: len(more)], more):
                    extend(more)

    extend({})
    return best if best <= HORIZON else None


def _end(machine, start, minutes):
    time = start
    while minutes:
        if not any(a <= time < b for a, b in machine.closed):
            minutes -= 1
        elif time == start or not machine.resumable:
            return None
        time += 1
    return time


def _is_kept(ops, runs):
    for _, op in ops:
        machine, start, end = runs[op.id]
        if any(runs[name][2] > start for name in op.after):
            return False
        if op.same_machine_as in runs and runs[op.same_machine_as][0] is not machine:
            return False
        for lag in op.lags:
            if lag.after in runs:
                minutes = (end if lag.to == "end" else start) - runs[lag.after][2 if lag.from_ == "end" else 1]
                if minutes < lag.min or (lag.max is not None and minutes > lag.max):
                    return False
    for (job, op), (other_job, other) in combinations(ops, 2):
        (machine, start, end), (beside, other_start, other_end) = runs[op.id], runs[other.id]
        mixes = machine.room is not None and machine.room == beside.room and job.family != other_job.family
        if start < other_end and other_start < end and (machine is beside or mixes):
            return False
    return True


def _is_stocked(problem, runs):
    """Hall's condition: any set of runs needs no more than the receipts that one of them could use."""
    (material,) = problem.materials
    needs = [(runs[op.id][1], op.materials["dated"]) for _, op in problem.operations() if op.materials]
    for size in range(1, len(needs) + 1):
        for some in combinations(needs, size):
            usable = (r for r in material.receipts if any(r.at <= at < (r.expires or HORIZON * 9) for at, _ in some))
            if sum(quantity for _, quantity in some) > material.stock + sum(r.quantity for r in usable):
                return False
    return True
