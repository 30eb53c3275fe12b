"""The materials that a history has used, and the workers and tools that it still takes."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from msgspec.structs import replace

from solvers.checker import stock_use
from solvers.model.materials import PER_UNIT
from solvers.model.problem import Clean, History, Interval, Material, Operation, Prepared, Problem, Receipt
from solvers.model.schedule import Placement, Segment


def materials_left(problem: Problem, fixed: dict[str, Placement]) -> tuple[Material, ...]:
    """The materials without what these runs take. The stock becomes a receipt at minute 0."""
    uses = stock_use(problem, fixed)

    def left(material: Material) -> Material:
        use = uses[material.id]
        lots = zip(use.lots, use.left, strict=True)
        receipts = (Receipt(max(0, lot.at), max(0, amount) / PER_UNIT, lot.expires) for lot, amount in lots)
        return replace(material, stock=0, receipts=tuple(sorted(receipts, key=lambda receipt: receipt.at)))

    return tuple(map(left, problem.materials))


def last_cleans(history: History) -> list[Prepared | Clean]:
    """The cleans that have begun since their machines' last runs, tied to an operation or not."""
    return [*history.setups, *history.cleans]


def work_in(history: History) -> Iterator[Segment]:
    """Every segment of the history's runs, cleans and maintenance."""
    for run in history.operations:
        if run.leader is None:
            yield from run.setup.segments + run.reclean + run.segments
    for clean in last_cleans(history):
        yield from clean.setup.segments + clean.reclean
    for segments in history.maintenance.values():
        yield from segments


def workers_taken(history: History) -> dict[str, tuple[Interval, ...]]:
    """For each worker, the times of the history's work that is not over."""
    taken = defaultdict(list)
    for segment in work_in(history):
        if segment.end > max(history.now, segment.start):
            for worker in segment.workers:
                taken[worker].append((segment.start, segment.end))
    return {worker: tuple(times) for worker, times in taken.items()}


def tools_taken(history: History, steps: Mapping[str, Operation]) -> dict[str, tuple[int, ...]]:
    """The n-th copy of a tool is taken until the last minute at which n runs hold one."""
    holders = defaultdict(list)
    for run in history.operations:
        if run.end > history.now:
            for tool in steps[run.id].tools:
                holders[tool].append(run)
    taken = {}
    for tool, runs in holders.items():
        until: list[int] = []
        for end in sorted({run.end for run in runs}, reverse=True):
            until += [end] * (sum(run.start < end <= run.end for run in runs) - len(until))
        taken[tool] = tuple(until)
    return taken
