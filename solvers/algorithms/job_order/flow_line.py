"""A line of machines that every job passes in the same order, timed a job at a time.

A *row* holds one number for each machine. The head row of a position says when the jobs before it have left each
machine. Its tail row is the longest path from each start of its job on, less the target. With both, a job is priced
at any position in one row's time (Taillard 1990). Rows know setups, waits, hold times and blocking.
"""

from solvers.kernel.compiler.bundle import Bundle, Floats, Ints
from solvers.kernel.compiler.jit import inlined, kernel
from solvers.search.open_time import FAR


class Line(Bundle):
    """The jobs' data by `job * machines + machine`, in open time. Job `n_jobs` stands for the line's two ends."""

    machines: int
    is_tied: int  # by hold times or blocking
    minutes: Ints
    release: Ints
    wait: Ints
    max_wait: Ints
    no_buffer: Ints
    target: Ints  # by job

    # Jobs with the same families share a kind. The setups between two kinds are one row.
    kind: Ints
    n_kinds: int
    examples: Ints  # a job of each kind but the last, which is that of the line's ends
    setups: Ints

    # Rows by position, for the kept order and then for the one under trial
    heads: Ints
    tails: Ints
    cost_before: Floats  # or the excess of the jobs before a position
    excess_after: Ints  # from the releases of the jobs from a position on
    late_after: Ints  # how many jobs from a position on are late
    start: Ints  # the row of the last job that was timed
    all_starts: Ints


@inlined
def setup_row(line: Line, earlier: int, later: int) -> int:
    """Where the setups between two jobs begin in `setups`."""
    row: int = (line.kind[earlier] * line.n_kinds + line.kind[later]) * line.machines
    return row


@kernel
def _tie_heads(line: Line, first: int, into: int) -> None:
    for machine in range(line.machines - 2, -1, -1):
        next_start = line.start[machine + 1]
        end = max(line.heads[into + machine], next_start - line.max_wait[first + machine + 1])
        line.start[machine] = end - line.minutes[first + machine]
        line.heads[into + machine] = next_start if line.no_buffer[machine] else end


@inlined
def time_head(line: Line, earlier: int, job: int, source: int, into: int) -> int:
    """Time a job behind the head row `source`, and return its end."""
    first = job * line.machines
    setups = setup_row(line, earlier, job)
    end = 0
    for machine in range(line.machines):
        free = max(line.heads[source + machine] + line.setups[setups + machine], line.release[first + machine])
        start = max(free, end + line.wait[first + machine])
        end = start + line.minutes[first + machine]
        line.start[machine] = start
        line.heads[into + machine] = end
    if line.is_tied:
        _tie_heads(line, first, into)
    return end


@kernel
def time_tail(line: Line, job: int, later: int, source: int, into: int) -> int:
    """Time a job before the tail row `source`. Return the excess that its releases alone cause."""
    first = job * line.machines
    setups = setup_row(line, job, later)
    rest = -line.target[job]
    for machine in range(line.machines - 1, -1, -1):
        tail = max(rest, line.tails[source + machine] + line.setups[setups + machine]) + line.minutes[first + machine]
        if machine > 0 and line.no_buffer[machine - 1]:
            tail = max(tail, line.tails[source + machine - 1] + line.setups[setups + machine - 1])
        line.tails[into + machine] = tail
        rest = tail + line.wait[first + machine]
    excess = -2 * FAR
    held = -2 * FAR
    for machine in range(line.machines):
        tail = max(line.tails[into + machine], held - line.max_wait[first + machine])
        line.tails[into + machine] = tail
        held = tail - line.minutes[first + machine]
        excess = max(excess, line.release[first + machine] + tail)
    return excess


@inlined
def joined(line: Line, earlier: int, later: int, head: int, tail: int) -> int:
    """The longest path across from a head row to a tail row."""
    setups = setup_row(line, earlier, later)
    longest = -2 * FAR
    for machine in range(line.machines):
        longest = max(longest, line.heads[head + machine] + line.setups[setups + machine] + line.tails[tail + machine])
    return longest
