"""The arrays of solvers.kernel.constraints.house_rules, and of the state in which a replanned plant opens."""

from itertools import accumulate
from typing import Any

from solvers.kernel.compiler.bundle import end_to_end, offsets
from solvers.kernel.problem_arrays import NEVER, NONE
from solvers.model.links import Links
from solvers.model.materials import arrivals, units
from solvers.model.problem import InitialState, Problem


def house_fields(problem: Problem) -> dict[str, Any]:
    ops, links, opening = [op for _, op in problem.operations()], Links(problem), problem.opening or InitialState()
    number = {op.id: n for n, op in enumerate(ops)}
    material = {own.id: n for n, own in enumerate(problem.materials)}
    takers: list[dict[int, list[int]]] = [{} for _ in ops]
    for later, op in enumerate(ops):
        for name in op.after if problem.buffers else ():
            for buffer in links.limited_buffers(name, op):
                takers[number[name]].setdefault(buffer, []).append(later)
    needs = [{material[name]: units(amount) for name, amount in op.materials.items() if units(amount)} for op in ops]
    supplies = [arrivals(own) for own in problem.materials]
    # Lots of the past lie in their bins from the start, however many they are.
    lying: list[list[int]] = [[] for _ in problem.buffers]
    past = {n: takers[n] for n in map(number.get, opening.markers) if n is not None}
    takers = [{} if n in past else own for n, own in enumerate(takers)]
    uses = [later for own in takers for later in own.values()]
    for buffer, later_ones in (use for own in past.values() for use in own.items()):
        lying[buffer].append(len(uses))
        uses.append(later_ones)
    limits = [min(buffer.limit or 0, len(ops)) for buffer in problem.buffers]
    bins = [own + [NONE] * (limit - len(own)) for own, limit in zip(lying, limits, strict=True)]
    unusual = {m.id for m in problem.machines if m.no_buffer or m.setup_in_one_shift or m.id in opening.first_on}
    copies = sum(tool.copies for tool in problem.tools)
    return {
        "link_wait": [links.wait(name, op) for op in ops for name in op.after],
        "pinned_start": [NEVER if op.pinned_start is None else op.pinned_start for op in ops],
        "has_house_rule": [
            bool(own or needed or op.pinned_start is not None or not unusual.isdisjoint(op.times))
            for op, own, needed in zip(ops, takers, needs, strict=True)
        ],
        "no_buffer": [machine.no_buffer for machine in problem.machines],
        "free_from": [opening.free_from.get(machine.id, 0) for machine in problem.machines],
        "set_up_for": [number.get(opening.first_on.get(machine.id, ""), NONE) for machine in problem.machines],
        "copy_free_from": [
            time
            for tool in problem.tools
            for time in (*opening.tools_taken.get(tool.id, ()), *[0] * tool.copies)[: tool.copies]
        ],
        "first_bin_cell": len(problem.machines) + copies,
        "first_material_cell": len(problem.machines) + copies + sum(map(len, bins)),
        "n_materials": len(material),
        "bin_limit": limits,
        **end_to_end("bin", bins),
        **end_to_end("buffer", [list(own) for own in takers]),
        **end_to_end("taker", uses),
        **end_to_end("material", [list(needed) for needed in needs]),
        "quantity": [amount for needed in needs for amount in needed.values()],
        "receipt_from": offsets(map(len, supplies)),
        "receipt_at": [time for own in supplies for time, _ in own],
        "received": [total for own in supplies for total in accumulate(amount for _, amount in own)],
    }
