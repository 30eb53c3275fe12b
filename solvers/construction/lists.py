"""Every way to build a schedule in one pass, by name."""

from random import Random

import numpy as np

from solvers.construction import manufacture, paced
from solvers.construction.dispatching_rules import RULES, mjs
from solvers.construction.repair import awaiting_receipts, close_up, repaired
from solvers.construction.timetable import timetable_list
from solvers.errors import InputError
from solvers.evaluation.evaluator import Evaluator
from solvers.kernel.compiler.bundle import Ints, zeros
from solvers.kernel.dispatch import dispatch
from solvers.kernel.encoding import positions
from solvers.kernel.flags import CLAIMS_CREW
from solvers.kernel.problem_arrays import ProblemArrays
from solvers.kernel.state import rewind
from solvers.model.params import Params
from solvers.model.tasks import Scored
from solvers.search.relaxation import confirmed


def build_list(evaluator: Evaluator, name: str, params: Params) -> Scored:
    """The list schedule of a dispatching rule or of Algorithm Manufacture, repaired where it breaks a constraint."""
    _clear(evaluator)
    if name == "manufacture":
        manufacture.build(evaluator)
    elif name == "paced":
        paced.build(evaluator)
    elif name in RULES:
        complete(evaluator, RULES[name].urgency(evaluator.arrays, params), RULES[name].ties_by_setup)
    else:
        raise InputError(f"there is no list rule {name!r}")
    plan = _mended(evaluator)
    if name in RULES and (waiting := awaiting_receipts(evaluator)):
        _clear(evaluator)
        dispatch(waiting, evaluator.state, evaluator.queues)
        rewind(evaluator.state, 0)
        plan = min(plan, _mended(evaluator), key=lambda own: own.score)
    return plan


def _clear(evaluator: Evaluator) -> None:
    """A blocked machine looks at the delays of steps that are not placed yet, so none may be left over."""
    rewind(evaluator.state, 0)
    evaluator.state.not_before[:] = 0


def _mended(evaluator: Evaluator) -> Scored:
    """The best of the list as it is, with tied steps side by side, and as a timetable of whole jobs."""
    evaluator.finish()
    job_ends = _job_ends(evaluator)
    plans = [evaluator.scored()] if evaluator.arrays.limits_delay else []  # a delay may cost more than it mends
    plan = min([evaluator.settled(), *plans], key=lambda own: own.score)
    if evaluator.arrays.has_limits and (claims := evaluator.state.open_flags & CLAIMS_CREW).any():
        evaluator.state.flags |= claims
        plan = min(plan, evaluator.settled(), key=lambda own: own.score)
    if evaluator.arrays.has_holds:
        close_up(evaluator)
        plan = min(plan, evaluator.settled(), key=lambda own: own.score)
    if evaluator.needs_delays:
        plan = min(plan, confirmed(evaluator, timetable_list(evaluator, job_ends)), key=lambda own: own.score)
    return repaired(evaluator, plan)


def _job_ends(evaluator: Evaluator) -> Ints:
    arrays = evaluator.arrays
    ends = zeros(arrays.n_jobs)
    np.maximum.at(ends, arrays.job, evaluator.state.end[: arrays.n_ops])
    return ends


def best_list(evaluator: Evaluator, params: Params) -> Scored:
    """The best of all list schedules."""
    plans = (build_list(evaluator, name, params) for name in (*RULES, "manufacture", "paced"))
    return min(plans, key=lambda plan: plan.score)


def complete(evaluator: Evaluator, urgency: Ints, ties_by_setup: bool) -> None:
    """Dispatch the operations that are not placed yet."""
    evaluator.queues.urgency = urgency
    evaluator.queues.ties_by_setup = ties_by_setup
    dispatch(evaluator.arrays, evaluator.state, evaluator.queues)


def blurred_urgency(arrays: ProblemArrays, params: Params, blur: float, random: Random) -> Ints:
    """Randomised urgencies: the ranks by MJS, each job's moved by up to the share `blur` of the operations."""
    noise = np.random.default_rng(random.getrandbits(64)).integers(1 + int(blur * arrays.n_ops), size=arrays.n_jobs)
    return positions(np.argsort(mjs(arrays, params), kind="stable")) + noise[arrays.job]
