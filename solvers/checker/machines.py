"""Each machine's queue: its setups, recleans and runs, its closing clean, and its maintenance between them."""

from collections.abc import Iterator

from solvers.checker import setups
from solvers.checker.crews import CrewBookings, Need
from solvers.checker.history import Begun
from solvers.checker.loads import Load
from solvers.checker.maintenance import broken_maintenance
from solvers.checker.work import MachineWork
from solvers.model.problem import Clean, Operation, Problem
from solvers.model.schedule import Schedule, Segment
from solvers.model.when import When


def broken_machine_rules(
    problem: Problem, schedule: Schedule, queues: dict[str, list[Load]], when: When
) -> Iterator[str]:
    """A message for each fault in the machines' queues, and for each worker who is in two places."""
    operations = {operation.id: operation for _, operation in problem.operations()}
    crews = CrewBookings(problem.workers, when)
    begun = Begun(problem)
    for machine in problem.machines:
        work = MachineWork(machine, crews, when)
        walk = _MachineWalk(work, operations, begun)
        for load in queues[machine.id]:
            yield from walk.take(load)
        yield from walk.close(schedule.closing_cleans.get(machine.id, ()))
        yield from broken_maintenance(work, schedule.maintenance, problem.history)
    yield from crews.double_bookings()


class _MachineWalk:
    """Follows one machine through its queue. New work must stay clear of the history."""

    def __init__(self, work: MachineWork, operations: dict[str, Operation], begun: Begun) -> None:
        self.work = work
        self.machine = work.machine
        self.operations = operations
        self.begun = begun
        self.is_dirty = self.machine.last_family is not None
        self.new_work: list[str] = []

    def take(self, load: Load) -> Iterator[str]:
        run = load.leader
        name = f"{run.id} on {self.machine.id}"
        is_history = run.id in self.begun.runs
        prepared = self.begun.setups.get(run.id)
        if is_history and self.new_work:
            yield f"{name}: is history, so {self.new_work[-1]} cannot go in front of it"
        if prepared and prepared.machine == self.machine.id and self.new_work:
            yield f"{name}: {self.new_work[0]} comes between it and its setup"
        yield from self._set_up(load, name, is_history or prepared is not None)
        holds_its_lot = prepared is not None and bool(prepared.ran)
        if not is_history and not holds_its_lot and (fault := setups.barred(self.machine, load, self.work.when)):
            yield f"{name}: {fault}"
        minutes = max(self.operations[member.id].times.get(self.machine.id, 0) for member in load.members)
        need = Need(minutes, self.operations[run.id].crew_on(self.machine), is_cleaning=False)
        yield from self.work.do(name, run.segments, need, is_history)
        self.is_dirty = True
        if not is_history:
            self.new_work.append(run.id)

    def close(self, segments: tuple[Segment, ...]) -> Iterator[str]:
        """Check the closing clean. With no new run, a major clean of the history is the closing clean."""
        machine = self.machine
        name = f"the closing clean of {machine.id}"
        if standing := self._standing_clean():
            is_major = standing.setup.kind == "major"
            if is_major and segments == standing.setup.segments:
                yield from self._clean(name, segments, machine.major_clean, is_history=True)
                self.work.keep_clear("the reclean in the history", standing.reclean)
                return
            self._pass_over(standing)
            if is_major and not segments:
                return
        is_owed = self.is_dirty and machine.max_dirty_hold is not None
        if is_owed and machine.major_clean and not segments:
            yield f"{machine.id}: has a dirty hold time, but no closing clean"
        elif not is_owed and any(segment.start != segment.end for segment in segments):
            cause = "it is clean" if machine.max_dirty_hold is not None else "it has no dirty hold time"
            yield f"{machine.id}: has a closing clean, but {cause}"
        else:
            yield from self._clean(name, segments, machine.major_clean if is_owed else 0, is_history=False)

    def _standing_clean(self) -> Clean | None:
        """The clean of the history, as long as no new run has followed it."""
        return None if self.new_work else self.begun.cleans.get(self.machine.id)

    def _set_up(self, load: Load, name: str, has_begun: bool) -> Iterator[str]:
        """Check the setup and the reclean. The first new run takes over the history's clean, or waits for its end."""
        run = load.leader
        is_history = run.id in self.begun.runs
        recleaned = self.begun.setups[run.id].reclean if run.id in self.begun.setups else ()
        if not is_history and (standing := self._standing_clean()):
            has_begun = run.setup == standing.setup
            recleaned = standing.reclean if has_begun else ()
            if not has_begun:
                self._pass_over(standing)
            elif not setups.is_served_by(self.machine, load, standing):
                yield f"{name}: the clean in the history does not serve family {load.family!r}"
        if not has_begun and (fault := setups.wrong_kind(self.machine, load)):
            yield f"{name}, starting at {self.work.when(run.start)}: {fault}"
        yield from self._clean(f"the setup for {name}", run.setup.segments, setups.owed(self.machine, load), has_begun)
        if run.reclean != recleaned:
            self.work.keep_clear("the reclean in the history", recleaned)
        if run.reclean:
            has_begun = is_history or run.reclean == recleaned
            yield from self._clean(f"the reclean for {name}", run.reclean, self.machine.reclean_minutes, has_begun)
        elif recleaned:
            yield f"{name}: lacks the reclean that has begun in the history"

    def _pass_over(self, clean: Clean) -> None:
        self.work.keep_clear("the clean in the history", clean.setup.segments)
        self.work.keep_clear("the reclean in the history", clean.reclean)

    def _clean(self, name: str, segments: tuple[Segment, ...], minutes: int, is_history: bool) -> Iterator[str]:
        yield from self.work.do(name, segments, setups.need_of(self.machine, segments, minutes), is_history)
        if not is_history:
            yield from setups.split_setup(self.machine, self.work.crews, name, segments, self.work.when)
