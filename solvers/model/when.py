"""How a message writes a time. The solvers know no dates, so their caller passes the function in."""

from collections.abc import Callable

When = Callable[[int], str]  # writes a minute of the plan
IN_MINUTES: When = "minute {}".format
