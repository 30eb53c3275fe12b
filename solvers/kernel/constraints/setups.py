"""Setups: the clean or changeover that a machine owes between two lots, and the campaign limit."""

from typing import Any

import numpy as np

from solvers.kernel.compiler.jit import inlined
from solvers.kernel.constraints.bans import ban_fields, is_banned
from solvers.kernel.flags import EARLY_MAJOR
from solvers.kernel.problem_arrays import NONE, Fields, ProblemArrays, numbered, or_never
from solvers.model.problem import InitialState, Machine, Problem

SMALL_TABLE = 1 << 18  # cells; larger tables of changeovers are hashed if most of their cells are empty


def setup_fields(problem: Problem) -> Fields:
    """The arrays of the families, cleans, campaigns and changeovers."""
    machines = problem.machines
    names = _family_names(problem)
    families = family_numbers(problem)
    twin_of = {machine.id: len(machines) + n for n, machine in enumerate(setup_twins(problem))}
    campaigns = (problem.opening or InitialState()).open_campaigns
    return {
        "n_families": len(families),
        "goes_on_with": [families.get(campaigns[name], NONE) if name in campaigns else NONE for name in families],
        "family": [NONE if name is None else families[name] for name in names],
        "minor_clean": [machine.minor_clean for machine in machines],
        "major_clean": [machine.major_clean for machine in machines],
        "last_campaign": [machine.last_campaign for machine in machines],
        "max_campaign": or_never(machine.max_campaign for machine in machines),
        "setup_machine": [twin_of.get(machine.id, n) for n, machine in enumerate(machines)],
        **_changeovers(problem, families),
        **ban_fields(problem, families),
    }


def _family_names(problem: Problem) -> list[str | None]:
    """The family of each operation, then the last one of each machine."""
    return [*(job.family_of(op) for job, op in problem.operations()), *(m.last_family for m in problem.machines)]


def family_numbers(problem: Problem) -> dict[str, int]:
    """The number of each family in the kernel."""
    return numbered(name for name in _family_names(problem) if name is not None)


def setup_twins(problem: Problem) -> list[Machine]:
    """The machines whose setups must stay within one shift. These are timed on a twin whose windows are the shifts."""
    return [machine for machine in problem.machines if machine.setup_in_one_shift]


def _changeovers(problem: Problem, families: dict[str, int]) -> Fields:
    tables: dict[tuple[tuple[int, int, int], ...], int] = {}  # machines of one kind tend to share a table
    table_of = []
    for machine in problem.machines:
        rows = tuple(
            (families[last], families[following], minutes)
            for last, row in machine.changeovers.items()
            for following, minutes in row.items()
            if last in families and following in families
        )
        table_of.append(tables.setdefault(rows, len(tables)) if rows else NONE)
    cells = len(tables) * len(families) ** 2
    entries = (
        (_plain(changeover_key)(len(families), table, last, following), minutes)
        for rows, table in tables.items()
        for last, following, minutes in rows
    )
    listed = dict(entries)
    layout = _full_table(listed, cells) if cells <= max(SMALL_TABLE, 8 * len(listed)) else _hash_table(listed)
    return {"changeover_table": table_of, **layout}


def _full_table(listed: dict[int, int], cells: int) -> Fields:
    minutes = np.full(cells, NONE)
    minutes[list(listed)] = list(listed.values())
    return {"changeover_mask": 0, "changeover_keys": [], "changeover_minutes": minutes}


def _hash_table(listed: dict[int, int]) -> Fields:
    mask = (4 << len(listed).bit_length()) - 1
    keys = np.full(mask + 1, NONE)
    values = np.full(mask + 1, NONE)
    for key, minutes in listed.items():
        slot = _plain(changeover_slot)(key, mask)
        while keys[slot] != NONE:
            slot = (slot + 1) & mask
        keys[slot] = key
        values[slot] = minutes
    return {"changeover_mask": mask, "changeover_keys": keys, "changeover_minutes": values}


def _plain(compiled: Any) -> Any:
    return getattr(compiled, "py_func", compiled)


@inlined
def changeover_key(n_families: int, table: int, last: int, following: int) -> int:
    """The key of one changeover in the hash table of all machines' changeovers."""
    return (table * n_families + last) * n_families + following


@inlined
def changeover_slot(key: int, mask: int) -> int:
    """The slot at which the search for a key begins, by multiplicative hashing."""
    return ((key & 0x7FFFFFFF) * 2654435761 >> 15) & mask


@inlined
def major_minutes(arrays: ProblemArrays, machine: int, last: int, following: int) -> int:
    """The minutes of a major setup between two families: the changeover if one is listed, else the major clean."""
    table = arrays.changeover_table[machine]
    minutes: int = arrays.major_clean[machine]
    if table != NONE:
        slot = key = changeover_key(arrays.n_families, table, last, following)
        if arrays.changeover_mask:
            slot = changeover_slot(key, arrays.changeover_mask)
            while arrays.changeover_keys[slot] != key and arrays.changeover_keys[slot] != NONE:
                slot = (slot + 1) & arrays.changeover_mask
        if arrays.changeover_minutes[slot] != NONE:
            minutes = arrays.changeover_minutes[slot]
    return minutes


@inlined
def setup_owed(
    arrays: ProblemArrays, machine: int, last: int, campaign: int, family: int, flags: int
) -> tuple[int, int]:
    """The minutes of the setup, and the lots in the campaign with this one."""
    if last == NONE:
        return 0, 1
    if last == family and campaign < arrays.max_campaign[machine] and not flags & EARLY_MAJOR:
        return arrays.minor_clean[machine], campaign + 1
    if arrays.goes_on_with[last] == family:
        return 0, campaign + 1
    return major_minutes(arrays, machine, last, family), 1


@inlined
def setup_or_penalty(arrays: ProblemArrays, machine: int, last: int, campaign: int, family: int) -> tuple[int, int]:
    """For a relaxation: `setup_owed`, with a banned changeover made so long that a search avoids it."""
    minutes, campaign = setup_owed(arrays, machine, last, campaign, family, 0)
    if arrays.n_bans and last != family and is_banned(arrays, machine, last, family):
        minutes += arrays.ban_minutes
    return minutes, campaign


@inlined
def setup_between(arrays: ProblemArrays, machine: int, earlier: int, later: int) -> int:
    """For a relaxation: the setup between two operations, if the campaign limit is not reached."""
    minutes, _ = setup_or_penalty(arrays, machine, arrays.family[earlier], 0, arrays.family[later])
    return minutes
