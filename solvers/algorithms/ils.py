"""Iterated local search (the paper's Figure 10): kick, descend by SWAP, then by SWAP-M, then accept or fall back.

SWAP trades neighbours in the list, and SWAP-M neighbours on a machine. A change of machine and early major
cleans follow them.
"""

from solvers.bench import Bench
from solvers.effort import Effort
from solvers.requests import SearchSlice, SearchState
from solvers.search.iterated import iterate
from solvers.search.neighbourhoods import EARLY_MAJOR, LIST_SWAP, M_MOVE, SWAP

NEIGHBOURHOODS = (LIST_SWAP, SWAP, M_MOVE, EARLY_MAJOR)


def search(bench: Bench, task: SearchSlice, effort: Effort) -> SearchState:
    return iterate(bench, task, effort, NEIGHBOURHOODS, lambda place, helped: place + 1)
