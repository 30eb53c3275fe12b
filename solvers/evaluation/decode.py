"""Turn a solution into a schedule, with its pauses and its workers' names."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

from msgspec.structs import replace

from solvers.evaluation.crew_assignment import Duty, staff
from solvers.evaluation.duties import Duties, duties_of_closing, duties_of_operation, has_turnaround
from solvers.evaluation.evaluator import Evaluator
from solvers.evaluation.obstacles import refuse_infeasible
from solvers.kernel.activities import CLOSING_CLEAN, RECLEAN, RUN, SETUP
from solvers.kernel.closing import close_machine, close_plant
from solvers.kernel.constraints.campaigns import carries_campaign_on
from solvers.kernel.forward import advance
from solvers.kernel.problem_arrays import NONE
from solvers.kernel.state import (
    LATE_JOBS,
    MAKESPAN,
    MAX_TARDINESS,
    OVERRUN,
    SETUP_TIME,
    TOTAL_TARDINESS,
    reopen,
    rewind,
)
from solvers.model.job_kpis import stated_job_kpis
from solvers.model.objectives import further_objectives
from solvers.model.problem import Maintenance
from solvers.model.schedule import Kpis, Placement, Schedule, Segment, Setup, SetupKind
from solvers.model.tasks import Solution
from solvers.model.when import IN_MINUTES, When
from solvers.model.worker_pools import worker_pools


class _Booked(NamedTuple):
    """The work of one operation's turnaround, or of a machine's closing."""

    machine: int
    duties: Duties
    kind: SetupKind = "none"


def decode(
    evaluator: Evaluator,
    solution: Solution,
    planned: Mapping[str, Placement] | None = None,
    when: When = IN_MINUTES,
    earlier: Schedule | None = None,
) -> Schedule:
    """The schedule of a solution. Raises an InputError if the solution is infeasible.

    The KPIs are the kernel's own, so that the checker tests them too. Work keeps its crew where it can: operations
    that of `planned`, and closing cleans and maintenance that of the `earlier` schedule.
    """
    machines = evaluator.problem.machines
    names = [op.id for _, op in evaluator.problem.operations()]
    score = evaluator.parts(evaluator.load(solution))
    refuse_infeasible(evaluator, when)
    runs = dict(_runs(evaluator))
    closings = list(_closings(evaluator))
    every = [*runs.values(), *closings]
    tasks = {task: own for booked in every for task, own in _tasks(evaluator, booked)}
    cleans = {machines[machine].id: duties[CLOSING_CLEAN] for machine, duties, _ in closings if CLOSING_CLEAN in duties}
    for op, booked in runs.items():
        if planned and (old := planned.get(names[op])):
            for what, segments in ((SETUP, old.setup.segments), (RECLEAN, old.reclean), (RUN, old.segments)):
                _keep_crew(booked.duties.get(what, []), segments)
    if earlier:
        for name, own in cleans.items():
            _keep_crew(own, earlier.closing_cleans.get(name, ()))
        for task, own in tasks.items():
            _keep_crew(own, earlier.maintenance.get(task.id, ()))
    _staff(evaluator, every)

    def placement(op: int) -> Placement:
        leader = evaluator.state.leader.item(op)
        machine, duties, kind = runs[leader]
        run = _segments(duties[RUN])
        if leader != op:
            return Placement(id=names[op], machine=machines[machine].id, segments=run, leader=names[leader])
        setup, reclean = (_segments(duties.get(what, [])) for what in (SETUP, RECLEAN))
        return Placement(
            id=names[op], machine=machines[machine].id, setup=Setup(kind, setup), segments=run, reclean=reclean
        )

    late = sum(max(0, own[-1].end - task.latest) for task, own in tasks.items())
    placed = {names[op]: placement(op) for op in evaluator.state.order.tolist()}
    problem = evaluator.problem
    further = stated_job_kpis(further_objectives(problem), problem.jobs, problem.margin, placed)
    return Schedule(
        replace(_kpis(evaluator, score, late), **further),
        tuple(sorted(placed.values(), key=lambda own: own.start)),
        {name: _segments(own) for name, own in cleans.items()},
        {task.id: _segments(own) for task, own in tasks.items()},
    )


def _runs(evaluator: Evaluator) -> Iterator[tuple[int, _Booked]]:
    """Time the list again, and read what each operation books. The lots that join a load book nothing."""
    state = evaluator.state
    arrays = evaluator.arrays.changed(n_closing=0)
    rewind(state, 0)
    for position, op in enumerate(state.order.tolist()):
        advance(arrays, state, position + 1)
        if state.leader[op] == op:
            machine = arrays.option_machine.item(state.option.item(op))
            yield op, _Booked(machine, duties_of_operation(evaluator, op, machine), _setup_kind(evaluator, op))


def _closings(evaluator: Evaluator) -> Iterator[_Booked]:
    arrays = evaluator.arrays
    state = evaluator.state
    reopen(state)
    close_plant(arrays.changed(n_closing=0), state)
    for machine in arrays.closing.tolist():
        close_machine(arrays, state, machine)
        yield _Booked(machine, duties_of_closing(evaluator, machine))


def _tasks(evaluator: Evaluator, booked: _Booked) -> Iterator[tuple[Maintenance, list[Duty]]]:
    for what, duties in booked.duties.items():
        if what >= 0:
            yield evaluator.problem.machines[booked.machine].maintenance[evaluator.arrays.task_listed_as[what]], duties


def _keep_crew(duties: list[Duty], planned: tuple[Segment, ...]) -> None:
    for duty in duties:
        duty.planned = planned


def _staff(evaluator: Evaluator, every: list[_Booked]) -> None:
    problem = evaluator.problem
    duties_on: dict[str, list[Duty]] = defaultdict(list)
    for booked in every:
        crewed = (duty for own in booked.duties.values() for duty in own if duty.crew)
        duties_on[problem.machines[booked.machine].id] += crewed
    taken = problem.opening.workers_taken if problem.opening else {}
    for pool in worker_pools(problem):
        staff(pool, [duty for machine in pool.machines for duty in duties_on[machine]], taken)


def _segments(duties: list[Duty]) -> tuple[Segment, ...]:
    return tuple(segment for duty in duties for segment in duty.segments or [Segment(duty.start, duty.end)])


def _setup_kind(evaluator: Evaluator, op: int) -> SetupKind:
    """Of the operation that has just been placed."""
    arrays = evaluator.arrays
    state = evaluator.state
    last = state.previous[op]
    if arrays.family[last] == NONE:
        return "none"
    if has_turnaround(evaluator, op) and state.turnaround.is_major:
        return "major"
    return "minor" if carries_campaign_on(arrays, state, op) else "major"


def _kpis(evaluator: Evaluator, score: tuple[int, ...], late_maintenance: int) -> Kpis:
    arrays = evaluator.arrays
    ends = evaluator.state.end.tolist()
    jobs = zip(pairwise(arrays.job_from.tolist()), arrays.deadline.tolist(), strict=True)
    deadline_overrun = late_maintenance
    deadline_overrun += sum(max(0, max(ends[first:stop]) - deadline) for (first, stop), deadline in jobs)
    rest = (score[part] for part in (MAX_TARDINESS, MAKESPAN, LATE_JOBS, TOTAL_TARDINESS, SETUP_TIME))
    return Kpis(deadline_overrun, score[OVERRUN] - deadline_overrun, *rest)
