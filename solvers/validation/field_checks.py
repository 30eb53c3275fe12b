"""The checks of names and numbers that the modules of all constraints share."""

from collections import Counter
from collections.abc import Iterable

from solvers.error_collector import ErrorCollector, shortened
from solvers.model import limits
from solvers.model.problem import Operation, Problem
from solvers.suggest import Suggester


def place_of(what: str, name: str) -> str:
    """The start of a message about one record, such as `machine 'press'`."""
    return f"{what} {shortened(name)!r}"


class FieldChecks:
    """The names that a problem defines, and the mistakes found in it so far."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.mistakes = ErrorCollector()
        self.operations = {operation.id: operation for _, operation in problem.operations()}
        self.ids = {
            "machine": [machine.id for machine in problem.machines],
            "worker": [worker.id for worker in problem.workers],
            "tool": [tool.id for tool in problem.tools],
            "job": [job.id for job in problem.jobs],
            "operation": [operation.id for _, operation in problem.operations()],
            "material": [material.id for material in problem.materials],
            "maintenance": [task.id for machine in problem.machines for task in machine.maintenance],
            "choice": [choice.id for choice in problem.choices],
            "department": problem.departments(),
        }
        self.known = {what: set(ids) for what, ids in self.ids.items()}
        self._suggesters = {what: Suggester(ids) for what, ids in self.ids.items()}

    def is_known(self, place: str, what: str, name: str) -> bool:
        """Whether the problem defines the name. If not, that is a mistake."""
        if name not in self.known[what]:
            self.mistakes.add_unknown(place, what, name, self._suggesters[what])
        return name in self.known[what]

    def all_known(self, place: str, key: str, what: str, names: Iterable[str]) -> None:
        """Check that the problem defines each name in the field `key`."""
        if not self.known[what].issuperset(names):
            for name in names:
                self.is_known(f"{place}, {key}", what, name)

    def once(self, what: str, names: Iterable[str]) -> None:
        """Check that no name is listed twice."""
        for name, count in Counter(names).items():
            if count > 1:
                self.mistakes.add(place_of(what, name), f"it is listed {count} times")

    def can_run(self, place: str, operation: Operation, machine: str) -> None:
        """Check that the machine is one of the operation's options."""
        if machine not in operation.times:
            hint = Suggester(operation.times).hint(machine)
            self.mistakes.add(place, f"{shortened(machine)!r} is not one of its machines{hint}")

    def minutes(self, place: str, label: str, value: int, least: int = 0) -> None:
        """Check a time. The message gives both ends of the range."""
        if not least <= value <= limits.MAX_MINUTES:
            self.mistakes.add(place, f"{label} is {value}; expected {least:,} to {limits.MAX_MINUTES:,}")

    def in_range(
        self, place: str, label: str, value: int | None, least: int = 0, most: int = limits.MAX_MINUTES
    ) -> None:
        """Check a number, if it is set. The message gives the end of the range that it lies beyond."""
        if value is None or least <= value <= most:
            return
        if value > most:
            rule = f"the limit is {most:,}"
        else:
            rule = f"it must be at least {least:,}" if least else "it cannot be negative"
        self.mistakes.add(place, f"{label} is {shortened(str(value))}; {rule}")

    def durations(self, place: str, label: str, minutes: dict[str, int]) -> None:
        """Check a table of minutes by name."""
        if minutes and (min(minutes.values()) < 0 or max(minutes.values()) > limits.MAX_MINUTES):
            for name, value in minutes.items():
                self.in_range(place, f"{label} {name!r}", value)
