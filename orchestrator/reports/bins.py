"""How many lots wait between departments: the figures, a curve, and the sheets."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from functools import cached_property
from itertools import count, pairwise, takewhile

from orchestrator.clock import Clock, time_text
from orchestrator.planning.plan import Plan
from orchestrator.reports.table import Cell, ReportColumn, Table
from solvers.model.problem import Buffer

DAY = 24 * 60
MOST_CHARTED = 12
MOST_PRINTED = 6
MOST_DAYS = 1_000
CURVE_POINTS = 500


@dataclass(frozen=True)
class BufferUsage:
    buffer: Buffer
    lots: int  # that pass in all
    minutes: int  # that they wait in all
    levels: list[tuple[int, int]]  # from this minute on, so many lots; the first is of minute 0
    until: int  # the end of the plan

    @property
    def name(self) -> str:
        return f"{self.buffer.source} to {self.buffer.target}"

    @cached_property
    def peak(self) -> int:
        return max(lots for _, lots in self.levels)

    @property
    def peak_at(self) -> int | None:
        return next(minute for minute, lots in self.levels if lots == self.peak) if self.peak else None

    @property
    def mean(self) -> float:
        return self.minutes / self.until if self.until else 0.0

    @property
    def mean_wait(self) -> int:
        return round(self.minutes / self.lots)

    @property
    def full(self) -> int | None:
        """Minutes at the limit."""
        if (limit := self.buffer.limit) is None:
            return None
        return sum(end - start for (start, lots), (end, _) in pairwise(self.levels) if lots >= limit)

    @property
    def top(self) -> int:
        return max(1, self.peak, self.buffer.limit or 0)

    def height(self, lots: int) -> float:
        """Per cent of the plot, from its top."""
        return round(100 - 100 * lots / self.top, 1)

    @property
    def path(self) -> str:
        """Where changes lie too close to tell apart, the line still reaches the highest of them."""
        places: dict[float, tuple[int, int]] = {}
        for minute, lots in self.levels:
            x = round(CURVE_POINTS * minute / (self.until or 1)) * 100 / CURVE_POINTS
            places[x] = max(lots, places.get(x, (0, 0))[0]), lots
        steps = (
            f"H{x:g}" + "".join(f"V{self.height(lots):g}" for lots in dict.fromkeys(both)) for x, both in places.items()
        )
        return f"M0 100{''.join(steps)}H100"

    def peaks(self, bounds: Sequence[int]) -> list[int]:
        """The most lots between each minute and the next."""
        minutes, lots = zip(*self.levels, strict=True)
        return [max(lots[bisect_right(minutes, a) - 1 : bisect_right(minutes, b - 1)]) for a, b in pairwise(bounds)]


def buffer_usages(plan: Plan) -> list[BufferUsage]:
    """Dispensing to manufacturing comes first: its bins are the ones that crowd a plant."""
    usages = [
        BufferUsage(
            own.buffer,
            len(own.stays),
            sum(stay.end - stay.start for stay in own.stays),
            list(({0: 0} | dict(own.levels())).items()),
            plan.schedule.kpis.makespan,
        )
        for own in plan.traffic
    ]
    return sorted(
        usages,
        key=lambda usage: ("dispens" not in usage.buffer.source.lower(), "manuf" not in usage.buffer.target.lower()),
    )


def bins_text(usages: Sequence[BufferUsage], clock: Clock | None) -> str:
    lines = ["Lots that wait between departments:"]
    for usage in usages[:MOST_PRINTED]:
        first = "" if usage.peak_at is None else f", first at {time_text(clock, usage.peak_at)}"
        limit = "" if usage.buffer.limit is None else f"; the limit is {usage.buffer.limit:,}"
        lines.append(f"  {usage.name}: {usage.mean:,.1f} on average, at most {usage.peak:,}{first}{limit}")
    if more := len(usages[MOST_PRINTED:]):
        lines.append(f"  and {more:,} more; the sheet Bins lists them all.")
    return "\n".join(lines)


def bins_tables(usages: Sequence[BufferUsage], clock: Clock | None) -> Iterator[Table]:
    if not usages:
        return
    columns = [
        ReportColumn("From"),
        ReportColumn("To"),
        ReportColumn("Peak", "count"),
        ReportColumn("First at", "moment"),
        ReportColumn("Mean", "number"),
        ReportColumn("Limit", "count", optional=True),
        ReportColumn("Time at the limit", "span", optional=True),
        ReportColumn("Transport", "span", optional=True),
        ReportColumn("Lots", "count"),
        ReportColumn("Mean wait", "span"),
    ]
    rows: list[tuple[Cell, ...]] = []
    for usage in usages:
        own, level = usage.buffer, (usage.peak, usage.peak_at, round(usage.mean, 2))
        rows.append(
            (own.source, own.target, *level, own.limit, usage.full, own.transport or None, usage.lots, usage.mean_wait)
        )
    yield Table("Bins", columns, rows)
    charted, days = usages[:MOST_CHARTED], _days(clock, usages[0].until)
    columns = [ReportColumn("From", "moment"), *(ReportColumn(f"Peak, {usage.name}", "count") for usage in charted)]
    peaks = [usage.peaks([*days, max(1, usage.until)]) for usage in charted]
    yield Table("Bins by day", columns, list(zip(days, *peaks, strict=True)))


def _days(clock: Clock | None, until: int) -> list[int]:
    """Minute 0 and each midnight after it; in a plan of years, every few."""
    step = until // (MOST_DAYS * DAY) + 1
    if clock is None:
        return list(range(0, max(1, until), step * DAY))
    first = datetime.combine(clock.local(0).date(), time())
    midnights = (clock.minute(first + timedelta(days=day)) for day in count(step, step))
    return [0, *takewhile(lambda minute: minute < until, midnights)]
