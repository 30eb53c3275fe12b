"""A relaxation of crews: each pool supplies worker minutes over time, which operations take in the order of the list.

Who works when is left open. So a small change to the list makes a small change to the times, which is not so with
real crews, and placing an operation is about three times as quick.
"""

import numpy as np

from solvers.kernel.compiler.bundle import Floats, Ints, offsets
from solvers.kernel.compiler.jit import inlined
from solvers.kernel.problem_arrays import NEVER, NONE, ProblemArrays
from solvers.kernel.state import ScheduleState, overwrite
from solvers.model.limits import MAX_MINUTES

STEPS_PER_OPTION = 8  # how fine the tables of the supply are
USABLE = 0.97  # of the time on shift


def with_crew_supply(arrays: ProblemArrays) -> ProblemArrays:
    """The arrays of a problem that has crews, with the crews relaxed."""
    is_crewed = arrays.first_stretch != NONE
    firsts = np.unique(arrays.first_stretch[is_crewed])
    pool = np.where(is_crewed, np.searchsorted(firsts, arrays.first_stretch), NONE)
    demands = _most_minutes(arrays, pool)
    shift = (sum(demands) // (STEPS_PER_OPTION * len(arrays.option_machine))).bit_length()
    workers = np.bitwise_count(arrays.on_shift).reshape(-1, arrays.words).sum(axis=1)
    tables = []
    for first, stop, demand in zip(firsts, [*firsts[1:], arrays.n_stretches], demands, strict=True):
        own = slice(first, stop - 1)  # without the marker at NEVER
        steps = np.arange(2 + (demand >> shift)) << shift
        tables.append(_supplied_at(arrays.stretch_begins[own], USABLE * workers[own], steps))
    return arrays.changed(
        first_stretch=np.full_like(pool, NONE),
        crews_relaxed=1,
        pool=pool,
        supply_shift=shift,
        supply_from=offsets(map(len, tables)),
        supplied_at=np.concatenate(tables),
    )


def _most_minutes(arrays: ProblemArrays, pool: Ints) -> list[int]:
    """For each pool, a number of worker minutes that no list takes more than."""
    longest_setup = np.maximum(arrays.minor_clean, arrays.major_clean)
    longest_setup[arrays.changeover_table != NONE] += arrays.changeover_minutes.max(initial=0)
    longest_setup += arrays.reclean * (np.minimum(arrays.max_clean_hold, arrays.max_dirty_hold) != NEVER)
    largest_crew = arrays.crew_size[arrays.crews_from[1:] - 1]
    machine = arrays.option_machine
    minutes = arrays.option_minutes * arrays.option_crew + (longest_setup * largest_crew)[machine]
    is_crewed = pool[machine] != NONE
    return [int(total) for total in np.bincount(pool[machine][is_crewed], minutes[is_crewed], arrays.n_pools)]


def _supplied_at(begins: Ints, workers: Floats, minutes: Ints) -> Ints:
    """When each number of worker minutes has been supplied. After the last shift, one worker goes on."""
    supplied = np.concatenate([[0], np.cumsum(np.diff(begins) * workers[:-1])])
    stretch = np.maximum(np.searchsorted(supplied, minutes) - 1, 0)
    times = begins[stretch] + (minutes - supplied[stretch]) / np.where(workers > 0, workers, 1)[stretch]
    return np.asarray(np.minimum(times, MAX_MINUTES), np.int64)


@inlined
def take_crew_minutes(arrays: ProblemArrays, state: ScheduleState, op: int, machine: int, minutes: int) -> int:
    """Take the worker minutes of an operation and its setup. Return when its pool has supplied them."""
    pool = arrays.pool[machine]
    needed = minutes * arrays.option_crew[state.option[op]] + state.setup_minutes[op] * state.setup_crew
    if pool == NONE or needed == 0:
        return 0
    cell = arrays.first_material_cell + arrays.n_materials + pool
    taken = state.cells[cell] + needed
    overwrite(state, cell, taken)
    step = min(arrays.supply_from[pool] + (taken >> arrays.supply_shift), arrays.supply_from[pool + 1] - 1)
    time: int = arrays.supplied_at[step]
    return time
