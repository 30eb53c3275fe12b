"""How the time of a run of scenarios is shared out among its plans.

The base has a head start on all workers. Then come rounds, in which each plan gets the same search. A round's plans
run in waves of about one for each slot. A plan's search in one round is its turn.
Last come closing rounds with no search, in which plans only try each other's sequences.
"""

import math
import time
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from msgspec import Struct

from orchestrator.cluster.search_clock import SearchClock
from orchestrator.inputs.tables import dates, numbers
from orchestrator.inputs.tables.cells import CellError, Notation
from orchestrator.planning.budget import WORK_PER_ITERATION, Budget
from orchestrator.planning.options import Options
from solvers.errors import InputError

HEAD_START = 0  # the number of that round
CLOSING_ROUNDS = 3  # at most; another follows only if the base has gained
LONGEST_TURN = 600.0  # seconds. Workers that join are used from the next wave on.
WORTH_TWO_ROUNDS = 4  # seconds or iterations for a plan
LEAST_HEAD_START = 0.05  # of the whole time
MOST_HEAD_START = 1 / 3  # of the whole time
SPARE_PLANS = 0.125  # for each slot
LONGEST_RUN = 366 * 86_400


class Limit(Struct, frozen=True, omit_defaults=True):
    """The time limit of a whole run of scenarios. With neither field, only each plan's own limit holds.

    Attributes:
        until: The moment by which to be done.
        total_seconds: How long the run may take.
    """

    until: datetime | None = None
    total_seconds: float | None = None


def read_limit(until: str | None, total_time: str | None, now: datetime | None = None) -> Limit:
    """The limit that `--until` or `--total-time` gives."""
    if until is not None and total_time is not None:
        raise InputError("give either --until or --total-time")
    if until is not None:
        try:
            return Limit(until=_next(dates.time_of_day(until.strip(), Notation()), now or datetime.now()))
        except CellError as error:
            raise InputError(f"--until: {error}") from None
    if total_time is None:
        return Limit()
    has_unit = total_time.strip()[-1:].isalpha()  # A bare number could be seconds, as in --time-limit, or hours.
    try:
        seconds = 60 * numbers.duration(total_time, Notation(".")) if has_unit else 0
    except CellError:
        seconds = 0
    if not 0 < seconds <= LONGEST_RUN:
        raise InputError(f"--total-time: expected a time with its unit, such as 8h, 90min or 30s; found {total_time!r}")
    return Limit(total_seconds=seconds)


def _next(minutes: int, now: datetime) -> datetime:
    """The next moment at which the computer's wall clock shows this time of day, also across a clock change."""
    moment = now.replace(hour=0, minute=0, second=0, microsecond=0) + timedelta(minutes=minutes)
    return (moment if moment > now else moment + timedelta(days=1)).astimezone()


def wave_size(waiting: int, slots: int) -> int:
    """How many of the waiting plans to search at once.

    A few more than the slots, so that a worker always finds a task waiting. The wave lasts that much longer.
    """
    waves = min(waiting // slots, math.ceil(waiting / (slots + math.ceil(slots * SPARE_PLANS))))
    return math.ceil(waiting / max(1, waves))


@dataclass
class TimeAllocator:
    """Divides the time that is left into rounds, and into a budget for each turn."""

    options: Options
    limit: Limit
    started: float  # on the monotonic clock, moved back by what an earlier process spent
    reserve: float = 0.0  # seconds that are kept for the work after the search
    clock: SearchClock = field(default_factory=SearchClock)

    @property
    def spent(self) -> float:
        """Seconds since the run began, less those in which it waited for the cluster."""
        return self.clock.now() - self.started

    @property
    def seconds_left(self) -> float:
        """Seconds until the run's limit; infinite if it has none."""
        if self.limit.until:
            return self.limit.until.timestamp() - time.time()
        return math.inf if self.limit.total_seconds is None else self.limit.total_seconds - self.spent

    @property
    def search_left(self) -> float:
        """Seconds that are left for searching."""
        return max(0.0, self.seconds_left - self.reserve)

    @property
    def _for_a_plan(self) -> float:
        """The most seconds for one plan. The default time limit does not hold if the whole run has one."""
        seconds = self.options.seconds if self.limit == Limit() else self.options.time_limit
        return math.inf if seconds is None else seconds

    def keep_back(self, seconds: float) -> None:
        """Reserves time for the work after the search, up to half of what is left."""
        self.reserve = max(0.0, min(seconds, self.seconds_left / 2))

    def rounds(self, plans: int, slots: int) -> int:
        """How many rounds of search to make."""
        if self.options.iterations is not None:
            return 2 if self.options.iterations >= WORTH_TWO_ROUNDS else 1
        seconds = min(self._for_a_plan, self.search_left / max(1, plans / slots))
        return max(2, math.ceil(seconds / LONGEST_TURN)) if seconds >= WORTH_TWO_ROUNDS else 1

    def head_start(self, plans: int, slots: int) -> Budget:
        """The budget of the base's first search."""
        share = min(MOST_HEAD_START, max(LEAST_HEAD_START, 1 / (1 + plans / slots)))
        seconds = min(self._for_a_plan, self.search_left * share)
        return self._budget(seconds if math.isinf(seconds) else min(seconds, LONGEST_TURN), 1)

    def turn(self, wave: int, slots: int, turns_left: int, rounds: int) -> Budget:
        """The budget of each plan of a wave. `turns_left` counts this wave's turns and all later ones."""
        seconds = min(self._for_a_plan / rounds * max(1, wave / slots), self.search_left * wave / turns_left)
        return self._budget(seconds, rounds)

    def _budget(self, seconds: float, parts: int) -> Budget:
        iterations = self.options.iterations
        work = None if iterations is None else iterations * WORK_PER_ITERATION // parts
        ends_by = self.limit.until.timestamp() - self.reserve if self.limit.until else math.inf
        return Budget(None if math.isinf(seconds) else seconds, work, ends_by)
