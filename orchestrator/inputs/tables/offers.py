"""What overtime and shift choices have in common: a choice before the rest times are applied to it."""

from dataclasses import dataclass, field
from datetime import date

from orchestrator.inputs.tables.people_model import OvertimeRow, ShiftChoiceRow
from solvers.model.problem import Interval


@dataclass(eq=False)
class Offer:
    """An option of a choice, while it is being worked out.

    Attributes:
        choice: The id of its choice.
        id: Its own id.
        day: The day of the overtime, or the first of the week.
        row: The row that offers it. None for the first option, which is what the other tables say.
        shifts: The shifts that it adds, by worker.
        opens: The times that it opens, by machine.
        excludes: The options that cannot be taken with it.
    """

    choice: str
    id: str
    day: date
    row: OvertimeRow | ShiftChoiceRow | None = None
    shifts: dict[str, list[Interval]] = field(default_factory=dict)
    opens: dict[str, list[Interval]] = field(default_factory=dict)
    excludes: list["Offer"] = field(default_factory=list)
