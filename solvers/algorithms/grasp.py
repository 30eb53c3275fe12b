"""GRASP: dispatch by blurred urgencies, descend to a local optimum as VNS does, and start again."""

from random import Random

from solvers.algorithms import vns
from solvers.algorithms.lists import blurred_urgency, complete
from solvers.bench import Bench
from solvers.effort import Effort
from solvers.kernel.timing import rewind
from solvers.requests import SearchSlice, SearchState
from solvers.search.iterated import iterate
from solvers.search.trial import evaluate, keep

MOST_BLUR = 0.3


def search(bench: Bench, task: SearchSlice, effort: Effort) -> SearchState:
    random = Random(task.seed)

    def start_again() -> None:
        rewind(bench.timing, 0)
        complete(bench, blurred_urgency(bench.plant, task.params, random.uniform(0, MOST_BLUR), random), False)
        bench.trial.low = 0
        evaluate(bench.plant, bench.trial)
        keep(bench.plant, bench.trial)

    return iterate(bench, task, effort, vns.NEIGHBOURHOODS, vns.next_place, start_again)
