"""A problem made ready for work: its arrays, and the scratch space that the algorithms use."""

from collections.abc import Callable
from copy import copy
from functools import cached_property
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np

from solvers.kernel.build import build_arrays
from solvers.kernel.candidate import Candidate, keep, new_candidate
from solvers.kernel.compiler.bundle import Ints
from solvers.kernel.dispatch import Queues, new_queues
from solvers.kernel.encoding import HasDecisions, pack, unpack
from solvers.kernel.exact_timing import time_exactly
from solvers.kernel.forward import advance, retime
from solvers.kernel.problem_arrays import NEVER, ProblemArrays
from solvers.kernel.score import measure
from solvers.kernel.state import new_state, rewind
from solvers.model.precedence import topological_order
from solvers.model.problem import Problem
from solvers.model.tasks import Score, Scored, SearchState, Solution

Derived = TypeVar("Derived")


class Evaluator:
    """Times and scores the solutions of one problem.

    It holds the problem's arrays and reusable scratch space. Nothing that one task leaves here may change the
    result of the next.
    """

    def __init__(self, problem: Problem, arrays: ProblemArrays | None = None) -> None:
        """`arrays` saves building them, where the caller has them already."""
        self.problem = problem
        self.arrays = arrays or build_arrays(problem)
        self.state = new_state(self.arrays)
        self.evaluations = 0
        self._derived: dict[Callable[[Evaluator], Any], Any] = {}

    def on(self, arrays: ProblemArrays) -> "Evaluator":
        """An evaluator of a variant of the arrays. It shares the scratch space, and so the count of work."""
        variant = copy(self)
        variant.candidate = self.candidate
        variant.arrays = arrays
        return variant

    def derived(self, build: Callable[["Evaluator"], Derived]) -> Derived:
        """What a function makes of this problem. It is built once."""
        if build not in self._derived:
            self._derived[build] = build(self)
        found: Derived = self._derived[build]
        return found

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
        """For each operation, those that it is linked to and that come before it in every list."""
        before = self.arrays.before.tolist()
        return [before[first:stop] for first, stop in pairwise(self.arrays.before_from.tolist())]

    @cached_property
    def link_target(self) -> Ints:
        """For each entry of `arrays.before`, the operation that comes after it."""
        return np.repeat(np.arange(self.arrays.n_ops), np.diff(self.arrays.before_from))

    @cached_property
    def after_wait(self) -> Ints:
        """`arrays.link_wait` for each entry of `arrays.after`."""
        return self.arrays.link_wait[self.arrays.after_link]

    @cached_property
    def depth(self) -> Ints:
        """For each operation, the most steps that lead up to it."""
        depth = [0] * self.arrays.n_ops
        for op in topological_order(self.before):
            depth[op] = max((depth[earlier] + 1 for earlier in self.before[op]), default=0)
        return np.array(depth, np.int64)

    @cached_property
    def has_setups(self) -> bool:
        """Whether any setup takes time."""
        arrays = self.arrays
        return bool(arrays.minor_clean.any() or arrays.major_clean.any() or (arrays.changeover_minutes > 0).any())

    @property
    def n_ranks(self) -> int:
        """The parts of a score that a search can focus on, with the infeasible minutes and the overrun."""
        return self.arrays.n_ranked - 2 * self.arrays.has_reference

    @property
    def needs_delays(self) -> bool:
        """Whether hold times or swaps can call for a later start than the forward pass would give."""
        return bool(self.arrays.has_holds or self.arrays.has_blocking)

    def put(self, decisions: HasDecisions) -> None:
        """Take on decisions that are known to be sound, with nothing placed yet."""
        state = self.state
        rewind(state, 0)
        state.order[:] = decisions.order
        state.option[:] = decisions.option
        state.flags[:] = decisions.flags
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
        """A score in the kernel's fixed order of parts: the reverse of `ranked`. Those that do not count are 0."""
        by_part = dict(zip(self.arrays.ranking.tolist(), score, strict=True))
        return tuple(by_part.get(part, 0) for part in range(max(by_part) + 1))

    def scored(self) -> Scored:
        """The current solution with its score."""
        score = self.finish()
        return Scored(pack(self.state), score)

    def settled(self) -> Scored:
        """Like `scored`, after delaying the steps that hold times need delayed."""
        if self.arrays.has_holds:
            retime(self.arrays, self.state, 0, self.arrays.n_ops)
        return self.scored()

    def exactly_timed(self) -> Scored:
        """Like `settled`, but it finds the least delays wherever there are any, and knows swaps. It takes longer."""
        plan = self.settled()
        if self.needs_delays and time_exactly(self.arrays, self.state):
            plan = min(plan, self.scored(), key=lambda own: own.score)
        self.load(plan.solution)
        return plan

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
