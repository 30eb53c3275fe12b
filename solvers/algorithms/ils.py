"""Iterated local search (the paper's Figure 10): kick, descend by SWAP, then by SWAP-M, then accept or fall back.

SWAP trades neighbours in the list, and SWAP-M neighbours on a machine. A change of machine and early major
cleans follow them. The scheme is that of Lourenço, Martin and Stützle, Iterated local search (2002).
"""

from solvers.evaluation.evaluator import Evaluator
from solvers.evaluation.stopping import StoppingCriterion, usual_stall_work
from solvers.model.tasks import SearchSlice, SearchState
from solvers.search.iterated import iterate
from solvers.search.neighbourhoods import EARLY_MAJOR, LIST_SWAP, M_MOVE, SWAP

NEIGHBOURHOODS = (LIST_SWAP, SWAP, M_MOVE, EARLY_MAJOR)


def search(evaluator: Evaluator, task: SearchSlice, stop: StoppingCriterion) -> SearchState:
    """Run one slice of iterated local search."""
    return iterate(evaluator, task, stop, NEIGHBOURHOODS, lambda place, helped: place + 1)


def stall_work(evaluator: Evaluator) -> int:
    """The work with no gain after which a restart begins again from the elite pool."""
    return usual_stall_work(evaluator)
