"""Can every operation fit between its earliest start and its latest end?"""

from solvers.kernel.compiler.bundle import Bundle, Ints
from solvers.kernel.compiler.jit import entry, kernel
from solvers.kernel.constraints.calendars import fit_windows, latest_start, window_before
from solvers.kernel.problem_arrays import NEVER, ProblemArrays

# A group is tested from about this many of its operations' earliest starts.
STARTS_TRIED = 48


class Spans(Bundle):
    """The time window of each operation."""

    order: Ints  # of precedence
    earliest_start: Ints
    earliest_end: Ints
    latest_end: Ints


class Load(Bundle):
    """The work and the capacity of a Group, for compiled code."""

    n_calendars: int
    calendars: Ints
    n_ops: int
    ops: Ints  # by latest end
    minutes: Ints
    starts: Ints  # sorted
    minor: int
    major: int
    campaign: int
    capacity: Ints  # for each operation, up to its latest end
    lots: Ints  # scratch, for each family


@entry
def find_earliest(arrays: ProblemArrays, spans: Spans) -> None:
    """Fill in each operation's earliest start and end, as if it never waited for a machine."""
    for position in range(arrays.n_ops):
        op = spans.order[position]
        ready = arrays.release[op]
        for link in range(arrays.before_from[op], arrays.before_from[op + 1]):
            ready = max(ready, spans.earliest_end[arrays.before[link]] + arrays.link_wait[link])
        spans.earliest_start[op] = ready
        spans.earliest_end[op] = NEVER
        for option in range(arrays.option_from[op], arrays.option_from[op + 1]):
            machine = arrays.option_machine[option]
            minutes = arrays.option_minutes[option]
            end = ready
            if minutes:
                _, end, _ = fit_windows(arrays, machine, window_before(arrays, machine, ready), ready, minutes)
            spans.earliest_end[op] = min(spans.earliest_end[op], end)


@entry
def chains_fit(arrays: ProblemArrays, spans: Spans) -> bool:
    """Whether every chain of operations fits its windows. Carries `latest_end` back, which tightens it."""
    for position in range(arrays.n_ops - 1, -1, -1):
        op = spans.order[position]
        end = spans.latest_end[op]
        start = -NEVER
        if end < spans.earliest_end[op]:
            return False
        if end >= NEVER:
            continue
        for option in range(arrays.option_from[op], arrays.option_from[op + 1]):
            minutes = arrays.option_minutes[option]
            start = max(start, latest_start(arrays, arrays.option_machine[option], end, minutes) if minutes else end)
        for link in range(arrays.before_from[op], arrays.before_from[op + 1]):
            earlier = arrays.before[link]
            spans.latest_end[earlier] = min(spans.latest_end[earlier], start - arrays.link_wait[link])
    return True


@kernel
def _open_minutes(arrays: ProblemArrays, load: Load, until: int) -> int:
    total = 0
    for slot in range(load.n_calendars):
        window = window_before(arrays, load.calendars[slot], until)
        total += max(0, min(until, arrays.closes[window]) - arrays.closed_before[window])
    return total


@kernel
def _fits_from(arrays: ProblemArrays, spans: Spans, load: Load, start: int) -> bool:
    """The work that lies wholly between `start` and each latest end must fit there, even if it could be split up.

    Each machine's first setup may come before `start`, and each may carry one campaign over.
    """
    for slot in range(load.n_ops):
        load.lots[arrays.family[load.ops[slot]]] = 0
    needed = _open_minutes(arrays, load, start)
    setups = campaigns = -load.n_calendars
    for slot in range(load.n_ops):
        op = load.ops[slot]
        if spans.earliest_start[op] < start or spans.latest_end[op] >= NEVER:
            continue
        needed += load.minutes[slot]
        setups += 1
        lots = load.lots[arrays.family[op]]
        campaigns += 1 if lots == 0 else 0
        load.lots[arrays.family[op]] = 0 if lots + 1 == load.campaign else lots + 1
        if needed + max(0, setups) * load.minor + max(0, campaigns) * (load.major - load.minor) > load.capacity[slot]:
            return False
    return True


@entry
def load_fits(arrays: ProblemArrays, spans: Spans, load: Load) -> bool:
    """Whether the group has the capacity for its work in every interval tried."""
    for slot in range(load.n_ops):
        load.capacity[slot] = _open_minutes(arrays, load, min(spans.latest_end[load.ops[slot]], NEVER >> 14))
    for slot in range(0, load.n_ops, 1 + load.n_ops // STARTS_TRIED):
        is_new = slot == 0 or load.starts[slot] != load.starts[slot - 1 - load.n_ops // STARTS_TRIED]
        if is_new and not _fits_from(arrays, spans, load, load.starts[slot]):
            return False
    return True
