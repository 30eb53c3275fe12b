"""Minutes of the plan as local dates and times. The computer's own time zone and locale play no part."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cache, partial
from importlib.resources import files
from zoneinfo import ZoneInfo

from solvers.model.problem import Problem
from solvers.model.when import IN_MINUTES, When


@cache
def zone_names() -> frozenset[str]:
    """The names of all time zones, like `Europe/Rome`."""
    return frozenset(files("tzdata").joinpath("zones").read_text(encoding="utf-8").split())


@cache
def zone(name: str) -> ZoneInfo:
    """The rules of a time zone. Raises KeyError for an unknown name.

    They come from the tzdata package, since computers differ in the rules that they have installed.
    """
    if name not in zone_names():
        raise KeyError(name)
    with files("tzdata").joinpath("zoneinfo", *name.split("/")).open("rb") as rules:
        return ZoneInfo.from_file(rules, key=name)


@dataclass(frozen=True)
class Clock:
    """Converts between the minutes of a plan and the plant's local time.

    Attributes:
        start: Minute 0, in UTC.
        time_zone: The name of the plant's time zone.
    """

    start: datetime
    time_zone: str

    def local(self, minute: int) -> datetime:
        """The local date and time of a minute of the plan."""
        return (self.start + timedelta(minutes=minute)).astimezone(zone(self.time_zone))

    def minute(self, moment: datetime) -> int:
        """The minute of the plan in which a moment falls.

        A moment with no offset is local time. In the hour that repeats in autumn it is the first of the two.
        """
        if moment.tzinfo is None:
            moment = moment.replace(tzinfo=zone(self.time_zone))
        return (moment.astimezone(UTC) - self.start) // timedelta(minutes=1)


def clock_from(start: datetime, time_zone: str) -> Clock:
    """The clock whose minute 0 is `start`. A start with no offset is local time."""
    if start.tzinfo is None:
        start = start.replace(tzinfo=zone(time_zone))
    return Clock(start.astimezone(UTC), time_zone)


def clock_of(problem: Problem) -> Clock | None:
    """The problem's clock, or None if it counts minutes only."""
    if problem.start is None:
        return None
    return clock_from(datetime.fromisoformat(problem.start), problem.time_zone or "UTC")


def time_text(clock: Clock | None, minute: int) -> str:
    """A time for a sentence: `2027-01-31 14:00`, or `minute 840` if there is no clock."""
    if clock is not None:
        with suppress(OverflowError):  # Another tool's schedule may hold any number.
            return clock.local(minute).strftime("%Y-%m-%d %H:%M")
    return IN_MINUTES(minute)


def when_of(problem: Problem) -> When:
    """The function that writes this problem's times in the solvers' messages."""
    return partial(time_text, clock_of(problem))


def minute_or_date(clock: Clock | None, minute: int | None) -> str | int | None:
    """A time for a cell: `2027-01-31 14:00`, or the bare minute if there is no clock. None stays None."""
    if clock is None or minute is None:
        return minute
    return time_text(clock, minute)
