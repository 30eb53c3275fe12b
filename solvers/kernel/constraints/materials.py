"""Materials: an operation starts only when its share of each material has arrived."""

from itertools import accumulate

from solvers.kernel.compiler.bundle import end_to_end, offsets
from solvers.kernel.compiler.jit import kernel
from solvers.kernel.problem_arrays import NEVER, Fields, ProblemArrays, numbered
from solvers.kernel.state import ScheduleState, overwrite
from solvers.model.materials import arrivals, units
from solvers.model.problem import Problem


def material_fields(problem: Problem) -> Fields:
    """The arrays of what each operation takes, and of the receipts."""
    number = numbered(material.id for material in problem.materials)
    needs = [
        {number[name]: units(amount) for name, amount in op.materials.items() if units(amount)}
        for _, op in problem.operations()
    ]
    supplies = [arrivals(material) for material in problem.materials]
    return {
        "n_materials": len(number),
        **end_to_end("material", [list(needed) for needed in needs]),
        "quantity": [amount for needed in needs for amount in needed.values()],
        "receipt_from": offsets(map(len, supplies)),
        "receipt_at": [time for supply in supplies for time, _ in supply],
        "received": [total for supply in supplies for total in accumulate(amount for _, amount in supply)],
    }


@kernel
def take_materials(arrays: ProblemArrays, state: ScheduleState, op: int) -> int:
    """Take the operation's materials, in the order of the list. Return when its share has arrived."""
    time = 0
    for need in range(arrays.material_from[op], arrays.material_from[op + 1]):
        material = arrays.material[need]
        if arrays.batch_from[material] < arrays.batch_from[material + 1]:
            continue  # see `expiry`
        used = state.cells[arrays.first_material_cell + material] + arrays.quantity[need]
        overwrite(state, arrays.first_material_cell + material, used)
        receipt = arrays.receipt_from[material]
        stop = arrays.receipt_from[material + 1]
        while receipt < stop and arrays.received[receipt] < used:
            receipt += 1
        time = max(time, arrays.receipt_at[receipt] if receipt < stop else NEVER)
    return time
