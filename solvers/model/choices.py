"""Choices of shifts: the options that a plan may take together, and the problem in which they are taken."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from msgspec.structs import replace

from solvers.model.groups import connected
from solvers.model.problem import Choice, Interval, Option, Problem

Chosen = dict[str, str]  # the id of an option for each choice

# Options that exclude each other are those of neighbouring weeks, so a search for a combination hardly ever turns back.
_MOST_TRIES = 200_000


def open_options(problem: Problem) -> dict[str, tuple[Option, ...]]:
    """The options that a plan may take of each choice: all, or the one that has been announced."""
    announced = problem.history.chosen if problem.history else {}
    return {
        choice.id: tuple(option for option in choice.options if announced.get(choice.id, option.id) == option.id)
        for choice in problem.choices
    }


def has_open_choices(problem: Problem) -> bool:
    """Whether a plan may take more than one option of any choice."""
    return any(len(options) > 1 for options in open_options(problem).values())


def options_taken(problem: Problem, chosen: Mapping[str, str]) -> dict[str, Option]:
    """The option of each choice: the one in `chosen`, or else the announced one, or else the first."""
    wanted = {**(problem.history.chosen if problem.history else {}), **chosen}
    return {
        choice.id: next((option for option in choice.options if option.id == wanted.get(choice.id)), choice.options[0])
        for choice in problem.choices
    }


def hours_of(option: Option) -> Iterator[Interval]:
    """The intervals of all the shifts that an option adds, and of all the times that it opens."""
    return (interval for hours in (option.shifts, option.opens) for times in hours.values() for interval in times)


def past_cost(problem: Problem) -> int:
    """The cost of the announced options of those choices whose hours are over."""
    if (history := problem.history) is None:
        return 0
    ends = {c.id: [end for option in c.options for _, end in hours_of(option)] for c in problem.choices}
    over = (name for name in ends if name in history.chosen and ends[name] and max(ends[name]) <= history.now)
    taken = options_taken(problem, {})
    return sum(taken[name].cost for name in over)


def with_chosen(problem: Problem, chosen: Mapping[str, str]) -> Problem:
    """The problem with the shifts and the open times of `options_taken`.

    Each choice keeps only the name and the cost of its option. So a schedule with these options checks and measures
    as it does against the whole problem, and to apply any options again changes nothing.
    """
    if not problem.choices:
        return problem
    taken = options_taken(problem, chosen)
    settled = tuple(Choice(name, (Option(option.id, option.cost),)) for name, option in taken.items())
    return replace(_with_hours(problem, taken.values()), choices=settled)


def with_every_option(problem: Problem) -> Problem:
    """A problem with no choices that is at least as easy as any choice of options. It is for bounds and refusals."""
    if not problem.choices:
        return problem
    options = open_options(problem)
    easiest = _with_hours(problem, (option for some in options.values() for option in some))
    # The end of a shift that no plan needs to take must not cut a clean short.
    optional = {name for some in options.values() if len(some) > 1 for option in some for name in option.shifts}
    cut = {name for worker in problem.workers if worker.id in optional for name in worker.skills(cleaning=True)}
    machines = (replace(m, setup_in_one_shift=False) if m.id in cut else m for m in easiest.machines)
    history = problem.history and replace(problem.history, chosen={})
    return replace(easiest, machines=tuple(machines), choices=(), history=history)


def _with_hours(problem: Problem, options: Iterable[Option]) -> Problem:
    shifts: defaultdict[str, list[Interval]] = defaultdict(list)
    opens: defaultdict[str, list[Interval]] = defaultdict(list)
    for option in options:
        for worker, times in option.shifts.items():
            shifts[worker] += times
        for machine, times in option.opens.items():
            opens[machine] += times
    workers = (
        replace(w, shifts=tuple(sorted({*w.shifts, *shifts[w.id]}))) if w.id in shifts else w for w in problem.workers
    )
    machines = (replace(m, closed=_opened(m.closed, opens[m.id])) if m.id in opens else m for m in problem.machines)
    return replace(problem, workers=tuple(workers), machines=tuple(machines))


def _opened(closed: Iterable[Interval], opens: list[Interval]) -> tuple[Interval, ...]:
    """Each closed time is cut on its own, as work may pause where any of them begins."""
    pieces = list(closed)
    for since, until in opens:
        parts = (part for start, end in pieces for part in ((start, min(end, since)), (max(start, until), end)))
        pieces = [(start, end) for start, end in parts if start < end]
    return tuple(pieces)


class Exclusions:
    """Which options no plan may take together. Two that have both been announced stay, whatever they say."""

    def __init__(self, problem: Problem) -> None:
        self._options = {name: [option.id for option in some] for name, some in open_options(problem).items()}
        announced = problem.history.chosen if problem.history else {}
        self._against: defaultdict[tuple[str, str], list[tuple[str, str]]] = defaultdict(list)
        for choice in problem.choices:
            for option in choice.options:
                for other, excluded in option.excludes.items():
                    if choice.id not in announced or other not in announced:
                        for name in excluded:
                            self._against[choice.id, option.id].append((other, name))
                            self._against[other, name].append((choice.id, option.id))
        links = ((choice, other) for (choice, _), against in self._against.items() for other, _ in against)
        self.groups = connected(self._options, links)

    def clashes(self, chosen: Mapping[str, str], choice: str, option: str) -> list[str]:
        """The other choices whose options in `chosen` exclude this one."""
        return [other for other, name in self._against.get((choice, option), ()) if chosen.get(other) == name]

    def combination(self, choices: Iterable[str], preferred: Mapping[str, list[str]] | None = None) -> Chosen | None:
        """An option for each of these choices such that none excludes another; None if none was found.

        The earlier choices get the earlier of their `preferred` options, which are all of theirs if not given.
        """
        options = [(name, (preferred or {}).get(name, self._options[name])) for name in choices]
        options.sort(key=lambda entry: len(entry[1]) > 1)
        chosen: Chosen = {}
        tried = [0] * len(options)
        place = 0
        for _ in range(_MOST_TRIES + 2 * sum(len(some) for _, some in options)):
            if place == len(options) or place < 0:
                break
            name, some = options[place]
            chosen.pop(name, None)
            if tried[place] == len(some):
                tried[place] = 0
                place -= 1
                continue
            tried[place] += 1
            if not self.clashes(chosen, name, option := some[tried[place] - 1]):
                chosen[name] = option
                place += 1
        return chosen if place == len(options) else None
