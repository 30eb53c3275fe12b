"""The best plans that restarts have ended with, kept diverse."""

import math
from random import Random
from statistics import fmean

from solvers.evaluation.evaluator import Evaluator
from solvers.model.tasks import Scored, Solution
from solvers.search.crossover import blend, distance, shuffled

LARGEST = 30


class ElitePool:
    """Plans must keep a distance from each other that shrinks to nothing as the budget runs out.

    So the search spreads out first and closes in at the end, however long it has.
    """

    def __init__(self, restarts: int = 1) -> None:
        """`restarts` is how many run side by side."""
        self.plans: list[Scored] = []
        self.size = LARGEST
        self._restarts = restarts
        self._added = 0
        self._first_spread = 0.0

    @property
    def full(self) -> bool:
        """Whether the pool has all the plans that it has room for."""
        return len(self.plans) >= self.size

    def add(self, plan: Scored, budget_used: float) -> None:
        """Take in a plan, unless a better one is too near it."""
        self._added += 1
        gaps = [distance(plan.solution, other.solution) for other in self.plans]
        if not self.full:
            # The more restarts the budget has room for, the more plans can be bred from.
            expected = max(self._added, self._restarts) / max(budget_used, 1e-6)
            self.size = max(2, min(LARGEST, round(math.sqrt(expected) / 2)))
            self._first_spread = fmean(gaps or [0])
        least_gap = self._first_spread * (1 - budget_used) / 2 if self.full else 0
        rivals = [other for other, gap in zip(self.plans, gaps, strict=True) if gap <= least_gap]
        if any(other.score < plan.score for other in rivals):
            return
        if rivals:
            self.plans.remove(max(rivals, key=lambda other: other.score))
        # Among equal scores the newest stays, which lets the pool drift along a plateau.
        self.plans = sorted([plan, *self.plans], key=lambda other: other.score)[: self.size]

    def draw(self, evaluator: Evaluator, random: Random) -> Solution:
        """Until the pool is full, something new; then a blend of two plans."""
        if not self.full:
            return shuffled(evaluator, random.choice(self.plans).solution, random)
        one, other = random.sample(self.plans, 2)
        return blend(one.solution, other.solution, random)
