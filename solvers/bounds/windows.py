"""Can every operation fit between its earliest start and its latest end, and every group do its work in time?"""

from solvers.bounds.demand import Demand
from solvers.kernel.compiler.bundle import Bundle, Ints
from solvers.kernel.compiler.jit import entry, kernel
from solvers.kernel.constraints.calendars import fit_windows, last_start, window_before
from solvers.kernel.problem_arrays import NEVER, ProblemArrays

# A group is tested from about this many of its operations' earliest starts.
STARTS_TRIED = 48
# Later than any plan, and small enough to add up over the members of a group
FAR_FUTURE = NEVER >> 14


class Spans(Bundle):
    """The time window of each operation."""

    order: Ints  # of precedence
    earliest_start: Ints
    earliest_end: Ints
    latest_end: Ints
    tail: Ints  # the least minutes from its end to the end of its own job
    first_setup: Ints  # for each option, the least minutes of setups since the plan opened


class Load(Bundle):
    """The work and the capacity of a Group, for compiled code."""

    n_calendars: int
    calendars: Ints
    n_ops: int
    ops: Ints  # by latest end
    demand: Demand
    starts: Ints  # sorted
    machines_in: Ints  # for each bank
    opening_saving: int
    capacity: Ints  # for each operation, up to its latest end

    # Scratch
    lots: Ints  # for each series, in its last campaign
    setups: Ints  # for each bank, in all
    longest_setup: Ints  # for each bank


@kernel
def _after_first_setup(arrays: ProblemArrays, machine: int, minutes: int) -> int:
    """When the machine has had so many working minutes."""
    window = arrays.window_from[machine]
    while arrays.closes[window] - arrays.closed_before[window] < minutes:
        window += 1
    end: int = arrays.closed_before[window] + minutes
    return end


@kernel
def _earliest_by_lags(arrays: ProblemArrays, spans: Spans, op: int, is_end: int) -> int:
    """The earliest start, or end, that the lags which order the operation allow."""
    time = 0
    for slot in range(arrays.lag_from[op], arrays.lag_from[op + 1]):
        lag = arrays.lag[slot]
        if arrays.lag_orders[lag] and arrays.counts_to_end[lag] == is_end:
            source = arrays.lag_source[lag]
            since = spans.earliest_end[source] if arrays.counts_from_end[lag] else spans.earliest_start[source]
            time = max(time, since + arrays.lag_min[lag])
    return time


@entry
def find_earliest(arrays: ProblemArrays, spans: Spans) -> None:
    """Fill in each operation's earliest start and end, as if it were the first on its machine."""
    for position in range(arrays.n_ops):
        op = spans.order[position]
        ready = arrays.release[op]
        for link in range(arrays.before_from[op], arrays.inputs_end[op]):
            ready = max(ready, spans.earliest_end[arrays.before[link]] + arrays.link_wait[link])
        ready = max(ready, _earliest_by_lags(arrays, spans, op, 0))
        spans.earliest_start[op] = NEVER
        spans.earliest_end[op] = NEVER
        for option in range(arrays.option_from[op], arrays.option_from[op + 1]):
            machine = arrays.option_machine[option]
            minutes = arrays.option_minutes[option]
            start = ready
            if spans.first_setup[option]:
                start = max(ready, _after_first_setup(arrays, machine, spans.first_setup[option]))
            end = start
            if minutes:
                start, end, _ = fit_windows(arrays, machine, window_before(arrays, machine, start), start, minutes)
            spans.earliest_start[op] = min(spans.earliest_start[op], start)
            spans.earliest_end[op] = min(spans.earliest_end[op], end)
        spans.earliest_end[op] = max(spans.earliest_end[op], _earliest_by_lags(arrays, spans, op, 1))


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
            start = max(start, last_start(arrays, arrays.option_machine[option], end, arrays.option_minutes[option]))
        for link in range(arrays.before_from[op], arrays.inputs_end[op]):
            earlier = arrays.before[link]
            spans.latest_end[earlier] = min(spans.latest_end[earlier], start - arrays.link_wait[link])
        for slot in range(arrays.lag_from[op], arrays.lag_from[op + 1]):
            lag = arrays.lag[slot]
            if arrays.lag_orders[lag] and arrays.counts_from_end[lag]:  # a pause may follow a start
                latest = (end if arrays.counts_to_end[lag] else start) - arrays.lag_min[lag]
                spans.latest_end[arrays.lag_source[lag]] = min(spans.latest_end[arrays.lag_source[lag]], latest)
    return True


