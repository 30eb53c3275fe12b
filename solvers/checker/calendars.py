"""Calendars: the checker's own reading of shifts and closed times."""

from bisect import bisect_left, bisect_right

from solvers.model.problem import Interval


class Calendar:
    """A set of minutes, kept as the sorted times at which it switches on, off, on, off."""

    def __init__(self, intervals: tuple[Interval, ...]) -> None:
        self.switches: list[int] = []
        for start, end in sorted(intervals):
            if not self.switches or start > self.switches[-1]:
                self.switches += start, end
            elif end > self.switches[-1]:
                self.switches[-1] = end

    def covers(self, start: int, end: int) -> bool:
        """Whether every minute of [start, end) is in the set."""
        passed = bisect_right(self.switches, start)
        return passed % 2 == 1 and end <= self.switches[passed]

    def first_minute_within(self, start: int, end: int) -> int | None:
        """The first minute of [start, end) that is in the set, if any."""
        passed = bisect_right(self.switches, start)
        if passed % 2 == 1:
            return start
        return self.switches[passed] if passed < len(self.switches) and self.switches[passed] < end else None

    def ends_at(self, minute: int) -> bool:
        """Whether a stretch of the set ends at this minute."""
        at = bisect_left(self.switches, minute)
        return at % 2 == 1 and self.switches[at] == minute

    def next_end(self, after: int) -> int | None:
        """The first end of a stretch that is later than `after`, if any."""
        at = bisect_right(self.switches, after) | 1
        return self.switches[at] if at < len(self.switches) else None
