"""Finds what is wrong in a problem's materials, buffers, pins and history."""

from collections import Counter
from collections.abc import Iterable

from solvers.error_collector import ErrorCollector, shortened
from solvers.model import limits
from solvers.model.problem import History, InitialState, Operation, Problem
from solvers.suggest import Suggester


def check_house_rules(problem: Problem, mistakes: ErrorCollector) -> None:
    checks = _Checks(problem, mistakes)
    checks.materials()
    checks.buffers()
    for operation in checks.operations.values():
        checks.operation(operation)
    if problem.history:
        checks.history(problem.history)
    if problem.opening:
        checks.opening(problem.opening)


class _Checks:
    def __init__(self, problem: Problem, mistakes: ErrorCollector) -> None:
        self.problem, self.mistakes = problem, mistakes
        self.operations = {op.id: op for _, op in problem.operations()}
        self.known = {
            "material": {material.id for material in problem.materials},
            "department": set(problem.departments()),
            "operation": set(self.operations),
        }
        self.suggesters = {what: Suggester(names) for what, names in self.known.items()}
        self.total_quantity = 0.0

    def materials(self) -> None:
        self.once("material", (material.id for material in self.problem.materials))
        for material in self.problem.materials:
            place = f"material {shortened(material.id)!r}"
            self.quantity(place, "stock", material.stock)
            for n, receipt in enumerate(material.receipts):
                self.quantity(place, f"receipts[{n}]", receipt.quantity)
                self.minutes(place, f"receipts[{n}].at", receipt.at, -limits.MAX_MINUTES)

    def buffers(self) -> None:
        self.once("buffer", (f"{buffer.source} to {buffer.target}" for buffer in self.problem.buffers))
        for n, buffer in enumerate(self.problem.buffers):
            place = f"buffers[{n}]"
            self.is_known(place, "department", buffer.source)
            self.is_known(place, "department", buffer.target)
            self.minutes(place, "transport", buffer.transport)
            if buffer.limit is not None and not 1 <= buffer.limit <= limits.MAX_COPIES:
                self.mistakes.add(place, f"limit is {buffer.limit}; expected 1 to {limits.MAX_COPIES:,} lots")

    def operation(self, operation: Operation) -> None:
        if not operation.materials and operation.pinned_machine is None and operation.pinned_start is None:
            return
        place = f"operation {shortened(operation.id)!r}"
        for name, quantity in operation.materials.items():
            self.is_known(place, "material", name)
            self.quantity(place, f"the quantity of {shortened(name)!r}", quantity)
        self.minutes(place, "pinned_start", operation.pinned_start or 0)
        if operation.pinned_machine is not None:
            self.can_run(f"{place}, pinned_machine", operation, operation.pinned_machine)

    def history(self, history: History) -> None:
        self.minutes("history", "now", history.now)
        self.once("history: operation", [run.id for run in history.operations] + [own.id for own in history.setups])
        self.once("history: the setup on machine", (own.machine for own in history.setups))
        work = [(run.id, run.machine, run.setup.segments + run.segments) for run in history.operations]
        for name, machine, segments in work + [(own.id, own.machine, own.setup.segments) for own in history.setups]:
            place = f"history: operation {shortened(name)!r}"
            if self.is_known("history", "operation", name):
                self.can_run(place, self.operations[name], machine)
            for segment in segments:
                self.minutes(place, "a segment's start", segment.start)
                self.minutes(place, "a segment's end", segment.end, segment.start)
        for run in history.operations:
            if not run.segments:
                self.mistakes.add(f"history: operation {shortened(run.id)!r}", "the run has no segments")

    def opening(self, opening: InitialState) -> None:
        times = [*opening.free_from.values(), *(time for own in opening.tools_taken.values() for time in own)]
        for time in times + [time for own in opening.workers_taken.values() for pair in own for time in pair]:
            self.minutes("opening", "a time", time)

    def once(self, what: str, names: Iterable[str]) -> None:
        for name, count in Counter(names).items():
            if count > 1:
                self.mistakes.add(f"{what} {shortened(name)!r}", f"it is listed {count} times")

    def is_known(self, place: str, what: str, name: str) -> bool:
        if name not in self.known[what]:
            self.mistakes.add_unknown(place, what, name, self.suggesters[what])
        return name in self.known[what]

    def can_run(self, place: str, operation: Operation, machine: str) -> None:
        if machine not in operation.times:
            hint = Suggester(operation.times).hint(machine)
            self.mistakes.add(place, f"{shortened(machine)!r} is not one of its machines{hint}")

    def minutes(self, place: str, label: str, value: int, least: int = 0) -> None:
        if not least <= value <= limits.MAX_MINUTES:
            self.mistakes.add(place, f"{label} is {value}; expected {least:,} to {limits.MAX_MINUTES:,}")

    def quantity(self, place: str, label: str, value: float) -> None:
        if not 0 <= value <= limits.MAX_QUANTITY:
            self.mistakes.add(place, f"{label} is {value}; expected 0 to {limits.MAX_QUANTITY:,}")
        elif self.total_quantity <= limits.MAX_TOTAL_QUANTITY < self.total_quantity + value:
            self.mistakes.add(
                place, f"the quantities add up to more than {limits.MAX_TOTAL_QUANTITY:,}; use larger units"
            )
        self.total_quantity += value if value > 0 else 0
