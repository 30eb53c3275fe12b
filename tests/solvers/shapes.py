"""Seeded problems in the shapes that the special methods apply to, with any of the constraints."""

from functools import partial
from random import Random

from msgspec.structs import replace

from solvers.evaluation.decode import decode
from solvers.executor import prepare
from solvers.model.objectives import OBJECTIVES
from solvers.model.problem import History, Machine, Operation
from tests.builders import random_solution
from tests.random_problems import FEATURES, random_problem, with_all_constraints

SHAPES = ("any", "line", "stages", "parallel", "milestones")


def with_operations(problem, change):
    """`change` gets a job and returns its operations."""
    return replace(problem, jobs=tuple(replace(job, operations=tuple(change(job))) for job in problem.jobs))


def shaped(shape, seed, jobs=(1, 6), steps=3, features=FEATURES):
    """A random problem whose links and machine options are redrawn to give it the shape."""
    random = Random(seed)
    draw = partial(random_problem, seed, jobs=jobs, features=features)
    if shape == "any":
        return draw(steps=(1, steps + 1))
    if shape in ("parallel", "milestones"):
        problem = draw(steps=(1, 1 + seed % 2))
        problem = with_operations(problem, lambda job: (replace(op, after=()) for op in job.operations))
        return _with_milestones(problem) if shape == "milestones" else problem
    steps = random.randint(2, steps)
    width = 1 if shape == "line" else 2
    problem = draw(steps=(steps, steps), machines=(width * steps, width * steps + 1))
    names = random.sample([machine.id for machine in problem.machines], width * steps)

    def chain(job):
        after = ()
        for step, op in enumerate(job.operations):
            if shape == "stages" and step and random.random() < 0.2:
                continue
            machines = random.sample(names[step * width : (step + 1) * width], random.randint(1, width))
            minutes = next(iter(op.times.values()))
            yield replace(op, after=after, times={name: minutes + 7 * n for n, name in enumerate(machines)})
            after = (op.id,)

    return with_operations(problem, chain)


def _with_milestones(problem):
    def marked(job):
        return (*job.operations, Operation(f"{job.id}.done", {"desk": 0}, (job.operations[0].id,)))

    return with_operations(replace(problem, machines=(*problem.machines, Machine("desk"))), marked)


def with_blocking(problem, seed):
    random = Random(seed)
    return replace(problem, machines=tuple(replace(m, no_buffer=random.random() < 0.7) for m in problem.machines))


def tied(seed, features=("alternatives", "releases", "dues", "min_waits", "setups", "changeovers"), **sizes):
    """Chains of steps with many hold times, with blocking, or with both."""
    random = Random(seed)
    problem = shaped("any", seed, features=features, **sizes)

    def held(job):
        return (replace(op, max_wait=random.choice((None, op.min_wait, op.min_wait + 30))) for op in job.operations)

    problem = with_operations(problem, held) if seed % 3 else problem
    return with_blocking(problem, seed) if seed % 3 != 1 else problem


def with_history(problem, seed):
    """The problem in the middle of a random plan."""
    random = Random(seed)
    evaluator = prepare(problem)
    placements = decode(evaluator, random_solution(evaluator.arrays, random)).operations
    now = random.randint(0, max(placement.start for placement in placements))
    return replace(problem, history=History(now, tuple(own for own in placements if own.start < now)))


def mixed(shape, seed, **sizes):
    """A problem of the shape with any objective, and by chance blocking, all constraints or a history."""
    random = Random(f"{shape} {seed}")
    problem = shaped(shape, seed, **sizes)
    problem = replace(problem, objectives=tuple(random.sample(list(OBJECTIVES), random.randint(0, 2))))
    if random.random() < 0.2:
        problem = with_history(problem, seed)
    elif random.random() < 0.3:
        problem = with_all_constraints(problem, seed)
    if random.random() < 0.4:
        problem = with_blocking(problem, seed)
    return problem
