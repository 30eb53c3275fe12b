"""Takes orders out of a plan and puts them in, with no search."""

from orchestrator.workflows.horizon.ranking import Ranking
from orchestrator.workflows.horizon.state import Selection, SelectionState
from solvers.construction.job_insertion import JobInserter
from solvers.construction.warm_start import Sequence
from solvers.model.problem import Problem


def trimmed(
    ranking: Ranking, state: SelectionState, problem: Problem, sequence: Sequence, count: int
) -> tuple[int, Sequence]:
    """The most groups that fit if the others are just taken out of a plan of `count` groups, and their sequence.

    Those that `state` has decided on are known to fit.
    """
    inserter = JobInserter(problem, state.allowance.other_overrun)
    low = state.decided
    high = count
    found: Sequence = ()
    while high - low > 1:
        middle = (low + high) // 2
        names = (name for group in ranking.groups[middle:count] for name in group)
        if inserter.load(sequence, [name for name in names if name not in ranking.begun]):
            low = middle
            found = inserter.sequence
        else:
            high = middle
    return low, found


def inserter_for(ranking: Ranking, state: SelectionState, held: Selection) -> JobInserter:
    """A plan of these orders, and of the begun ones that have no place, which can take any of the others."""
    present = ranking.begun.union(held.jobs)
    absent = [name for group in ranking.groups for name in group if name not in present]
    names = [*held.jobs, *absent]
    inserter = JobInserter(state.limits(names).imposed(ranking.only(names)), state.allowance.other_overrun)
    inserter.forget_takers()
    inserter.load(held.sequence, absent)
    return inserter
