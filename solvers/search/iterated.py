"""The loop that VNS, ILS and GRASP share: descend to a local optimum, accept it or fall back, kick, and again."""

from collections.abc import Callable, Sequence

from solvers.evaluation.evaluator import Evaluator
from solvers.evaluation.stopping import StoppingCriterion
from solvers.kernel.encoding import pack
from solvers.model.tasks import Score, SearchSlice, SearchState
from solvers.search.neighbourhoods import improve, kick

# Given the place of the neighbourhood just exhausted and whether it helped, the place of the next one.
NextNeighbourhood = Callable[[int, bool], int]


def acceptable(score: Score, anchor: Score, tolerance: float) -> bool:
    """Whether a score is no worse than the anchor, or worse by at most that share in the first part that differs."""
    for new, old in zip(score, anchor, strict=True):
        if new != old:
            return new <= old * (1 + tolerance)
    return True


class Anchor:
    """The local optimum that an iterated search falls back on. Make it before the evaluator resumes."""

    def __init__(self, evaluator: Evaluator, task: SearchSlice) -> None:
        self.solution = task.state.anchor
        self._score = evaluator.load(self.solution) if self.solution else ()
        self._evaluator = evaluator
        self._tolerance = task.params.acceptance

    def accept_or_return(self) -> None:
        """Make the kept solution the anchor if it is acceptable, and else go back to the anchor."""
        kept = self._evaluator.candidate.kept
        score = self._evaluator.ranked(kept.score)
        if self.solution is None or acceptable(score, self._score, self._tolerance):
            self.solution = pack(kept)
            self._score = score
        else:
            self._evaluator.adopt(self.solution)


def iterate(
    evaluator: Evaluator,
    task: SearchSlice,
    stop: StoppingCriterion,
    kinds: Sequence[int],
    next_place: NextNeighbourhood,
    start_again: Callable[[], None] | None = None,
) -> SearchState:
    """Run one slice of an iterated local search over these neighbourhoods. `start_again` replaces the kick."""
    arrays = evaluator.arrays
    anchor = Anchor(evaluator, task)
    candidate = evaluator.resume(task.state, task.seed)
    place, position, failures, helped = (abs(int(value)) for value in (*task.state.memory, 0, 0, 0, 0)[:4])
    if start_again and not task.state.memory:
        start_again()
    while not stop.spent:
        if place < len(kinds):
            position = (position + 1) % arrays.n_ops
            if improve(arrays, candidate, kinds[place], position):
                failures = 0
                helped = True
            elif (failures := failures + 1) >= arrays.n_ops:
                place = next_place(place, bool(helped))
                failures = 0
                helped = False
            continue
        if start_again:
            start_again()
        else:
            anchor.accept_or_return()
            kick(arrays, candidate, task.params.kick_strength)
        place = 0
    return SearchState(
        pack(candidate.kept), pack(candidate.best), anchor.solution, (place, position, failures, int(helped))
    )
