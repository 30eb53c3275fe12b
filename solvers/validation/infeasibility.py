"""The record of a constraint that no plan could keep."""

from typing import Literal, NamedTuple


class Infeasibility(NamedTuple):
    """A constraint that no plan could keep.

    Attributes:
        rule: The field of the model that sets the constraint.
        subject: The id of an operation or a machine, or the number of a buffer.
        cause: The message for the user.
    """

    rule: Literal["pinned_start", "limit", "no_buffer", "setup_in_one_shift"]
    subject: str
    cause: str
