"""Hold times. A lot that would wait too long is met by starting its earlier step later, and timing on from there."""

from solvers.kernel.forward import advance
from solvers.kernel.jit import entry, kernel
from solvers.kernel.plant import NEVER, Plant
from solvers.kernel.timing import Timing, rewind

# A delay may push the later step along too, without end. After this many, the best one so far stays.
MOST_DELAYS = 12


@kernel
def _delay_suppliers(plant: Plant, timing: Timing, op: int) -> int:
    """Delay the steps that `op` lets wait too long. Return the first position to time again."""
    again = timing.placed
    for link in range(plant.before_from[op], plant.before_from[op + 1]):
        supplier = plant.before[link]
        overrun = timing.start[op] - timing.end[supplier] - plant.max_wait[op]
        tried = timing.delays_tried[supplier]
        if timing.stranded[supplier] and 0 < tried <= MOST_DELAYS:
            tried = MOST_DELAYS  # the delay has pushed it past the last shift
        elif overrun <= 0 or tried > MOST_DELAYS:
            continue
        elif overrun < timing.least_overrun[supplier]:
            timing.least_overrun[supplier] = overrun
            timing.best_delay[supplier] = timing.not_before[supplier]
        timing.delays_tried[supplier] = tried + 1
        delay = timing.start[supplier] + overrun
        timing.not_before[supplier] = delay if tried < MOST_DELAYS else timing.best_delay[supplier]
        again = min(again, timing.position[supplier])
    return again


@entry
def retime(plant: Plant, timing: Timing, first: int, until: int) -> int:
    """Time positions `first` to `until` afresh. Return the first position that changed: holds may reach back."""
    rewind(timing, first)
    if not plant.has_holds:
        advance(plant, timing, until)
        return first
    for position in range(until):
        op = timing.order[position]
        timing.delays_tried[op] = 0
        timing.least_overrun[op] = NEVER
        if position >= first:
            timing.not_before[op] = 0
    while timing.placed < until:
        op = timing.order[timing.placed]
        advance(plant, timing, timing.placed + 1)
        if plant.max_wait[op] != NEVER:
            again = _delay_suppliers(plant, timing, op)
            rewind(timing, again)
            first = min(first, again)
    return first
