"""Checks any schedule against the rules. It shares no logic with the kernel, so that each can catch the other out."""

from solvers.checker.rules import check
from solvers.checker.score import measure

__all__ = ["check", "measure"]
