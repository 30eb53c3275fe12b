"""When each job could end with the plant to itself and no cleaning. No plan ends it sooner."""

from itertools import accumulate

from solvers.empty_plant import FOREVER, EmptyPlant
from solvers.links import Links
from solvers.materials import arrivals, units
from solvers.open_work import open_work
from solvers.precedence import flow_order, predecessors
from solvers.problem import Opening, Problem


def earliest_finishes(problem: Problem) -> dict[str, int]:
    """Of the jobs that have work left, around what the history holds. FOREVER if the shifts or a material run out."""
    left = open_work(problem)
    plant, links, free_from = EmptyPlant(left), Links(left), (left.opening or Opening()).free_from
    supply = {material.id: arrivals(material) for material in left.materials}

    def in_stock(material: str, quantity: float) -> int:
        totals = zip(supply[material], accumulate(amount for _, amount in supply[material]), strict=True)
        return next((time for (time, _), total in totals if total >= units(quantity)), FOREVER)

    operations = list(left.operations())
    ends: dict[str, int] = {}
    for number in flow_order(predecessors(left)):
        job, op = operations[number]
        waits = [ends[name] + links.wait(name, op) for name in op.after]
        waits += (in_stock(material, quantity) for material, quantity in op.materials.items())
        ready = max(job.release_of(op), op.pinned_start or 0, *waits)
        options = (
            plant.earliest_end({name: own}, max(ready, free_from.get(name, 0))) for name, own in op.times.items()
        )
        ends[op.id] = min(FOREVER, *options)
    real = {job.id for job in problem.jobs}
    return {job.id: max(ends[op.id] for op in job.operations) for job in left.jobs if job.id in real}
