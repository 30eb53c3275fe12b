"""Simulated annealing on a smooth cost, with moves drawn from the critical chain.

After van Laarhoven, Aarts and Lenstra, Job shop scheduling by simulated annealing (1992).
"""

from solvers.evaluation.evaluator import Evaluator
from solvers.evaluation.stopping import StoppingCriterion
from solvers.kernel.encoding import pack
from solvers.model.tasks import SearchSlice, SearchState
from solvers.search.metropolis import MetropolisState, metropolis
from solvers.search.move_cost import reprice
from solvers.search.moves import WHEEL, wheel
from solvers.search.targets import Steering


def search(evaluator: Evaluator, task: SearchSlice, stop: StoppingCriterion) -> SearchState:
    """Run one slice of annealing, which cools geometrically over `task.progress`."""
    arrays = evaluator.arrays
    params = task.params
    unit = evaluator.typical_minutes
    candidate = evaluator.resume(task.state, task.seed)
    steering = Steering(evaluator, task)
    walk = MetropolisState(
        wheel=wheel(params.moves), off_chain=round(WHEEL * params.off_chain), cursor=task.seed % arrays.n_ops
    )
    first, last = task.progress
    while not stop.spent:
        progress = first + (last - first) * stop.used
        cooling = (params.end_temperature / params.start_temperature) ** progress
        walk.temperature = unit * params.start_temperature * cooling
        steering.aim(progress)
        reprice(arrays, candidate, steering.goal)
        metropolis(arrays, candidate, steering.goal, walk, stop.until(min(200 * arrays.n_ops + 20_000, 400_000)))
    return SearchState(pack(candidate.kept), pack(candidate.best), memory=steering.memory)
