"""Explains missed deadlines and hold times."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from solvers.empty_plant import EmptyPlant
from solvers.holdups import Holdups
from solvers.mistakes import listing
from solvers.precedence import flow_order, predecessors
from solvers.problem import Job, Problem
from solvers.schedule import Schedule

# Every miss is named. Only the worst are traced, since tracing one can take a walk through the whole plan.
MOST_TRACED = 50


def describe_overruns(problem: Problem, schedule: Schedule) -> list[str]:
    """A line for each missed deadline, then one for each missed hold time, the worst first. The schedule is valid."""
    tracer = _Tracer(problem, schedule)
    return [*tracer.missed_deadlines(), *tracer.missed_holds()]


class _Tracer:
    def __init__(self, problem: Problem, schedule: Schedule) -> None:
        self.problem = problem
        self.holdups = Holdups(problem, schedule)
        self.placed = self.holdups.placed
        self.plant = EmptyPlant(problem)
        self.operations = list(problem.operations())
        self.number = {operation.id: index for index, (_, operation) in enumerate(self.operations)}
        self.before = predecessors(problem)
        self.rank = {index: rank for rank, index in enumerate(flow_order(self.before))}
        self.best_ends: dict[int, int] = {}

    def missed_deadlines(self) -> Iterator[str]:
        misses = []
        for job in self.problem.jobs:
            end = max(self.placed[operation.id].end for operation in job.operations)
            if job.deadline is not None and end > job.deadline:
                misses.append((job, end, job.deadline))
        for count, (job, end, deadline) in enumerate(sorted(misses, key=lambda miss: miss[2] - miss[1])):
            line = f"job {job.id} ends at minute {end}, {end - deadline} min after its deadline ({deadline})"
            if count < MOST_TRACED:
                steps = self.upstream(job)
                if (best := self.end_alone(job, steps)) > deadline:
                    line += f"; even alone in the plant it could not end before minute {best}"
                line += self.rivals(job, steps) or ("" if best > deadline else "; no other job held it up")
            yield line

    def missed_holds(self) -> Iterator[str]:
        misses = []
        for index, (_, operation) in enumerate(self.operations):
            if (hold := operation.max_wait) is not None:
                for earlier in dict.fromkeys(operation.after):
                    if (wait := self.placed[operation.id].start - self.placed[earlier].end) > hold:
                        misses.append((index, earlier, wait, hold))
        for count, (index, earlier, wait, hold) in enumerate(sorted(misses, key=lambda miss: miss[3] - miss[2])):
            job, operation = self.operations[index]
            line = f"operation {operation.id} of job {job.id} starts {wait} min after {earlier} ends"
            line += f", {wait - hold} min over its hold time ({hold})"
            yield line + (self.rivals(job, [index]) if count < MOST_TRACED else "")

    def upstream(self, job: Job) -> list[int]:
        """The job's operations and all that feed them, in flow order."""
        steps = [self.number[operation.id] for operation in job.operations]
        found = set(steps)
        for index in steps:
            new = set(self.before[index]) - found
            found |= new
            steps += new
        return sorted(steps, key=self.rank.__getitem__)

    def end_alone(self, job: Job, steps: list[int]) -> int:
        """A lower bound: it counts releases, waits, calendars and shifts, but no setups."""
        for index in steps:
            if index not in self.best_ends:
                owner, operation = self.operations[index]
                arrivals = (self.best_ends[earlier] + operation.min_wait for earlier in self.before[index])
                ready = max([owner.release_of(operation), *arrivals])
                self.best_ends[index] = self.plant.earliest_end(operation.times, ready)
        return max(self.best_ends[self.number[operation.id]] for operation in job.operations)

    def rivals(self, job: Job, steps: list[int]) -> str:
        own = set(steps)
        jobs: dict[str, Job] = {}
        held: defaultdict[str, Counter[str]] = defaultdict(Counter)
        for index in steps:
            for holdup in self.holdups.of(*self.operations[index]):
                holder = self.number[holdup.operation]
                rival, _ = self.operations[holder]
                if holder not in own and rival.id != job.id:
                    jobs[rival.id] = rival
                    held[rival.id][holdup.resource] += holdup.minutes
        ranked = sorted(jobs.values(), key=lambda rival: (rival.deadline is None, -held[rival.id].total()))
        return "; it competes with " + listing(_named(rival, held[rival.id]) for rival in ranked) if ranked else ""


def _named(rival: Job, held: Counter[str]) -> str:
    deadline = "" if rival.deadline is None else f"deadline {rival.deadline}, "
    return f"{rival.id} ({deadline}{held.most_common(1)[0][0]})"
