"""The plan as the data of the Gantt chart. assets/plant.js reads it; things refer to each other by number."""

from bisect import bisect_left
from collections.abc import Iterable
from datetime import timedelta

from orchestrator.clock import Clock
from orchestrator.reports.html.chart_marks import step_marks
from orchestrator.reports.html.utilisation import unstaffed_times
from orchestrator.reports.orders import finished_results, order_results
from orchestrator.reports.places import places
from orchestrator.reports.shortages import amount
from orchestrator.reports.table import spreadsheet_clock
from orchestrator.reports.upkeep import upkeep_of
from solvers.analysis.bins import blocked_times
from solvers.analysis.expiry import expiring_lots
from solvers.checker import holds
from solvers.model.choices import with_chosen
from solvers.model.intervals import gaps, merged
from solvers.model.limits import MAX_MINUTES
from solvers.model.problem import Interval, Machine, Problem
from solvers.model.schedule import Schedule, Segment

DAY = 24 * 60


def board_chart(problem: Problem, schedule: Schedule) -> dict[str, object]:
    """The chart's data with `choices`: for each step, the rows that it may be moved to. History has none."""
    row = _row_numbers(places(problem))
    fixed = {run.id for run in problem.history.operations} if problem.history else set()
    choices = [[] if op.id in fixed else [row[name] for name in op.times] for _, op in problem.operations()]
    problem = with_chosen(problem, schedule.chosen)
    return {**chart_data(problem, schedule, spreadsheet_clock(problem, schedule)), "choices": choices}


def chart_data(problem: Problem, schedule: Schedule, clock: Clock | None) -> dict[str, object]:
    """All that the chart draws, ready to be written as JSON."""
    statuses = {order.job.id: order.standing or "finished" for order in finished_results(problem, schedule)}
    statuses |= {order.job.id: order.label for order in order_results(problem, schedule)}
    upkeep = upkeep_of(problem, schedule)
    since = min([_first_minute(problem, schedule), *(work.start for work in upkeep)])
    # Maintenance may lie long after the last run, so the chart does not open on it.
    work_ends = _with_margin(since, max([schedule.kpis.makespan, *(work.end for work in upkeep if not work.task)]))
    until = max([work_ends, *(_with_margin(since, work.end) for work in upkeep)])
    rows = places(problem)
    machine_number = _row_numbers(rows)
    worker_number = _numbered(worker.id for worker in problem.workers)
    job_number = _numbered(job.id for job in problem.jobs)
    step_number = _numbered(operation.id for _, operation in problem.operations())
    family_number = _numbered(sorted({job.family_of(operation) for job, operation in problem.operations()}))
    placed = schedule.by_id()
    unstaffed = unstaffed_times(problem, until)
    calendars: dict[tuple[Interval, ...], int] = {}

    def calendar(intervals: Iterable[Interval]) -> int:
        """Most machines and workers share theirs with others, so each is written once."""
        return calendars.setdefault(tuple(span for span in intervals if span[0] < until), len(calendars))

    def spans(segments: tuple[Segment, ...]) -> list[list[int]]:
        """A history may name people whom the problem does not have."""
        return [
            [part.start, part.end, *(worker_number[name] for name in part.workers if name in worker_number)]
            for part in segments
        ]

    machines = [
        (
            m.stands_for or m.id,
            m.department,
            calendar(merged(m.closed)),
            calendar(unstaffed[m.id]),
            m.room,
            bool(m.stands_for),
        )
        for m, *_ in rows
    ]
    workers = [
        (
            worker.id,
            [machine_number[name] for name in (*worker.machines, *(worker.cleans or ()))],
            calendar(gaps(worker.shifts, until)),
        )
        for worker in problem.workers
    ]
    steps = [
        (
            operation.id,
            job_number[job.id],
            machine_number[(run := placed[operation.id]).machine],
            family_number[job.family_of(operation)],
            run.setup.kind,
            spans(run.setup.segments),
            spans(run.segments),
            [step_number[name] for name in operation.after],
            operation.tools,
            *((spans(run.reclean), step_number.get(run.leader or "")) if run.reclean or run.leader else ()),
        )
        for job, operation in problem.operations()
    ]
    dates = [date for job in problem.jobs for date in (job.release, job.due, job.deadline) if date is not None]
    dates += (date for work in upkeep if work.task for date in (work.task.earliest, work.task.latest))
    return {
        "since": since,
        "workEnds": work_ends,
        "until": until,
        "now": problem.history.now if problem.history else None,
        "clock": clock and _local_minutes(clock, min([since, *dates]), max([until, *dates])),
        "families": list(family_number),
        "calendars": list(calendars),
        "machines": machines,
        "blocked": [
            (machine_number[name], [stay[:2] for stay in stays])
            for name, stays in blocked_times(problem, placed).items()
        ],
        "workers": workers,
        "orders": [(job.id, job.product, job.release, job.due, job.deadline, statuses[job.id]) for job in problem.jobs],
        "steps": steps,
        "marks": step_marks(problem, schedule, clock, step_number),
        "upkeep": [
            (
                machine_number[work.machine.id],
                spans(work.segments),
                work.task and (work.name, work.task.earliest, work.task.latest),
            )
            for work in upkeep
        ],
        "holds": [
            (
                machine_number[hold.machine],
                step_number.get(hold.operation or ""),
                hold.kind,
                hold.since,
                hold.until,
                hold.limit,
            )
            for hold in holds(problem, schedule.operations, schedule.closing_cleans)
        ],
        "expiry": [
            (lot.material, lot.expires, amount(lot.quantity), amount(lot.unused) if lot.unused else "")
            for lot in expiring_lots(problem, schedule)
            if lot.expires >= since
        ],
    }


def _row_numbers(rows: list[list[Machine]]) -> dict[str, int]:
    return {machine.id: number for number, row in enumerate(rows) for machine in row}


def _with_margin(since: int, end: int) -> int:
    return end + max(0, end - since) // 50 + 1


def _first_minute(problem: Problem, schedule: Schedule) -> int:
    """Where the chart begins: a replan may have archived all before its first work."""
    if problem.history is None:
        return 0
    starts = ((run.setup.segments or run.reclean or run.segments)[0].start for run in schedule.operations)
    return min([problem.history.now, *starts])


def _numbered(names: Iterable[str]) -> dict[str, int]:
    return {name: number for number, name in enumerate(names)}


def _local_minutes(clock: Clock, first: int, last: int) -> list[tuple[int, int]]:
    """Pairs (from this minute on, add this) that give wall-clock minutes since 1970.

    So the page needs neither the browser's time zone nor its edition of the zone's rules.
    """

    def shift(minute: int) -> int:
        offset = clock.local(minute).utcoffset() or timedelta()
        return int(clock.start.timestamp() // 60) + offset // timedelta(minutes=1)

    changes = [(first, shift(first))]
    for day in range(first, min(last, MAX_MINUTES), DAY):
        if (new := shift(day + DAY)) != changes[-1][1]:
            into_day = bisect_left(range(day, day + DAY), True, key=lambda at: shift(at) == new)
            changes.append((day + into_day, new))
    return changes
