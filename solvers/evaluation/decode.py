"""Turn a solution into a schedule, with its pauses and its workers' names."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise

from solvers.errors import InputError
from solvers.evaluation.crew_assignment import Duty, staff
from solvers.evaluation.evaluator import Evaluator
from solvers.kernel.encoding import unpack
from solvers.kernel.forward import advance
from solvers.kernel.problem_arrays import NONE
from solvers.kernel.state import LATE_JOBS, MAKESPAN, MAX_TARDINESS, OVERRUN, SETUP_TIME, TOTAL_TARDINESS
from solvers.model.calendars import FOREVER
from solvers.model.problem import Interval, Machine
from solvers.model.schedule import Kpis, Placement, Schedule, Segment, Setup, SetupKind
from solvers.model.tasks import Solution
from solvers.model.tools import absences
from solvers.model.when import IN_MINUTES, When
from solvers.model.worker_pools import worker_pools


def decode(
    evaluator: Evaluator, solution: Solution, planned: Mapping[str, Placement] | None = None, when: When = IN_MINUTES
) -> Schedule:
    """The schedule of a solution. Raises an InputError if the solution is infeasible.

    The KPIs are the kernel's own, so that the checker tests them too. Work keeps its `planned` crew where it can.
    """
    arrays = evaluator.arrays
    state = evaluator.state
    problem = evaluator.problem
    names = [op.id for _, op in problem.operations()]
    evaluator.put(unpack(arrays, solution))
    duties_on: dict[str, list[Duty]] = defaultdict(list)
    entries = []
    for position, op in enumerate(state.order.tolist()):
        advance(arrays, state, position + 1)
        machine = problem.machines[arrays.option_machine.item(state.option.item(op))]
        setup, run = _duties(evaluator, op, machine)
        if planned and (old := planned.get(names[op])):
            for duty in setup:
                duty.planned = old.setup.segments
            for duty in run:
                duty.planned = old.segments
        if machine.setup_crew or machine.run_crew:
            duties_on[machine.id] += [duty for duty in (*setup, *run) if duty.crew]
        entries.append((op, machine.id, setup, run))
    _refuse_infeasible(evaluator, [(op, machine) for op, machine, _, _ in entries if state.infeasible[op]], when)
    taken = problem.opening.workers_taken if problem.opening else {}
    for pool in worker_pools(problem):
        staff(pool, [duty for machine in pool.machines for duty in duties_on[machine]], taken)
    placements = [
        Placement(
            id=names[op],
            machine=machine,
            setup=Setup(_setup_kind(evaluator, op), _segments(setup)),
            segments=_segments(run) or (Segment(int(state.start[op]), int(state.end[op])),),
        )
        for op, machine, setup, run in entries
    ]
    return Schedule(_kpis(evaluator), tuple(sorted(placements, key=lambda placement: placement.start)))


def _duties(evaluator: Evaluator, op: int, machine: Machine) -> tuple[list[Duty], list[Duty]]:
    """The pieces of the setup and the run that have just been placed."""
    arrays = evaluator.arrays
    state = evaluator.state
    windows = range(state.window.item(state.previous.item(op)), state.window.item(op) + 1)

    def duties(crew: int, start: int, end: int, first_piece: int, pieces_end: int) -> list[Duty]:
        pieces: list[Interval]
        if crew:
            cells = state.pieces[first_piece:pieces_end].tolist()
            pieces = list(zip(cells[::2], cells[1::2], strict=True))
        elif start >= end:
            return []
        else:
            pieces = [(max(start, arrays.opens.item(w)), min(end, arrays.closes.item(w))) for w in windows]
            pieces = [(begins, ends) for begins, ends in pieces if begins < ends]
        if len(pieces) == 1:
            return [Duty(machine.id, crew, *pieces[0], False)]
        pauses = {ends for (_, ends), (resumes, _) in pairwise(pieces) if ends < resumes}
        if pauses:
            pauses -= {arrays.closes.item(w) for w in windows}
        return [Duty(machine.id, crew, begins, ends, ends in pauses) for begins, ends in pieces]

    # A resumable setup with no crew fills the open time from when the machine comes free.
    setup_start = state.setup_end.item(op) - state.setup_minutes.item(op)
    if machine.resumable and not machine.setup_in_one_shift:
        setup_start = state.setup_from if arrays.needs_all_rules[op] else state.end.item(state.previous[op])
    split = state.setup_pieces_end
    return (
        duties(machine.setup_crew, setup_start, state.setup_end.item(op), 0, split),
        duties(machine.run_crew, state.start.item(op), state.end.item(op), split, state.pieces_end),
    )


def _segments(duties: list[Duty]) -> tuple[Segment, ...]:
    if not duties:
        return ()
    return tuple(segment for duty in duties for segment in duty.segments or [Segment(duty.start, duty.end)])


def _setup_kind(evaluator: Evaluator, op: int) -> SetupKind:
    arrays = evaluator.arrays
    state = evaluator.state
    last = state.previous[op]
    if arrays.family[last] == NONE:
        return "none"
    # A campaign that was empty when the plan began also holds one lot after a minor clean.
    carried_on = state.campaign[last] == 0 and arrays.family[last] == arrays.family[op] and not state.early_major[op]
    return "minor" if carried_on or state.campaign[op] > 1 else "major"


def _kpis(evaluator: Evaluator) -> Kpis:
    arrays = evaluator.arrays
    score = evaluator.parts(evaluator.finish())
    ends = evaluator.state.end.tolist()
    jobs = zip(pairwise(arrays.job_from.tolist()), arrays.deadline.tolist(), strict=True)
    deadline_overrun = sum(max(0, max(ends[first:stop]) - deadline) for (first, stop), deadline in jobs)
    rest = (score[part] for part in (MAX_TARDINESS, MAKESPAN, LATE_JOBS, TOTAL_TARDINESS, SETUP_TIME))
    return Kpis(deadline_overrun, score[OVERRUN] - deadline_overrun, *rest)


def _refuse_infeasible(evaluator: Evaluator, infeasible: list[tuple[int, str]], when: When) -> None:
    if not infeasible:
        return
    ops = [op for _, op in evaluator.problem.operations()]
    lines = [f"operation {ops[op].id!r}: {_obstacle(evaluator, op, machine, when)}" for op, machine in infeasible[:20]]
    if len(infeasible) > len(lines):
        lines.append(f"... and {len(infeasible) - len(lines)} more")
    if any(evaluator.arrays.needs_all_rules[op] for op, _ in infeasible):
        raise InputError("no plan was found that keeps every rule; loosen one of these, or search for longer", *lines)
    raise InputError("no plan was found that fits into the workers' shifts; add shifts or qualified workers", *lines)


def _obstacle(evaluator: Evaluator, op: int, name: str, when: When) -> str:
    arrays = evaluator.arrays
    state = evaluator.state
    machine = arrays.option_machine[state.option[op]]
    if state.start[op] > arrays.pinned_start[op]:
        pin = when(arrays.pinned_start.item(op))
        start = when(state.start.item(op)) if evaluator.problem.start else state.start[op]
        return f"it is pinned to {pin}, but could not start before {start}"
    for number in arrays.tool[arrays.tool_from[op] : arrays.tool_from[op + 1]]:
        tool = evaluator.problem.tools[number]
        for start, end, copies in absences(tool)[-1:]:
            if end == FOREVER and copies == tool.copies and start < state.end[op]:
                return f"it does not end before its tool {tool.id!r} goes away for good"
    possible = {
        f"no crew is left to set up and run {name!r}": arrays.first_stretch[machine] != NONE,
        f"no shift is long enough to set up {name!r}": arrays.setup_machine[machine] != machine,
        f"{name!r} stays blocked by the lot before it": arrays.no_buffer[machine],
        f"{name!r} is already set up for another lot": arrays.set_up_for[machine] not in (NONE, op),
        "no bin comes free for its lot": arrays.buffer_from[op] < arrays.buffer_from[op + 1],
        f"its materials run out{' or expire' if arrays.n_batches else ''}": (
            arrays.material_from[op] < arrays.material_from[op + 1]
        ),
        "it comes too late for a lag that counts from it": (arrays.lag_source[arrays.lag_orders == 0] == op).any(),
        "it cannot use the machine that it must share": arrays.option_machine[state.option[arrays.next_mate[op]]]
        != machine,
    }
    return ", or ".join(cause for cause, applies in possible.items() if applies)
