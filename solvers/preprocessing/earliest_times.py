"""When each operation would end at best, with no other work in the plant."""

from collections.abc import Iterable, Iterator

from solvers.model.calendars import FOREVER, EmptyPlant
from solvers.model.materials import Supply, may_expire, units, usable_from
from solvers.model.precedence import linked_to
from solvers.model.problem import Interval, Job, Operation, Problem, RunEvent
from solvers.model.tools import MissingTools
from solvers.preprocessing.remaining_work import remaining_work


def earliest_finishes(problem: Problem) -> dict[str, int]:
    """The earliest end of each job that has work left. FOREVER if the shifts or a material run out."""
    left = remaining_work(problem)
    real = {job.id for job in problem.jobs}
    best = BestCase(left, EmptyPlant(left))
    return {
        job.id: min(FOREVER, max(best.end(op.id) if best.can_be_supplied(op) else FOREVER for op in job.operations))
        for job in left.jobs
        if job.id in real
    }


class BestCase:
    """Lower bounds on the operations' times, each as if it had the plant to itself.

    They count the history, releases, pins, receipts and their expiry, minimum waits and lags, transport, calendars,
    shifts and missing tools, but no cleaning and no queue.
    """

    def __init__(self, problem: Problem, plant: EmptyPlant) -> None:
        self._plant = plant
        self._missing = MissingTools(problem)
        self._operations = {operation.id: (job, operation) for job, operation in problem.operations()}
        self._supplies = {material.id: Supply(material) for material in problem.materials}
        self._expiring = {material.id: material for material in problem.materials if may_expire(material)}
        self._transport = {(buffer.source, buffer.target): buffer.transport for buffer in problem.buffers}
        self._now = problem.history.now if problem.history else 0
        self._free_from = problem.opening.free_from if problem.opening else {}
        past = {run.id: (run.start, run.end) for run in problem.history.operations} if problem.history else {}
        self._times = past | (problem.opening.ran if problem.opening else {})

    def start(self, name: str) -> int:
        """The earliest start of the operation with this id."""
        self._work_out([name])
        return FOREVER if self._times[name][1] >= FOREVER else self._times[name][0]

    def end(self, name: str) -> int:
        """The earliest end of the operation with this id."""
        self._work_out([name])
        return self._times[name][1]

    def _work_out(self, names: Iterable[str]) -> None:
        """Find the times of these operations. Where links run in a circle, the one that closes it does not count."""
        entered = set()
        pending = list(names)
        while pending:  # A chain of lots can be longer than Python's stack.
            name = pending[-1]
            job, operation = self._operations[name]
            if name in self._times:
                pending.pop()
            elif name in entered:
                self._times[name] = self._best_run(job, operation)
            else:
                entered.add(name)
                pending += (earlier for earlier in linked_to(operation) if earlier not in entered)

    def _best_run(self, job: Job, operation: Operation) -> Interval:
        pinned = operation.pinned_machine
        ready = self._ready(job, operation)
        starts = {name: max(ready, self._free_from.get(name, 0)) for name in operation.times if pinned in (None, name)}
        end = min(self.end_on(operation, name, start) for name, start in starts.items())
        start = min(
            self._first_minute(operation, name, start) if operation.times[name] else start
            for name, start in starts.items()
        )
        return start, max([end, *self._after_lags(operation, "end")])

    def _first_minute(self, operation: Operation, machine: str, start: int) -> int:
        return self._plant.earliest_end({machine: 1}, start, operation.crew) - 1

    def _after_lags(self, operation: Operation, event: RunEvent) -> Iterator[int]:
        """The earliest minute that each lag to this event of the operation allows."""
        for lag in operation.lags:
            if lag.to == event and lag.after in self._times:
                start, end = self._times[lag.after]
                yield FOREVER if end >= FOREVER else (start if lag.from_ == "start" else end) + lag.min

    def end_on(self, operation: Operation, machine: str, start: int) -> int:
        """The earliest end of a run on this machine that begins at `start` or later."""
        minutes = operation.times[machine]
        while start < FOREVER:
            end = self._plant.earliest_end({machine: minutes}, start, operation.crew)
            if not minutes or not (missing := self._missing.first_during(operation.tools, start, end)):
                return end
            (_, start), _ = missing
        return FOREVER

    def ready(self, job: Job, operation: Operation) -> int:
        """The earliest minute at which the operation could start."""
        self._work_out(linked_to(operation))
        return self._ready(job, operation)

    def _ready(self, job: Job, operation: Operation) -> int:
        ready = max(job.release_of(operation), self._now, operation.pinned_start or 0, self.stocked(operation))
        for earlier in operation.after:
            if earlier in self._times:
                ready = max(ready, self._times[earlier][1] + self._wait(earlier, operation))
        ready = max([ready, *self._after_lags(operation, "start")])
        for name, quantity in operation.materials.items():
            if name in self._expiring and operation.pinned_start is None:
                ready = usable_from(self._expiring[name], units(quantity), ready) or ready
        return ready

    def stocked(self, operation: Operation) -> int:
        """The minute by which the operation's materials have come, if no other operation took any."""
        needs = operation.materials.items()
        return max((self._supplies[name].covers_at(units(quantity)) for name, quantity in needs), default=0)

    def can_be_supplied(self, operation: Operation) -> bool:
        """Whether stock and receipts ever cover what the operation takes."""
        return all(units(quantity) <= self._supplies[name].total for name, quantity in operation.materials.items())

    def _wait(self, earlier: str, later: Operation) -> int:
        if not self._transport:
            return later.min_wait
        sources, targets = (
            {self._plant.machines[name].department for name in op.times} for op in (self._operations[earlier][1], later)
        )
        return max(later.min_wait, min(self._transport.get((a, b), 0) for a in sources for b in targets))
