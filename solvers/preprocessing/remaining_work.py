"""What is left to plan once the history is taken out and the pins are applied, and the whole plan from that.

A past lot that later steps still feel (by a hold time, a lag, a bin or a blocked machine) stays behind as a marker:
a step of no minutes, pinned to the minute at which the lot was done, or to minute 0 if that was sooner.
"""

from collections import Counter

from msgspec.structs import replace

from solvers.checker import measured
from solvers.model.choices import options_taken, with_chosen
from solvers.model.links import Links
from solvers.model.problem import Clean, History, InitialState, Job, Machine, Operation, Prepared, Problem
from solvers.model.same_machine import on_common_machines
from solvers.model.schedule import Placement, Schedule
from solvers.model.setups import major_minutes, serves
from solvers.preprocessing.finished_lots import with_finished_lots
from solvers.preprocessing.past_links import PastLinks
from solvers.preprocessing.past_machines import DONE, PastMachines, campaigns_after
from solvers.preprocessing.past_resources import materials_left, tools_taken, workers_taken


def remaining_work(problem: Problem) -> Problem:
    """A problem with no history, postponed jobs or pinned machines. It is the problem itself if that has none."""
    problem = with_chosen(problem, {})
    if problem.postponed or problem.dropped:
        problem = replace(problem, postponed=(), dropped=())
    if any(op.pinned_machine is not None for _, op in problem.operations()):
        problem = replace(
            problem, jobs=tuple(replace(j, operations=tuple(map(_pinned, j.operations))) for j in problem.jobs)
        )
    problem = with_finished_lots(problem)
    return on_common_machines(problem if problem.history is None else _Remainder(problem, problem.history).problem())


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
    if problem.choices:
        planned = replace(planned, chosen={name: option.id for name, option in options_taken(problem, {}).items()})
    if (history := problem.history) is None:
        return measured(problem, planned) if problem.choices else planned
    fixed = {run.id for run in history.operations}
    new = [run for run in planned.operations if run.id not in fixed]
    first = {run.machine: run for run in reversed(new) if run.leader is None}
    begun = {prepared.id: prepared for prepared in history.setups} | _cleans_used(problem, history, first)
    new = [_behind(begun[run.id], run) if run.id in begun else run for run in new]
    used = {run.machine for run in history.operations}
    dirty = (machine for machine in problem.machines if machine.last_family is not None or machine.id in used)
    to_close = {machine.id for machine in dirty if machine.max_dirty_hold is not None and machine.id not in first}
    closing_cleans = {
        clean.machine: clean.setup.segments
        for clean in history.cleans
        if clean.setup.kind == "major" and clean.setup.segments and clean.machine in to_close
    }
    whole = replace(
        planned,
        operations=tuple(sorted([*history.operations, *new], key=lambda run: run.start)),
        closing_cleans=planned.closing_cleans | closing_cleans,
        maintenance=planned.maintenance | history.maintenance,
    )
    return measured(problem, whole)


def _behind(cleaning: Prepared | Clean, run: Placement) -> Placement:
    """The run with the setup that has begun for it. A new reclean takes the place of one that has expired too."""
    return replace(run, setup=cleaning.setup, reclean=run.reclean or cleaning.reclean)


def _cleans_used(problem: Problem, history: History, first: dict[str, Placement]) -> dict[str, Clean]:
    """The cleans of the history that serve the first new runs of their machines, by those runs."""
    if not history.cleans:
        return {}
    family = {op.id: job.family_of(op) for job, op in problem.operations()}
    machines = {machine.id: machine for machine in problem.machines}
    campaigns = campaigns_after(problem, history)

    def is_used(clean: Clean, run: Placement) -> bool:
        machine = machines[clean.machine]
        if (previous := campaigns[clean.machine].family) is None:
            return clean.setup.kind == "none"
        # A lot that is too late for its campaign has a major clean after all.
        has_major = run.setup.kind == "major" and (run.setup.segments or not major_minutes(machine, previous, previous))
        return serves(machine, previous, clean, family[run.id]) and not (clean.setup.kind == "minor" and has_major)

    return {run.id: clean for clean in history.cleans if (run := first.get(clean.machine)) and is_used(clean, run)}


