"""Variable neighbourhood search (the paper's Figure 5) over SWAP, INSERT, EXCHANGE, M-MOVE and M-SWAP.

After a gain the search returns to the first neighbourhood. It finishes its sweep of the current one first, since
starting over after each single move spends nearly all the time proving SWAP exhausted. Early major cleans are a
sixth neighbourhood. From a local optimum of all six, a kick starts the next descent.
"""

from solvers.evaluation.evaluator import Evaluator
from solvers.evaluation.stopping import StoppingCriterion, usual_stall_work
from solvers.model.tasks import SearchSlice, SearchState
from solvers.search.iterated import iterate
from solvers.search.neighbourhoods import EARLY_MAJOR, EXCHANGE, INSERT, M_MOVE, M_SWAP, SWAP

NEIGHBOURHOODS = (SWAP, INSERT, EXCHANGE, M_MOVE, M_SWAP, EARLY_MAJOR)


def next_place(place: int, helped: bool) -> int:
    return 0 if helped and place else place + 1


def search(evaluator: Evaluator, task: SearchSlice, stop: StoppingCriterion) -> SearchState:
    return iterate(evaluator, task, stop, NEIGHBOURHOODS, next_place)


def stall_work(evaluator: Evaluator) -> int:
    """The work with no gain after which a restart begins again from the elite pool."""
    return usual_stall_work(evaluator)
