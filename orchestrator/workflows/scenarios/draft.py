"""What is common to a problem and to tables while a scenario's changes are applied to them."""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import count

from orchestrator.inputs.tables.cells import tidy
from orchestrator.inputs.tables.names import Names
from orchestrator.workflows.scenarios.model import MachineSetting, Period
from orchestrator.workflows.scenarios.values import Place
from solvers.error_collector import listing, shortened
from solvers.model.groups import connected
from solvers.model.limits import MAX_OPERATIONS
from solvers.model.problem import History, Problem
from solvers.preprocessing.postponed import take_in

Links = list[tuple[str, str]]  # pairs of an order and one that it needs


class Draft:
    """A plant that is being changed. It looks names up, and reports mistakes to `place`.

    Attributes:
        now: The minute before which nothing changes.
        begun: The orders with a step that has started or is frozen.
    """

    def __init__(self, base: Problem, place: Place) -> None:
        self.base = base
        self.place = place
        history = base.history or History(0)
        self.now = history.now
        fixed = {run.id for run in history.operations}
        self.begun = {job.id for job, op in take_in(base).operations() if op.id in fixed}

    def departments(self) -> dict[str, str]:
        """The department of each machine."""
        return {machine.id: machine.department for machine in self.base.machines if machine.stands_for is None}

    def mistake(self, key: str, cause: str) -> None:
        """Reports a mistake under a key of the scenario."""
        self.place.at(key).mistake(cause)

    def find(self, key: str, what: str, written: Iterable[str], known: Iterable[str]) -> list[str]:
        """The known names that are meant. As in the tables, letter case is free and `a|b` is a list."""
        names = Names(what, known)
        found = []
        for whole in written:
            parts = [whole] if whole in names.known else map(tidy, whole.split("|"))
            for part in parts:
                if name := names.find(part):
                    found.append(name)
                else:
                    self.mistake(key, f"unknown {what} {shortened(part)!r}{names.hint(part)}")
        return list(dict.fromkeys(found))

    def find_one(self, key: str, what: str, written: str, known: Iterable[str]) -> str | None:
        """The one known name that is meant; None, with a mistake reported, if there is none."""
        found = self.find(key, what, [written], known)
        if len(found) > 1:
            self.mistake(key, f"expected one {what}, found {shortened(written)!r}")
        return found[0] if found else None

    def is_new(self, key: str, what: str, name: str, known: Iterable[str]) -> bool:
        """Whether a name is still free. Reports a mistake if it is not."""
        if taken := Names(what, known).find(name):
            self.mistake(key, f"the {what} {shortened(taken)!r} exists already; give the new one its own name")
        return not taken

    def machines_named(self, key: str, written: Iterable[str] | None) -> list[str]:
        """The machines that are meant, by their own name or their department's; all for None."""
        departments = self.departments()
        if written is None:
            return list(departments)
        meant = self.find(key, "machine or department", written, [*departments, *departments.values()])
        return [name for name, department in departments.items() if name in meant or department in meant]

    def by_machine(self, key: str, settings: Iterable[MachineSetting]) -> Iterator[tuple[str, float]]:
        """Each machine that a setting is for, with its value."""
        for setting in settings:
            for name in self.machines_named(key, None if setting.resource is None else [setting.resource]):
                yield name, setting.value

    def factors(self, key: str, settings: Iterable[MachineSetting]) -> dict[str, float]:
        """Each machine's factors multiplied together, so that minutes are rounded up only once."""
        factors: dict[str, float] = {}
        for name, factor in self.by_machine(key, settings):
            factors[name] = factors.get(name, 1) * factor
        return factors

    def resources(
        self, key: str, period: Period, known: Collection[str], tools: Collection[str], calendars: Collection[str] = ()
    ) -> list[str]:
        """The names that a period is for. Only a single downtime can name tools."""
        what = "machine, worker, department or calendar" if calendars else "machine, worker or department"
        if key == "downtime" and tools:
            what = what.replace("worker", "worker, tool")
        meant = self.find(key, what, period.resources, [*known, *calendars, *tools])
        only_tools = [repr(name) for name in meant if name not in known and name not in calendars]
        if only_tools and (key != "downtime" or period.days):
            self.mistake(key, f"a tool has no hours; give {listing(only_tools)} a downtime with no 'days'")
        if period.copies and (others := [repr(name) for name in meant if name not in tools]):
            self.mistake(key, f"'copies' is only for tools, and not for {listing(others)}")
        return meant

    def droppable(self, written: Iterable[str], known: Iterable[str], links: Links) -> list[str]:
        """The orders that are meant; none if one has begun, or an order that stays needs one."""
        gone = self.find("drop_orders", "order", written, known)
        if begun := [repr(name) for name in gone if name in self.begun]:
            self.mistake("drop_orders", f"work on {listing(begun)} has begun; cancel that in the actuals of a replan")
        elif left := dict.fromkeys(order for order, needed in links if needed in gone and order not in gone):
            self.mistake("drop_orders", f"{listing(map(repr, left))} cannot be made without them; drop these too")
        else:
            return gone
        return []

    def scaled_demand(
        self, factor: float, dates: Mapping[str, int | None], links: Links, steps: int
    ) -> tuple[list[str], list[dict[str, str]]]:
        """The orders to drop, and the groups of orders to copy, each with the ids of its copies.

        They are spread evenly over the orders' `dates`, and a lot goes with the orders that it feeds.
        """
        dropped: list[str] = []
        copies: list[dict[str, str]] = []
        if factor * steps > MAX_OPERATIONS:
            self.mistake("scale_demand", f"the orders would pass the limit of {MAX_OPERATIONS:,} steps")
            return dropped, copies
        settled = self.begun.union(job.id for job in take_in(self.base).jobs if job.is_dropped)
        groups = [group for group in connected(dates, links) if settled.isdisjoint(group)]
        groups.sort(key=lambda group: min(math.inf if (date := dates[name]) is None else date for name in group))
        taken = set(dates)
        for place, group in enumerate(groups):
            times = math.floor((place + 1) * factor + 0.5) - math.floor(place * factor + 0.5)
            if times == 0:
                dropped += group
            for _ in range(times - 1):
                copies.append(_new_ids(group, taken))
                taken.update(copies[-1].values())
        return dropped, copies

    def moved_dates(self, order: str, dates: Mapping[str, int | None], by: int) -> dict[str, int]:
        """Those of an order's due date and deadline that it has, so many minutes later."""
        moved = {key: date + by for key, date in dates.items() if date is not None}
        if by and not moved:
            self.mistake("redate_orders", f"{order!r} has no due date or deadline to move")
        return moved if by else {}


def _new_ids(group: Collection[str], taken: set[str]) -> dict[str, str]:
    numbered = ({name: f"{name}+{number}" for name in group} for number in count(1))
    return next(ids for ids in numbered if taken.isdisjoint(ids.values()))
