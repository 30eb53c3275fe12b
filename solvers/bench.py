"""A problem made ready for work: its arrays, and the scratch space that the algorithms use."""

from functools import cached_property

import numpy as np

from solvers.kernel.arrays import build_plant
from solvers.kernel.bundle import Ints
from solvers.kernel.dispatch import Queues, new_queues
from solvers.kernel.forward import advance
from solvers.kernel.holds import retime
from solvers.kernel.plant import NEVER
from solvers.kernel.score import measure
from solvers.kernel.timing import new_timing, rewind
from solvers.precedence import predecessors
from solvers.problem import Problem
from solvers.requests import Score, Scored, SearchState, Solution
from solvers.search.trial import Trial, keep, new_trial
from solvers.solutions import HasDecisions, pack, unpack


class Bench:
    """Nothing that one task leaves here may change the result of the next."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.plant = build_plant(problem)
        self.timing = new_timing(self.plant)
        self.evaluations = 0

    @cached_property
    def queues(self) -> Queues:
        return new_queues(self.plant)

    @cached_property
    def trial(self) -> Trial:
        return new_trial(self.plant, self.timing)

    @cached_property
    def typical_minutes(self) -> float:
        """The scale for temperatures and tolerances."""
        return max(1.0, float(self.plant.shortest.mean())) if self.plant.n_ops else 1.0

    @cached_property
    def before(self) -> list[list[int]]:
        return predecessors(self.problem)

    def put(self, decisions: HasDecisions) -> None:
        """Take on decisions that are known to be sound, with nothing placed yet."""
        timing = self.timing
        rewind(timing, 0)
        timing.order[:], timing.option[:] = decisions.order, decisions.option
        timing.early_major[:], timing.not_before[:] = decisions.early_major, decisions.not_before

    def load(self, solution: Solution) -> Score:
        self.put(unpack(self.plant, solution))
        return self.finish()

    def finish(self) -> Score:
        """Time the rest of the list, and score it."""
        advance(self.plant, self.timing, self.plant.n_ops)
        measure(self.plant, self.timing)
        self.evaluations += 1
        return self.ranked(self.timing.score)

    def ranked(self, parts: Ints | Score) -> Score:
        """A score in the order in which its parts compare for this problem."""
        return tuple(np.asarray(parts)[self.plant.ranking].tolist())

    def parts(self, score: Score) -> Score:
        """The reverse of `ranked`."""
        return tuple(part for _, part in sorted(zip(self.plant.ranking.tolist(), score, strict=True)))

    def scored(self) -> Scored:
        score = self.finish()
        return Scored(pack(self.timing), score)

    def settled(self) -> Scored:
        """Like `scored`, after delaying the steps that hold times need delayed."""
        if self.plant.has_holds:
            retime(self.plant, self.timing, 0, self.plant.n_ops)
        return self.scored()

    def resume(self, state: SearchState, seed: int) -> Trial:
        """Set the trial up where an earlier slice stopped."""
        trial = self.trial
        trial.seed = 1 + (seed * 0x9E3779B97F4A7C15 >> 4) % (1 << 60)
        trial.best.score[:] = NEVER
        self.adopt(state.best)
        self.adopt(state.current)
        return trial

    def adopt(self, solution: Solution) -> None:
        self.load(solution)
        keep(self.plant, self.trial)
