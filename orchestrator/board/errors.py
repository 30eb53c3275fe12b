"""The refusals of the board that are no mistakes in an input."""

from solvers.errors import PharmschedError


class NotFound(PharmschedError):
    """An error that says that there is no such plan, run or file."""


class Conflict(PharmschedError):
    """An error that says that a request does not suit the present state, as when it comes from a stale tab."""


class TooLarge(PharmschedError):
    """An error that says that a request is over a limit of size."""
