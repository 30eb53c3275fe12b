"""The setup that a machine owes between two families."""

from solvers.kernel.jit import inlined
from solvers.kernel.plant import NONE, Plant


@inlined
def changeover_key(n_families: int, table: int, last: int, following: int) -> int:
    return (table * n_families + last) * n_families + following


@inlined
def changeover_slot(key: int, mask: int) -> int:
    return ((key & 0x7FFFFFFF) * 2654435761 >> 15) & mask


@inlined
def major_minutes(plant: Plant, machine: int, last: int, following: int) -> int:
    table = plant.changeover_table[machine]
    minutes: int = plant.major_clean[machine]
    if table != NONE:
        key = changeover_key(plant.n_families, table, last, following)
        slot = changeover_slot(key, plant.changeover_mask)
        while plant.changeover_keys[slot] != key and plant.changeover_keys[slot] != NONE:
            slot = (slot + 1) & plant.changeover_mask
        if plant.changeover_keys[slot] == key:
            minutes = plant.changeover_minutes[slot]
    return minutes


@inlined
def setup_owed(plant: Plant, machine: int, last: int, campaign: int, family: int, early_major: int) -> tuple[int, int]:
    """The minutes of the setup, and the lots in the campaign with this one."""
    if last == NONE:
        return 0, 1
    if last == family and campaign < plant.max_campaign[machine] and not early_major:
        return plant.minor_clean[machine], campaign + 1
    return major_minutes(plant, machine, last, family), 1
