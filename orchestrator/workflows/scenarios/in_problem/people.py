"""Gives a copied machine or worker the qualifications and the offered hours of its model."""

from msgspec.structs import replace

from orchestrator.workflows.scenarios.in_problem.draft import ProblemDraft
from solvers.model.problem import Choice, Option
from solvers.preprocessing.people import Hours, with_each_option


def share_machine(draft: ProblemDraft, like: str, new: str) -> None:
    """Whoever may run or set up the one machine may the other, on the same dates. What opens one opens both."""

    def both(names: tuple[str, ...]) -> tuple[str, ...]:
        return (*names, new) if like in names else names

    for worker in draft.workers.values():
        draft.workers[worker.id] = replace(
            worker,
            machines=both(worker.machines),
            cleans=worker.cleans and both(worker.cleans),
            runs_during=_shared(worker.runs_during, like, new),
            cleans_during=_shared(worker.cleans_during, like, new),
        )
    draft.choices = with_each_option(draft.choices, lambda one: replace(one, opens=_shared(one.opens, like, new)))


def share_offers(draft: ProblemDraft, like: str, new: str) -> None:
    """A choice about the one worker alone is copied, with its costs. In any other, the new worker joins that one."""
    taken = {choice.id for choice in draft.choices}
    own = {one.id: _free_name(f"{one.id} ({new})", taken) for one in draft.choices if _is_only_of(one, like)}

    def copied(option: Option) -> Option:
        excludes = {own.get(name, name): some for name, some in option.excludes.items()}
        return replace(option, shifts={new: option.shifts[like]} if option.shifts else {}, excludes=excludes)

    def joined(option: Option) -> Option:
        excludes = option.excludes | {own[name]: some for name, some in option.excludes.items() if name in own}
        return replace(option, shifts=_shared(option.shifts, like, new), excludes=excludes)

    choices = (one if one.id in own else with_each_option([one], joined)[0] for one in draft.choices)
    copies = (Choice(own[one.id], tuple(map(copied, one.options))) for one in draft.choices if one.id in own)
    draft.choices = (*choices, *copies)


def _is_only_of(choice: Choice, worker: str) -> bool:
    return {name for option in choice.options for name in (*option.shifts, *option.opens)} == {worker}


def _free_name(name: str, taken: set[str]) -> str:
    return _free_name(f"{name}+", taken) if name in taken else name


def _shared(hours: Hours, like: str, new: str) -> Hours:
    return hours | {new: hours[like]} if like in hours else hours
