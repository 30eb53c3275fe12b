"""Annealing for parallel machines, where no operation waits for another. A move times only the machines it touches."""

from solvers.algorithms.parallel_machines.slice import applies, search

__all__ = ["applies", "search"]
