"""Carries the old plan's choices of shifts into the new problem, and settles those that people have been told of."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from msgspec.structs import replace

from orchestrator.workflows.replan.reported_maintenance import tasks_in
from orchestrator.workflows.replan.situation import MOST_NAMED
from solvers.error_collector import listing
from solvers.model.choices import Chosen, Exclusions, hours_of, options_taken
from solvers.model.problem import Choice, Interval, Option, Problem
from solvers.model.schedule import Schedule
from solvers.preprocessing.past_resources import last_cleans
from solvers.preprocessing.people import choices_over

DEFAULT_NOTICE = 7 * 24 * 60  # minutes; so far ahead shifts are announced


def chosen_in(problem: Problem, schedule: Schedule) -> Chosen:
    """The option that a schedule takes of each of its problem's choices."""
    return {name: option.id for name, option in options_taken(problem, schedule.chosen).items()}


def carried(problem: Problem, old: Mapping[str, str]) -> Chosen:
    """An option for each choice: the old one if that is still on offer, or else the cheapest that the others allow."""

    def preferred(choice: Choice) -> list[str]:
        return [one.id for one in sorted(choice.options, key=lambda one: (one.id != old.get(choice.id), one.cost))]

    options = {choice.id: preferred(choice) for choice in problem.choices}
    exclusions = Exclusions(problem)
    announced = problem.history.chosen if problem.history else {}
    chosen = {name: some[0] for name, some in options.items()} | announced
    for group in exclusions.groups:
        if any(exclusions.clashes(chosen, name, chosen[name]) for name in group):
            still_open = {name: options[name] for name in group if name not in announced}
            chosen |= exclusions.combination(sorted(group, key=lambda name: name not in old), still_open) or {}
    return chosen


def told_of(problem: Problem, old: Mapping[str, str], now: int, until: int) -> Chosen:
    """The old options that must stay: those whose hours begin before `until`, and those of choices that have begun.

    An option with no hours, such as no overtime, announces nothing. A new choice is settled once its hours are over.
    """
    over = choices_over(problem, now)
    settled = {}
    for choice in problem.choices:
        taken = next((option for option in choice.options if option.id == old.get(choice.id)), None)
        has_begun = any(start < now for option in choice.options for start, _ in hours_of(option))
        if taken is None and choice.id in over:
            settled[choice.id] = min(choice.options, key=lambda option: option.cost).id
        elif taken and (has_begun or any(start < until for start, _ in hours_of(taken))):
            settled[choice.id] = taken.id
    return settled


def with_announced(problem: Problem, old: Mapping[str, str], chosen: Mapping[str, str], until: int) -> Problem:
    """The problem whose history settles the options that must stay. `chosen` are the `carried` ones."""
    assert problem.history is not None
    history = replace(problem.history, chosen=told_of(problem, old, problem.history.now, until))
    return with_needed_options(replace(problem, history=history), chosen)


def with_needed_options(problem: Problem, chosen: Mapping[str, str]) -> Problem:
    """The problem in which those of these options are settled in whose hours the history has work that is not over."""
    history = problem.history
    if history is None or not problem.choices:
        return problem
    work = [(run.machine, run.setup.segments + run.reclean + run.segments) for run in history.operations]
    work += ((clean.machine, clean.setup.segments + clean.reclean) for clean in last_cleans(history))
    work += ((machine.id, history.maintenance.get(task.id, ())) for machine, task in tasks_in(problem))
    on_machine: defaultdict[str, list[Interval]] = defaultdict(list)
    by_worker: defaultdict[str, list[Interval]] = defaultdict(list)
    for machine, segments in work:
        for segment in (segment for segment in segments if segment.end > history.now):
            for times in (on_machine[machine], *(by_worker[name] for name in segment.workers)):
                times.append((segment.start, segment.end))

    def is_needed(option: Option) -> bool:
        return any(
            start < until and since < end
            for hours, busy in ((option.shifts, by_worker), (option.opens, on_machine))
            for name, times in hours.items()
            for start, end in busy[name]
            for since, until in times
        )

    needed = {name: option.id for name, option in options_taken(problem, chosen).items() if is_needed(option)}
    return replace(problem, history=replace(history, chosen=history.chosen | needed))


def withdrawn_notices(old: Problem, chosen: Mapping[str, str], new: Problem, now: int, until: int) -> Iterator[str]:
    """A sentence on the announced shifts that are still to come, and that the plant no longer offers."""
    offered = {(choice.id, option.id) for choice in new.choices for option in choice.options}
    announced = told_of(old, chosen, now, until)
    gone = [
        f"{name} ({option.id})"
        for name, option in options_taken(old, chosen).items()
        if name in announced and (name, option.id) not in offered and any(end > now for _, end in hours_of(option))
    ]
    if gone:
        yield f"Announced, but no longer on offer, so tell the people: {listing(gone, MOST_NAMED)}."
