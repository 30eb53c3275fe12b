"""Follows an order back from its end, along the steps that each made the next one wait."""

from collections import defaultdict

from solvers.empty_plant import EmptyPlant
from solvers.explain.explanation import CAUSES, Explanation, Step, ranked
from solvers.explain.waits import Waits
from solvers.kpis import ready_time
from solvers.problem import Problem
from solvers.schedule import Schedule


class Explainer:
    """The schedule must be valid. Orders share their steps, so keep one Explainer for all questions about a plan."""

    def __init__(self, problem: Problem, schedule: Schedule) -> None:
        self.jobs = {job.id: job for job in problem.jobs}
        self._operations = {operation.id: (job, operation) for job, operation in problem.operations()}
        self._placed = {placement.id: placement for placement in schedule.operations}
        self._plant = EmptyPlant(problem)
        self._waits = Waits(problem, schedule, self._plant)
        self._holds: defaultdict[str, list[tuple[str, int]]] = defaultdict(list)
        for _, operation in problem.operations():
            if operation.max_wait is not None:
                for earlier in operation.after:
                    self._holds[earlier].append((operation.id, operation.max_wait))
        self._steps: dict[str, Step] = {}
        self._ends_alone: dict[str, int] = {}

    def explain(self, job_id: str) -> Explanation:
        job = self.jobs[job_id]
        names = [operation.id for operation in job.operations]
        chain = [self.step(max(reversed(names), key=lambda name: self._placed[name].end))]
        while (earlier := chain[-1].after) is not None:
            chain.append(self.step(earlier))
        return Explanation(job, tuple(reversed(chain)), max(map(self._end_alone, names)))

    def step(self, operation_id: str) -> Step:
        if operation_id not in self._steps:
            self._steps[operation_id] = self._traced(operation_id)
        return self._steps[operation_id]

    def _traced(self, name: str) -> Step:
        job, operation = self._operations[name]
        run = self._placed[name]
        ready = ready_time(job, operation, self._placed)
        after = next(
            (other for other in operation.after if self._placed[other].end + operation.min_wait == ready), None
        )
        tally = self._waits.split(operation, run, ready)
        if after is None:
            tally.minutes["release"] = ready
        else:
            tally.minutes["min_wait"] = operation.min_wait
        minutes = {cause: tally.minutes[cause] for cause in CAUSES if tally.minutes.get(cause)}
        tight = (later for later, hold in self._holds.get(name, ()) if self._placed[later].start - run.end >= hold)
        held_for = next(tight, None) if "idle" in minutes else None
        return Step(name, job.id, run.machine, after, ready, run.start, run.end, minutes, ranked(tally.held), held_for)

    def _end_alone(self, name: str) -> int:
        """A lower bound: it counts releases, minimum waits, calendars and shifts, but no cleaning and no queue."""
        ends, pending = self._ends_alone, [name]
        while pending:  # A chain of lots can be longer than Python's stack.
            job, operation = self._operations[pending[-1]]
            if unknown := [earlier for earlier in operation.after if earlier not in ends]:
                pending += unknown
            elif pending.pop() not in ends:
                ready = max(
                    [job.release_of(operation), *(ends[other] + operation.min_wait for other in operation.after)]
                )
                ends[operation.id] = self._plant.earliest_end(operation.times, ready)
        return ends[name]
