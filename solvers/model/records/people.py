"""The workers of a plant, and the choices about their hours."""

from solvers.model.records.base import Interval, Record


class Worker(Record, frozen=True):
    """A person who can be one of a crew, on one machine at a time.

    Attributes:
        id: The worker's name, unique among the workers.
        machines: The ids of the machines that the worker may run.
        shifts: The intervals in which the worker is present. Shifts that touch or overlap count as one.
        cleans: The ids of the machines that the worker may set up, clean and maintain; None for `machines`.
        runs_during: For some of `machines`, the only intervals in which the worker is qualified to run them.
        cleans_during: The same for setting machines up. With no `cleans`, those of `runs_during` apply to the rest.
        stands_for: If the record is one place of a head count and no named person, the name of that head count.
    """

    id: str
    machines: tuple[str, ...] = ()
    shifts: tuple[Interval, ...] = ()
    cleans: tuple[str, ...] | None = None
    runs_during: dict[str, tuple[Interval, ...]] = {}
    cleans_during: dict[str, tuple[Interval, ...]] = {}
    stands_for: str | None = None

    def __hash__(self) -> int:
        """By the fields that are no dicts, which have no hash."""
        return hash((self.id, self.machines, self.shifts, self.cleans))

    def skills(self, cleaning: bool) -> tuple[str, ...]:
        """The machines that the worker may set up if `cleaning`, or else run, at some time."""
        return self.cleans if cleaning and self.cleans is not None else self.machines

    def qualified_during(self, machine: str, cleaning: bool) -> tuple[Interval, ...] | None:
        """The only intervals in which the worker has one of these `skills`; None if it has no dates."""
        if cleaning and (self.cleans is not None or machine in self.cleans_during):
            return self.cleans_during.get(machine)
        return self.runs_during.get(machine)


class Option(Record, frozen=True):
    """One way to settle a choice, such as a Saturday's overtime, or the late shift for a week.

    Attributes:
        id: Its name, unique within its choice.
        cost: What it adds to `Kpis.shift_cost`.
        shifts: For a worker, the shifts that it adds.
        opens: For a machine, the intervals that it takes out of the closed times.
        excludes: For another choice, the options that no plan may take together with this one.
    """

    id: str
    cost: int = 0
    shifts: dict[str, tuple[Interval, ...]] = {}
    opens: dict[str, tuple[Interval, ...]] = {}
    excludes: dict[str, tuple[str, ...]] = {}


class Choice(Record, frozen=True):
    """A decision about working hours. A plan takes exactly one of its options.

    Attributes:
        id: Its name, unique among the choices.
        options: What may be taken. A schedule that names none takes the first.
    """

    id: str
    options: tuple[Option, ...]
