"""A lower bound on each part of the score: what no plan can beat, however long the search."""

from solvers.bounds.scores import lower_bound

__all__ = ["lower_bound"]
