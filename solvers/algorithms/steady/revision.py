"""One plan while a search edits it, with its waits for planned starts kept as releases."""

import numpy as np

from solvers.algorithms.steady.waits import MOST_EDITS, Waits
from solvers.algorithms.steady.walk import Walk, sweep
from solvers.construction.steady_start import delays_as_waits, planned_releases, waits_as_delays, with_releases
from solvers.evaluation.evaluator import Evaluator
from solvers.kernel.compiler.bundle import zeros
from solvers.kernel.encoding import pack
from solvers.model.tasks import Scored, SearchSlice, SearchState, Solution
from solvers.search.cost import Goal
from solvers.search.move_cost import reprice
from solvers.search.moves import wheel


class Revision:
    """A plan under a walk of random moves. It holds the evaluator's scratch space until `kept` or `best` is asked."""

    def __init__(self, evaluator: Evaluator, task: SearchSlice, solution: Solution, seed: int) -> None:
        arrays = evaluator.arrays
        self._evaluator = evaluator
        current, releases = delays_as_waits(evaluator, solution)
        self._waiting = with_releases(evaluator, releases)
        self.candidate = self._waiting.resume(SearchState(current, current), seed)
        self.walk = Walk(
            wheel=wheel(task.params.moves),
            cursor=seed % arrays.n_ops,
            is_tried=np.ones(arrays.n_ops, np.int64),
            without_holds=self._waiting.arrays.changed(has_holds=0),
            waits=Waits(
                own_release=arrays.release,
                planned_release=planned_releases(arrays),
                best_release=releases.copy(),
                edited=zeros(MOST_EDITS),
                before_edit=zeros(MOST_EDITS),
            ),
        )

    def improve(self, goal: Goal, until_work: int) -> None:
        """Make moves for this goal, up to a reading of the work counter."""
        reprice(self._waiting.arrays, self.candidate, goal)
        sweep(self._waiting.arrays, self.candidate, goal, self.walk, until_work)

    def kept(self) -> Scored:
        """The plan that the walk is at."""
        return waits_as_delays(self._evaluator, self._waiting, pack(self.candidate.kept))

    def best(self) -> Scored:
        """The best plan that the walk has passed."""
        waiting = with_releases(self._evaluator, self.walk.waits.best_release)
        return waits_as_delays(self._evaluator, waiting, pack(self.candidate.best))
