"""What each machine does, in order."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from orchestrator.reports.head_counts import CrewNames
from orchestrator.reports.orders import finished_results, order_results
from orchestrator.reports.places import places
from orchestrator.reports.upkeep import State
from solvers.analysis.open_work import past_steps, started_steps
from solvers.model.problem import Machine, Problem
from solvers.model.schedule import Placement, Schedule


class DispatchLine(NamedTuple):
    """One operation, with the cleans before it. The fields are the columns of schedule.csv."""

    department: str
    machine: str
    position: int
    order: str
    operation: str
    product: str
    family: str
    clean: str
    clean_start: int | None
    clean_end: int | None
    clean_crew: tuple[str, ...]
    start: int
    end: int
    minutes: int
    paused_minutes: int
    crew: tuple[str, ...]
    tools: tuple[str, ...]
    order_due: int | None
    order_finish: int
    order_late_minutes: int
    order_status: str
    state: State
    reclean_start: int | None = None
    reclean_end: int | None = None
    reclean_crew: tuple[str, ...] = ()
    load: str = ""  # the operation that leads it, if it has several
    step_with_no_machine: str = ""

    @property
    def place(self) -> tuple[str, str, str]:
        """What the lines of one machine, or of one step with no machine, have in common."""
        return self.department, self.machine, self.step_with_no_machine


def dispatch_list(problem: Problem, schedule: Schedule, counted: bool = False) -> list[DispatchLine]:
    """A line for each operation: by department and machine, as the problem lists them, and then by time.

    If `counted`, the crews have head counts as counts, and not the ids of their places.
    """
    crew_of = CrewNames(problem.workers if counted else ()).of
    orders = [*order_results(problem, schedule), *finished_results(problem, schedule)]
    states: dict[str, State] = dict.fromkeys(started_steps(problem), "running")
    states.update(dict.fromkeys(past_steps(problem), "done"))
    owners = {operation.id: (order, operation) for order in orders for operation in order.job.operations}
    runs: defaultdict[str, list[Placement]] = defaultdict(list)
    for run in schedule.operations:
        runs[run.machine].append(run)
    leaders = {run.leader for run in schedule.operations}

    def line_of(run: Placement, machine: Machine) -> DispatchLine:
        order, operation = owners[run.id]
        clean = run.setup.segments
        minutes = sum(part.end - part.start for part in run.segments)
        return DispatchLine(
            department=machine.department,
            machine=machine.id if machine.stands_for is None else "",
            position=0,
            order=order.job.id,
            operation=run.id,
            product=order.job.product,
            family=order.job.family_of(operation),
            clean=run.setup.kind if clean else "",
            clean_start=clean[0].start if clean else None,
            clean_end=clean[-1].end if clean else None,
            clean_crew=crew_of(clean),
            start=run.start,
            end=run.end,
            minutes=minutes,
            paused_minutes=run.end - run.start - minutes,
            crew=crew_of(run.segments),
            tools=operation.tools,
            order_due=order.due,
            order_finish=order.finish,
            order_late_minutes=order.lateness,
            order_status=order.label,
            state=states.get(run.id, "planned"),
            reclean_start=run.reclean[0].start if run.reclean else None,
            reclean_end=run.reclean[-1].end if run.reclean else None,
            reclean_crew=crew_of(run.reclean),
            load=run.id if run.id in leaders else run.leader or "",
            step_with_no_machine=machine.stands_for or "",
        )

    rank = {name: place for place, name in enumerate(problem.departments())}
    lines: list[DispatchLine] = []
    for place in sorted(places(problem), key=lambda place: rank[place[0].department]):
        queue = (line_of(run, machine) for machine in place for run in runs[machine.id])
        # The sort is stable, which keeps zero-minute runs at one minute in the order listed.
        lines += numbered(
            sorted(queue, key=lambda line: (line.start, line.end, line.load, line.load != line.operation))
        )
    return lines


def numbered(queue: Iterable[DispatchLine]) -> Iterator[DispatchLine]:
    """The lines of one machine with their positions, from 1. Those of a load share theirs."""
    position = 0
    load = ""
    for line in queue:
        position += not line.load or line.load != load
        load = line.load
        yield line if line.position == position else line._replace(position=position)
