"""Decides which runs stay. A reported run always does; one that is only assumed, or frozen, stays while it can."""

from collections import defaultdict
from itertools import pairwise

from msgspec.structs import replace

from orchestrator.workflows.replan.assumed_supply import AssumedSupply
from orchestrator.workflows.replan.machine_sequence import MachineSequence
from orchestrator.workflows.replan.pins import earliest_new_pins
from orchestrator.workflows.replan.run_ends import cut_off
from orchestrator.workflows.replan.situation import Situation
from orchestrator.workflows.replan.started_runs import StartedRuns
from orchestrator.workflows.replan.told_obstacles import clean_conflict, order_conflict
from solvers.model.links import Links
from solvers.model.schedule import Placement, Setup
from solvers.preprocessing.staffing import Staffing


class KeptRuns:
    """The runs that stay in the new plan, each with its clean and its crew.

    It begins with all of `started.runs`, and releases for planning again each uncertain run that cannot take place.
    That can make others impossible, so its two passes repeat until neither releases anything.
    The frozen runs are checked against the other rules, and slid, by `freeze`.

    Attributes:
        runs: The runs that stay, by operation.
        reasons: Why each released run is planned again, by operation.
        restarts: The released runs that a breakdown has ended, now or before an earlier replan, by operation.
        ran: What each step had run when a breakdown ended it, by operation.
        uncleaned: The certain runs in front of which there was no time for the clean that was owed.
        sequences: Each machine's runs that stay.
        planned_on: Each machine's runs in the old plan, in order of time.
        staffing: The workers, with the crews of `runs` booked.
        family: The product family of each operation. One that has started keeps that of the old plan.
    """

    def __init__(self, situation: Situation, started: StartedRuns) -> None:
        problem = situation.problem
        self.situation = situation
        self.started = started
        self.family = {op.id: job.family_of(op) for job, op in problem.operations()}
        for name, (job, op) in situation.old_steps.items():
            if name in started.runs and started.runs[name].start < situation.now:
                self.family[name] = job.family_of(op)
        self.planned_on: defaultdict[str, list[Placement]] = defaultdict(list)
        for run in sorted(started.planned.values(), key=_span):
            if not run.is_before_start:
                self.planned_on[run.machine].append(run)
        self._previous_on_machine = {
            later.id: earlier.id for runs in self.planned_on.values() for earlier, later in pairwise(runs)
        }
        self._successors: defaultdict[str, list[str]] = defaultdict(list)
        for op in started.operations.values():
            for name in op.after:
                self._successors[name].append(op.id)
        self._links = Links(problem)
        self._tool_copies = {tool.id: tool.copies for tool in problem.tools}
        pinned_from = earliest_new_pins(problem, started.planned)
        self._pinned_from = {machine: start for machine, start in pinned_from.items() if start >= situation.now}
        self._shifted = [run for run in started.runs.values() if not self._is_as_planned(run)]
        self.runs = dict(started.runs)
        self.reasons: dict[str, str] = {}
        self.restarts: dict[str, Placement] = {}
        self.ran = {name: run for name, run in situation.old.told.broken_off.items() if name in started.operations}
        # Each pass returns whether it has released a run.
        while self._sequence_runs() or self._assign_crews():
            pass
        for name, run in self.ran.items():
            if name not in self.runs:
                again = started.planned.get(name, run)
                self.restarts.setdefault(name, again if again.machine == run.machine else run)

    def can_come_next(self, run: Placement) -> bool:
        """Whether the step, which is planned again, can be its machine's next, behind the setup that it has."""
        sequence = self.sequences[run.machine]
        op = self.started.operations.get(run.id)
        if op is None or self.delays_a_pin(run) or sequence.free_from > self.ran.get(run.id, run).start:
            return False
        if run.machine not in op.times or run.machine not in self.situation.machines:
            return False
        if op.pinned_machine not in (None, run.machine):
            return False
        return sequence.has_right_setup(run, self.family[run.id], self.free_for(run, sequence))

    def free_for(self, run: Placement, sequence: MachineSequence) -> int:
        """The minute from which the machine can be set up for the run."""
        free_from = sequence.free_from
        for name in self._blockers(run, sequence):
            free_from = max(free_from, self.runs[name].start if name in self.runs else run.end + 1)
        return free_from

    def delays_a_pin(self, run: Placement) -> bool:
        """Whether the run, with a major clean behind it, ends too late for a step newly pinned to its machine."""
        pinned_from = self._pinned_from.get(run.machine)
        return pinned_from is not None and run.end + self.sequences[run.machine].machine.major_clean > pinned_from

    def _is_as_planned(self, run: Placement) -> bool:
        planned = self.started.planned.get(run.id)
        return planned is not None and planned.machine == run.machine and _span(planned) == _span(run)

    def _release(self, name: str, reason: str) -> None:
        del self.runs[name]
        self.reasons[name] = reason

    def _sequence_runs(self) -> bool:
        """Put the runs on their machines in order of time, each behind its clean."""
        situation = self.situation
        started = self.started
        count = len(self.runs)
        self.uncleaned: list[str] = []
        self.sequences = {
            machine.id: MachineSequence(machine, self.planned_on[machine.id], situation, started.hours)
            for machine in situation.problem.machines
        }
        supply = AssumedSupply(situation)
        for run in sorted((started.runs[name] for name in self.runs), key=_span):
            if run.is_before_start:
                self.runs[run.id] = replace(run, setup=Setup())
                continue
            sequence = self.sequences[run.machine]
            family = self.family[run.id]
            if run.id in started.certain:
                if (cleaned := sequence.with_setup(run, family, sequence.free_from)) is None:
                    cleaned = sequence.with_short_setup(run, family)
                    self.uncleaned += [run.id] if run.start >= 0 else []
            elif reason := self._why_impossible(run, sequence, supply):
                self._release(run.id, reason)
                continue
            elif (cleaned := sequence.with_setup(run, family, self.free_for(run, sequence))) is None:
                self._release(run.id, f"{run.machine} is not free and clean in time")
                continue
            supply.take(run)
            if (stop := started.broken_off.get(run.id)) is not None:
                cause = started.without_tool.get(run.id, f"{run.machine} stops at {situation.when(stop)}")
                self._release(run.id, f"{cause}, and the run cannot pause")
                self.restarts[run.id] = cleaned
                self.ran[run.id] = cut_off(cleaned, min(stop, situation.now))
            else:
                self.runs[run.id] = cleaned
                sequence.append(cleaned, family)
        return len(self.runs) < count

    def _why_impossible(self, run: Placement, sequence: MachineSequence, supply: AssumedSupply) -> str | None:
        if reason := order_conflict(run, self.situation) or clean_conflict(run, self.situation):
            return reason
        if material := supply.lacking(run):
            return f"there was not enough {material} at {self.situation.when(run.start)}"
        if run.id in self.started.without_tool and run.id not in self.started.broken_off:
            return self.started.without_tool[run.id]
        stop = self.situation.stopped_at(run.machine, run.segments)
        if stop is not None and run.id not in self.started.broken_off:
            return f"{run.machine} is down at {self.situation.when(stop)}"
        return (
            self._frozen_conflict(run)
            or self._predecessor_conflict(run)
            or self._sequence_conflict(run, sequence)
            or self._resource_conflict(run)
        )

    def _is_frozen(self, run: Placement) -> bool:
        return run.start >= self.situation.now and run.id not in self.started.certain

    def _frozen_conflict(self, run: Placement) -> str | None:
        if not self._is_frozen(run):
            return None
        op = self.started.operations[run.id]
        if run.machine not in op.times or run.machine not in self.situation.machines:
            return f"it cannot run on {run.machine} any more"
        if op.pinned_machine not in (None, run.machine) or op.pinned_start not in (None, run.start):
            return "it is pinned elsewhere"
        if self.delays_a_pin(run):
            return f"{run.machine} is needed for a pinned step"
        return None

    def _predecessor_conflict(self, run: Placement) -> str | None:
        op = self.started.operations[run.id]
        for name in op.after:
            is_rework = name in self.situation.rework and run.start >= self.situation.old.told.now
            if name not in self.started.planned and not is_rework and not self._is_frozen(run):
                continue  # a step that was added since cannot have held up the past
            if (earlier := self.runs.get(name)) is None:
                return f"it follows {name}, which is still to do"
            if earlier.end + self._links.wait(name, op) > run.start and not self._is_as_planned(earlier):
                return f"it follows {name}, which ends at {self.situation.when(earlier.end)}"
        return None

    def _sequence_conflict(self, run: Placement, sequence: MachineSequence) -> str | None:
        previous = self._previous_on_machine.get(run.id)
        while previous is not None and self._is_skipped(previous):
            previous = self._previous_on_machine.get(previous)
        if previous in self.started.operations and previous not in self.runs:
            return f"it comes after {previous} on {run.machine}, which is still to do"
        for name in self._blockers(run, sequence):
            if name not in self.runs:
                return f"{run.machine} is blocked until {name} starts"
        return None

    def _is_skipped(self, name: str) -> bool:
        """Whether the floor went past this step, as it or its lot was dropped or on hold."""
        is_open = name in self.started.operations and name not in self.runs and name not in self.restarts
        return is_open and order_conflict(self.started.planned[name], self.situation) is not None

    def _resource_conflict(self, run: Placement) -> str | None:
        """Work that has shifted may have had the machine, or the last copy of a tool."""
        operations = self.started.operations
        for other in self._shifted:
            overlaps = other.start < run.end and run.start < other.end
            if not overlaps or other.id == run.id or other.id not in self.runs:
                continue
            if other.machine == run.machine and (other.id in self.started.certain or other.start < run.start):
                return f"{run.machine} is taken by {other.id}"
            minute = max(run.start, other.start)
            for tool in operations[run.id].tools:
                if tool in operations[other.id].tools and self._copies_in_use(tool, minute) > self._tool_copies[tool]:
                    return f"its tool {tool} is taken by {other.id}"
        return None

    def _copies_in_use(self, tool: str, minute: int) -> int:
        running = (run for run in self.runs.values() if run.start <= minute < run.end)
        return sum(tool in self.started.operations[run.id].tools for run in running)

    def _blockers(self, run: Placement, sequence: MachineSequence) -> list[str]:
        """The steps that must start before the last lot leaves a machine with no buffer."""
        if not sequence.machine.no_buffer or not sequence.runs:
            return []
        return [name for name in self._successors[sequence.runs[-1].id] if name != run.id]

    def _assign_crews(self) -> bool:
        """Book a crew for each run and its clean, the certain runs first."""
        situation = self.situation
        machines = self.started.hours.machines
        certain = self.started.certain
        count = len(self.runs)
        planned = (segment for run in self.runs.values() for segment in run.setup.segments + run.segments)
        away = defaultdict(list)
        for outage in situation.outages:
            away[outage.resource].append((outage.start, outage.end))
        self.staffing = staffing = Staffing(situation.problem, situation.now, away, planned)
        runs = sorted(self.runs.values(), key=lambda run: (run.id not in certain, run.start))
        # The time of a reported run's clean is only a guess, so it must not take people from other work.
        guessed = {run.id for run in runs if run.id in certain and not _names_cleaners(run)}
        # The next pass releases whatever follows a released run, so that must take nobody either.
        lost: set[str | None] = set()
        for run in runs:
            machine = machines[run.machine]
            predecessors = [*self.started.operations[run.id].after, self._previous_on_machine.get(run.id)]
            if run.id not in certain and not lost.isdisjoint(predecessors):
                lost.add(run.id)
                continue
            segments, has_crew = staffing.staffed(machine.id, machine.run_crew, run.segments)
            clean, has_cleaners = staffing.staffed(machine.id, machine.setup_crew, run.setup.segments)
            # A run that has grown longer did start, even if nobody is there for its end.
            has_crew |= run.id in self.started.new_quantity
            if run.id not in certain and not (has_crew and has_cleaners):
                self._release(run.id, "no crew is free for it")
                lost.add(run.id)
                continue
            if run.id in guessed:
                clean = run.setup.segments
            staffing.book(segments + clean)
            self.runs[run.id] = replace(run, segments=segments, setup=replace(run.setup, segments=clean))
        for run in [self.runs[run.id] for run in runs if run.id in guessed]:
            clean, _ = staffing.staffed(run.machine, machines[run.machine].setup_crew, run.setup.segments)
            staffing.book(clean)
            self.runs[run.id] = replace(run, setup=replace(run.setup, segments=clean))
        return len(self.runs) < count


def _span(run: Placement) -> tuple[int, int]:
    return run.start, run.end


def _names_cleaners(run: Placement) -> bool:
    return any(segment.workers for segment in run.setup.segments)
