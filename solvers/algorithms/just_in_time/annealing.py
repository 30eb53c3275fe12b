"""One slice of the annealing on flow time or earliness."""

import numpy as np

from solvers.algorithms.just_in_time.latest import new_leeway
from solvers.algorithms.just_in_time.walk import DelayWalk, wander
from solvers.construction.timetable import job_steps
from solvers.evaluation.evaluator import Evaluator
from solvers.evaluation.stopping import StoppingCriterion
from solvers.kernel.compiler.bundle import zeros
from solvers.kernel.encoding import pack
from solvers.kernel.state import (
    EARLINESS,
    FLOW_TIME,
    LATE_JOBS,
    MAKESPAN,
    MARGIN_SHORTFALL,
    MAX_TARDINESS,
    MOST_PARTS,
    OVERRUN,
    SETUP_TIME,
    TOTAL_TARDINESS,
)
from solvers.model.tasks import SearchSlice, SearchState
from solvers.search.moves import wheel

FIRST_TEMPERATURE, LAST_TEMPERATURE = 0.3, 0.01  # in mean operation times
LATER_WEIGHT = 0.1  # of a minute of a KPI that counts later
LATENESS = (MAX_TARDINESS, LATE_JOBS, TOTAL_TARDINESS)


def applies(evaluator: Evaluator) -> bool:
    """Whether flow time or earliness is an objective."""
    return bool(evaluator.arrays.is_just_in_time)


def search(evaluator: Evaluator, task: SearchSlice, stop: StoppingCriterion) -> SearchState:
    """Run one slice, which cools geometrically over `task.progress`."""
    arrays = evaluator.arrays
    candidate = evaluator.resume(task.state, task.seed)
    walk = _new_walk(evaluator, task)
    first, last = task.progress
    unit = task.params.heat * evaluator.typical_minutes
    while not stop.spent:
        cooled = min(1.0, first + (last - first) * stop.used)
        walk.temperature = unit * FIRST_TEMPERATURE * (LAST_TEMPERATURE / FIRST_TEMPERATURE) ** cooled
        wander(arrays, candidate, walk, stop.until(min(200 * arrays.n_ops + 20_000, 400_000)))
    return SearchState(pack(candidate.kept), pack(candidate.best))


def _new_walk(evaluator: Evaluator, task: SearchSlice) -> DelayWalk:
    """The margin is never given up. Nor is punctuality, unless flow time or earliness is the very first objective."""
    arrays = evaluator.arrays
    ranking = arrays.ranking.tolist()
    focus, *others = (part for part in ranking if part in (FLOW_TIME, EARLINESS))
    is_guarded = zeros(MOST_PARTS)
    is_guarded[MARGIN_SHORTFALL] = 1
    is_guarded[list(LATENESS)] = ranking.index(focus) > ranking.index(OVERRUN) + 1
    weight = np.zeros(MOST_PARTS)
    weight[[MAKESPAN, SETUP_TIME, *others]] = LATER_WEIGHT
    weight[[focus, TOTAL_TARDINESS]] = 1
    weight[MARGIN_SHORTFALL] = 1
    return DelayWalk(
        wheel=wheel(task.params.moves),
        steps=evaluator.derived(job_steps),
        leeway=new_leeway(arrays),
        ends_in_time=focus == EARLINESS,
        n_earlier=ranking.index(focus),
        is_guarded=is_guarded,
        weight=weight,
    )
