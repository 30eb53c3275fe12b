"""History: what is fixed stays as it is, and nothing new starts in the past."""

from collections.abc import Iterator

from solvers.model.problem import Clean, Problem
from solvers.model.schedule import Placement
from solvers.model.when import When


def fixed_ids(problem: Problem) -> frozenset[str]:
    """The operations that are history. No other rule applies to them, but they take machines, people and tools."""
    return frozenset(run.id for run in problem.history.operations) if problem.history else frozenset()


def cleaned_for(problem: Problem, placed: dict[str, Placement]) -> dict[str, Clean]:
    """The cleans of the history, each by the first new run on its machine."""
    if not problem.history or not problem.history.cleans:
        return {}
    fixed = fixed_ids(problem)
    first: dict[str, str] = {}
    for run in sorted(placed.values(), key=lambda run: (run.start, run.end)):
        if run.id not in fixed:
            first.setdefault(run.machine, run.id)
    return {first[clean.machine]: clean for clean in problem.history.cleans if clean.machine in first}


def rewritten_history(problem: Problem, placed: dict[str, Placement], when: When) -> Iterator[str]:
    """A message for each run or setup that differs from the history, and for new work before `now`."""
    if (history := problem.history) is None:
        return
    for run in history.operations:
        if placed[run.id] != run:
            past = f"on {run.machine} from {when(run.start)} to {when(run.end)}"
            yield f"{run.id}: differs from the history, which has it {past}"
    fixed = fixed_ids(problem)
    prepared = {setup.id: setup for setup in history.setups}
    cleaned = {name for name, clean in cleaned_for(problem, placed).items() if placed[name].setup == clean.setup}
    for run in placed.values():
        new = run.segments if run.id in prepared or run.id in cleaned else run.setup.segments + run.segments
        if run.id in prepared and (run.machine, run.setup) != (prepared[run.id].machine, prepared[run.id].setup):
            yield f"{run.id}: its setup differs from the one that has begun on {prepared[run.id].machine}"
        if run.id not in fixed and new[0].start < history.now:
            cause = f"which is in the past; now is {when(history.now)}"
            yield f"{run.id} on {run.machine}: works at {when(new[0].start)}, {cause}"
