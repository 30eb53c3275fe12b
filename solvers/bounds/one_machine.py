"""Can the operations that have only one machine be put in any sequence on it that keeps their windows?

Dates that alternate between families force more changeovers than one for each family, which no count of minutes sees.
This is a depth-first search of the sequences that remembers the sets of operations that it has tried. All times are
the machine's working minutes since minute 0, so closed times drop out, and every run may pause.
"""

import numpy as np

from solvers.bounds.changeovers import LeastSetups
from solvers.bounds.windows import Spans, open_minutes
from solvers.kernel.compiler.bundle import Bundle, Ints, zeros
from solvers.kernel.compiler.jit import count_bits, entry, kernel
from solvers.kernel.constraints.setups import major_minutes
from solvers.kernel.problem_arrays import NEVER, NONE, ProblemArrays

# A set of operations is the bits of one word. Of more operations, those that must end first are taken.
MOST_OPS = 48
TABLE_SIZE = 1 << 15
# The steps of all searches for one bound. A search gets a share of those that are left, and passes if they run out.
ALL_STEPS = 600_000
SHARE_OF_STEPS = 16
LEAST_STEPS = 2 * MOST_OPS


class SequenceSearch(Bundle):
    """One machine's operations, and the state of the search through their sequences."""

    machine: int
    n_ops: int
    shortest_other: int  # the minutes of the shortest other run that could come between two of them
    steps_left: int
    number: int  # of the search, which tells its entries in the table from older ones

    # For each operation, by latest end
    ops: Ints
    minutes: Ints
    least_setup: Ints
    least_major: Ints
    least_change: Ints
    family: Ints
    family_ops: Ints  # the set of those with its family
    release: Ints
    deadline: Ints

    # For each length of the sequence
    placed: Ints  # a set
    time: Ints
    last_family: Ints
    room: Ints  # the lots that the campaign can still take
    choice: Ints  # the next to try: twice the operation, and 1 more for a major setup that is not owed

    # A hash table of the sequences that led nowhere
    seen_placed: Ints
    seen_state: Ints
    seen_time: Ints


class MachineSequences:
    """The test of each machine that has setups.

    Attributes:
        machines: The machines to test.
    """

    def __init__(self, arrays: ProblemArrays, spans: Spans, setups: LeastSetups, counts_setups: Ints) -> None:
        self._arrays = arrays
        self._spans = spans
        self._setups = setups
        choices = np.diff(arrays.option_from)
        self._op = np.repeat(np.arange(arrays.n_ops), choices)
        is_fixed = (choices[self._op] == 1) & (arrays.option_minutes > 0)
        self._shortest_other = np.full(arrays.n_machines, NEVER)
        np.minimum.at(self._shortest_other, arrays.option_machine[~is_fixed], arrays.option_minutes[~is_fixed])
        fixed = np.flatnonzero(is_fixed)
        fixed = fixed[np.argsort(arrays.option_machine[fixed], kind="stable")]
        cuts = np.searchsorted(arrays.option_machine[fixed], np.arange(1, arrays.n_machines))
        self._options = np.split(fixed, cuts)
        self.machines = [
            machine
            for machine, options in enumerate(self._options)
            if counts_setups[machine] and self._has_setups(machine, options)
        ]
        sizes = dict.fromkeys(("seen_placed", "seen_state", "seen_time"), TABLE_SIZE)
        names = (name for name, kind in SequenceSearch.__annotations__.items() if kind is not int)
        self._search = SequenceSearch(
            steps_left=ALL_STEPS, **{name: zeros(sizes.get(name, MOST_OPS + 1)) for name in names}
        )

    def _has_setups(self, machine: int, options: Ints) -> bool:
        has_table = self._arrays.changeover_table[machine] != NONE
        return len(options) > 0 and bool(has_table or self._setups.change[options].any())

    def may_fit(self, machine: int) -> bool:
        """False if it is proven that no sequence keeps the operations' present windows."""
        minutes = self._arrays.option_minutes
        options = self._options[machine]
        options = options[np.argsort(self._spans.latest_end[self._op[options]], kind="stable")]
        taken = options[:MOST_OPS]
        search = self._search
        search.machine = machine
        search.n_ops = len(taken)
        search.shortest_other = minutes[options[MOST_OPS:]].min(initial=self._shortest_other[machine])
        search.ops = self._op[taken]
        search.minutes = minutes[taken]
        search.least_setup = self._setups.any_kind[taken]
        search.least_major = self._setups.major[taken]
        search.least_change = self._setups.change[taken]
        return _any_sequence_fits(self._arrays, self._spans, search)


