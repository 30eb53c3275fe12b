"""Turn a valid Problem into the kernel's arrays."""

from itertools import chain

from solvers.kernel.compiler.bundle import offsets
from solvers.kernel.constraints.blocking import blocking_fields
from solvers.kernel.constraints.buffers import buffer_fields
from solvers.kernel.constraints.calendars import calendar_fields
from solvers.kernel.constraints.campaigns import campaign_fields
from solvers.kernel.constraints.clean_holds import clean_hold_fields
from solvers.kernel.constraints.expiry import expiry_fields
from solvers.kernel.constraints.history import history_fields
from solvers.kernel.constraints.hold_times import hold_time_fields
from solvers.kernel.constraints.lags import lag_fields
from solvers.kernel.constraints.limits import limit_fields
from solvers.kernel.constraints.loads import load_fields
from solvers.kernel.constraints.maintenance import maintenance_fields
from solvers.kernel.constraints.materials import material_fields
from solvers.kernel.constraints.pins import pin_fields
from solvers.kernel.constraints.precedence import precedence_fields
from solvers.kernel.constraints.rooms import room_fields
from solvers.kernel.constraints.rosters import crew_fields
from solvers.kernel.constraints.same_machine import same_machine_fields
from solvers.kernel.constraints.setup_crews import setup_crew_fields
from solvers.kernel.constraints.setups import setup_fields
from solvers.kernel.constraints.tools import tool_fields
from solvers.kernel.further_kpis import further_kpi_fields
from solvers.kernel.move_price import reference_fields
from solvers.kernel.problem_arrays import Fields, ProblemArrays, numbered, or_never
from solvers.kernel.state import ANY_OVERRUN, INFEASIBLE, OVERRUN, PART_OF, PRICED
from solvers.model.due_dates import carried_back
from solvers.model.objectives import searched_objectives
from solvers.model.problem import InitialState, Problem

_CONSTRAINT_FIELDS = (
    blocking_fields,
    buffer_fields,
    calendar_fields,
    campaign_fields,
    clean_hold_fields,
    crew_fields,
    expiry_fields,
    history_fields,
    hold_time_fields,
    lag_fields,
    limit_fields,
    load_fields,
    maintenance_fields,
    material_fields,
    pin_fields,
    precedence_fields,
    room_fields,
    same_machine_fields,
    setup_crew_fields,
    setup_fields,
    tool_fields,
)


def build_arrays(problem: Problem) -> ProblemArrays:
    """The arrays of a valid problem that has been through `remaining_work`."""
    fields = _jobs(problem) | _operations(problem) | reference_fields(problem) | further_kpi_fields(problem)
    for constraint_fields in _CONSTRAINT_FIELDS:
        fields |= constraint_fields(problem)
    fields["has_holds"] |= fields["lags_delay"] or fields["batches_delay"] or fields["limits_delay"]
    objectives = [PART_OF[name] for name in searched_objectives(problem)]
    ranking = [INFEASIBLE, *((ANY_OVERRUN, PRICED) if fields["has_reference"] else ()), OVERRUN, *objectives]
    first_bin_cell = len(problem.machines) + fields["n_copies"]
    first_material_cell = first_bin_cell + len(fields["bin"])
    first_room_cell = first_material_cell + fields["n_materials"] + fields["n_pools"]
    room_cells = fields["n_rooms"] + fields["n_ops"] if fields["n_rooms"] else 0
    return ProblemArrays(
        **fields,
        n_machines=len(problem.machines),
        ranking=ranking,
        n_ranked=len(ranking),
        needs_all_rules=_needs_all_rules(problem, fields),
        first_bin_cell=first_bin_cell,
        first_material_cell=first_material_cell,
        first_room_cell=first_room_cell,
        first_batch_cell=first_room_cell + room_cells,
        first_task_cell=first_room_cell + room_cells + fields["n_batches"],
    )


def _jobs(problem: Problem) -> Fields:
    sizes = [len(job.operations) for job in problem.jobs]
    return {
        "n_jobs": len(sizes),
        "job": [number for number, size in enumerate(sizes) for _ in range(size)],
        "job_from": offsets(sizes),
        "promised": or_never(job.promised for job in problem.jobs),
        "deadline": or_never(job.deadline for job in problem.jobs),
    }


def _operations(problem: Problem) -> Fields:
    ops = [op for _, op in problem.operations()]
    machine = numbered(machine.id for machine in problem.machines)
    dates = carried_back(problem)
    return {
        "n_ops": len(ops),
        "end_promised": or_never(promised for promised, _ in dates),
        "end_deadline": or_never(deadline for _, deadline in dates),
        "option_from": offsets(len(op.times) for op in ops),
        "option_machine": [machine[name] for op in ops for name in op.times],
        "option_minutes": list(chain.from_iterable(op.times.values() for op in ops)),
    }


def _needs_all_rules(problem: Problem, fields: Fields) -> list[bool]:
    """For each operation, whether a constraint applies that the quick branches of `forward.advance` leave out."""
    first_on = (problem.opening or InitialState()).first_on
    machines = {m.id for m in problem.machines if m.no_buffer or m.setup_in_one_shift or m.id in first_on}
    machines |= {m.id for m in problem.machines if m.room is not None}
    no_buffer = {m.id for m in problem.machines if m.no_buffer}
    blocking = {op.id for _, op in problem.operations() if not no_buffer.isdisjoint(op.times)}
    away = {tool.id for tool in problem.tools if tool.downtime}
    buffer_from = fields["buffer_from"]
    material_from = fields["material_from"]
    return [
        buffer_from[n] < buffer_from[n + 1]
        or material_from[n] < material_from[n + 1]
        or fields["lag_from"][n] < fields["lag_from"][n + 1]
        or fields["next_mate"][n] != n
        or op.pinned_start is not None
        or not machines.isdisjoint(op.times)
        or not blocking.isdisjoint(op.after)
        or not away.isdisjoint(op.tools)
        for n, (_, op) in enumerate(problem.operations())
    ]
