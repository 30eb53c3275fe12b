"""Tabu search on critical blocks, for shops with no cleaning, calendars, crews or dates."""

from solvers.algorithms.block_tabu.graph import is_plain
from solvers.algorithms.block_tabu.search import search_blocks

__all__ = ["is_plain", "search_blocks"]
