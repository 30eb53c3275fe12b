"""Finds what is wrong in a problem whose fields have the right types. Compiled code trusts whatever passes."""

from collections import Counter
from collections.abc import Iterable

from solvers.error_collector import ErrorCollector, shortened
from solvers.model import limits
from solvers.model.objectives import OBJECTIVES
from solvers.model.precedence import cycles, predecessors
from solvers.model.problem import Interval, Job, Machine, Operation, Problem, Worker
from solvers.preprocessing.postponed import take_in
from solvers.suggest import Suggester
from solvers.validation.house_validation import check_house_rules

_LONGEST_CIRCLE_SHOWN = 30


def validate(problem: Problem) -> None:
    """Raise InputError with every mistake in the problem."""
    _refuse_oversized(problem)
    _Validator(problem).run()
    if problem.postponed:
        validate(take_in(problem))


def _refuse_oversized(problem: Problem) -> None:
    operations = [operation for job in problem.jobs for operation in job.operations]
    machines, workers = problem.machines, problem.workers
    intervals = sum(len(machine.closed) for machine in machines) + sum(len(worker.shifts) for worker in workers)
    sizes = (
        ("operations", len(operations), limits.MAX_OPERATIONS),
        ("machines", len(machines), limits.MAX_MACHINES),
        ("workers", len(workers), limits.MAX_WORKERS),
        ("tools", len(problem.tools), limits.MAX_TOOLS),
        ("machine options", sum(len(o.times) for o in operations), limits.MAX_MACHINE_OPTIONS),
        ("'after' and 'tools' entries", sum(len(o.after) + len(o.tools) for o in operations), limits.MAX_LINKS),
        ("worker qualifications", sum(len(w.machines) for w in workers), limits.MAX_QUALIFICATIONS),
        ("changeovers", sum(len(row) for m in machines for row in m.changeovers.values()), limits.MAX_CHANGEOVERS),
        ("shifts and closed times", intervals, limits.MAX_INTERVALS),
    )
    mistakes = ErrorCollector()
    for what, size, limit in sizes:
        if size > limit:
            mistakes.add("", f"the problem has {size:,} {what}; the limit is {limit:,}")
    mistakes.raise_if_any()


