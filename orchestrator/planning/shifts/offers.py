"""The options that a plan may take, and the ways from one combination of them to another."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import product
from math import prod
from random import Random

from solvers.errors import InputError
from solvers.model.choices import Chosen, Exclusions, hours_of, open_options, past_cost
from solvers.model.problem import Interval, Option, Problem

MOST_LISTED = 64  # combinations that are tried one by one
LEEWAY = 24 * 60  # choices whose hours lie no further apart are changed together


class Offers:
    """The combinations of options that exclude nothing and cost no more than a limit.

    Attributes:
        cheapest: The combination that costs least, with first options where they tie.
        listed: All combinations, the cheapest first; None if they are too many.
    """

    def __init__(self, problem: Problem, most_cost: int | None) -> None:
        self._options = {name: {one.id: one for one in some} for name, some in open_options(problem).items()}
        self._exclusions = Exclusions(problem)
        self._most_cost = most_cost
        self._past_cost = past_cost(problem)
        self._periods = {name: _period(some.values()) for name, some in self._options.items()}
        by_time = sorted(self._options, key=self._periods.__getitem__)
        self._open = [name for name in by_time if len(self._options[name]) > 1]
        self._by_cost = {name: sorted(some, key=lambda one: some[one].cost) for name, some in self._options.items()}
        self.listed = self._all() if prod(map(len, self._options.values())) <= MOST_LISTED else None
        self.cheapest = self.listed[0] if self.listed else self._cheap()
        if not self._is_affordable(self.cheapest):
            cause = f"is {most_cost:,}, but the cheapest shifts that were found cost {self.cost(self.cheapest):,}"
            raise InputError(f"max shift cost: it {cause}")

    def cost(self, chosen: Chosen) -> int:
        """What these options cost, but for hours that are over."""
        return sum(self._options[name][option].cost for name, option in chosen.items()) - self._past_cost

    def nearest(self, wanted: Mapping[str, str]) -> Chosen:
        """The cheapest combination, changed to as many of these options as are still on offer."""
        known = {name: option for name, option in wanted.items() if option in self._options.get(name, ())}
        return self._changed(self.cheapest, known) or self._one_by_one(self.cheapest, known)

    def fullest(self, chosen: Chosen, until: int) -> Chosen:
        """The combination with the most hours in each choice that begins before this minute, the earliest first."""

        def longest(name: str) -> str:
            return max((chosen[name], *self._by_cost[name]), key=lambda one: _minutes(self._options[name][one]))

        return self._one_by_one(chosen, {name: longest(name) for name in self._open if self._periods[name][0] < until})

    def generous(self, until: int) -> list[Chosen]:
        """The `fullest` combination, then that with the dearest options in every other choice, and in every one.

        An option that has no more hours but costs more, such as a night shift, is likely to be offered for a reason.
        """
        fullest = self.fullest(self.cheapest, until)
        dearest = [(name, self._by_cost[name][-1]) for name in self._before(until)]
        dearer = [(n, one) for n, one in dearest if self._options[n][one].cost > self._options[n][fullest[n]].cost]
        found = [self.cheapest]
        for change in ([], dearer[::2], dearer):
            if (chosen := self._one_by_one(fullest, dict(change))) not in found:
                found.append(chosen)
        return found[1:]

    def savings(self, chosen: Chosen) -> Iterator[Chosen]:
        """Cheaper combinations: without all that is paid for from some time on, and then with one option less."""
        paid = self._paid(chosen)
        if self.listed:
            others: Iterable[Chosen | None] = self.listed
        else:
            ends = dict.fromkeys(len(paid) * quarter // 4 for quarter in range(4))
            singles = [{name: one} for name in reversed(paid) for one in self._by_cost[name]]
            changes = [*({name: self._by_cost[name][0] for name in paid[first:]} for first in ends), *singles]
            others = (self._changed(chosen, change) for change in changes)
        cost = self.cost(chosen)
        return (other for other in others if other and self.cost(other) < cost)

    def cut_to(self, chosen: Chosen, cost: int, random: Random | None) -> Chosen:
        """A combination that costs at most so much, if it can. Its options get cheaper at random, or from the end."""
        while self.cost(chosen) > cost and (paid := self._paid(chosen)):
            name = random.choice(paid) if random else paid[-1]
            price = self._options[name][chosen[name]].cost
            step_down = [one for one in self._by_cost[name] if self._options[name][one].cost < price][-1]
            cheaper = self._changed(chosen, {name: step_down})
            if cheaper is None or self.cost(cheaper) >= self.cost(chosen):
                return self.cheapest
            chosen = cheaper
        return chosen

    def singles(self, chosen: Chosen, until: int) -> Iterator[Chosen]:
        """The combinations that differ in one choice that begins before this minute; all, if they are listed."""
        changes = ({name: one} for name in self._before(until) for one in self._by_cost[name])
        others = self.listed or (self._changed(chosen, change) for change in changes)
        return (other for other in others if other and other != chosen)

    def drawn(self, chosen: Chosen, until: int, random: Random) -> Chosen | None:
        """A random neighbour: one change, two in the same period, or the same option for many choices."""
        if self.listed:
            return random.choice(self.listed)
        names = self._before(until) or self._open

        def other_option(name: str) -> str:
            return random.choice([one for one in self._options[name] if one != chosen[name]])

        first = random.choice(names)
        change = {first: other_option(first)}
        begins, ends = self._periods[first]
        so_far = [name for name in names if name != first and self._periods[name][0] < ends + LEEWAY]
        beside = [name for name in so_far if self._periods[name][1] > begins - LEEWAY]
        kind = random.choice(("one", "two", "two", "alike", "alike so far"))
        if kind == "two" and so_far:
            second = random.choice(beside or so_far)
            change[second] = other_option(second)
        elif kind != "one":
            share = random.choice((0.5, 1))
            alike = (name for name in (beside if kind == "alike" else so_far) if change[first] in self._options[name])
            change |= {name: change[first] for name in alike if random.random() < share}
        return self._changed(chosen, change)

    def combined(self, chosen: Chosen, others: Iterable[Chosen]) -> Chosen | None:
        """The combination that makes all the changes which these others make."""
        return self._changed(chosen, {n: one for other in others for n, one in other.items() if one != chosen[n]})

    def _before(self, until: int) -> list[str]:
        return [name for name in self._open if self._periods[name][0] < until]

    def _paid(self, chosen: Chosen) -> list[str]:
        """The choices that have a cheaper option than the one taken, by time."""
        least = {name: self._options[name][self._by_cost[name][0]].cost for name in self._open}
        return [name for name in self._open if self._options[name][chosen[name]].cost > least[name]]

    def _changed(self, chosen: Chosen, change: Mapping[str, str]) -> Chosen | None:
        """A choice whose option is now excluded takes its cheapest that is not. None if that fails or is too dear."""
        changed = {**chosen, **change}
        for name, option in change.items():
            for other in self._exclusions.clashes(changed, name, option):
                allowed = (one for one in self._by_cost[other] if not self._exclusions.clashes(changed, other, one))
                if other in change or (substitute := next(allowed, None)) is None:
                    return None
                changed[other] = substitute
        return changed if self._is_affordable(changed) else None

    def _one_by_one(self, chosen: Chosen, change: Mapping[str, str]) -> Chosen:
        for name, option in change.items():
            if chosen[name] != option:
                chosen = self._changed(chosen, {name: option}) or chosen
        return chosen

    def _is_affordable(self, chosen: Chosen) -> bool:
        return self._most_cost is None or self.cost(chosen) <= self._most_cost

    def _all(self) -> list[Chosen]:
        """Each combination that excludes nothing and is affordable; the cheapest in any case."""
        combinations = (dict(zip(self._options, options, strict=True)) for options in product(*self._options.values()))
        clashes = self._exclusions.clashes
        allowed = (one for one in combinations if not any(clashes(one, *taken) for taken in one.items()))
        cheapest, *others = sorted(allowed, key=self.cost)
        return [cheapest, *filter(self._is_affordable, others)]

    def _cheap(self) -> Chosen:
        chosen: Chosen = {}
        for group in self._exclusions.groups:
            found = self._exclusions.combination(group, self._by_cost) or self._exclusions.combination(group)
            assert found is not None, "validation has found one"
            chosen |= found
        return {name: chosen[name] for name in self._options}


def _minutes(option: Option) -> int:
    return sum(end - max(0, start) for start, end in hours_of(option) if end > 0)


def _period(options: Iterable[Option]) -> Interval:
    """From the first to the last minute that any of a choice's options concerns."""
    hours = [interval for option in options for interval in hours_of(option)]
    return min((start for start, _ in hours), default=0), max((end for _, end in hours), default=0)
