"""Carry out a request. This is all that a worker needs from the solvers."""

import fcntl
import math
from collections.abc import Callable

from solvers import bounds  # noqa: F401 - compiled with the rest
from solvers.algorithms import annealing, grasp, ils, insertion, iterated_greedy, lds, rollout, tabu, vns
from solvers.algorithms.lists import build_list
from solvers.bench import Bench
from solvers.effort import Effort
from solvers.errors import InputError
from solvers.kernel.cache import cache_folder
from solvers.kernel.jit import compile_entries
from solvers.problem import Problem
from solvers.requests import BuildList, Reply, Request, RolloutStep, Scored, SearchSlice, SearchState
from solvers.validation import validate

Prepared = Bench

METHODS: dict[str, Callable[[Bench, SearchSlice, Effort], SearchState]] = {
    "vns": vns.search,
    "ils": ils.search,
    "annealing": annealing.search,
    "tabu": tabu.search,
    "insertion": insertion.search,
    "iterated-greedy": iterated_greedy.search,
    "grasp": grasp.search,
    "lds": lds.search,
}


def warm_up(notify: Callable[[str], None]) -> None:
    """Load the compiled code. Of all the processes that share a cache, one compiles it and the others wait."""
    done = cache_folder() / "complete"
    if done.exists():
        compile_entries()
        return
    notify("Compiling the scheduling kernel. This takes about half a minute, and happens once.")
    with (cache_folder() / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        compile_entries()
        done.touch()


def prepare(problem: Problem) -> Prepared:
    validate(problem)
    return Bench(problem)


def perform(bench: Prepared, request: Request) -> Reply:
    if isinstance(request, RolloutStep):
        return rollout.step(bench, request)
    effort = Effort(bench.timing, request)
    if isinstance(request, BuildList):
        return Reply(build_list(bench, request.rule, request.params), 1, effort.work)
    if request.method not in METHODS:
        raise InputError(f"there is no search method {request.method!r}")
    if not bench.plant.n_ops or not all(map(math.isfinite, request.state.memory)):
        raise InputError("the search has no operations, or its memory is not a list of numbers")
    bench.evaluations = bench.trial.evaluations = 0
    state = METHODS[request.method](bench, request, effort)
    best = Scored(state.best, bench.load(state.best))
    return Reply(best, bench.evaluations + bench.trial.evaluations, effort.work, state)
