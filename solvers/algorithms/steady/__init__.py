"""Annealing on lateness plus the price of moves, for a problem with a reference plan."""

from solvers.algorithms.steady.slice import applies, search

__all__ = ["applies", "search"]
