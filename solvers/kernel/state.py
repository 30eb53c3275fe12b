"""A solution, and the state of the plant after the first `placed` operations of its list."""

import numpy as np

from solvers.kernel.compiler.bundle import Bundle, Floats, Ints, zeros
from solvers.kernel.compiler.jit import entry, inlined
from solvers.kernel.problem_arrays import NONE, ProblemArrays

# The parts of a score, in their usual order. Infeasible minutes lie beyond the last shift, or break a constraint.
INFEASIBLE, OVERRUN, MAX_TARDINESS, MAKESPAN, LATE_JOBS, TOTAL_TARDINESS, SETUP_TIME = range(7)
SCORE_SIZE = 7
# With a reference plan, two more rank second and third: 1 for any overrun, and lateness plus the price of moves.
ANY_OVERRUN, PRICED = 7, 8
# These count only in some problems.
MARGIN_SHORTFALL, WEIGHTED_TARDINESS, FLOW_TIME, EARLINESS = range(9, 13)
MOST_PARTS = 13
PART_OF = {
    "max_tardiness": MAX_TARDINESS,
    "makespan": MAKESPAN,
    "late_jobs": LATE_JOBS,
    "total_tardiness": TOTAL_TARDINESS,
    "setup_time": SETUP_TIME,
    "margin_shortfall": MARGIN_SHORTFALL,
    "weighted_tardiness": WEIGHTED_TARDINESS,
    "flow_time": FLOW_TIME,
    "earliness": EARLINESS,
}
MAXIMA = (MAX_TARDINESS, MAKESPAN)  # the KPIs that one job decides


ACTIVITY_SIZE = 5  # what it is, its crew, its start and end, and the end of its pieces


class Turnaround(Bundle):
    """Scratch space for trying the ways from one run of a machine to the next; see `activities` and `turnaround`."""

    # Where each try begins
    machine: int
    last: int
    free: int
    breach: int
    clean_due: int
    trail_size: int
    stretches_end: int

    # The setups to choose from
    minor_minutes: int  # NONE if it must be major
    major_minutes: int
    major_is_banned: int
    is_begun: int  # the history has the setup
    placed_as_major: int  # the kind with which the operation was placed before its review; NONE after the first try
    must_be_minor: int  # unless that breaks a campaign limit: the history has a minor clean

    # The last try: its tasks with their places, and its cleans
    n_chosen: int
    chosen: Ints
    place: Ints
    tasks_tried: int  # see `turnaround._tasks_chosen`; NONE if the try was not booked
    crew: int  # that cleans
    is_major: int
    setup_from: int
    reclean_from: int

    # What it has come to
    time: int
    window: int
    stretch: int
    infeasible: int
    cleaning: int  # minutes
    dirty_until: int
    clean_from: int
    tasks_late: int  # minutes
    late_task: int  # the first, or NONE
    late_task_from: int
    activities: Ints
    activities_end: int  # 0 if the last operation that was reviewed has stayed as it was placed


class ScheduleState(Bundle):
    """A solution, the times of its placed operations, and what they have booked."""

    # The solution
    order: Ints  # operations, each after those that it follows
    option: Ints  # for each operation
    flags: Ints  # see solvers.kernel.flags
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
    infeasible: Ints
    window: Ints  # cursors at its end
    stretch: Ints

    # For each operation that has been reviewed. In `overrun`, `infeasible`, `setup_minutes` and what is asked for,
    # entry `n_ops + machine` is for the closing of that machine.
    leader: Ints  # of its load
    loaded: Floats  # the sizes in its load, up to and with its own
    began: Ints  # its campaign
    overrun: Ints  # of its machine's hold times, and of the tasks in front of it
    open_flags: Ints  # those that could change how it is placed
    asks_for: Ints  # the operation to delay, or NONE; see `delays`
    asks_until: Ints
    asks_to_mend: Ints
    times_asked: Ints
    is_closed: int
    turnaround: Turnaround

    # Whatever placing overwrites lies in `cells`, and each old value goes on the trail, so rewinding is one loop.
    # From the front: each machine's last operation, when each tool copy is free, the use in each bin, what has been
    # taken of each material and of each pool's supply, the rooms' runs, what has been taken of each batch, the tasks
    # that are done, when each machine's other tasks open, then the stretches.
    cells: Ints
    trail: Ints
    trail_size: int
    trail_at: Ints  # its size before each position
    stretches_at: Ints

    # A stretch is an index into `cells`: its beginning, its successor, then its free and its gone-off workers.
    # One that has been merged away holds the complement of the one it joined in place of its beginning.
    first_stretch_cell: int
    stretches_end: int

    # The unbroken pieces of the last crewed setup and run, as (from, to).
    pieces: Ints
    setup_start: int
    setup_crew: int
    setup_pieces_end: int
    pieces_end: int

    stops_for_delays: int  # 1 while `advance` is to stop behind an operation that may need another delayed

    # For each operation, while hold times are being settled
    delays_tried: Ints
    least_overrun: Ints
    best_delay: Ints


