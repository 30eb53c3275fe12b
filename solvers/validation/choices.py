"""Choices: their options name known workers, machines and options, and some can be taken together."""

from solvers.error_collector import listing, shortened
from solvers.model import limits
from solvers.model.choices import Exclusions
from solvers.model.problem import Choice, Option
from solvers.suggest import Suggester
from solvers.validation.calendars import check_intervals
from solvers.validation.field_checks import FieldChecks, place_of


def check_choices(checks: FieldChecks) -> None:
    """Check every choice, and the options that a history has announced."""
    problem = checks.problem
    names = {choice.id: [option.id for option in choice.options] for choice in problem.choices}
    for choice in problem.choices:
        place = place_of("choice", choice.id)
        if not choice.options:
            checks.mistakes.add(place, "it has no options")
        if not all(name.strip() for name in names[choice.id]):
            checks.mistakes.add(place, "the id of an option is empty")
        checks.once(f"{place}: option", names[choice.id])
        for option in choice.options:
            _check_option(checks, choice, option, names)
    for name, announced in problem.history.chosen.items() if problem.history else ():
        _check_named(checks, "history, chosen", name, (announced,), names)
    if problem.choices and not checks.mistakes.count:
        exclusions = Exclusions(problem)
        for group in exclusions.groups:
            if exclusions.combination(group) is None:
                cause = "no way was found to take one option of each without two that exclude each other"
                checks.mistakes.add(f"choices {listing(map(repr, group))}", cause)


def _check_option(checks: FieldChecks, choice: Choice, option: Option, names: dict[str, list[str]]) -> None:
    place = f"{place_of('choice', choice.id)}, {place_of('option', option.id)}"
    checks.in_range(place, "cost", option.cost, 0, limits.MAX_COST)
    for key, what, hours in (("shifts", "worker", option.shifts), ("opens", "machine", option.opens)):
        checks.all_known(place, key, what, hours)
        for name, intervals in hours.items():
            check_intervals(checks, place, f"{key}[{shortened(name)!r}]", intervals)
    for other, excluded in option.excludes.items():
        if other == choice.id:
            checks.mistakes.add(place, "excludes names its own choice, of which only one option is taken anyway")
        else:
            _check_named(checks, f"{place}, excludes", other, excluded, names)


def _check_named(
    checks: FieldChecks, place: str, choice: str, options: tuple[str, ...], names: dict[str, list[str]]
) -> None:
    if checks.is_known(place, "choice", choice):
        for option in options:
            if option not in names[choice]:
                checks.mistakes.add_unknown(
                    f"{place}[{shortened(choice)!r}]", "option", option, Suggester(names[choice])
                )
