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
from solvers.analysis.bins import Traffic
from solvers.analysis.open_work import now_of
from solvers.model.problem import Buffer

DAY = 24 * 60
MOST_CHARTED = 12
MOST_PRINTED = 6
MOST_DAYS = 1_000
CURVE_POINTS = 500


@dataclass(frozen=True)
class BufferUsage:
    """How many lots wait in the buffer from one department to another, from now to the end of the plan."""

    buffer: Buffer
    lots: int  # that pass in all
    minutes: int  # that they wait in all
    levels: list[tuple[int, int]]  # from this minute on, so many lots; the first is of `since`
    until: int  # the end of the plan
    since: int = 0  # the end of the past

    @property
    def name(self) -> str:
        """The two departments, as a label."""
        return f"{self.buffer.source} to {self.buffer.target}"

    @cached_property
    def peak(self) -> int:
        """The most lots that wait at once."""
        return max(lots for _, lots in self.levels)

    @property
    def peak_at(self) -> int | None:
        """The first minute of the peak; None if no lot ever waits."""
        return next(minute for minute, lots in self.levels if lots == self.peak) if self.peak else None

    @property
    def mean(self) -> float:
        """The number of lots that wait, averaged over the plan."""
        return self.minutes / (self.until - self.since) if self.until > self.since else 0.0

    @property
    def mean_wait(self) -> int:
        """The minutes that a lot waits on average."""
        return round(self.minutes / self.lots)

    @property
    def full(self) -> int | None:
        """The minutes at the limit; None if there is no limit."""
        if (limit := self.buffer.limit) is None:
            return None
        return sum(end - start for (start, lots), (end, _) in pairwise(self.levels) if lots >= limit)

    @property
    def top(self) -> int:
        """The number of lots at the top of the plot."""
        return max(1, self.peak, self.buffer.limit or 0)

    def height(self, lots: int) -> float:
        """Where a number of lots is drawn, in per cent of the plot from its top."""
        return round(100 - 100 * lots / self.top, 1)

    @property
    def path(self) -> str:
        """The curve as an SVG path.

        Where changes lie too close to tell apart, the line still reaches the highest of them.
        """
        places: dict[float, tuple[int, int]] = {}
        for minute, lots in self.levels:
            x = round(CURVE_POINTS * (minute - self.since) / max(1, self.until - self.since)) * 100 / CURVE_POINTS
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
    """The usage of each buffer. Dispensing to manufacturing comes first: its bins crowd a plant most."""
    now = now_of(plan.problem)
    usages = [
        BufferUsage(
            traffic.buffer,
            len(traffic.stays),
            sum(stay.end - stay.start for stay in traffic.stays),
            list(({now: 0} | dict(traffic.levels())).items()),
            plan.schedule.kpis.makespan,
            now,
        )
        for traffic in (_ahead(whole, now) for whole in plan.traffic)
        if traffic.stays
    ]
    return sorted(
        usages,
        key=lambda usage: ("dispens" not in usage.buffer.source.lower(), "manuf" not in usage.buffer.target.lower()),
    )


def _ahead(traffic: Traffic, now: int) -> Traffic:
    stays = [stay._replace(start=max(now, stay.start)) for stay in traffic.stays if stay.end > now or stay.start >= now]
    return traffic._replace(stays=stays)


def bins_text(usages: Sequence[BufferUsage], clock: Clock | None) -> str:
    """The buffers' figures for the terminal."""
    lines = ["Lots that wait between departments:"]
    for usage in usages[:MOST_PRINTED]:
        first = "" if usage.peak_at is None else f", first at {time_text(clock, usage.peak_at)}"
        limit = "" if usage.buffer.limit is None else f"; the limit is {usage.buffer.limit:,}"
        lines.append(f"  {usage.name}: {usage.mean:,.1f} on average, at most {usage.peak:,}{first}{limit}")
    if more := len(usages[MOST_PRINTED:]):
        lines.append(f"  and {more:,} more; the sheet Bins lists them all.")
    return "\n".join(lines)


def bins_tables(usages: Sequence[BufferUsage], clock: Clock | None) -> Iterator[Table]:
    """The sheets Bins and Bins by day; none if there are no buffers."""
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
        buffer = usage.buffer
        level = usage.peak, usage.peak_at, round(usage.mean, 2)
        rows.append(
            (
                buffer.source,
                buffer.target,
                *level,
                buffer.limit,
                usage.full,
                buffer.transport or None,
                usage.lots,
                usage.mean_wait,
            )
        )
    yield Table("Bins", columns, rows)
    charted = usages[:MOST_CHARTED]
    days = _days(clock, usages[0].since, usages[0].until)
    columns = [ReportColumn("From", "moment"), *(ReportColumn(f"Peak, {usage.name}", "count") for usage in charted)]
    peaks = [usage.peaks([*days, max(usage.since + 1, usage.until)]) for usage in charted]
    yield Table("Bins by day", columns, list(zip(days, *peaks, strict=True)))


def _days(clock: Clock | None, since: int, until: int) -> list[int]:
    """The minute `since` and each midnight after it; in a plan of years, every few."""
    step = max(0, until - since) // (MOST_DAYS * DAY) + 1
    if clock is None:
        return list(range(since, max(since + 1, until), step * DAY))
    first = datetime.combine(clock.local(since).date(), time())
    midnights = (clock.minute(first + timedelta(days=day)) for day in count(step, step))
    return [since, *takewhile(lambda minute: minute < until, midnights)]
