"""Latest ends and longest waits that a plan must keep.

They go into the problem as deadlines and hold times, which the search puts first. So a plan keeps its limits
exactly if it has no overrun, and a search that has found such a plan never gives that up. The limits of machines and
lags stay as they are, since they also decide when a machine is cleaned: of those, a sum of minutes is excused.
"""

from collections import Counter
from collections.abc import Mapping

from msgspec.structs import replace

from solvers.checker import holds
from solvers.model.limits import MAX_MINUTES
from solvers.model.problem import Interval, Job, Operation, Problem, Record
from solvers.model.schedule import Schedule

Times = Mapping[str, Interval]  # the start and the end of each operation
Limit = tuple[str, str, str | None]  # its kind, whose it is, and for a lag the operation that it counts from


def times_in(schedule: Schedule) -> Times:
    """The start and the end of each operation of a schedule."""
    return {run.id: (run.start, run.end) for run in schedule.operations}


def finish_of(job: Job, times: Times) -> int:
    """When the last of the job's operations in `times` ends; 0 if it has none there."""
    return max((times[op.id][1] for op in job.operations if op.id in times), default=0)


def other_overruns(problem: Problem, schedule: Schedule) -> Counter[Limit]:
    """The minutes past each lag, each machine's clean and dirty hold time, and the latest end of each maintenance."""
    over: Counter[Limit] = Counter()
    for hold in holds(problem, schedule.operations, schedule.closing_cleans):
        if hold.kind == "lag":
            over[hold.kind, hold.operation or "", hold.earlier] += hold.over
        elif hold.kind != "wait":
            over[hold.kind, hold.machine, None] += hold.over
    for task in (task for machine in problem.machines for task in machine.maintenance):
        if segments := schedule.maintenance.get(task.id):
            over["maintenance", task.id, None] = segments[-1].end - task.latest
    return +over


class DateLimits(Record, frozen=True):
    """Latest ends and longest waits that a plan must keep.

    Attributes:
        ends: The latest end of a job, by its id.
        waits: The longest wait before an operation, by its id, in place of its hold time.
        other_overrun: The most minutes that the `other_overruns` may add up to.
    """

    ends: dict[str, int]
    waits: dict[str, int]
    other_overrun: int = 0

    @classmethod
    def of(cls, problem: Problem) -> "DateLimits":
        """The problem's own deadlines and hold times."""
        return cls({job.id: job.deadline for job in problem.jobs if job.deadline is not None}, {})

    def capped(self, ends: Mapping[str, int]) -> "DateLimits":
        """These limits, tightened so that no job ends later than `ends` says."""
        return replace(self, ends=self.ends | {name: min(end, self.ends.get(name, end)) for name, end in ends.items()})

    def excusing(self, problem: Problem, times: Times) -> "DateLimits":
        """These limits, loosened just enough for a plan with these times."""
        ends = dict(self.ends)
        waits = dict(self.waits)
        past = {run.id: (run.start, run.end) for run in problem.history.operations} if problem.history else {}
        for job in problem.jobs:
            if job.id in ends and (finish := finish_of(job, times)):
                ends[job.id] = min(max(ends[job.id], finish), MAX_MINUTES)
        for _, op in problem.operations():
            if op.max_wait is not None and op.id in times:
                since = (
                    *((past.get(name) or times[name])[1] for name in op.after if name in times),
                    *op.held_since.values(),
                )
                waited = max((times[op.id][0] - end for end in since), default=0)
                if waited > waits.get(op.id, op.max_wait):
                    waits[op.id] = min(waited, MAX_MINUTES)
        return replace(self, ends=ends, waits=waits)

    def imposed(self, problem: Problem, due: Mapping[str, int] | None = None) -> Problem:
        """The problem with these limits as its deadlines and hold times. With `due`, no other due date counts."""

        def step(op: Operation) -> Operation:
            return replace(op, max_wait=self.waits[op.id]) if op.id in self.waits else op

        jobs = (
            replace(
                job,
                operations=tuple(map(step, job.operations)) if self.waits else job.operations,
                due=job.promised if due is None else due.get(job.id),
                deadline=self.ends.get(job.id),
            )
            for job in problem.jobs
        )
        return replace(problem, jobs=tuple(jobs))
