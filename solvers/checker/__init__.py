"""Checks any schedule against the rules. It shares no logic with the kernel, so that each can catch the other out."""

from solvers.checker.hold_times import Hold, holds
from solvers.checker.loads import Load, machine_loads
from solvers.checker.materials import StockUse, Taking, stock_use
from solvers.checker.rules import check
from solvers.checker.score import measure, measured

__all__ = ["Hold", "Load", "StockUse", "Taking", "check", "holds", "machine_loads", "measure", "measured", "stock_use"]
