"""Changes to workers and to the choices about their hours, which keep every name in them known."""

from collections.abc import Callable, Container, Iterable, Mapping

from msgspec.structs import replace

from solvers.model.choices import hours_of
from solvers.model.intervals import without
from solvers.model.problem import Choice, Interval, Option, Problem, Worker

Hours = dict[str, tuple[Interval, ...]]


def with_skills_for(worker: Worker, machines: Container[str]) -> Worker:
    """The worker with no qualification for any other machine."""
    return replace(
        worker,
        machines=tuple(name for name in worker.machines if name in machines),
        cleans=worker.cleans and tuple(name for name in worker.cleans if name in machines),
        runs_during=_among(worker.runs_during, machines),
        cleans_during=_among(worker.cleans_during, machines),
    )


def _among(hours: Hours, names: Container[str]) -> Hours:
    return {name: times for name, times in hours.items() if name in names}


def with_each_option(choices: Iterable[Choice], change: Callable[[Option], Option]) -> tuple[Choice, ...]:
    """The choices with each option replaced by what `change` makes of it."""
    return tuple(replace(choice, options=tuple(map(change, choice.options))) for choice in choices)


def without_hours(choices: Iterable[Choice], lost: Mapping[str, list[Interval]]) -> tuple[Choice, ...]:
    """The choices in which no option offers these times of these workers and machines."""

    def cut(hours: Hours) -> Hours:
        return {name: tuple(without(times, lost[name])) if lost.get(name) else times for name, times in hours.items()}

    return with_each_option(choices, lambda option: replace(option, shifts=cut(option.shifts), opens=cut(option.opens)))


def choices_over(problem: Problem, minute: int) -> set[str]:
    """The ids of the choices that have hours, all of which have ended by this minute."""
    ends = {choice.id: [end for one in choice.options for _, end in hours_of(one)] for choice in problem.choices}
    return {name for name, own in ends.items() if own and max(own) <= minute}


def without_choices(problem: Problem, gone: Container[str]) -> Problem:
    """The problem without these choices."""

    def unlinked(option: Option) -> Option:
        return replace(option, excludes={name: some for name, some in option.excludes.items() if name not in gone})

    choices = with_each_option((choice for choice in problem.choices if choice.id not in gone), unlinked)
    if (history := problem.history) is not None:
        history = replace(history, chosen={name: one for name, one in history.chosen.items() if name not in gone})
    return replace(problem, choices=choices, history=history)


def with_known_names(problem: Problem) -> Problem:
    """The problem whose workers and choices name only those that it has. A choice about none of them goes."""
    machines = {machine.id for machine in problem.machines}
    workers = {worker.id for worker in problem.workers}

    def known(option: Option) -> Option:
        return replace(option, shifts=_among(option.shifts, workers), opens=_among(option.opens, machines))

    def names_anybody(choice: Choice) -> bool:
        return any(option.shifts or option.opens for option in choice.options)

    choices = with_each_option(problem.choices, known)
    gone = {new.id for old, new in zip(problem.choices, choices, strict=True) if old != new and not names_anybody(new)}
    skilled = tuple(with_skills_for(worker, machines) for worker in problem.workers)
    return without_choices(replace(problem, workers=skilled, choices=choices), gone)


def with_open_choices(settled: Problem, offered: Problem) -> Problem:
    """The reverse of `with_chosen(offered, ...)`, for a problem whose orders or history may have changed since."""
    if not offered.choices:
        return settled
    return replace(settled, machines=offered.machines, workers=offered.workers, choices=offered.choices)
