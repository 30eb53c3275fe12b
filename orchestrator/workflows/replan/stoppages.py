"""The working hours that machines have lost or gained since the old plan."""

from collections import defaultdict
from collections.abc import Sequence

from orchestrator.inputs.actuals import Outage
from orchestrator.inputs.tables.build import clock_for
from orchestrator.inputs.tables.model import PlantTables
from orchestrator.workflows.replan.downtime import names_of
from solvers.model.intervals import merged, without
from solvers.model.problem import Interval, Problem
from solvers.preprocessing.working_hours import Crew, WorkingHours


class Stoppages:
    """Hours depend on the crew that a piece of work needs: an absent operator stops a run, but no cleaner's clean."""

    def __init__(
        self,
        old: Problem,
        new: Problem,
        tables: PlantTables | None,
        earlier: Sequence[Outage],
        outages: Sequence[Outage],
        now: int,
    ) -> None:
        """Both problems have the hours of their chosen options. `earlier` are the outages that the old plan knew."""
        self._down: defaultdict[str, list[Interval]] = defaultdict(list)
        for outage in outages:
            self._down[outage.resource].append((outage.start, outage.end))
        if tables:
            clock = clock_for(tables.settings)
            for row in tables.downtime:
                for name in row.resources:
                    self._down[name].append((clock.minute(row.start), clock.minute(row.end)))
        self._has_tables = tables is not None
        self._before = WorkingHours(old)
        self._after = WorkingHours(new)
        self._not_lost = _unchangeable(outages, now)
        self._not_gained = _unchangeable(earlier, now)
        self._lost: dict[tuple[str, Crew], list[Interval]] = {}
        self._gained: dict[tuple[str, Crew], list[Interval]] = {}

    def lost(self, name: str, crew: Crew) -> list[Interval]:
        """The times that interrupt work on a machine: its downtime, and the working hours that it has lost."""
        if (name, crew) not in self._lost:
            machine = self._after.machines[name]
            lost = [interval for own in names_of(machine) for interval in self._down[own]]
            if name in self._before.machines:
                before, after = self._running(name, crew)
                lost += without(before, [*self._not_lost, *after])
                if not self._has_tables:
                    lost += without(machine.closed, self._before.machines[name].closed)
            self._lost[name, crew] = merged(lost)
        return self._lost[name, crew]

    def gained(self, name: str, crew: Crew) -> list[Interval]:
        """The working hours that a machine has gained, as by a repair that ended sooner than was reported."""
        if name not in self._before.machines:
            return []
        if (name, crew) not in self._gained:
            before, after = self._running(name, crew)
            self._gained[name, crew] = without(after, [*self._not_gained, *before])
        return self._gained[name, crew]

    def _running(self, name: str, crew: Crew) -> tuple[list[Interval], list[Interval]]:
        return self._before.of(crew).running(name), self._after.of(crew).running(name)


def _unchangeable(outages: Sequence[Outage], now: int) -> list[Interval]:
    """The past outside these outages. Weekly hours that have changed since say nothing about it."""
    return without([(0, now)], ((outage.start, outage.end) for outage in outages))
