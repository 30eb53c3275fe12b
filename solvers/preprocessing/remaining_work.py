"""What is left to plan once the history is taken out and the pins are applied, and the whole plan from that.

A past lot that later steps still feel (by a hold time, a bin or a blocked machine) stays behind as a marker:
a step of no minutes, pinned to the minute at which the lot was done, or to minute 0 if that was sooner.
A machine that has been cleaned gets a last family of its own, whose changeovers are the setups still owed.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable

from msgspec.structs import replace

from solvers.checker import measure
from solvers.model.links import Links
from solvers.model.materials import PER_UNIT, arrivals, units
from solvers.model.problem import (
    History,
    InitialState,
    Interval,
    Job,
    Machine,
    Material,
    Operation,
    Prepared,
    Problem,
    Receipt,
)
from solvers.model.schedule import Placement, Schedule, Segment, Setup
from solvers.model.setups import Campaign, major_minutes, opening_campaign, serves
from solvers.preprocessing.finished_lots import with_finished_lots

_DONE = "\N{CHECK MARK} "


def remaining_work(problem: Problem) -> Problem:
    """A problem with no history, postponed jobs or pinned machines. It is the problem itself if that has none."""
    if problem.postponed or problem.dropped:
        problem = replace(problem, postponed=(), dropped=())
    if any(op.pinned_machine is not None for _, op in problem.operations()):
        problem = replace(
            problem, jobs=tuple(replace(j, operations=tuple(map(_pinned, j.operations))) for j in problem.jobs)
        )
    problem = with_finished_lots(problem)
    return problem if problem.history is None else _Remainder(problem, problem.history).problem()


def _pinned(op: Operation) -> Operation:
    if op.pinned_machine is None:
        return op
    return replace(op, times={op.pinned_machine: op.times[op.pinned_machine]}, pinned_machine=None)


def with_history(problem: Problem, planned: Schedule) -> Schedule:
    """The whole plan, from a schedule of `remaining_work(problem)`."""
    if any(op.held_since for _, op in problem.operations()):
        steps = {op.id for _, op in problem.operations()}
        runs = tuple(run for run in planned.operations if run.id in steps)  # not the markers of finished lots
        planned = replace(planned, operations=runs)
    if problem.history is None:
        return planned
    fixed = {placement.id: placement for placement in problem.history.operations}
    setups = {prepared.id: prepared.setup for prepared in problem.history.setups}
    setups |= _cleans_used(problem, problem.history, (run for run in planned.operations if run.id not in fixed))
    new = (replace(run, setup=setups.get(run.id, run.setup)) for run in planned.operations if run.id not in fixed)
    operations = tuple(sorted([*fixed.values(), *new], key=lambda run: run.start))
    return Schedule(measure(problem, operations), operations)


def _cleans_used(problem: Problem, history: History, new: Iterable[Placement]) -> dict[str, Setup]:
    """The cleans of the history that serve the first new runs of their machines, by those runs."""
    if not history.cleans:
        return {}
    family = {op.id: job.family_of(op) for job, op in problem.operations()}
    machines = {machine.id: machine for machine in problem.machines}
    campaigns = campaigns_after(problem, history)
    first = {run.machine: run.id for run in reversed(list(new))}
    return {
        name: clean.setup
        for clean in history.cleans
        if (name := first.get(clean.machine)) is not None
        and (previous := campaigns[clean.machine].family) is not None
        and serves(machines[clean.machine], previous, clean, family[name])
    }


def campaigns_after(problem: Problem, history: History) -> dict[str, Campaign]:
    """The campaign that the runs and the begun setups of a history leave open on each machine."""
    family = {op.id: job.family_of(op) for job, op in problem.operations()}
    campaigns = {machine.id: opening_campaign(machine) for machine in problem.machines}
    runs = sorted((run for run in history.operations if not run.is_before_start), key=lambda run: (run.start, run.end))
    done: list[Placement | Prepared] = [*runs, *history.setups]
    for work in done:
        campaigns[work.machine] = campaigns[work.machine].after(work.setup.kind, family[work.id])
    return campaigns


class _Remainder:
    def __init__(self, problem: Problem, history: History) -> None:
        self._whole = problem
        self._history = history
        self._links = Links(problem)
        self._family = {op.id: job.family_of(op) for job, op in problem.operations()}
        self._fixed = {run.id: run for run in history.operations}
        self._prepared = {prepared.id: prepared for prepared in history.setups}
        self._queues: defaultdict[str, list[Placement]] = defaultdict(list)
        for run in sorted(history.operations, key=lambda run: (run.start, run.end)):
            if not run.is_before_start:
                self._queues[run.machine].append(run)
        self._campaigns = campaigns_after(problem, history)
        self._cleans = {clean.machine: clean for clean in history.cleans}
        self._setups = [(begun.machine, begun.setup) for begun in history.setups]
        self._setups += [(clean.machine, clean.setup) for clean in history.cleans]
        self._open = [op for op in self._links.operations.values() if op.id not in self._fixed]
        self._first_on = {prepared.machine: prepared.id for prepared in history.setups}
        self._free_from = {m.id: max(history.now, self._done_on(m.id)) for m in problem.machines}
        self._markers = {name: None for op in self._open for name in self._links.ties(op) if name in self._fixed}
        self._not_before: Counter[str] = Counter()
        self._blockers = {name: machine.id for machine in problem.machines if (name := self._blocker(machine))}
        self._wait_for_fixed_takers()

    def problem(self) -> Problem:
        whole = self._whole
        steps = ((job, [op for op in job.operations if op.id not in self._fixed]) for job in whole.jobs)
        jobs = [replace(job, operations=tuple(map(self._step, ops))) for job, ops in steps if ops]
        department = {machine.id: machine.department for machine in whole.machines}
        marker_machines = [
            Machine(_DONE + name, department[self._fixed[name].machine])
            for name in self._markers
            if name not in self._blockers
        ]
        first_on = self._first_on | {machine: name for name, machine in self._blockers.items() if name in self._markers}
        return replace(
            whole,
            machines=(*map(self._machine, whole.machines), *marker_machines),
            jobs=(*map(self._marker, self._markers), *jobs),
            materials=tuple(map(self._material, whole.materials)),
            history=None,
            opening=InitialState(
                free_from=self._free_from,
                first_on=first_on,
                workers_taken=self._workers_taken(),
                tools_taken=self._tools_taken(),
                markers=tuple(self._markers),
                ended_before={name: -end for name in self._markers if (end := self._fixed[name].end) < 0},
                open_campaigns=self._open_campaigns(),
            ),
        )

    def _done_on(self, machine: str) -> int:
        setups = (setup.segments for name, setup in self._setups if name == machine)
        return max([0, *(run.end for run in self._queues[machine]), *(s.end for segments in setups for s in segments)])

    def _blocker(self, machine: Machine) -> str | None:
        queue = self._queues[machine.id]
        is_emptied = machine.id in self._first_on or machine.id in self._cleans
        return queue[-1].id if machine.no_buffer and queue and not is_emptied else None

    def _wait_for_fixed_takers(self) -> None:
        """A frozen step that has yet to start keeps its lot's machine blocked, or its bin full, until it does."""
        full_until: Counter[int] = Counter()
        for run in self._history.operations:
            for name in (later := self._links.operations[run.id]).after:
                if machine := self._blockers.get(name):
                    self._free_from[machine] = max(self._free_from[machine], run.start)
                for buffer in self._links.limited_buffers(name, later):
                    full_until[buffer] = max(full_until[buffer], run.start)
        for op in self._open:
            for name in op.after:
                for buffer in self._links.limited_buffers(name, op):
                    self._not_before[name] = max(self._not_before[name], full_until[buffer])

    def _step(self, op: Operation) -> Operation:
        past = [name for name in op.after if name in self._fixed and name not in self._markers]
        early = [name for name in op.after if name in self._markers and self._fixed[name].end < 0]
        ready = [self._fixed[name].end + self._links.wait(name, op) for name in (*past, *early)]
        if early and len(past) + len(early) == len(op.after):
            op = replace(op, min_wait=0)  # or it would count again from the markers, at minute 0
        if prepared := self._prepared.get(op.id):
            op = replace(op, times={prepared.machine: op.times[prepared.machine]})
            ready.append(self._free_from[prepared.machine])
        return replace(
            op,
            after=tuple(name for name in op.after if name not in past),
            release=max(op.release, self._history.now, self._not_before[op.id], *ready),
        )

    def _marker(self, name: str) -> Job:
        machine = self._blockers.get(name, _DONE + name)
        marker = Operation(name, {machine: 0}, pinned_start=max(0, self._fixed[name].end))
        return Job(_DONE + name, (marker,), self._family[name])

    def _machine(self, machine: Machine) -> Machine:
        """With the campaign that the history leaves open, and with its clean."""
        previous, lots = self._campaigns[machine.id]
        clean = self._cleans.get(machine.id)
        if clean is None or previous is None:
            return replace(machine, last_family=previous, last_campaign=lots)
        owed = {
            family: 0 if serves(machine, previous, clean, family) else major_minutes(machine, previous, family)
            for family in dict.fromkeys(self._family[op.id] for op in self._open if machine.id in op.times)
        }
        cleaned = _DONE + machine.id
        changeovers = machine.changeovers | {cleaned: owed}
        return replace(machine, last_family=cleaned, last_campaign=lots, changeovers=changeovers)

    def _open_campaigns(self) -> dict[str, str]:
        minor = (name for name, clean in self._cleans.items() if clean.setup.kind == "minor")
        return {_DONE + name: family for name in minor if (family := self._campaigns[name].family) is not None}

    def _material(self, material: Material) -> Material:
        used = sum(units(self._links.operations[name].materials.get(material.id, 0)) for name in self._fixed)
        left = []
        for time, amount in arrivals(material):
            left.append(Receipt(time, max(0, amount - used) / PER_UNIT))
            used = max(0, used - amount)
        return replace(material, stock=0, receipts=tuple(left))

    def _workers_taken(self) -> dict[str, tuple[Interval, ...]]:
        segments: list[Segment] = [s for _, setup in self._setups for s in setup.segments]
        segments += [s for run in self._history.operations for s in (*run.setup.segments, *run.segments)]
        taken = defaultdict(list)
        for segment in segments:
            if segment.end > max(self._history.now, segment.start):
                for worker in segment.workers:
                    taken[worker].append((segment.start, segment.end))
        return {worker: tuple(times) for worker, times in taken.items()}

    def _tools_taken(self) -> dict[str, tuple[int, ...]]:
        """The n-th copy of a tool is taken until the last minute at which n runs hold one."""
        holders = defaultdict(list)
        for run in self._history.operations:
            if run.end > self._history.now:
                for tool in self._links.operations[run.id].tools:
                    holders[tool].append(run)
        taken = {}
        for tool, runs in holders.items():
            until: list[int] = []
            for end in sorted({run.end for run in runs}, reverse=True):
                until += [end] * (sum(run.start < end <= run.end for run in runs) - len(until))
            taken[tool] = tuple(until)
        return taken
