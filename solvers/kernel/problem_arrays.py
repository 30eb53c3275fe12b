"""A problem as arrays. Operations, jobs and machines are numbered in the order of the problem.

Lists of varying length are stored end to end: operation `op` comes after
`before[before_from[op]:before_from[op + 1]]`, and likewise for every other `*_from` array.
"""

from collections.abc import Iterable
from typing import Any

from solvers.kernel.compiler.bundle import Bundle, Floats, Ints

NEVER = 1 << 50
NONE = -1
WORKERS_PER_WORD = 63
BREACH = 1000  # the infeasible minutes that one broken constraint counts as

Fields = dict[str, Any]  # some fields of ProblemArrays, by name


class ProblemArrays(Bundle):
    """A problem in the form that compiled code reads. `build.build_arrays` makes it, and nothing changes it."""

    n_ops: int
    n_jobs: int
    n_machines: int
    n_families: int
    has_holds: int  # or anything else for which `forward.retime` delays a step
    has_blocking: int
    has_absences: int  # of tools
    ranking: Ints  # the parts of the score, in the order in which they compare
    n_ranked: int
    has_further_kpis: int
    is_just_in_time: int  # whether flow time or earliness counts
    margin: int

    # For each job
    job_from: Ints  # its operations are consecutive
    promised: Ints  # NEVER if it has no date
    deadline: Ints
    priority: Ints
    job_began: Ints  # NEVER unless the history has begun it

    # For each operation. `family` goes on with each machine's last family, or NONE.
    job: Ints
    family: Ints
    release: Ints
    min_wait: Ints
    max_wait: Ints  # NEVER without a hold time
    ended_before: Ints  # the minutes by which a past lot was done before minute 0
    shortest: Ints  # minutes on its fastest machine
    earliest_end: Ints  # by its chain of steps alone
    work_ahead: Ints  # the longest chain of steps that it begins
    end_promised: Ints  # the dates of all jobs downstream, carried back
    end_deadline: Ints
    before_from: Ints
    before: Ints  # its *links*: first the steps whose lots it takes, then the sources of the lags that order it
    inputs_end: Ints  # where the first kind ends
    after_from: Ints
    after: Ints
    takers_end: Ints  # likewise
    after_link: Ints  # for each entry of `after`, that of `before`
    # For each link, from the earlier step's end to the later one's start. For a lag they are only estimates.
    link_wait: Ints  # `min_wait`, or the transport if that is longer
    link_hold: Ints  # NEVER if there is no limit
    tool_from: Ints
    tool: Ints
    option_from: Ints

    # For each option: one way to run one operation
    option_machine: Ints
    option_minutes: Ints
    option_crew: Ints

    # For each family
    goes_on_with: Ints  # NONE, unless it stands for a finished minor clean: then the family of that campaign

    # For each machine
    minor_clean: Ints
    major_clean: Ints
    max_campaign: Ints
    last_campaign: Ints
    run_crew: Ints  # no run on it needs fewer; see `option_crew`
    setup_crew: Ints
    changeover_table: Ints  # NONE if it has no changeovers
    window_from: Ints
    first_stretch: Ints
    last_stretch: Ints
    setup_role: Ints
    task_role: Ints
    crews_from: Ints  # the crews that may clean it
    crew_size: Ints
    crew_percent: Ints

    # For each role; see `rosters`. That of running a machine has the machine's number.
    resumable: Ints
    qualified: Ints  # `words` bit masks of its pool's workers

    # For each window in which a machine is open. A machine's last window closes at NEVER.
    opens: Ints
    closes: Ints
    closed_before: Ints  # minutes

    # Changeovers by `changeover_key`, NONE where none is listed: a full table if the mask is 0, else a hash table.
    changeover_mask: int
    changeover_keys: Ints
    changeover_minutes: Ints

    # A pool is a set of machines and workers that shares no worker with the rest. Its time is cut into stretches
    # in which the same workers are on shift. The least versatile workers have the lowest bits.
    words: int
    n_stretches: int
    stretch_begins: Ints
    on_shift: Ints
    gone_off: Ints  # workers whose shift ends as the stretch begins
    most_on_shift: int  # in one pool
    n_pools: int

    # Only where the crews are relaxed; see `crew_supply`
    crews_relaxed: int
    pool: Ints  # for each machine, or NONE
    supply_shift: int  # a step of the supply is 2 to this power worker minutes
    supply_from: Ints  # for each pool
    supplied_at: Ints  # for each step

    # For each tool
    n_copies: int
    copy_from: Ints
    copy_free_from: Ints
    absence_from: Ints
    # For each absence: a stretch in which the same number of a tool's copies is away
    goes_away: Ints
    comes_back: Ints  # NEVER if it is for good
    copies_away: Ints

    # Pins, buffers, materials, blocking and history. For each operation:
    needs_all_rules: Ints  # 0 if the quick branches of `forward.advance` can place it
    pinned_start: Ints  # NEVER without a pin
    buffer_from: Ints  # each buffer with a limit that its lot goes to is one *use*
    buffer: Ints
    material_from: Ints
    material: Ints
    quantity: Ints
    # For each use: the steps that take the lot out again
    taker_from: Ints
    taker: Ints
    # For each buffer
    bin_limit: Ints
    bin_from: Ints
    bin: Ints  # the use that lies in it when the plan opens, or NONE
    first_bin_cell: int
    # For each material
    n_materials: int
    first_material_cell: int
    receipt_from: Ints
    receipt_at: Ints
    received: Ints  # up to and with this receipt
    # For each machine
    no_buffer: Ints
    free_from: Ints
    set_up_for: Ints  # the operation that must come first, or NONE
    setup_machine: Ints  # itself, or a twin after the machines with windows of its own

    # Lags. For each operation, those that it may have to settle:
    n_lags: int
    lags_delay: int  # whether any has a maximum, or does not order its operations
    lag_from: Ints
    lag: Ints
    # For each lag
    lag_source: Ints
    lag_target: Ints
    counts_from_end: Ints
    counts_to_end: Ints
    lag_orders: Ints
    lag_min: Ints
    lag_max: Ints

    has_mates: int
    next_mate: Ints  # for each operation, the next in the ring of those that share a machine; itself if it is alone

    # Rooms
    n_rooms: int
    first_room_cell: int
    room: Ints  # for each machine, or NONE
    room_family: Ints  # for each room: the family that the past keeps there
    room_taken_until: Ints

    # The batches of the materials that expire
    n_batches: int
    batches_delay: int  # whether a run may have to wait for one batch, to spare another
    first_batch_cell: int
    batch_from: Ints  # for each material
    batch_at: Ints
    batch_expires: Ints
    batch_quantity: Ints

    # The limits of machines, which `review` and `closing` keep
    has_limits: int
    limits_delay: int  # whether any may ask for a delay
    is_limited: Ints  # for each operation: whether one of its machines has any
    is_marker: Ints
    n_closing: int
    closing: Ints  # the machines that may owe a closing clean or a task
    # Hold times of cleans, for each machine
    max_dirty_hold: Ints
    max_clean_hold: Ints
    reclean: Ints
    last_used: Ints
    cleaned_at: Ints  # NEVER unless it opens with a clean done
    opens_dirty: Ints  # whether it owes a closing clean if it runs nothing
    # Campaigns
    has_campaign_limits: int
    campaign_lots: Ints  # for each option
    campaign_minutes: Ints
    campaign_began: Ints  # for each machine
    # Banned changeovers
    n_bans: int
    ban_keys: Ints
    ban_minutes: int
    # Loads
    has_loads: int
    capacity: Floats  # for each machine
    size: Floats  # for each operation
    # Maintenance
    n_tasks: int
    first_task_cell: int
    task_from: Ints  # for each machine
    first_task_opens: Ints
    task_listed_as: Ints  # for each task: its place in its machine's record
    task_minutes: Ints
    task_crew: Ints
    task_earliest: Ints
    task_latest: Ints
    task_start_by: Ints  # it is late, or makes another late, if the machine comes free after this
    tasks_open_from: Ints  # the least `task_earliest` of it and of those behind it

    # The reference plan; see `move_price`
    has_reference: int
    reference_now: int
    move_price: int
    planned_machine: Ints  # for each operation; NONE for a new one
    planned_start: Ints
    worth: Floats  # for each part of the score, in minutes of lateness; whole hundredths


def numbered(names: Iterable[str]) -> dict[str, int]:
    """A number for each distinct name, in the order of their first appearance."""
    return {name: number for number, name in enumerate(dict.fromkeys(names))}


def or_never(times: Iterable[int | None]) -> list[int]:
    """The times, with NEVER for each one that is not set."""
    return [NEVER if time is None else time for time in times]
