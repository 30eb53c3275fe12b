"""Variable neighbourhood search (the paper's Figure 5) over SWAP, INSERT, EXCHANGE, M-MOVE and M-SWAP.

After a gain the search returns to the first neighbourhood. It finishes its sweep of the current one first, since
starting over after each single move spends nearly all the time proving SWAP exhausted. Early major cleans are a
sixth neighbourhood. From a local optimum of all six, a kick starts the next descent.
"""

from solvers.bench import Bench
from solvers.effort import Effort
from solvers.requests import SearchSlice, SearchState
from solvers.search.iterated import iterate
from solvers.search.neighbourhoods import EARLY_MAJOR, EXCHANGE, INSERT, M_MOVE, M_SWAP, SWAP

NEIGHBOURHOODS = (SWAP, INSERT, EXCHANGE, M_MOVE, M_SWAP, EARLY_MAJOR)


def next_place(place: int, helped: bool) -> int:
    return 0 if helped and place else place + 1


def search(bench: Bench, task: SearchSlice, effort: Effort) -> SearchState:
    return iterate(bench, task, effort, NEIGHBOURHOODS, next_place)