class _Remainder:
    def __init__(self, problem: Problem, history: History) -> None:
        self._whole = problem
        self._history = history
        self._links = links = Links(problem)
        self._family = {op.id: job.family_of(op) for job, op in problem.operations()}
        self._fixed = fixed = {run.id: run for run in history.operations}
        self._prepared = {prepared.id: prepared for prepared in history.setups}
        self._machines = machines = PastMachines(problem, history, self._family)
        past_links = PastLinks(links.operations.values(), fixed, history.now)
        self._open = {name: past_links.restated(op) for name, op in links.operations.items() if name not in fixed}
        self._free_from = {machine.id: machines.free_from(machine) for machine in problem.machines}
        self._lagged = {lag.after: None for op in self._open.values() for lag in op.lags if lag.after in fixed}
        self._tied = {name: None for op in self._open.values() for name in links.ties(op) if name in fixed}
        self._markers = self._tied | self._lagged
        self._not_before: Counter[str] = Counter()
        self._blockers = {name: machine for machine in problem.machines for name in machines.blockers(machine)}
        self._wait_for_fixed_takers()

    def problem(self) -> Problem:
        whole = self._whole
        history = self._history
        machines = self._machines
        steps = ((job, [self._open[op.id] for op in job.operations if op.id in self._open]) for job in whole.jobs)
        jobs = [replace(job, operations=tuple(map(self._step, ops))) for job, ops in steps if ops]
        department = {machine.id: machine.department for machine in whole.machines}
        marker_machines = [
            Machine(DONE + name, department[self._fixed[name].machine])
            for name in self._markers
            if name not in self._blockers
        ]
        first_on = {prepared.machine: prepared.id for prepared in history.setups}
        first_on |= {self._blockers[name].id: name for name in reversed(self._markers) if name in self._blockers}
        return replace(
            whole,
            machines=(*(machines.left(machine, self._open.values()) for machine in whole.machines), *marker_machines),
            jobs=(*map(self._marker, self._markers), *jobs),
            materials=materials_left(whole, self._fixed),
            history=None,
            opening=InitialState(
                free_from=self._free_from,
                first_on=first_on,
                workers_taken=workers_taken(history),
                tools_taken=tools_taken(history, self._links.operations),
                markers=tuple(self._markers),
                ended_before={name: -end for name in self._markers if (end := self._fixed[name].end) < 0},
                open_campaigns=machines.open_campaigns(),
                cleaned_at=machines.cleaned_at(),
                rooms_taken=machines.rooms_taken(),
                ran={name: (self._fixed[name].start, self._fixed[name].end) for name in self._lagged},
                began=self._began(jobs),
            ),
        )

    def _began(self, open_jobs: list[Job]) -> dict[str, int]:
        if "flow_time" not in self._whole.objectives:
            return {}
        names = {job.id for job in open_jobs}
        runs = ((job.id, self._fixed[op.id].start) for job, op in self._whole.operations() if op.id in self._fixed)
        return {name: start for name, start in sorted(runs, reverse=True) if name in names}

    def _wait_for_fixed_takers(self) -> None:
        """A frozen step that has yet to start keeps its lot's machine blocked, or its bin full, until it does."""
        full_until: Counter[int] = Counter()
        for run in self._history.operations:
            for name in (later := self._links.operations[run.id]).after:
                if machine := self._blockers.get(name):
                    self._free_from[machine.id] = max(self._free_from[machine.id], run.start)
                for buffer in self._links.limited_buffers(name, later):
                    full_until[buffer] = max(full_until[buffer], run.start)
        for op in self._open.values():
            for name in op.after:
                for buffer in self._links.limited_buffers(name, op):
                    self._not_before[name] = max(self._not_before[name], full_until[buffer])

    def _step(self, op: Operation) -> Operation:
        past = [name for name in op.after if name in self._fixed and name not in self._tied]
        early = [name for name in op.after if name in self._tied and self._fixed[name].end < 0]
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
        end = max(0, self._fixed[name].end)
        if machine := self._blockers.get(name):
            # It fills its load, so that no new lot joins that.
            marker = Operation(name, {machine.id: 0}, pinned_start=end, size=machine.capacity or 1)
        else:
            marker = Operation(name, {DONE + name: 0}, pinned_start=end)
        return Job(DONE + name, (marker,), self._family[name])
