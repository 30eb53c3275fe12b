"""Choices: one option of each is taken, no two that exclude each other, and those that have been announced stay."""

from collections.abc import Iterator, Mapping

from solvers.error_collector import listing
from solvers.model.problem import Option, Problem
from solvers.model.schedule import Schedule


def options_of(problem: Problem, chosen: Mapping[str, str]) -> dict[str, Option]:
    """The option that a schedule takes of each choice: the one that it names, or else the first."""
    return {
        choice.id: next((option for option in choice.options if option.id == chosen.get(choice.id)), choice.options[0])
        for choice in problem.choices
    }


def shift_cost(problem: Problem, chosen: Mapping[str, str]) -> int:
    """The cost of the options taken."""
    return sum(option.cost for option in options_of(problem, chosen).values())


def unknown_options(problem: Problem, schedule: Schedule) -> Iterator[str]:
    """A message for each entry of `chosen` that names no choice, or no option of it."""
    options = {choice.id: [option.id for option in choice.options] for choice in problem.choices}
    for name, option in schedule.chosen.items():
        if name not in options:
            yield f"choice {name}: the problem has none by that id"
        elif option not in options[name]:
            yield f"choice {name}: has no option {option}, only {listing(options[name])}"


def broken_choices(problem: Problem, schedule: Schedule) -> Iterator[str]:
    """A message for each option that is not the announced one, or excludes another. Two announced ones may stay."""
    taken = options_of(problem, schedule.chosen)
    announced = problem.history.chosen if problem.history else {}
    for name, option in taken.items():
        if announced.get(name, option.id) != option.id:
            yield f"choice {name}: takes {option.id}, but {announced[name]} has been announced"
        for other, excluded in option.excludes.items():
            if taken[other].id in excluded and not (name in announced and other in announced):
                yield f"choice {name}: its option {option.id} excludes option {taken[other].id} of {other}"
