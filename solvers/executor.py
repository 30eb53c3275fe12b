"""Carry out a request. This is all that a worker needs from the solvers."""

import math
from collections.abc import Callable

from solvers import bounds  # noqa: F401 - compiled with the rest
from solvers.algorithms import rollout
from solvers.algorithms.registry import worker_methods
from solvers.algorithms.shift_trial import try_shifts
from solvers.construction.lists import build_list
from solvers.errors import InputError
from solvers.evaluation.evaluator import Evaluator
from solvers.evaluation.stopping import StoppingCriterion
from solvers.kernel.compiler.jit import cache_entries, load_entries, needs_compiling
from solvers.model.problem import Problem
from solvers.model.tasks import BuildList, ReplayPlan, Reply, Request, RolloutStep, Scored, ShiftTrial
from solvers.simulation.task import replay_samples
from solvers.validation.fields import validate

Prepared = Evaluator


def warm_up(notify: Callable[[str], None], *, with_methods: bool = True) -> None:
    """Load the compiled code. What the cache lacks, the processes that share it compile between them.

    A process that runs no search slices can leave the improving methods out. It still helps to compile them.
    """
    if with_methods or needs_compiling():
        for method in worker_methods().values():
            method.load()
    if needs_compiling():
        notify("Compiling the scheduling kernel. This takes up to a minute, and happens once.")
        cache_entries()
    load_entries()


def prepare(problem: Problem) -> Prepared:
    """Validate a problem, and build the evaluator that requests on it need."""
    validate(problem)
    return Evaluator(problem)


def perform(evaluator: Prepared, request: Request) -> Reply:
    """Carry out one request: a list, a step of a rollout, a slice of a method, a trial of shifts or a replay."""
    if isinstance(request, ShiftTrial):
        return try_shifts(evaluator, request, perform)
    if isinstance(request, RolloutStep):
        return rollout.step(evaluator, request)
    if isinstance(request, ReplayPlan):
        return replay_samples(evaluator, request)
    stop = StoppingCriterion(evaluator.state, request)
    if isinstance(request, BuildList):
        return Reply(build_list(evaluator, request.rule, request.params), 1, stop.work)
    method = worker_methods().get(request.method)
    if method is None:
        raise InputError(f"there is no search method {request.method!r}")
    if not evaluator.arrays.n_ops or not all(map(math.isfinite, request.state.memory)):
        raise InputError("the search has no operations, or its memory is not a list of numbers")
    if not method.applies(evaluator):
        raise InputError(f"the search method {method.name!r} does not apply to this problem")
    evaluator.evaluations = evaluator.candidate.evaluations = 0
    saved = method.search(evaluator, request, stop)
    current = evaluator.load(saved.current)
    best = Scored(saved.best, evaluator.load(saved.best))
    return Reply(best, evaluator.evaluations + evaluator.candidate.evaluations, stop.work, saved, current=current)