@kernel
def open_minutes(arrays: ProblemArrays, calendar: int, until: int) -> int:
    """The open minutes of a calendar from minute 0 up to a time."""
    window = window_before(arrays, calendar, until)
    minutes: int = max(0, min(until, arrays.closes[window]) - arrays.closed_before[window])
    return minutes


@kernel
def _capacity(arrays: ProblemArrays, load: Load, until: int) -> int:
    total = 0
    for slot in range(load.n_calendars):
        total += open_minutes(arrays, load.calendars[slot], until)
    return total


@kernel
def _fits_from(arrays: ProblemArrays, spans: Spans, load: Load, start: int) -> bool:
    """The work that lies wholly between `start` and each latest end must fit there, even if it could be split up.

    Each machine's first setup may come before `start`. With no working time before it, only what the machines begin
    the plan with is saved.
    """
    demand = load.demand
    for slot in range(load.n_ops):
        op = load.ops[slot]
        load.lots[demand.series[op]] = 0
        load.setups[demand.bank[op]] = 0
        load.longest_setup[demand.bank[op]] = 0
    before = _capacity(arrays, load, start)
    runs = 0
    all_setups = 0
    later_setups = 0
    for slot in range(load.n_ops):
        op = load.ops[slot]
        if spans.earliest_start[op] < start or spans.latest_end[op] >= NEVER:
            continue
        setup = _count_lot(load, op)
        runs += demand.run[op]
        all_setups += setup
        bank = demand.bank[op]
        later_setups -= _later_setups(load, bank)
        load.setups[bank] += setup
        load.longest_setup[bank] = max(load.longest_setup[bank], demand.setup[op] + demand.change[op])
        later_setups += _later_setups(load, bank)
        setups = later_setups if before else max(later_setups, all_setups - load.opening_saving)
        if before + runs + setups > load.capacity[slot]:
            return False
    return True


@kernel
def _count_lot(load: Load, op: int) -> int:
    """Add an operation to the campaigns of its series, and return the setup minutes that this adds."""
    demand = load.demand
    series = demand.series[op]
    setup: int = demand.setup[op]
    if load.lots[series] == 0:
        setup += demand.change[op]
    elif load.lots[series] == demand.campaign[op]:
        setup += demand.major[op]
        load.lots[series] = 0
    load.lots[series] += 1
    return setup


@kernel
def _later_setups(load: Load, bank: int) -> int:
    """The setup minutes of a bank, without the first setup of each machine."""
    minutes: int = max(0, load.setups[bank] - load.machines_in[bank] * load.longest_setup[bank])
    return minutes


@entry
def load_fits(arrays: ProblemArrays, spans: Spans, load: Load) -> bool:
    """Whether the group has the capacity for its work in every interval tried."""
    for slot in range(load.n_ops):
        end = spans.latest_end[load.ops[slot]]
        if slot and end == spans.latest_end[load.ops[slot - 1]]:
            load.capacity[slot] = load.capacity[slot - 1]
        else:
            load.capacity[slot] = _capacity(arrays, load, min(end, FAR_FUTURE))
    if not _fits_from(arrays, spans, load, 0):
        return False
    tried = 0
    for slot in range(0, load.n_ops, 1 + load.n_ops // STARTS_TRIED):
        if load.starts[slot] > tried:
            tried = load.starts[slot]
            if not _fits_from(arrays, spans, load, tried):
                return False
    return True
