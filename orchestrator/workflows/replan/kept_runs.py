"""Decides which runs stay. A reported run always does; one that is only assumed, or frozen, stays while it can."""

from collections import defaultdict

from msgspec.structs import replace

from orchestrator.workflows.replan.assumed_supply import AssumedSupply
from orchestrator.workflows.replan.kept_crews import KeptCrews
from orchestrator.workflows.replan.kept_loads import KeptLoads
from orchestrator.workflows.replan.linked_runs import LinkedRuns
from orchestrator.workflows.replan.loads import following
from orchestrator.workflows.replan.machine_sequence import MachineSequence
from orchestrator.workflows.replan.pins import earliest_new_pins
from orchestrator.workflows.replan.run_ends import cut_off
from orchestrator.workflows.replan.situation import Situation
from orchestrator.workflows.replan.started_runs import StartedRuns
from orchestrator.workflows.replan.told_obstacles import clean_conflict, order_conflict
from solvers.model.schedule import Placement, Setup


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
        sequences: Each machine's runs that stay, one for each load.
        planned_on: Each machine's runs in the old plan, likewise and in order of time.
        linked: The links between the runs.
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
        self.linked = LinkedRuns(situation, started, self.family)
        self._successors: defaultdict[str, list[str]] = defaultdict(list)
        for op in started.operations.values():
            for name in op.after:
                self._successors[name].append(op.id)
        self._tool_copies = {tool.id: tool.copies for tool in problem.tools}
        pinned_from = earliest_new_pins(problem, started.planned)
        self._pinned_from = {machine: start for machine, start in pinned_from.items() if start >= situation.now}
        self._shifted = [run for run in started.runs.values() if not self.linked.is_as_planned(run)]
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

    def _release(self, name: str, reason: str) -> None:
        del self.runs[name]
        self.reasons[name] = reason

    def _sequence_runs(self) -> bool:
        """Put the runs on their machines in order of time, each behind its clean."""
        situation = self.situation
        started = self.started
        count = len(self.runs)
        self._loads = KeptLoads(started, self.runs)
        self.planned_on = self._loads.planned_on
        self.uncleaned: list[str] = []
        self.sequences = {
            machine.id: MachineSequence(machine, self.planned_on[machine.id], situation, started.hours)
            for machine in situation.problem.machines
        }
        supply = AssumedSupply(situation)

        def by_load(name: str) -> tuple[int, int, bool]:
            return *_span(started.runs[self._loads.leader[name]]), self._loads.leader[name] != name

        for name in sorted(self.runs, key=by_load):
            run = replace(started.runs[name], leader=None) if started.runs[name].leader else started.runs[name]
            if run.is_before_start:
                self.runs[name] = replace(run, setup=Setup(), reclean=())
            elif name not in started.certain and (reason := self._lot_conflict(run, supply)):
                self._release(name, reason)
            elif self._loads.leader[name] != name:
                supply.take(run)
            else:
                self._put_on_machine(run, supply)
            has_lost_leader = name not in self.runs and self._loads.leader[name] == name
            if has_lost_leader and any(other in self.runs for other in started.loads.get(name, ())):
                return True  # another lot must lead the load
        return len(self.runs) < count

    def _put_on_machine(self, run: Placement, supply: AssumedSupply) -> None:
        started = self.started
        sequence = self.sequences[run.machine]
        family = self.family[run.id]
        if run.id in self._loads.sure:
            if (cleaned := sequence.with_setup(run, family, sequence.free_from)) is None:
                cleaned = sequence.with_short_setup(run, family)
                self.uncleaned += [run.id] if run.start >= 0 else []
        elif reason := self._sequence_conflict(run, sequence) or self._resource_conflict(run):
            return self._release(run.id, reason)
        elif (cleaned := sequence.with_setup(run, family, self.free_for(run, sequence))) is None:
            return self._release(run.id, f"{run.machine} is not free and clean in time")
        elif reason := sequence.cleaning_conflict(cleaned, family):
            return self._release(run.id, reason)
        supply.take(run)
        if (stop := started.broken_off.get(run.id)) is not None:
            cause = started.without_tool.get(run.id, f"{run.machine} stops at {self.situation.when(stop)}")
            self._release(run.id, f"{cause}, and the run cannot pause")
            self.restarts[run.id] = cleaned
            self.ran[run.id] = cut_off(cleaned, min(stop, self.situation.now))
        else:
            self.runs[run.id] = cleaned
            sequence.append(cleaned, family)
        return None

    def _lot_conflict(self, run: Placement, supply: AssumedSupply) -> str | None:
        """Why this lot cannot have run, even if the others of its load did."""
        if reason := order_conflict(run, self.situation) or clean_conflict(run, self.situation):
            return reason
        if material := supply.lacking(run):
            return f"there was not enough {material} at {self.situation.when(run.start)}"
        if run.id in self.started.without_tool and run.id not in self.started.broken_off:
            return self.started.without_tool[run.id]
        stop = self.situation.stop_of(run)
        if (
            stop is not None
            and run.id not in self.started.broken_off
            and self._loads.leader[run.id] not in self._loads.sure
        ):
            return f"{run.machine} is down at {self.situation.when(stop)}"
        return (
            self._frozen_conflict(run)
            or self.linked.predecessor_conflict(run, self.runs)
            or self.linked.lag_conflict(run, self.runs)
            or self.linked.vessel_conflict(run)
        )

    def _frozen_conflict(self, run: Placement) -> str | None:
        if run.start < self.situation.now:
            return None
        op = self.started.operations[run.id]
        if run.machine not in op.times or run.machine not in self.situation.machines:
            return f"it cannot run on {run.machine} any more"
        if op.pinned_machine not in (None, run.machine) or op.pinned_start not in (None, run.start):
            return "it is pinned elsewhere"
        if self.delays_a_pin(run):
            return f"{run.machine} is needed for a pinned step"
        return None

    def _sequence_conflict(self, run: Placement, sequence: MachineSequence) -> str | None:
        previous = self._loads.previous.get(run.id)
        while previous is not None and self._is_skipped(previous):
            previous = self._loads.previous.get(previous)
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
        """Work that has shifted may have had the machine, the room, or the last copy of a tool."""
        operations = self.started.operations
        for other in self._shifted:
            overlaps = other.start < run.end and run.start < other.end
            if not overlaps or other.id == run.id or other.id not in self.runs:
                continue
            if self._loads.leader[other.id] != run.id and (other.id in self.started.certain or other.start < run.start):
                if other.machine == run.machine:
                    return f"{run.machine} is taken by {other.id}"
                if reason := self.linked.room_conflict(run, other):
                    return reason
            minute = max(run.start, other.start)
            for tool in operations[run.id].tools:
                if tool in operations[other.id].tools and self._copies_in_use(tool, minute) > self._tool_copies[tool]:
                    return f"its tool {tool} is taken by {other.id}"
        return None

    def _copies_in_use(self, tool: str, minute: int) -> int:
        running = (run for run in self.runs.values() if run.start <= minute < run.end)
        return sum(tool in self.started.operations[run.id].tools for run in running)

    def _blockers(self, run: Placement, sequence: MachineSequence) -> list[str]:
        """The steps that must start before the last load leaves a machine with no buffer."""
        own = self.started.loads.get(run.id, [run.id])
        return [name for name in self.takers(sequence) if name not in own]

    def takers(self, sequence: MachineSequence) -> list[str]:
        """The next steps of the machine's last load, if it has no buffer."""
        if not sequence.machine.no_buffer or not sequence.runs:
            return []
        last = sequence.runs[-1].id
        load = (name for name in self.started.loads.get(last, [last]) if name in self.runs)
        return [taker for name in load for taker in self._successors[name]]

    def _assign_crews(self) -> bool:
        def earlier(name: str) -> list[str | None]:
            return [*self.started.operations[name].after, self._loads.previous.get(name)]

        leaders = [run for name, run in self.runs.items() if self._loads.leader[name] == name or run.is_before_start]
        crews = KeptCrews(self.situation, self.started, leaders, self._loads.sure | self.started.certain, earlier)
        self.staffing = crews.staffing
        self.runs |= crews.runs
        for name, leader in self._loads.leader.items():
            if name != leader and not self.runs[name].is_before_start:
                self.runs[name] = following(self.started.runs[name], self.runs[leader])
        for name in crews.unstaffed:
            self._release(name, "no crew is free for it")
        return bool(crews.unstaffed)


def _span(run: Placement) -> tuple[int, int]:
    return run.start, run.end