@kernel
def _begin(arrays: ProblemArrays, spans: Spans, search: SequenceSearch) -> None:
    machine = search.machine
    search.number += 1
    for slot in range(search.n_ops):
        op = search.ops[slot]
        search.family[slot] = arrays.family[op]
        search.release[slot] = open_minutes(arrays, machine, spans.earliest_end[op]) - search.minutes[slot]
        search.deadline[slot] = open_minutes(arrays, machine, spans.latest_end[op])
        search.family_ops[slot] = 0
        for other in range(search.n_ops):
            if arrays.family[search.ops[other]] == arrays.family[op]:
                search.family_ops[slot] |= 1 << other
    is_set_up = arrays.set_up_for[machine] != NONE
    search.placed[0] = 0
    search.time[0] = 0
    search.last_family[0] = NONE if is_set_up else arrays.family[arrays.n_ops + machine]
    search.room[0] = min(arrays.max_campaign[machine] - arrays.last_campaign[machine], MOST_OPS)
    search.choice[0] = 0


@kernel
def _has_twin_before(search: SequenceSearch, length: int, slot: int) -> bool:
    """Whether an equal operation waits that is ready as early and must end first. It can take this one's place."""
    waiting = search.family_ops[slot] & ~search.placed[length]
    ready = max(search.release[slot], search.time[length])
    for other in range(slot):
        if waiting >> other & 1 and search.minutes[other] == search.minutes[slot] and search.release[other] <= ready:
            return True
    return False


@kernel
def _append(arrays: ProblemArrays, search: SequenceSearch, length: int, slot: int, early_major: int) -> bool:
    """Put an operation after the first `length` ones. False if it is late there, or another choice is as good."""
    machine = search.machine
    last = search.last_family[length]
    family = search.family[slot]
    goes_on = last == family and search.room[length] > 0
    if early_major and not goes_on:
        return False
    setup = 0
    if last != NONE:
        # Changeovers by way of another operation can be shorter than the direct one.
        detour = search.least_major[slot] if last == family else search.least_change[slot]
        setup = min(major_minutes(arrays, machine, last, family), search.shortest_other + detour)
    room = arrays.max_campaign[machine] - 1
    if goes_on and not early_major:
        setup = min(setup, arrays.minor_clean[machine])
        room = search.room[length] - 1
    placed = search.placed[length] | 1 << slot
    lots_left = count_bits(search.family_ops[slot] & ~placed)
    if early_major and search.room[length] > lots_left:
        return False
    end = max(search.time[length] + setup, search.release[slot]) + search.minutes[slot]
    search.placed[length + 1] = placed
    search.time[length + 1] = end
    search.last_family[length + 1] = family
    search.room[length + 1] = min(room, lots_left)
    search.choice[length + 1] = 0
    return bool(end <= search.deadline[slot])


@kernel
def _rest_may_fit(search: SequenceSearch, length: int, last_slot: int) -> bool:
    """Whether the operations that are left keep their deadlines with one change into each family."""
    time = search.time[length]
    changed_into = search.family_ops[last_slot]
    for slot in range(search.n_ops):
        if search.placed[length] >> slot & 1:
            continue
        time += search.least_setup[slot] if changed_into >> slot & 1 else search.least_change[slot]
        time += search.minutes[slot]
        changed_into |= search.family_ops[slot]
        if time > search.deadline[slot]:
            return False
    return True


@kernel
def _is_new(arrays: ProblemArrays, search: SequenceSearch, length: int) -> bool:
    """Note the sequence. False if the same operations were done as early before, with the same campaign open."""
    placed = search.placed[length]
    campaign = search.last_family[length] * (MOST_OPS + 1) + search.room[length]
    state = search.number * arrays.n_families * (MOST_OPS + 1) + campaign
    cell = (placed % 1_000_000_007 * 31 + campaign) % 1_000_003 * 7919 % TABLE_SIZE
    is_known = search.seen_placed[cell] == placed and search.seen_state[cell] == state
    if is_known and search.seen_time[cell] <= search.time[length]:
        return False
    search.seen_placed[cell] = placed
    search.seen_state[cell] = state
    search.seen_time[cell] = search.time[length]
    return True


@entry
def _any_sequence_fits(arrays: ProblemArrays, spans: Spans, search: SequenceSearch) -> bool:
    _begin(arrays, spans, search)
    give_up_at = search.steps_left - max(search.steps_left // SHARE_OF_STEPS, LEAST_STEPS)
    length = 0
    while 0 <= length < search.n_ops and search.steps_left > give_up_at:
        choice = search.choice[length]
        search.choice[length] += 1
        slot = choice >> 1
        if slot == search.n_ops:
            length -= 1
        elif not search.placed[length] >> slot & 1 and _append(arrays, search, length, slot, choice & 1):
            search.steps_left -= 1
            is_promising = not _has_twin_before(search, length, slot) and _rest_may_fit(search, length + 1, slot)
            if is_promising and _is_new(arrays, search, length + 1):
                length += 1
    return length >= 0
