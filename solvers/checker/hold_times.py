"""Hold times: a lot or a machine that waits longer than its limit breaks no rule, but counts in the KPIs."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from types import MappingProxyType
from typing import Literal, NamedTuple

from solvers.checker.history import Begun
from solvers.checker.loads import Load, machine_loads
from solvers.checker.precedence import lag_times
from solvers.model.problem import Lag, Machine, Problem
from solvers.model.schedule import Placement, Segment

NONE_PLANNED: Mapping[str, tuple[Segment, ...]] = MappingProxyType({})


class Hold(NamedTuple):
    """A time for which a lot or a machine waits, and its limit.

    Attributes:
        kind: `wait` for a `max_wait`, `lag` for a lag's `max`, and `dirty` or `clean` for those of a machine.
        operation: The id of the operation that is waited for; None for a closing clean.
        earlier: The operation or finished lot that it counts from, or the machine's run before; None if it has none.
        machine: The machine of the operation or of the closing clean.
        since: The minute at which it begins.
        until: The minute at which it ends.
        limit: The most minutes that it may last; None for no limit.
        is_past: Whether it was over at the time of the replan.
        lag: The lag, if it is one's.
    """

    kind: Literal["wait", "lag", "dirty", "clean"]
    operation: str | None
    earlier: str | None
    machine: str
    since: int
    until: int
    limit: int | None
    is_past: bool = False
    lag: Lag | None = None

    @property
    def minutes(self) -> int:
        """How long it lasts."""
        return self.until - self.since

    @property
    def over(self) -> int:
        """The minutes past its limit, which count in `Kpis.wait_overrun`."""
        return 0 if self.limit is None else max(0, self.minutes - self.limit)


def holds(
    problem: Problem,
    operations: Sequence[Placement],
    closing_cleans: Mapping[str, tuple[Segment, ...]] = NONE_PLANNED,
    unlimited: bool = False,
) -> Iterator[Hold]:
    """Each wait that has a limit, kept or missed. With `unlimited`, the dirty and clean times that have none too."""
    placed = {run.id: run for run in operations}
    found = list(_of_lots(problem, placed))
    machines = [
        machine
        for machine in problem.machines
        if machine.max_dirty_hold is not None or machine.max_clean_hold is not None or unlimited
    ]
    if machines:
        queues = machine_loads(problem, operations)
        begun = Begun(problem)
        for machine in machines:
            own = _of_machine(machine, queues[machine.id], closing_cleans.get(machine.id, ()), begun)
            found += (hold for hold in own if hold.limit is not None or (unlimited and machine.stands_for is None))
    if (history := problem.history) is None:
        return iter(found)
    done = {run.id for run in history.operations if run.end <= history.now}
    return (hold._replace(is_past=hold.until < history.now or hold.operation in done) for hold in found)


def _of_lots(problem: Problem, placed: dict[str, Placement]) -> Iterator[Hold]:
    for _, operation in problem.operations():
        if operation.max_wait is not None:
            run = placed[operation.id]
            ends = [(earlier, placed[earlier].end) for earlier in operation.after]
            for earlier, end in (*ends, *operation.held_since.items()):
                yield Hold("wait", run.id, earlier, run.machine, end, run.start, operation.max_wait)
        for lag in operation.lags:
            if lag.max is not None:
                run = placed[operation.id]
                since, until = lag_times(lag, placed[lag.after], run)
                yield Hold("lag", run.id, lag.after, run.machine, since, until, lag.max, lag=lag)


def _of_machine(machine: Machine, queue: list[Load], closing: tuple[Segment, ...], begun: Begun) -> Iterator[Hold]:
    """A clean of the history counts even where it is not the next run's setup: it did clean the machine."""
    clean = begun.cleans.get(machine.id)
    standing = clean.setup.segments + clean.reclean if clean else ()
    starts = begun.earlier_starts.get(machine.id, [])
    used = machine.last_used
    earlier = None

    def dirty(operation: str | None, until: int) -> Hold:
        place = bisect_left(starts, used)
        until = min([until, *starts[place : place + 1]])
        return Hold("dirty", operation, earlier, machine.id, used, until, machine.max_dirty_hold)

    for load in queue:
        run = load.leader
        start = run.start
        cleans = run.setup.segments + run.reclean
        if prepared := begun.setups.get(run.id):
            cleans = run.setup.segments + prepared.reclean + run.reclean
            if prepared.ran and run.reclean == prepared.reclean:
                start = prepared.ran[0].start
        if run.id not in begun.runs:
            cleans = standing + cleans
            standing = ()
        if load.previous_family is not None:
            yield dirty(run.id, cleans[0].start if cleans else start)
        if cleans or load.previous_family is None:
            since = max((segment.end for segment in cleans), default=used)
            yield Hold("clean", run.id, earlier, machine.id, since, start, machine.max_clean_hold)
        used = load.end
        earlier = run.id
    if (cleans := standing + closing) and (queue or machine.last_family is not None):
        yield dirty(None, cleans[0].start)
