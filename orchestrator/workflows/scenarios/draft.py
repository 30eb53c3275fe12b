"""A problem while a scenario's changes are applied to it."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from msgspec.structs import replace

from orchestrator.inputs.tables.cells import tidy
from orchestrator.inputs.tables.model import PlantTables
from orchestrator.inputs.tables.names import Names
from orchestrator.workflows.scenarios.values import Place
from solvers.error_collector import shortened
from solvers.model.problem import Job, Machine, Problem, Worker


@dataclass
class Draft:
    """A problem's machines, workers and jobs by id, open to change. Mistakes are reported to `place`."""

    origin: Problem
    tables: PlantTables | None
    place: Place
    warnings: list[str] = field(default_factory=list)
    horizon: int = 0  # calendars are known up to here

    def __post_init__(self) -> None:
        self.start_from(self.origin)
        self.calendar_of: dict[tuple[str, str], str | None] = {}
        if self.tables:
            self.calendar_of |= {("machine", row.machine): row.calendar for row in self.tables.machines}
            self.calendar_of |= {("worker", row.worker): row.calendar for row in self.tables.workers}

    def start_from(self, problem: Problem) -> None:
        """Replaces all that the draft holds with this problem."""
        self.origin = problem
        self.machines: dict[str, Machine] = {machine.id: machine for machine in problem.machines}
        self.workers: dict[str, Worker] = {worker.id: worker for worker in problem.workers}
        self.jobs: dict[str, Job] = {job.id: job for job in problem.jobs}

    def problem(self) -> Problem:
        """The problem as it now stands."""
        machines = self.machines.values()
        workers = self.workers.values()
        jobs = self.jobs.values()
        return replace(self.origin, machines=tuple(machines), workers=tuple(workers), jobs=tuple(jobs))

    def mistake(self, key: str, cause: str) -> None:
        """Reports a mistake under a key of the scenario."""
        self.place.at(key).mistake(cause)

    def find(self, key: str, what: str, written: Iterable[str], known: Iterable[str]) -> list[str]:
        """The known names that are meant. As in the tables, letter case is free and `a|b` is a list."""
        names = Names(what, known)
        found = []
        for whole in written:
            parts = [whole] if whole in names.known else map(tidy, whole.split("|"))
            for part in parts:
                if name := names.find(part):
                    found.append(name)
                else:
                    self.mistake(key, f"unknown {what} {shortened(part)!r}{names.hint(part)}")
        return list(dict.fromkeys(found))

    def find_one(self, key: str, what: str, written: str, known: Iterable[str]) -> str | None:
        """The one known name that is meant; None, with a mistake reported, if there is none."""
        found = self.find(key, what, [written], known)
        if len(found) > 1:
            self.mistake(key, f"expected one {what}, found {shortened(written)!r}")
        return found[0] if found else None

    def is_new(self, key: str, what: str, name: str, known: Iterable[str]) -> bool:
        """Whether a name is still free. Reports a mistake if it is not."""
        if taken := Names(what, known).find(name):
            self.mistake(key, f"the {what} {shortened(taken)!r} exists already; give the new one its own name")
        return not taken

    def machines_named(self, key: str, written: Iterable[str] | None) -> list[Machine]:
        """The machines that are meant, by their own name or their department's; all for None."""
        machines = list(self.machines.values())
        if written is None:
            return machines
        known = [*self.machines, *(machine.department for machine in machines)]
        meant = self.find(key, "machine or department", written, known)
        return [machine for machine in machines if machine.id in meant or machine.department in meant]

    @property
    def calendars(self) -> list[str]:
        """The names of the tables' calendars."""
        return [row.calendar for row in self.tables.calendars] if self.tables else []
