"""A solution, and the state of the plant after the first `placed` operations of its list."""

import numpy as np

from solvers.kernel.bundle import Bundle, Ints, zeros
from solvers.kernel.jit import entry, inlined
from solvers.kernel.plant import Plant

# The parts of a score, in their usual order. Stranded minutes lie beyond the last shift, or break a house rule.
STRANDED, OVERRUN, MAX_TARDINESS, MAKESPAN, LATE_JOBS, TOTAL_TARDINESS, SETUP_TIME = range(7)
SCORE_SIZE = 7


class Timing(Bundle):
    # The solution
    order: Ints  # operations, each after those that it follows
    option: Ints  # for each operation
    early_major: Ints  # 1 for a major clean where a minor one would do
    not_before: Ints  # a delay that keeps a hold time

    placed: int
    work: int  # operations timed so far: the unit of effort that is the same on every computer
    score: Ints

    # For each placed operation. Entry `n_ops + machine` stands for that machine before the plan starts.
    position: Ints
    previous: Ints  # on its machine
    ready: Ints  # when its material is there
    setup_end: Ints
    setup_minutes: Ints
    campaign: Ints
    start: Ints
    end: Ints
    stranded: Ints
    window: Ints  # cursors at its end
    stretch: Ints

    # Whatever placing overwrites lies in `cells`, and each old value goes on the trail, so rewinding is one loop.
    # From the front: each machine's last operation, when each tool copy is free, the use in each bin, what has been
    # taken of each material, then the stretches.
    cells: Ints
    trail: Ints
    trail_size: int
    trail_at: Ints  # its size before each position
    stretches_at: Ints

    # A stretch is an index into `cells`: its beginning, its successor, then its free and its gone-off workers.
    # One that has been merged away holds the complement of its heir in place of its beginning.
    stretches_end: int

    # The unbroken pieces of the last crewed setup and run, as (from, to).
    pieces: Ints
    setup_from: int  # when the machine came free for the last operation with a house rule
    setup_pieces_end: int
    pieces_end: int

    # For each operation, while hold times are being settled
    delays_tried: Ints
    least_overrun: Ints
    best_delay: Ints


def new_timing(plant: Plant) -> Timing:
    n, machines, words = plant.n_ops, plant.n_machines, plant.words
    first, width = plant.first_material_cell + plant.n_materials, 2 + 2 * words
    pieces = len(plant.opens) + plant.n_stretches
    # A setup or a run cuts stretches at both ends, a closing at two more places, and a worker who goes off at one.
    departures = int(np.bitwise_count(plant.gone_off).sum())
    stretches = plant.n_stretches + 4 * n + 2 * len(plant.opens) + departures if plant.n_stretches else 0
    cells = zeros(first + width * stretches)
    cells[:machines] = n + np.arange(machines)
    cells[machines : plant.first_material_cell] = np.concatenate([plant.copy_free_from, plant.bin])
    table = cells[first : first + width * plant.n_stretches].reshape(-1, width)
    table[:, 0] = plant.stretch_begins
    table[:, 1] = first + width * np.arange(1, plant.n_stretches + 1)
    table[:, 2 : 2 + words] = plant.on_shift.reshape(-1, words)
    table[:, 2 + words :] = plant.gone_off.reshape(-1, words)

    per_op = ("option", "early_major", "not_before", "delays_tried", "least_overrun", "best_delay", "position")
    placed = ("previous", "ready", "setup_end", "setup_minutes", "start")
    # Each booking takes at least one worker from a stretch. Pages that are never reached take no memory.
    bookings = n + len(plant.tool) + len(plant.buffer) + len(plant.material) + stretches * (5 + plant.most_on_shift)
    return Timing(
        **{name: zeros(n) for name in per_op},
        **{name: zeros(n + machines) for name in (*placed, "stranded")},
        order=np.arange(n),
        score=zeros(SCORE_SIZE),
        campaign=np.concatenate([zeros(n), plant.last_campaign]),
        window=np.concatenate([zeros(n), plant.window_from[:machines]]),
        end=np.concatenate([zeros(n), plant.free_from]),
        stretch=np.concatenate([zeros(n), first + width * plant.first_stretch]),
        cells=cells,
        trail=np.empty(2 * bookings, np.int64),
        trail_at=zeros(n + 1),
        stretches_at=zeros(n + 1),
        stretches_end=first + width * plant.n_stretches,
        pieces=zeros(2 * (pieces + 2)),
    )


@inlined
def overwrite(timing: Timing, cell: int, value: int) -> None:
    size = timing.trail_size
    timing.trail[size] = cell
    timing.trail[size + 1] = timing.cells[cell]
    timing.trail_size = size + 2
    timing.cells[cell] = value


@inlined
def last_on(timing: Timing, machine: int) -> int:
    last: int = timing.cells[machine]
    return last


@entry
def rewind(timing: Timing, position: int) -> None:
    """Take back the operations from `position` on. The list may have changed since they were placed."""
    if position >= timing.placed:
        return
    size, kept = timing.trail_size, timing.trail_at[position]
    while size > kept:
        size -= 2
        timing.cells[timing.trail[size]] = timing.trail[size + 1]
    timing.trail_size = kept
    timing.stretches_end = timing.stretches_at[position]
    timing.placed = position
