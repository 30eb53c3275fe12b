"""The setup that a machine owes between two families."""

from solvers.kernel.compiler.jit import inlined
from solvers.kernel.problem_arrays import NONE, ProblemArrays


@inlined
def changeover_key(n_families: int, table: int, last: int, following: int) -> int:
    return (table * n_families + last) * n_families + following


@inlined
def changeover_slot(key: int, mask: int) -> int:
    return ((key & 0x7FFFFFFF) * 2654435761 >> 15) & mask


@inlined
def major_minutes(arrays: ProblemArrays, machine: int, last: int, following: int) -> int:
    table = arrays.changeover_table[machine]
    minutes: int = arrays.major_clean[machine]
    if table != NONE:
        key = changeover_key(arrays.n_families, table, last, following)
        slot = changeover_slot(key, arrays.changeover_mask)
        while arrays.changeover_keys[slot] != key and arrays.changeover_keys[slot] != NONE:
            slot = (slot + 1) & arrays.changeover_mask
        if arrays.changeover_keys[slot] == key:
            minutes = arrays.changeover_minutes[slot]
    return minutes


@inlined
def setup_owed(
    arrays: ProblemArrays, machine: int, last: int, campaign: int, family: int, early_major: int
) -> tuple[int, int]:
    """The minutes of the setup, and the lots in the campaign with this one."""
    if last == NONE:
        return 0, 1
    if last == family and campaign < arrays.max_campaign[machine] and not early_major:
        return arrays.minor_clean[machine], campaign + 1
    return major_minutes(arrays, machine, last, family), 1
