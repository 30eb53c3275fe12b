"""The time in which other lots are ahead of an operation on its machine."""

from solvers.analysis.explain.tally import Tally
from solvers.analysis.explain.usage import Turn, Usage, Use
from solvers.model.calendars import EmptyPlant
from solvers.model.intervals import merged, within, without
from solvers.model.problem import Machine, Operation, Problem
from solvers.model.same_machine import same_machine_groups


class Queues:
    """Gives a cause to the minutes from when a lot is there until its turn."""

    def __init__(self, problem: Problem, usage: Usage, plant: EmptyPlant) -> None:
        self._usage = usage
        self._plant = plant
        self._tied = {name: group for group in same_machine_groups(problem) for name in group}

    def count(self, tally: Tally, operation: Operation, turn: Turn, ready: int) -> None:
        """Count the minutes from `ready` until the turn."""
        machine = self._plant.machines[turn.load.leader.machine]
        self._count_lots_ahead(tally, machine, operation, ready, turn.since)
        for use in self._usage.blocks.during(machine.id, ready, turn.since):
            tally.recount(use.start, use.end, "blocked", [use], only=["machine"])
        for use in self._usage.maintenance.during(machine.id, ready, turn.since):
            tally.recount(use.start, use.end, "maintenance", [use], only=["machine"])
        if machine.banned:
            self._count_bans(tally, machine, turn, ready)
        if operation.id in self._tied and operation.pinned_machine is None:
            self._count_free_machines(tally, operation, machine, ready, turn.since)

    def _count_lots_ahead(self, tally: Tally, machine: Machine, operation: Operation, ready: int, turn: int) -> None:
        """A night in the queue is the queue's doing, unless the lot would have met that night on a free machine too."""
        minutes = operation.times[machine.id]
        working = self._plant.working_time(machine, operation.crew_on(machine))
        alone = working.earliest_end(ready, minutes)
        # A run that cannot pause has no use for the stretches before the one that it fits.
        usable_from = ready if machine.resumable else alone - minutes
        now = ready
        for start, end in merged([*within(working.stretches, usable_from, min(alone, turn)), (alone, turn)]):
            tally.add(now, start, "calendar")
            now = start
            for use in self._usage.machines.during(machine.id, start, end):
                tally.add(now, use.start, "machine")
                until = min(end, use.end)
                tally.add(max(now, use.start), until, "machine", (use,))
                now = until
            tally.add(now, end, "machine")
            now = end
        tally.add(now, turn, "calendar")

    def _count_bans(self, tally: Tally, machine: Machine, turn: Turn, ready: int) -> None:
        """The lots that began while this one was there, and that a ban kept it from going directly in front of."""
        family = turn.load.family
        for ahead in reversed(self._usage.queues[machine.id][: turn.position]):
            load = ahead.load
            run = load.leader
            if (run.setup.segments or run.reclean or run.segments)[0].start < ready:
                return
            for first, second in ((load.previous_family, family), (family, load.family)):
                if first is not None and second in machine.banned.get(first, ()):
                    use = Use(ahead.since, run.end, machine.id, self._usage.job_of(run.id), f"{second} after {first}")
                    tally.recount(use.start, use.end, "ban", [use], only=["machine"])

    def _count_free_machines(self, tally: Tally, operation: Operation, machine: Machine, ready: int, turn: int) -> None:
        """The minutes in which another of its machines could work, and had nothing to do."""
        tied = [Use(ready, turn, machine.id, name=name) for name in self._tied[operation.id] if name != operation.id]
        for other in (self._plant.machines[name] for name in operation.times if name != machine.id):
            working = within(self._plant.working_time(other, operation.crew_on(other)).stretches, ready, turn)
            busy = (
                use[:2] for uses in (self._usage.work, self._usage.blocks) for use in uses.during(other.id, ready, turn)
            )
            for start, end in without(working, busy):
                tally.recount(start, end, "same_machine", tied, only=["machine"])