class _Validator:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.mistakes = ErrorCollector()
        self.ids = {
            "machine": [machine.id for machine in problem.machines],
            "worker": [worker.id for worker in problem.workers],
            "tool": [tool.id for tool in problem.tools],
            "job": [job.id for job in problem.jobs],
            "operation": [operation.id for _, operation in problem.operations()],
        }
        self.known = {what: set(ids) for what, ids in self.ids.items()}
        self.suggesters = {what: Suggester(ids) for what, ids in self.ids.items()}
        self.total_minutes = 0

    def run(self) -> None:
        self.check_ids()
        for name in self.problem.objectives:
            if name not in OBJECTIVES:
                hint = Suggester(OBJECTIVES).hint(name) or f"; they are {', '.join(OBJECTIVES)}"
                self.mistakes.add("objectives", f"{shortened(name)!r} is unknown{hint}")
        for machine in self.problem.machines:
            self.check_machine(machine)
        for worker in self.problem.workers:
            self.check_worker(worker)
        for tool in self.problem.tools:
            self.check_range(_place("tool", tool.id), "copies", tool.copies, 1, limits.MAX_COPIES)
        for job in self.problem.jobs:
            self.check_job(job)
        self.check_circles()
        check_house_rules(self.problem, self.mistakes)
        if self.total_minutes > limits.MAX_TOTAL_MINUTES:
            cause = f"runs and waits add up to {self.total_minutes:,} minutes"
            self.mistakes.add("", f"{cause}; the limit is {limits.MAX_TOTAL_MINUTES:,}")
        self.mistakes.raise_if_any()

    def check_ids(self) -> None:
        for what, ids in self.ids.items():
            for number, name in enumerate(ids, 1):
                if not name.strip():
                    self.mistakes.add(f"{what} number {number}", "the id is empty")
            for name, count in Counter(ids).items():
                if count > 1 and name.strip():
                    self.mistakes.add(_place(what, name), f"{count} {what}s have this id; each needs its own")

    def check_machine(self, machine: Machine) -> None:
        place = _place("machine", machine.id)
        self.check_intervals(place, "closed", machine.closed)
        self.check_range(place, "minor_clean", machine.minor_clean)
        self.check_range(place, "major_clean", machine.major_clean)
        self.check_range(place, "max_campaign", machine.max_campaign, 1, limits.MAX_CAMPAIGN)
        self.check_range(place, "last_campaign", machine.last_campaign, 0, limits.MAX_CAMPAIGN)
        self.check_range(place, "run_crew", machine.run_crew, 0, limits.MAX_CREW)
        self.check_range(place, "setup_crew", machine.setup_crew, 0, limits.MAX_CREW)
        for previous, row in machine.changeovers.items():
            self.check_durations(place, f"the changeover from {previous!r} to", row)

    def check_worker(self, worker: Worker) -> None:
        place = _place("worker", worker.id)
        self.check_names(place, "machines", "machine", worker.machines)
        self.check_intervals(place, "shifts", worker.shifts)

    def check_job(self, job: Job) -> None:
        place = _place("job", job.id)
        for key, time in (("release", job.release), ("due", job.due), ("deadline", job.deadline)):
            self.check_range(place, key, time, -limits.MAX_MINUTES)
        self.check_range(place, "priority", job.priority, -limits.MAX_PRIORITY, limits.MAX_PRIORITY)
        if not job.operations:
            self.mistakes.add(place, "it has no operations")
        for operation in job.operations:
            if self.is_simple(operation):
                self.total_minutes += max(operation.times.values())
            else:
                self.check_operation(operation)

    def is_simple(self, operation: Operation) -> bool:
        """Most operations have only known machines and earlier steps, and their minutes. Those need no more checks."""
        minutes = operation.times.values()
        return (
            not (operation.tools or operation.release or operation.min_wait or operation.max_wait is not None)
            and self.known["machine"].issuperset(operation.times)
            and self.known["operation"].issuperset(operation.after)
            and 0 <= min(minutes, default=-1) <= max(minutes, default=0) <= limits.MAX_MINUTES
        )

    def check_operation(self, operation: Operation) -> None:
        place = _place("operation", operation.id)
        found = self.mistakes.count
        if not operation.times:
            self.mistakes.add(place, "'times' is empty; name at least one machine and its minutes")
        self.check_names(place, "times", "machine", operation.times)
        self.check_names(place, "after", "operation", operation.after)
        self.check_names(place, "tools", "tool", operation.tools)
        self.check_durations(place, "the time on", operation.times)
        self.check_range(place, "release", operation.release, -limits.MAX_MINUTES)
        self.check_range(place, "min_wait", operation.min_wait)
        self.check_range(place, "max_wait", operation.max_wait)
        if operation.after and operation.max_wait is not None and 0 <= operation.max_wait < operation.min_wait:
            self.mistakes.add(place, f"max_wait ({operation.max_wait}) is less than min_wait ({operation.min_wait})")
        if len(set(operation.tools)) < len(operation.tools):
            for tool, count in Counter(operation.tools).items():
                if count > 1:
                    self.mistakes.add(place, f"tool {tool!r} is listed {count} times; an operation holds one copy")
        if self.mistakes.count == found:
            self.total_minutes += max(operation.times.values()) + operation.min_wait

    def check_circles(self) -> None:
        listed: set[str] = set()
        for _, operation in self.problem.operations():
            if not listed.issuperset(operation.after):
                break
            listed.add(operation.id)
        else:
            return  # each comes after earlier ones only
        for circle in cycles(predecessors(self.problem)):
            names = [self.ids["operation"][number] for number in circle]
            shown = [repr(name) for name in names[:_LONGEST_CIRCLE_SHOWN]]
            if len(names) > len(shown):
                shown.append(f"{len(names) - len(shown):,} more")
            path = " after ".join([*shown, shown[0]])
            self.mistakes.add(_place("operation", names[0]), f"'after' runs in a circle: {path}")

    def check_names(self, place: str, key: str, what: str, names: Iterable[str]) -> None:
        if not self.known[what].issuperset(names):
            for name in names:
                if name not in self.known[what]:
                    self.mistakes.add_unknown(f"{place}, {key}", what, name, self.suggesters[what])

    def check_intervals(self, place: str, key: str, intervals: tuple[Interval, ...]) -> None:
        for index, (start, end) in enumerate(intervals):
            if end <= start:
                self.mistakes.add(place, f"{key}[{index}] is [{start}, {end}]; it must end after it starts")
            elif start < -limits.MAX_MINUTES or end > limits.MAX_MINUTES:
                self.check_range(place, f"the start of {key}[{index}]", start, -limits.MAX_MINUTES)
                self.check_range(place, f"the end of {key}[{index}]", end, -limits.MAX_MINUTES)

    def check_durations(self, place: str, label: str, minutes: dict[str, int]) -> None:
        if minutes and (min(minutes.values()) < 0 or max(minutes.values()) > limits.MAX_MINUTES):
            for name, value in minutes.items():
                self.check_range(place, f"{label} {name!r}", value)

    def check_range(
        self, place: str, label: str, value: int | None, least: int = 0, most: int = limits.MAX_MINUTES
    ) -> None:
        if value is None or least <= value <= most:
            return
        if value > most:
            rule = f"the limit is {most:,}"
        else:
            rule = f"it must be at least {least:,}" if least else "it cannot be negative"
        self.mistakes.add(place, f"{label} is {shortened(str(value))}; {rule}")


def _place(what: str, name: str) -> str:
    return f"{what} {shortened(name)!r}"
