"""Decides what stays. Reported work always does; work that is only assumed, or frozen, stays while it still can."""

from collections import defaultdict
from itertools import pairwise

from msgspec.structs import replace

from orchestrator.workflows.replan.freeze import broken_frozen
from orchestrator.workflows.replan.machine_sequence import MachineSequence
from orchestrator.workflows.replan.pins import displaced
from orchestrator.workflows.replan.staffing import Staffing
from orchestrator.workflows.replan.started_runs import Situation, StartedRuns
from solvers.model.links import Links
from solvers.model.schedule import Placement


def _in_time(run: Placement) -> tuple[int, int]:
    return run.start, run.end


class KeptRuns:
    def __init__(self, situation: Situation, facts: StartedRuns) -> None:
        problem = situation.problem
        self.at, self.facts, self._links = situation, facts, Links(problem)
        self.family = {op.id: job.family_of(op) for job, op in problem.operations()}
        self.planned_on: defaultdict[str, list[Placement]] = defaultdict(list)
        for run in sorted(facts.planned.values(), key=_in_time):
            self.planned_on[run.machine].append(run)
        self._in_front = {b.id: a.id for queue in self.planned_on.values() for a, b in pairwise(queue)}
        self._takers: defaultdict[str, list[str]] = defaultdict(list)
        for op in facts.operations.values():
            for name in op.after:
                self._takers[name].append(op.id)
        self._copies = {tool.id: tool.copies for tool in problem.tools}
        unmoved = {(run.id, run.machine, run.start) for run in facts.planned.values()}
        self.pinned_from = {name: at for name, at in displaced(problem, unmoved).items() if at >= situation.now}
        self._shifted = [run for run in facts.runs.values() if not self._is_as_planned(run)]
        self.kept = dict(facts.runs)
        self.reasons: dict[str, str] = {}  # why each of the others is planned again
        self.restarts: dict[str, Placement] = {}  # runs that a breakdown has ended
        while self._sweep() or self._staff() or self._check_frozen():
            pass

    def _is_as_planned(self, run: Placement) -> bool:
        planned = self.facts.planned.get(run.id)
        return planned is not None and (planned.machine, *_in_time(planned)) == (run.machine, *_in_time(run))

    def _release(self, name: str, reason: str) -> None:
        del self.kept[name]
        self.reasons[name] = reason

    def _sweep(self) -> bool:
        """Goes through time. Like the other two passes, it returns whether it has released anything."""
        count, facts = len(self.kept), self.facts
        self.uncleaned: list[str] = []
        self.queues = {
            m.id: MachineSequence(m, self.planned_on[m.id], self.at, facts.hours) for m in self.at.problem.machines
        }
        for run in sorted((facts.runs[name] for name in self.kept), key=_in_time):
            queue, family = self.queues[run.machine], self.family[run.id]
            if run.id in facts.certain:
                if (ready := queue.cleaned(run, family, queue.free_from)) is None:
                    ready = queue.squeezed(run, family)
                    self.uncleaned.append(run.id)
            elif reason := self._contradiction(run, queue):
                self._release(run.id, reason)
                continue
            elif (ready := queue.cleaned(run, family, self.free_for(run, queue))) is None:
                self._release(run.id, f"{run.machine} is not free and clean in time")
                continue
            if (stop := facts.broken_off.get(run.id)) is not None:
                self._release(run.id, f"{run.machine} stops at {self.at.when(stop)}, and the run cannot pause")
                self.restarts[run.id] = ready
            else:
                self.kept[run.id] = ready
                queue.take(ready, family)
        return len(self.kept) < count

    def _contradiction(self, run: Placement, queue: MachineSequence) -> str | None:
        at, facts, op = self.at, self.facts, self.facts.operations[run.id]
        is_frozen = run.start >= at.now
        stop = at.stopped_at(run.machine, run.segments)
        if stop is not None and run.id not in facts.broken_off:
            return f"{run.machine} is down at {at.when(stop)}"
        if is_frozen and (run.machine not in op.times or run.machine not in at.machines):
            return f"it cannot run on {run.machine} any more"
        if is_frozen and (op.pinned_machine not in (None, run.machine) or op.pinned_start not in (None, run.start)):
            return "it is pinned elsewhere"
        if is_frozen and self.is_in_the_way(run):
            return f"{run.machine} is needed for a pinned step"
        for name in (name for name in op.after if is_frozen or name in facts.planned):
            if (earlier := self.kept.get(name)) is None:
                return f"it follows {name}, which is still to do"
            if earlier.end + self._links.wait(name, op) > run.start and not self._is_as_planned(earlier):
                return f"it follows {name}, which ends at {at.when(earlier.end)}"
        if (name := self._in_front.get(run.id, "")) in facts.operations and name not in self.kept:
            return f"it comes after {name} on {run.machine}, which is still to do"
        if blockers := [name for name in self._blockers(run, queue) if name not in self.kept]:
            return f"{run.machine} is blocked until {blockers[0]} starts"
        return self._rival(run)

    def _rival(self, run: Placement) -> str | None:
        """Work that has shifted may have had the machine, or the last copy of a tool."""
        operations = self.facts.operations
        for other in self._shifted:
            if other.start < run.end and run.start < other.end and other.id != run.id and other.id in self.kept:
                if other.machine == run.machine and (other.id in self.facts.certain or other.start < run.start):
                    return f"{run.machine} is taken by {other.id}"
                minute = max(run.start, other.start)
                for tool in (tool for tool in operations[run.id].tools if tool in operations[other.id].tools):
                    holders = (one for one in self.kept.values() if one.start <= minute < one.end)
                    if sum(tool in operations[one.id].tools for one in holders) > self._copies[tool]:
                        return f"its tool {tool} is taken by {other.id}"
        return None

    def _blockers(self, run: Placement, queue: MachineSequence) -> list[str]:
        takers = self._takers[queue.runs[-1].id] if queue.machine.no_buffer and queue.runs else []
        return [name for name in takers if name != run.id]

    def free_for(self, run: Placement, queue: MachineSequence) -> int:
        """When the machine can be set up for the run."""
        starts = (self.kept[name].start if name in self.kept else run.end + 1 for name in self._blockers(run, queue))
        return max([queue.free_from, *starts])

    def is_in_the_way(self, run: Placement) -> bool:
        pinned = self.pinned_from.get(run.machine)
        return pinned is not None and run.end + self.queues[run.machine].machine.major_clean > pinned

    def _staff(self) -> bool:
        count, machines, certain = len(self.kept), self.facts.hours.machines, self.facts.certain
        wanted = (one for run in self.kept.values() for one in run.setup.segments + run.segments)
        self.staffing = staffing = Staffing(self.at.problem, self.at.now, self.at.outages, wanted)
        runs = sorted(self.kept.values(), key=lambda run: (run.id not in certain, run.start))
        # When a clean was done is only a guess, so it must not take people from other work.
        guessed = {run.id for run in runs if run.id in certain and not any(one.workers for one in run.setup.segments)}
        falling: set[str | None] = set()  # the next sweep releases what follows these, so it must take nobody
        for run in runs:
            machine, earlier = machines[run.machine], self.facts.operations[run.id].after
            if run.id not in certain and not falling.isdisjoint([*earlier, self._in_front.get(run.id)]):
                falling.add(run.id)
                continue
            segments, has_crew = staffing.staffed(machine.id, machine.run_crew, run.segments)
            cleaning, has_cleaners = staffing.staffed(machine.id, machine.setup_crew, run.setup.segments)
            if run.id not in certain and not (has_crew and has_cleaners):
                self._release(run.id, "no crew is free for it")
                falling.add(run.id)
                continue
            cleaning = run.setup.segments if run.id in guessed else cleaning
            staffing.book(segments + cleaning)
            self.kept[run.id] = replace(run, segments=segments, setup=replace(run.setup, segments=cleaning))
        for run in (self.kept[run.id] for run in runs if run.id in guessed):
            cleaning, _ = staffing.staffed(run.machine, machines[run.machine].setup_crew, run.setup.segments)
            staffing.book(cleaning)
            self.kept[run.id] = replace(run, setup=replace(run.setup, segments=cleaning))
        return len(self.kept) < count

    def _check_frozen(self) -> bool:
        at, facts = self.at, self.facts
        frozen = {name for name, run in self.kept.items() if run.start >= at.now and name not in facts.certain}
        expected = {name: run for name, run in facts.planned.items() if run.start >= at.frozen_until}
        broken = broken_frozen(at.problem, self.kept, frozen, expected)
        for name, rule in broken.items():
            self._release(name, f"it would break a rule ({rule})")
        return bool(broken)
