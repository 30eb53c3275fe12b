"""When each operation would end at best, with no other work in the plant."""

from solvers.model.calendars import FOREVER, EmptyPlant
from solvers.model.materials import Supply, units
from solvers.model.problem import Job, Operation, Problem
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

    They count the history, releases, pins, receipts, minimum waits, transport, calendars, shifts and missing tools,
    but no cleaning and no queue.
    """

    def __init__(self, problem: Problem, plant: EmptyPlant) -> None:
        self._plant = plant
        self._missing = MissingTools(problem)
        self._operations = {operation.id: (job, operation) for job, operation in problem.operations()}
        self._supplies = {material.id: Supply(material) for material in problem.materials}
        self._transport = {(buffer.source, buffer.target): buffer.transport for buffer in problem.buffers}
        self._now = problem.history.now if problem.history else 0
        self._free_from = problem.opening.free_from if problem.opening else {}
        self._ends = {run.id: run.end for run in problem.history.operations} if problem.history else {}

    def end(self, name: str) -> int:
        """The earliest end of the operation with this id."""
        ends = self._ends
        pending = [] if name in ends else [name]
        while pending:  # A chain of lots can be longer than Python's stack.
            job, operation = self._operations[pending[-1]]
            if unknown := [earlier for earlier in operation.after if earlier not in ends]:
                pending += unknown
            elif pending.pop() not in ends:
                machine = operation.pinned_machine
                times = operation.times if machine is None else {machine: operation.times[machine]}
                ready = self.ready(job, operation)
                starts = {m: max(ready, self._free_from.get(m, 0)) for m in times}
                ends[operation.id] = min(self.end_on(operation, m, starts[m]) for m in times)
        return ends[name]

    def end_on(self, operation: Operation, machine: str, start: int) -> int:
        """The earliest end of a run on this machine that begins at `start` or later."""
        minutes = operation.times[machine]
        while start < FOREVER:
            end = self._plant.earliest_end({machine: minutes}, start)
            if not minutes or not (missing := self._missing.first_during(operation.tools, start, end)):
                return end
            (_, start), _ = missing
        return FOREVER

    def ready(self, job: Job, operation: Operation) -> int:
        """The earliest minute at which the operation could start. `end` must have been asked of its earlier steps."""
        ready = max(job.release_of(operation), self._now, operation.pinned_start or 0, self.stocked(operation))
        for earlier in operation.after:
            ready = max(ready, self._ends[earlier] + self._wait(earlier, operation))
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
