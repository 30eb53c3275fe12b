"""Tabu search on critical blocks, for shops with no cleaning, calendars, crews or dates."""

from solvers.blocks.graph import is_plain
from solvers.blocks.search import search_blocks

__all__ = ["is_plain", "search_blocks"]
