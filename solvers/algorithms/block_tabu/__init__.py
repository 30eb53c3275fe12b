"""Tabu search on the blocks of a critical path (Nowicki and Smutnicki 1996), for a KPI that is a maximum.

It knows releases, waits, due dates, setups, campaigns, calendars and the choice of machines.
"""

from solvers.algorithms.block_tabu.slice import applies, least_window, search, stall_work

__all__ = ["applies", "least_window", "search", "stall_work"]
