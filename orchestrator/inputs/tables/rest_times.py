"""Keeps the rest time of each worker, whichever options a plan takes.

Work with no pause as long as the rest time is one working day. It may last for 24 hours less the rest time, so that
breaks and split shifts are allowed, and two shifts in a row are not.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

from orchestrator.inputs.tables.calendars import DAY
from orchestrator.inputs.tables.offers import Offer
from orchestrator.inputs.tables.people_model import OvertimeRow
from solvers.model.problem import Interval
from solvers.preprocessing.working_hours import within

Offers = frozenset[Offer]


class _Work(NamedTuple):
    start: int
    end: int
    offers: Offers  # the one that adds it; none if it is fixed


def keep_rests(offers: Sequence[Offer], fixed: Mapping[str, list[Interval]], rest: int) -> list[tuple[str, Offer]]:
    """Make the offers exclude each other where together they leave a worker too little rest.

    Returns each worker and offer that do so with the `fixed` shifts alone; that worker must not take that offer.
    What the first options give is the tables' own plan, and stays.
    """
    place = {offer: number for number, offer in enumerate(offers)}
    by_worker: defaultdict[str, list[_Work]] = defaultdict(list)
    for offer in offers:
        for name, shifts in offer.shifts.items():
            by_worker[name] += (_Work(start, end, frozenset([offer])) for start, end in shifts)
    barred = []
    for name, work in by_worker.items():
        near = within(fixed[name], 0, max((one.end for one in work), default=0) + 2 * DAY)
        work = sorted([*work, *(_Work(start, end, frozenset()) for start, end in near)], key=lambda one: one[:2])
        clashes = [sorted(one, key=place.__getitem__) for one in set(_too_long(work, rest))]
        alone: set[Offer] = set()
        for clash in sorted(clashes, key=lambda clash: (len(clash), [place[offer] for offer in clash])):
            if alone.intersection(clash):
                continue
            pairs = list(combinations(clash, 2))
            if not pairs:
                alone.add(clash[0])
                barred.append((name, clash[0]))
            elif not any(later in earlier.excludes for earlier, later in pairs):
                # A problem can only exclude pairs. Of three or more, it is best to part two of overtime.
                earlier, later = max(pairs, key=lambda pair: sum(map(_dispensability, pair)))
                earlier.excludes.append(later)
    return barred


def _dispensability(offer: Offer) -> int:
    return 2 if isinstance(offer.row, OvertimeRow) else offer.row is not None


def _too_long(work: Sequence[_Work], rest: int) -> Iterator[Offers]:
    """Sets of offers that make a working day too long. Every smallest such set is among them."""
    starts = [one.start for one in work]

    def continued(at: int, began: int, reach: int, offers: Offers) -> Iterator[Offers]:
        """Work that starts before `reach` follows the work before this one just as well, so it has been tried."""
        end = work[at].end
        is_too_long = end - began > DAY - rest
        if is_too_long and any(offer.row for offer in offers):
            yield offers
            return
        for later in range(max(at + 1, bisect_left(starts, reach)), bisect_left(starts, end + rest)):
            more = work[later].offers
            is_other_option = any(a.choice == b.choice and a is not b for a in offers for b in more)
            if work[later].end <= end or is_other_option:
                continue
            if is_too_long:  # Usual hours that are too long in themselves stay, but nothing may be added to them.
                yield from (offers | more for offer in more if offer.row)
            else:
                yield from continued(later, began, end + rest, offers | more)

    for at, first in enumerate(work):
        yield from continued(at, first.start, first.start, first.offers)
