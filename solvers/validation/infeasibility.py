"""The record of a constraint that no plan could keep."""

from typing import Literal, NamedTuple


class Infeasibility(NamedTuple):
    """A constraint that no plan could keep.

    Attributes:
        rule: The field of the model that sets the constraint.
        subject: The id of an operation, a machine or a maintenance, or the number of a buffer.
        cause: The message for the user.
        other: The operation that a lag or a shared machine names, or the family that a ban shuts out.
    """

    rule: Literal[
        "pinned_start",
        "limit",
        "no_buffer",
        "setup_in_one_shift",
        "max_dirty_hold",
        "banned",
        "maintenance",
        "size",
        "lags",
        "same_machine_as",
    ]
    subject: str
    cause: str
    other: str | None = None
