"""Annealing with forward-backward improvement (Li and Willis 1992; Valls, Ballestín and Quintanilla 2005).

It suits crews and tools, and a KPI that is a maximum. It knows releases, waits and dates, but no setups or calendars.
"""

from solvers.algorithms.forward_backward.slice import applies, search

__all__ = ["applies", "search"]
