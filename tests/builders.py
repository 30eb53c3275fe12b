"""Short ways to write small problems, and to run the solvers in this process."""

import json
import subprocess
import sys
from pathlib import Path
from random import Random

import numpy as np

from orchestrator.inputs.problem_file import encode_problem
from solvers.checker import check
from solvers.evaluation.decode import decode
from solvers.executor import perform, prepare
from solvers.kernel.encoding import Choices, pack
from solvers.model.problem import Job, Machine, Operation, Problem
from solvers.model.tasks import BuildList, SearchSlice, SearchState

COMMAND = str(Path(sys.executable).with_name("pharmsched"))


def lot(name, *times, max_wait=None, min_wait=0, tools=(), **fields):
    """A job whose steps follow each other."""
    steps = [
        Operation(f"{name}.{n}", own, (f"{name}.{n - 1}",) if n else (), min_wait, max_wait, tools)
        for n, own in enumerate(times)
    ]
    return Job(name, tuple(steps), **fields)


def random_solution(plant, random):
    waiting = [int(plant.before_from[op + 1] - plant.before_from[op]) for op in range(plant.n_ops)]
    eligible, order = [op for op, count in enumerate(waiting) if not count], []
    while eligible:
        op = eligible.pop(random.randrange(len(eligible)))
        order.append(op)
        for later in plant.after[plant.after_from[op] : plant.after_from[op + 1]].tolist():
            waiting[later] -= 1
            eligible += [] if waiting[later] else [later]
    option = [random.randrange(plant.option_from[op], plant.option_from[op + 1]) for op in range(plant.n_ops)]
    flags = [int(random.random() < 0.2) for _ in order]
    return solution_of(order, option, flags)


def solution_of(order, option, flags=None):
    return pack(Choices(*map(np.array, (order, option, flags or [0] * len(order), [0] * len(order)))))


def checked(evaluator, solution):
    schedule = decode(evaluator, solution)
    assert check(evaluator.problem, schedule) == []
    return schedule


def listed(problem, rule="edd", **fields):
    evaluator = prepare(problem)
    return checked(evaluator, perform(evaluator, BuildList(rule=rule, **fields)).best.solution)


def searched(evaluator, method, work, seed=1, **fields):
    start = perform(evaluator, BuildList(rule="spt")).best.solution
    return perform(
        evaluator, SearchSlice(method=method, state=SearchState(start, start), seed=seed, work=work, **fields)
    )


def sequence(schedule):
    return [placement.id.partition(".")[0] for placement in schedule.operations]


def save(problem, path):
    path.write_bytes(encode_problem(problem))
    return path


def run(*words, **options):
    return subprocess.run([COMMAND, *map(str, words)], capture_output=True, text=True, timeout=120, **options)


def kpis_in(folder):
    return json.loads((folder / "schedule.json").read_text())["kpis"]


def lines_with_shared_rooms(lines, lots):
    """Each lot is dispensed in any of two rooms a line, and then pressed on its own line."""
    rooms = [f"room{n}" for n in range(2 * lines)]
    machines = [Machine(name, "dispensing", major_clean=20) for name in rooms]
    machines += [Machine(f"press{n}", f"line {n}", minor_clean=5, major_clean=60) for n in range(lines)]
    jobs = [
        lot(
            f"L{line}-{n}",
            dict.fromkeys(rooms, 30 + n % 7),
            {f"press{line}": 20 + n % 11},
            family=f"F{n % 3}",
            due=9 * n,
        )
        for line in range(lines)
        for n in range(lots)
    ]
    return Problem(tuple(machines), tuple(jobs))


def plain_shop(seed, jobs, machines, choices=1):
    random, names = Random(seed), [f"m{n}" for n in range(machines)]

    def step(name):
        return {own: random.randint(1, 40) for own in (name, *random.sample(names, choices - 1))}

    routes = (lot(f"J{n}", *map(step, random.sample(names, machines)), release=seed % 3 * n) for n in range(jobs))
    return Problem(tuple(map(Machine, names)), tuple(routes))
