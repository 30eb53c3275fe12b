"""What scenarios have changed in a plant's tables. It is in no table, only in the tables.json of their plans."""

from msgspec import Struct


class HoursChange(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """Working hours that a scenario adds or takes away, once or every week.

    Attributes:
        resources: Machines, workers, departments, calendars or rotas.
        adds: Whether they get the hours, or lose them.
        start: A minute of the plan or, with `days`, the minutes after midnight.
        end: Likewise.
        days: The days of the week on which it repeats; Monday is 0.
        since: The minute of the plan before which nothing changes.
    """

    resources: tuple[str, ...]
    adds: bool
    start: int
    end: int
    days: tuple[int, ...] = ()
    since: int = 0


class Adopted(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """The scenarios that a plant's tables have been through.

    Attributes:
        scenarios: Their names, the oldest first.
        hours: Their changes to working hours, in the order in which they apply.
    """

    scenarios: tuple[str, ...] = ()
    hours: tuple[HoursChange, ...] = ()
