"""A problem made ready for work: its arrays, and the scratch space that the algorithms use."""

from functools import cached_property

import numpy as np

from solvers.kernel.build import build_arrays
from solvers.kernel.candidate import Candidate, keep, new_candidate
from solvers.kernel.compiler.bundle import Ints
from solvers.kernel.dispatch import Queues, new_queues
from solvers.kernel.encoding import HasDecisions, pack, unpack
from solvers.kernel.forward import advance, retime
from solvers.kernel.problem_arrays import NEVER
from solvers.kernel.score import measure
from solvers.kernel.state import new_state, rewind
from solvers.model.precedence import predecessors
from solvers.model.problem import Problem
from solvers.model.tasks import Score, Scored, SearchState, Solution


class Evaluator:
    """Times and scores the solutions of one problem.

    It holds the problem's arrays and reusable scratch space. Nothing that one task leaves here may change the
    result of the next.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.arrays = build_arrays(problem)
        self.state = new_state(self.arrays)
        self.evaluations = 0

    @cached_property
    def queues(self) -> Queues:
        """The dispatcher's scratch space."""
        return new_queues(self.arrays)

    @cached_property
    def candidate(self) -> Candidate:
        """The solution that a local search edits, with the kept one and the best one."""
        return new_candidate(self.arrays, self.state)

    @cached_property
    def typical_minutes(self) -> float:
        """The mean operation time: the scale for temperatures and tolerances."""
        return max(1.0, float(self.arrays.shortest.mean())) if self.arrays.n_ops else 1.0

    @cached_property
    def before(self) -> list[list[int]]:
        """The direct predecessors of each operation."""
        return predecessors(self.problem)

    def put(self, decisions: HasDecisions) -> None:
        """Take on decisions that are known to be sound, with nothing placed yet."""
        state = self.state
        rewind(state, 0)
        state.order[:] = decisions.order
        state.option[:] = decisions.option
        state.early_major[:] = decisions.early_major
        state.not_before[:] = decisions.not_before

    def load(self, solution: Solution) -> Score:
        """Check a solution, time it, and return its score."""
        self.put(unpack(self.arrays, solution))
        return self.finish()

    def finish(self) -> Score:
        """Time the rest of the list, and score it."""
        advance(self.arrays, self.state, self.arrays.n_ops)
        measure(self.arrays, self.state)
        self.evaluations += 1
        return self.ranked(self.state.score)

    def ranked(self, parts: Ints | Score) -> Score:
        """A score in the order in which its parts compare for this problem."""
        return tuple(np.asarray(parts)[self.arrays.ranking].tolist())

    def parts(self, score: Score) -> Score:
        """A score in the kernel's fixed order of parts: the reverse of `ranked`."""
        return tuple(part for _, part in sorted(zip(self.arrays.ranking.tolist(), score, strict=True)))

    def scored(self) -> Scored:
        """The current solution with its score."""
        score = self.finish()
        return Scored(pack(self.state), score)

    def settled(self) -> Scored:
        """Like `scored`, after delaying the steps that hold times need delayed."""
        if self.arrays.has_holds:
            retime(self.arrays, self.state, 0, self.arrays.n_ops)
        return self.scored()

    def resume(self, saved: SearchState, seed: int) -> Candidate:
        """Set the candidate up where an earlier slice stopped, and seed its random numbers."""
        candidate = self.candidate
        candidate.seed = 1 + (seed * 0x9E3779B97F4A7C15 >> 4) % (1 << 60)
        candidate.best.score[:] = NEVER
        self.adopt(saved.best)
        self.adopt(saved.current)
        return candidate

    def adopt(self, solution: Solution) -> None:
        """Make a solution the kept one of the local search."""
        self.load(solution)
        keep(self.arrays, self.candidate)
