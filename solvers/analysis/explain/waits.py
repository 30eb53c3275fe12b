"""Gives a cause to each minute from when an operation has its lot and its materials until its end."""

from solvers.analysis.explain.cleaning_limits import CleaningLimits
from solvers.analysis.explain.explanation import Cause
from solvers.analysis.explain.obstacles import Needs, Obstacles
from solvers.analysis.explain.queue import Queues
from solvers.analysis.explain.tally import Tally
from solvers.analysis.explain.usage import Turn, Usage
from solvers.model.calendars import EmptyPlant
from solvers.model.problem import Machine, Operation, Problem
from solvers.model.schedule import Schedule, Segment


class Waits:
    """Finds what each operation of a schedule waited for, once it had its lot and its materials."""

    def __init__(self, problem: Problem, schedule: Schedule, plant: EmptyPlant) -> None:
        self.usage = Usage(problem, schedule)
        self._machines = plant.machines
        self._tools = {operation.id: operation.tools for _, operation in problem.operations()}
        self._queues = Queues(problem, self.usage, plant)
        self._obstacles = Obstacles(problem, self.usage, plant)
        self._limits = CleaningLimits(schedule, self.usage, plant)

    def split(self, tally: Tally, operation: Operation, ready: int) -> None:
        """Count each minute from `ready` to the end of the run under its cause."""
        turn = self.usage.turns[operation.id]
        run = turn.load.leader
        machine = self._machines[run.machine]
        if ready < turn.since:
            self._queues.count(tally, operation, turn, ready)
        now = max(ready, turn.since)
        now = self._count_work(tally, machine, run.setup.segments, "cleaning", now)
        now = self._count_work(tally, machine, run.reclean, "reclean", now)
        self._count_work(tally, machine, run.segments, "processing", now, turn)
        self._limits.count_campaign(tally, machine, turn.load)

    def count_machine_holds(self, tally: Tally, operation: Operation) -> None:
        """Count the idle time that the machine's hold times account for."""
        turn = self.usage.turns[operation.id]
        self._limits.count_holds(tally, self._machines[turn.load.leader.machine], turn)

    def before_clean(self, machine: str, clean: tuple[Segment, ...], since: int) -> Tally:
        """The minutes from `since` to the end of a clean or a maintenance that no lot was ahead of."""
        tally = Tally()
        self._count_work(tally, self._machines[machine], clean, "cleaning", since)
        for use in self.usage.blocks.during(machine, since, clean[0].start):
            tally.recount(use.start, use.end, "blocked", [use])
        return tally

    def _count_work(
        self,
        tally: Tally,
        machine: Machine,
        segments: tuple[Segment, ...],
        cause: Cause,
        now: int,
        run: Turn | None = None,
    ) -> int:
        """Count from `now` to the end of a clean, or of the `run` of a turn. Return the minute that this reaches."""
        left = sum(segment.end - segment.start for segment in segments)
        for segment in segments:
            if not left:
                tally.add(now, segment.start, "idle")  # Nothing can stop work of zero minutes.
            elif now < segment.start:
                needs = Needs(len(segment.workers), left, is_clean=run is None)
                if run and segment is segments[0]:
                    needs = self._to_start(needs, run)
                self._obstacles.count(tally, machine, needs, now, segment.start)
            tally.add(max(now, segment.start), segment.end, cause)
            now = max(now, segment.end)
            left -= segment.end - segment.start
        return now

    def _to_start(self, needs: Needs, turn: Turn) -> Needs:
        """With what a run must have to start, and keeps while it pauses."""
        names = [member.id for member in turn.load.members]
        tools = tuple(dict.fromkeys(tool for name in names for tool in self._tools[name]))
        bins = [buffer for name in names for buffer in self.usage.bins.get(name, ())]
        return needs._replace(tools=tools, bins=list(dict.fromkeys(bins)), family=turn.load.family)
