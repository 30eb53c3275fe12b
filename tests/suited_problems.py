"""For each method that needs a structure, a problem that has it."""

from random import Random

from solvers.model.problem import Machine, Problem, Tool
from tests.builders import lot


def line(clean=15, **fields):
    """Twelve lots that pass four machines in the same order."""
    random = Random(1)
    machines = tuple(Machine(f"m{n}", major_clean=clean) for n in range(4))
    routes = [[{machine.id: random.randint(5, 60)} for machine in machines] for _ in range(12)]
    jobs = tuple(lot(f"L{n}", *route, family=f"F{n % 3}", **fields) for n, route in enumerate(routes))
    return Problem(machines, jobs, tools=(Tool("sieve", 2),) if "tools" in fields else ())


SUITED = {
    "parallel-machines": Problem(
        (Machine("a"), Machine("b"), Machine("c")),
        tuple(lot(f"L{n}", {"a": 10 + 7 * n, "b": 90 - 5 * n, "c": 40 + n % 5 * 9}) for n in range(12)),
    ),
    "flow-shop": line(),
    "stages": line(),
    "job-reinsertion": line(max_wait=10),
    "forward-backward": line(clean=0, tools=("sieve",)),
}
