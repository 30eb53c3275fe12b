"""Variable neighbourhood search (the paper's Figure 5) over SWAP, INSERT, EXCHANGE, M-MOVE and M-SWAP.

After a gain the search returns to the first neighbourhood. It finishes its sweep of the current one first, since
starting over after each single move spends nearly all the time proving SWAP exhausted. Early major cleans are a
sixth neighbourhood. From a local optimum of all six, a kick starts the next descent.
The scheme is that of Mladenović and Hansen, Variable neighborhood search (1997).
"""

from solvers.evaluation.evaluator import Evaluator
from solvers.evaluation.stopping import StoppingCriterion, usual_stall_work
from solvers.model.tasks import SearchSlice, SearchState
from solvers.search.iterated import iterate
from solvers.search.neighbourhoods import EARLY_MAJOR, EXCHANGE, INSERT, M_MOVE, M_SWAP, SWAP

NEIGHBOURHOODS = (SWAP, INSERT, EXCHANGE, M_MOVE, M_SWAP, EARLY_MAJOR)


def next_place(place: int, helped: bool) -> int:
    """The neighbourhood to search next: the first after a gain in a later one, else the following one."""
    return 0 if helped and place else place + 1


def search(evaluator: Evaluator, task: SearchSlice, stop: StoppingCriterion) -> SearchState:
    """Run one slice of variable neighbourhood search."""
    return iterate(evaluator, task, stop, NEIGHBOURHOODS, next_place)


def stall_work(evaluator: Evaluator) -> int:
    """The work with no gain after which a restart begins again from the elite pool."""
    return usual_stall_work(evaluator)
