"""The problem that one department searches.

The others' fixed runs join its history, where they take their crews. A fixed run that the department feeds, or with
which it shares a bin, a room, a tool or a material, also gets a stand-in: a step on a machine of its own, which is
to start when the run does.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from msgspec.structs import replace

from orchestrator.workflows.replan.department.division import Division
from orchestrator.workflows.replan.department.queues import QUEUED, queues
from orchestrator.workflows.replan.repair import in_order_of_time
from solvers.construction.warm_start import Sequence, SequenceEntry
from solvers.model.calendars import EmptyPlant
from solvers.model.limits import MAX_MINUTES
from solvers.model.links import Links
from solvers.model.problem import Clean, Job, Machine, Operation, Problem
from solvers.model.schedule import Placement, Schedule, Segment, Setup

_STAND_IN = "{} (fixed)"
_NEXT_WORK = "the work behind {} (fixed)"


class DepartmentProblem:
    """The department's problem, in two forms.

    Attributes:
        pinned: Each stand-in is pinned to its start. A search that begins with all of them in time keeps them so.
        dated: Each has a deadline instead, and the orders have only due dates. This is for a search that begins with
            late stand-ins: it would break a rule to gain on a pin, but not to gain on a deadline.
        stand_ins: The runs that the open stand-ins are to have, by their ids.
    """

    def __init__(self, problem: Problem, division: Division, theirs: Schedule) -> None:
        """`theirs` has the fixed runs, and the others' closing cleans and maintenance."""
        history = problem.history
        assert history is not None
        self._problem = problem
        self._history = history
        self._division = division
        self._theirs = theirs
        self._fixed = fixed = theirs.by_id()
        self._runs = {run.id: run for run in history.operations} | dict(fixed)
        self._links = Links(problem)
        self._steps = self._links.operations
        self._family = {op.id: job.family_of(op) for job, op in problem.operations()}
        self._open = {name: op for name, op in self._steps.items() if name not in self._runs}
        self._taken = {name for op in self._open.values() for name in op.after}
        self._cleared_by = dict(self._blocking_lots())
        self._rooms = self._shared_rooms()
        ahead = (run for run in self._runs.values() if run.end > history.now)
        self._in_room = {run.id: self._rooms[run.machine] for run in ahead if run.machine in self._rooms}
        self._names = {
            name: _STAND_IN.format(name) for name in (*self._in_contact(), *self._cleared_by, *self._in_room)
        }
        past = {stand_in: self._runs[name] for name, stand_in in self._names.items() if name not in fixed}
        self._past_stand_ins = {name: _run(name, name, run.start, run.end - run.start) for name, run in past.items()}
        self.pinned = self._with_stand_ins()
        instants = (name for name in self._names if name in fixed and self._only_start_counts(name))
        self.dated = self._with_deadlines(*queues(problem, fixed, {name: self._names[name] for name in instants}))
        self.stand_ins = {
            op.id: _run(op.id, machine, op.release, minutes)
            for job in self.dated.jobs[len(problem.jobs) :]
            for op in job.operations
            for machine, minutes in op.times.items()
            if op.id not in self._past_stand_ins
        }

    def sequence(self, whole: Sequence) -> Sequence:
        """A sequence of the whole plant as one of this problem."""
        steps = {}
        for step in whole:
            if step.operation in self._open:
                steps[step.operation] = step
            for name in (_STAND_IN.format(step.operation), QUEUED.format(step.operation)):
                if run := self.stand_ins.get(name):
                    steps[name] = SequenceEntry(name, run.machine)
        rest = (SequenceEntry(run.id, run.machine) for run in self.stand_ins.values() if run.id not in steps)
        return (*steps.values(), *rest)

    def _with_deadlines(self, copies: list[Machine], queued: list[Operation]) -> Problem:
        pinned = self.pinned
        count = len(self._problem.jobs)
        plant = EmptyPlant(replace(pinned, machines=(*pinned.machines, *copies)))

        family = {op.id: job.family for job in pinned.jobs[count:] for op in job.operations}

        def dated(op: Operation) -> Job:
            if (start := op.pinned_start) is None:
                return Job(op.id, (op,), family.get(op.id, ""))
            end = plant.earliest_end(op.times, start)
            return Job(op.id, (replace(op, release=start, pinned_start=None),), family.get(op.id, ""), deadline=end)

        orders = (replace(job, due=job.promised, deadline=None) for job in pinned.jobs[:count])
        steps = (op for job in pinned.jobs[count:] for op in job.operations)
        return replace(pinned, machines=(*pinned.machines, *copies), jobs=(*orders, *map(dated, (*steps, *queued))))

    def _blocking_lots(self) -> Iterator[tuple[str, int]]:
        """The lots that an open step must take off a machine with no buffer, and when fixed work needs that machine."""
        blocking = {machine.id for machine in self._problem.machines if machine.no_buffer}
        runs_on = defaultdict(list)
        for run in in_order_of_time(self._runs.values()):
            if run.machine in blocking and not run.is_before_start:
                runs_on[run.machine].append(run)
        for queue in runs_on.values():
            for lot, run in pairwise(queue):
                start = (run.setup.segments + run.segments)[0].start
                if lot.id in self._taken and run.id in self._fixed and start >= self._history.now:
                    yield lot.id, start

    def _shared_rooms(self) -> dict[str, str]:
        """For each of the others' machines that stands in one of the department's rooms, that room."""
        machines = self._problem.machines
        rooms = {machine.room for machine in machines if machine.id in self._division.machines}
        used = {name for op in self._open.values() if op.id in self._division.added for name in op.times}
        others = (machine for machine in machines if machine.id not in self._division.machines)
        return {one.id: one.room for one in others if one.room and one.room in rooms and one.id not in used}

    def _in_contact(self) -> Iterator[str]:
        """The fixed steps that the open ones could hold up."""
        links = self._links
        tools = {name for op in self._open.values() for name in op.tools}
        materials = {name for op in self._open.values() for name in op.materials}
        binned = {name for op in self._open.values() for name in op.after if links.limited_buffers(name, op)}
        for name in self._fixed:
            op = self._steps[name]
            shares = name in binned or tools.intersection(op.tools) or materials.intersection(op.materials)
            if shares or self._inputs(op):
                yield name

    def _inputs(self, op: Operation) -> tuple[str, ...]:
        """The steps before a fixed one that are open, or whose lots still take a bin or a machine of the department."""
        lying = {name for name in self._links.ties(op) if name in self._runs}
        own = {name for name in lying if self._runs[name].machine in self._division.machines}
        return tuple(name for name in op.after if name in self._open or name in own)

    def _with_stand_ins(self) -> Problem:
        problem = self._problem
        history = self._history
        department = {machine.id: machine.department for machine in problem.machines}
        machines = (
            Machine(
                stand_in,
                department[self._runs[name].machine],
                no_buffer=name in self._cleared_by,
                room=self._in_room.get(name),
            )
            for name, stand_in in self._names.items()
        )
        taken = {run.machine for run in self._fixed.values()}
        cleans = {clean.machine: clean for clean in history.cleans if clean.machine not in taken}
        for name, segments in self._theirs.closing_cleans.items():
            if segments and (name not in cleans or cleans[name].setup.segments != segments):
                cleans[name] = Clean(name, Setup("major", segments))
        return replace(
            problem,
            machines=(
                *(replace(one, room=None) if one.id in self._rooms else one for one in problem.machines),
                *machines,
            ),
            jobs=(*map(self._job, problem.jobs), *map(self._stand_in, self._names)),
            history=replace(
                history,
                operations=(*self._runs.values(), *self._past_stand_ins.values()),
                setups=tuple(prepared for prepared in history.setups if prepared.id not in self._fixed),
                cleans=tuple(cleans.values()),
                maintenance=history.maintenance | self._theirs.maintenance,
            ),
            postponed=(),
            dropped=(),
        )

    def _job(self, job: Job) -> Job:
        """Nothing is gained by ending before the job's fixed steps do, so its dates are no earlier than that."""
        end = max((self._fixed[op.id].end for op in job.operations if op.id in self._fixed), default=-MAX_MINUTES)
        if any(op.id in self._open for op in job.operations):
            due, deadline = (None if date is None else max(date, end) for date in (job.due, job.deadline))
            job = replace(job, due=due, deadline=deadline)
        return replace(job, operations=tuple(map(self._step, job.operations)))

    def _step(self, op: Operation) -> Operation:
        if op.id in self._fixed:
            has_stand_in = op.id in self._names
            return replace(op, after=(), tools=(), materials={}) if has_stand_in else replace(op, after=())
        if op.id not in self._open:
            return op
        times = op.times
        if op.id in self._division.own:
            times = {name: minutes for name, minutes in times.items() if name in self._division.machines}
        return replace(op, times=times, after=tuple(self._names.get(name, name) for name in op.after))

    def _only_start_counts(self, name: str) -> bool:
        return name not in self._taken and name not in self._in_room and not self._steps[name].tools

    def _stand_in(self, name: str) -> Job:
        """With a step of no minutes behind it, for the work that needs its machine cleared."""
        run = self._runs[name]
        op = self._steps[name]
        stand_in = self._names[name]
        step = Operation(stand_in, {stand_in: 0 if self._only_start_counts(name) else run.end - run.start})
        if name in self._fixed:
            step = replace(
                step,
                after=self._inputs(op),
                min_wait=op.min_wait,
                max_wait=op.max_wait,
                tools=op.tools,
                materials=op.materials,
                pinned_start=run.start,
            )
        family = self._family[name] if name in self._in_room else ""
        if name not in self._cleared_by:
            return Job(stand_in, (step,), family)
        next_work = Operation(_NEXT_WORK.format(name), {stand_in: 0}, (stand_in,), pinned_start=self._cleared_by[name])
        return Job(stand_in, (step, next_work), family)


def _run(name: str, machine: str, start: int, minutes: int) -> Placement:
    return Placement(id=name, machine=machine, segments=(Segment(start, start + minutes),))
