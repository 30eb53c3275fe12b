"""Turn a solution into a schedule, with its pauses and its workers' names."""

from collections import defaultdict
from itertools import pairwise

from solvers.bench import Bench
from solvers.errors import InputError
from solvers.kernel.forward import advance
from solvers.kernel.plant import NONE
from solvers.kernel.timing import LATE_JOBS, MAKESPAN, MAX_TARDINESS, OVERRUN, SETUP_TIME, TOTAL_TARDINESS
from solvers.pools import worker_pools
from solvers.problem import Interval, Machine
from solvers.requests import Solution
from solvers.roster import Duty, staff
from solvers.schedule import Kpis, Placement, Schedule, Segment, Setup, SetupKind
from solvers.solutions import unpack


def decode(bench: Bench, solution: Solution) -> Schedule:
    """The KPIs are the kernel's own, so that the checker tests them too."""
    plant, timing, problem = bench.plant, bench.timing, bench.problem
    names = [op.id for _, op in problem.operations()]
    bench.put(unpack(plant, solution))
    duties_on: dict[str, list[Duty]] = defaultdict(list)
    entries = []
    for position, op in enumerate(timing.order.tolist()):
        advance(plant, timing, position + 1)
        machine = problem.machines[plant.option_machine[timing.option[op]]]
        setup, run = _duties(bench, op, machine)
        duties_on[machine.id] += [duty for duty in (*setup, *run) if duty.crew]
        entries.append((op, machine.id, setup, run))
    _refuse_stranded(bench, [(op, machine) for op, machine, _, _ in entries if timing.stranded[op]])
    taken = problem.opening.workers_taken if problem.opening else {}
    for pool in worker_pools(problem):
        staff(pool, [duty for machine in pool.machines for duty in duties_on[machine]], taken)
    placements = [
        Placement(
            id=names[op],
            machine=machine,
            setup=Setup(_setup_kind(bench, op), _segments(setup)),
            segments=_segments(run) or (Segment(int(timing.start[op]), int(timing.end[op])),),
        )
        for op, machine, setup, run in entries
    ]
    return Schedule(_kpis(bench), tuple(sorted(placements, key=lambda placement: placement.start)))


def _duties(bench: Bench, op: int, machine: Machine) -> tuple[list[Duty], list[Duty]]:
    """The pieces of the setup and the run that have just been placed."""
    plant, timing = bench.plant, bench.timing
    windows = range(timing.window[timing.previous[op]], timing.window[op] + 1)

    def duties(crew: int, start: int, end: int, first_piece: int, pieces_end: int) -> list[Duty]:
        pieces: list[Interval]
        if crew:
            cells = timing.pieces[first_piece:pieces_end].tolist()
            pieces = list(zip(cells[::2], cells[1::2], strict=True))
        else:
            pieces = [(max(start, plant.opens.item(w)), min(end, plant.closes.item(w))) for w in windows]
            pieces = [(begins, ends) for begins, ends in pieces if begins < ends]
        pauses = {ends for (_, ends), (resumes, _) in pairwise(pieces) if ends < resumes}
        if pauses:
            pauses -= {plant.closes.item(w) for w in windows}
        return [Duty(machine.id, crew, begins, ends, ends in pauses) for begins, ends in pieces]

    # A resumable setup with no crew fills the open time from when the machine comes free.
    setup_start = timing.setup_end.item(op) - timing.setup_minutes.item(op)
    if machine.resumable and not machine.setup_in_one_shift:
        setup_start = timing.setup_from if plant.has_house_rule[op] else timing.end.item(timing.previous[op])
    split = timing.setup_pieces_end
    return (
        duties(machine.setup_crew, setup_start, timing.setup_end.item(op), 0, split),
        duties(machine.run_crew, timing.start.item(op), timing.end.item(op), split, timing.pieces_end),
    )


def _segments(duties: list[Duty]) -> tuple[Segment, ...]:
    return tuple(segment for duty in duties for segment in duty.segments or [Segment(duty.start, duty.end)])


def _setup_kind(bench: Bench, op: int) -> SetupKind:
    plant, timing = bench.plant, bench.timing
    last = timing.previous[op]
    if plant.family[last] == NONE:
        return "none"
    # A campaign that was empty when the plan began also holds one lot after a minor clean.
    carried_on = timing.campaign[last] == 0 and plant.family[last] == plant.family[op] and not timing.early_major[op]
    return "minor" if carried_on or timing.campaign[op] > 1 else "major"


def _kpis(bench: Bench) -> Kpis:
    plant, score = bench.plant, bench.parts(bench.finish())
    ends = bench.timing.end.tolist()
    jobs = zip(pairwise(plant.job_from.tolist()), plant.deadline.tolist(), strict=True)
    deadline_overrun = sum(max(0, max(ends[first:stop]) - deadline) for (first, stop), deadline in jobs)
    rest = (score[part] for part in (MAX_TARDINESS, MAKESPAN, LATE_JOBS, TOTAL_TARDINESS, SETUP_TIME))
    return Kpis(deadline_overrun, score[OVERRUN] - deadline_overrun, *rest)


def _refuse_stranded(bench: Bench, stranded: list[tuple[int, str]]) -> None:
    if not stranded:
        return
    ops = [op for _, op in bench.problem.operations()]
    lines = [f"operation {ops[op].id!r}: {_obstacle(bench, op, machine)}" for op, machine in stranded[:20]]
    if len(stranded) > len(lines):
        lines.append(f"... and {len(stranded) - len(lines)} more")
    if any(bench.plant.has_house_rule[op] for op, _ in stranded):
        raise InputError("no plan was found that keeps every rule; loosen one of these, or search for longer", *lines)
    raise InputError("no plan was found that fits into the workers' shifts; add shifts or qualified workers", *lines)


def _obstacle(bench: Bench, op: int, name: str) -> str:
    plant, timing = bench.plant, bench.timing
    machine = plant.option_machine[timing.option[op]]
    if timing.start[op] > plant.pinned_start[op]:
        return f"it is pinned to minute {plant.pinned_start[op]}, but could not start before {timing.start[op]}"
    possible = {
        f"no crew is left to set up and run {name!r}": plant.first_stretch[machine] != NONE,
        f"no shift is long enough to set up {name!r}": plant.setup_machine[machine] != machine,
        f"{name!r} stays blocked by the lot before it": plant.no_buffer[machine],
        f"{name!r} is already set up for another lot": plant.set_up_for[machine] not in (NONE, op),
        "no bin comes free for its lot": plant.buffer_from[op] < plant.buffer_from[op + 1],
        "its materials run out": plant.material_from[op] < plant.material_from[op + 1],
    }
    return ", or ".join(cause for cause, applies in possible.items() if applies)
