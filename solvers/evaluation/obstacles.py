"""Say why a solution is infeasible."""

from solvers.errors import InputError
from solvers.evaluation.evaluator import Evaluator
from solvers.kernel.constraints.setups import family_numbers
from solvers.kernel.problem_arrays import NONE
from solvers.model.calendars import FOREVER
from solvers.model.tools import absences
from solvers.model.when import When

MOST_LINES = 20


def refuse_infeasible(evaluator: Evaluator, when: When) -> None:
    """Raise an InputError that names what breaks a rule, if anything in the timed list does."""
    arrays = evaluator.arrays
    state = evaluator.state
    infeasible = state.order[state.infeasible[state.order] > 0].tolist()
    unclosed = [machine for machine in arrays.closing.tolist() if state.infeasible[arrays.n_ops + machine]]
    if not (infeasible or unclosed):
        return
    ops = [op for _, op in evaluator.problem.operations()]
    lines = [f"operation {ops[op].id!r}: {_obstacle(evaluator, op, when)}" for op in infeasible[:MOST_LINES]]
    lines += [_closing_obstacle(evaluator, machine) for machine in unclosed[: MOST_LINES - len(lines)]]
    if more := len(infeasible) + len(unclosed) - len(lines):
        lines.append(f"... and {more} more")
    if any(arrays.needs_all_rules[op] or _broken_limit(evaluator, op) for op in infeasible):
        raise InputError("no plan was found that keeps every rule; loosen one of these, or search for longer", *lines)
    raise InputError("no plan was found that fits into the workers' shifts; add shifts or qualified workers", *lines)


def _closing_obstacle(evaluator: Evaluator, number: int) -> str:
    machine = evaluator.problem.machines[number]
    owed = {
        "its closing clean": evaluator.state.setup_minutes[evaluator.arrays.n_ops + number],
        "its maintenance": any(task.crew for task in machine.maintenance),
    }
    work = " or ".join(name for name, applies in owed.items() if applies) or "its maintenance"
    return f"machine {machine.id!r}: no crew is left for {work}"


def _broken_limit(evaluator: Evaluator, op: int) -> str | None:
    arrays = evaluator.arrays
    state = evaluator.state
    machine = evaluator.problem.machines[arrays.option_machine[state.option[op]]]
    if machine.capacity is not None and arrays.size[op] > machine.capacity:
        return f"its size is more than the capacity of {machine.id!r}"
    if machine.banned and arrays.family[state.previous[op]] != NONE and state.campaign[op] == 1:
        names = list(family_numbers(evaluator.problem))
        last, family = (names[arrays.family[own]] for own in (state.previous[op], op))
        if family in machine.banned.get(last, ()):
            other = f"family {last!r}" if state.previous[op] < arrays.n_ops else "the family that ran last"
            return f"its family {family!r} may not follow {other} on {machine.id!r}"
    return None


def _obstacle(evaluator: Evaluator, op: int, when: When) -> str:
    arrays = evaluator.arrays
    state = evaluator.state
    machine = arrays.option_machine[state.option[op]]
    name = evaluator.problem.machines[machine].id
    if limit := _broken_limit(evaluator, op):
        return limit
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
