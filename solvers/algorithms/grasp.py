"""GRASP: dispatch by randomised urgencies, descend to a local optimum as VNS does, and start again.

After Feo and Resende, Greedy randomized adaptive search procedures (1995).
"""

from random import Random

from solvers.algorithms import vns
from solvers.construction.lists import blurred_urgency, complete
from solvers.evaluation.evaluator import Evaluator
from solvers.evaluation.stopping import StoppingCriterion
from solvers.kernel.candidate import evaluate, keep
from solvers.kernel.state import rewind
from solvers.model.tasks import SearchSlice, SearchState
from solvers.search.iterated import iterate

MOST_BLUR = 0.3


def search(evaluator: Evaluator, task: SearchSlice, stop: StoppingCriterion) -> SearchState:
    """Run one slice of GRASP."""
    random = Random(task.seed)

    def start_again() -> None:
        rewind(evaluator.state, 0)
        complete(evaluator, blurred_urgency(evaluator.arrays, task.params, random.uniform(0, MOST_BLUR), random), False)
        evaluator.candidate.low = 0
        evaluate(evaluator.arrays, evaluator.candidate)
        keep(evaluator.arrays, evaluator.candidate)

    return iterate(evaluator, task, stop, vns.NEIGHBOURHOODS, vns.next_place, start_again)