def new_state(arrays: ProblemArrays) -> ScheduleState:
    """The state in which nothing is placed, with room for every booking that a list can make."""
    n = arrays.n_ops
    machines = arrays.n_machines
    words = arrays.words
    first = arrays.first_task_cell + arrays.n_tasks + machines
    width = 2 + 2 * words
    most_activities = 3 + arrays.n_tasks  # in one turnaround
    pieces = len(arrays.opens) + arrays.n_stretches + most_activities
    activities = 2 * n + arrays.has_limits * (n + machines + arrays.n_tasks)
    # An activity cuts stretches at both ends, a closing at two more places, and a worker who goes off at one.
    departures = int(np.bitwise_count(arrays.gone_off).sum())
    stretches = 0
    if arrays.n_stretches:
        stretches = arrays.n_stretches + 2 * activities + 2 * len(arrays.opens) + departures
    cells = zeros(first + width * stretches)
    cells[:machines] = n + np.arange(machines)
    cells[machines : arrays.first_material_cell] = np.concatenate([arrays.copy_free_from, arrays.bin])
    cells[first - machines : first] = arrays.first_task_opens
    table = cells[first : first + width * arrays.n_stretches].reshape(-1, width)
    table[:, 0] = arrays.stretch_begins
    table[:, 1] = first + width * np.arange(1, arrays.n_stretches + 1)
    table[:, 2 : 2 + words] = arrays.on_shift.reshape(-1, words)
    table[:, 2 + words :] = arrays.gone_off.reshape(-1, words)

    per_op = ("option", "flags", "not_before", "delays_tried", "least_overrun", "best_delay", "position")
    placed = ("previous", "ready", "setup_end", "setup_minutes", "start")
    asked = ("asks_until", "asks_to_mend", "times_asked")
    # Each booking takes at least one worker from a stretch. Pages that are never reached take no memory.
    bookings = n + len(arrays.tool) + len(arrays.buffer) + len(arrays.material) + stretches * (5 + arrays.most_on_shift)
    bookings += 2 * n * (arrays.n_rooms > 0) + arrays.n_batches + 2 * arrays.n_tasks
    return ScheduleState(
        **{name: zeros(n) for name in per_op},
        **{name: zeros(n + machines) for name in (*placed, "infeasible", "overrun", *asked)},
        order=np.arange(n),
        score=zeros(MOST_PARTS),
        campaign=np.concatenate([zeros(n), arrays.last_campaign]),
        window=np.concatenate([zeros(n), arrays.window_from[:machines]]),
        end=np.concatenate([zeros(n), arrays.free_from]),
        stretch=np.concatenate([zeros(n), first + width * arrays.first_stretch]),
        cells=cells,
        trail=np.empty(2 * bookings, np.int64),
        trail_at=zeros(n + 1),
        stretches_at=zeros(n + 1),
        first_stretch_cell=first,
        stretches_end=first + width * arrays.n_stretches,
        pieces=zeros(2 * pieces),
        leader=np.arange(n + machines),
        loaded=np.zeros(n),
        open_flags=zeros(n),
        began=np.concatenate([zeros(n), arrays.campaign_began]),
        asks_for=np.full(n + machines, NONE),
        turnaround=Turnaround(
            **{name: zeros(arrays.n_tasks) for name in ("chosen", "place")},
            activities=zeros(ACTIVITY_SIZE * most_activities),
        ),
    )


@inlined
def overwrite(state: ScheduleState, cell: int, value: int) -> None:
    """Set a cell, and note its old value for `rewind`."""
    size = state.trail_size
    state.trail[size] = cell
    state.trail[size + 1] = state.cells[cell]
    state.trail_size = size + 2
    state.cells[cell] = value


@inlined
def undo(state: ScheduleState, kept: int) -> None:
    """Give the cells the values that they had when the trail was of this size."""
    size = state.trail_size
    while size > kept:
        size -= 2
        state.cells[state.trail[size]] = state.trail[size + 1]
    state.trail_size = kept


@inlined
def last_on(state: ScheduleState, machine: int) -> int:
    """The last operation placed on the machine, or `n_ops + machine` if there is none."""
    last: int = state.cells[machine]
    return last


@entry
def rewind(state: ScheduleState, position: int) -> None:
    """Take back the operations from `position` on. The list may have changed since they were placed."""
    if position >= state.placed:
        return
    undo(state, state.trail_at[position])
    state.stretches_end = state.stretches_at[position]
    state.placed = position
    state.is_closed = 0


@entry
def reopen(state: ScheduleState) -> None:
    """Take back the closing of the machines."""
    if state.is_closed:
        undo(state, state.trail_at[state.placed])
        state.stretches_end = state.stretches_at[state.placed]
        state.is_closed = 0


@inlined
def is_placed(state: ScheduleState, other: int, op: int) -> bool:
    """Whether `other` is in the list in front of `op`. The position of one that is not placed may be stale."""
    position = state.position[other]
    return bool(position < state.position[op] and state.order[position] == other)
