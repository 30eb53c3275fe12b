"""History: what is fixed stays as it is, and nothing new starts in the past."""

from bisect import insort
from collections.abc import Iterator

from solvers.model.problem import Clean, History, Problem
from solvers.model.schedule import Placement, Schedule, Segment
from solvers.model.when import When


def fixed_ids(problem: Problem) -> frozenset[str]:
    """The operations that are history. No other rule applies to them, but they take machines, people and tools."""
    return frozenset(run.id for run in problem.history.operations) if problem.history else frozenset()


class Begun:
    """What a problem's history has fixed, for looking up.

    Attributes:
        runs: The ids of its operations.
        setups: The setups that have begun, by their operations.
        cleans: The cleans that are tied to no operation, by their machines.
        earlier_starts: For a machine, the starts of its earlier cleans, in order.
    """

    def __init__(self, problem: Problem) -> None:
        history = problem.history or History(0)
        self.runs = fixed_ids(problem)
        self.setups = {prepared.id: prepared for prepared in history.setups}
        self.cleans = {clean.machine: clean for clean in history.cleans}
        self.earlier_starts: dict[str, list[int]] = {}
        for clean in history.earlier_cleans:
            if clean.setup.segments:
                insort(self.earlier_starts.setdefault(clean.machine, []), clean.setup.segments[0].start)


def cleaned_for(problem: Problem, placed: dict[str, Placement]) -> dict[str, Clean]:
    """The cleans of the history, each by the first new run on its machine."""
    if not problem.history or not problem.history.cleans:
        return {}
    fixed = fixed_ids(problem)
    first: dict[str, str] = {}
    for run in sorted(placed.values(), key=lambda run: (run.start, run.end)):
        if run.id not in fixed and run.leader is None:
            first.setdefault(run.machine, run.id)
    return {first[clean.machine]: clean for clean in problem.history.cleans if clean.machine in first}


def rewritten_history(problem: Problem, schedule: Schedule, when: When) -> Iterator[str]:
    """A message for each run, clean or maintenance that differs from the history, and for new work before `now`."""
    if (history := problem.history) is None:
        return
    placed = schedule.by_id()
    for run in history.operations:
        if placed[run.id] != run:
            past = f"on {run.machine} from {when(run.start)} to {when(run.end)}"
            yield f"{run.id}: differs from the history, which has it {past}"
    for prepared in history.setups:
        run = placed[prepared.id]
        if (run.machine, run.setup) != (prepared.machine, prepared.setup):
            yield f"{run.id}: its setup differs from the one that has begun on {prepared.machine}"
    for name, segments in history.maintenance.items():
        if schedule.maintenance.get(name) != segments:
            past = f"from {when(segments[0].start)} to {when(segments[-1].end)}"
            yield f"maintenance {name}: differs from the history, which has it {past}"
    for name, segments in _new_work(problem, history, schedule):
        if segments and segments[0].start < history.now:
            yield f"{name}: works at {when(segments[0].start)}, which is in the past; now is {when(history.now)}"


def _new_work(problem: Problem, history: History, schedule: Schedule) -> Iterator[tuple[str, tuple[Segment, ...]]]:
    begun = Begun(problem)
    placed = schedule.by_id()
    cleaned = {name: clean for name, clean in cleaned_for(problem, placed).items() if placed[name].setup == clean.setup}
    for run in placed.values():
        if run.id not in begun.runs:
            prepared = begun.setups.get(run.id) or cleaned.get(run.id)
            setup = () if prepared else run.setup.segments
            reclean = () if prepared and prepared.reclean == run.reclean else run.reclean
            yield f"{run.id} on {run.machine}", setup + reclean + run.segments
    for machine, segments in schedule.closing_cleans.items():
        if machine not in begun.cleans or begun.cleans[machine].setup.segments != segments:
            yield f"the closing clean of {machine}", segments
    for name, segments in schedule.maintenance.items():
        if name not in history.maintenance:
            yield f"maintenance {name}", segments
