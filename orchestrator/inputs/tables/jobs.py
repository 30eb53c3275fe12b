"""Turns each order into a job, by its product's recipe."""

from collections.abc import Iterator, Mapping

from msgspec.structs import replace

from orchestrator.clock import Clock
from orchestrator.inputs.tables.findings import Findings
from orchestrator.inputs.tables.finished_lots import FinishedLots
from orchestrator.inputs.tables.kinds import NEVER
from orchestrator.inputs.tables.lags import Lags
from orchestrator.inputs.tables.materials import BillsOfMaterials
from orchestrator.inputs.tables.model import OrderRow, PlantTables
from orchestrator.inputs.tables.no_machine import minutes_of, record_id
from orchestrator.inputs.tables.pins_buffers import pins_of
from orchestrator.inputs.tables.recipes import ProductRecipe, RecipeStep
from solvers.model.problem import Job, Machine, Operation


class JobBuilder:
    """The tables that decide an order's operations. Making it checks them; its methods need them free of mistakes."""

    def __init__(
        self,
        tables: PlantTables,
        recipes: dict[str, ProductRecipe],
        finished: FinishedLots,
        clock: Clock,
        findings: Findings,
    ) -> None:
        self._tables = tables
        self._recipes = recipes
        self._finished = finished
        self._clock = clock
        self.bills = BillsOfMaterials(tables, recipes, findings)
        self.pins = pins_of(tables, recipes, clock, findings)
        self.lags = Lags(tables, recipes, finished, findings)
        self._times: dict[tuple[str, float | None], list[dict[str, int]]] = {}

    def jobs(self) -> tuple[Job, ...]:
        """A job for each order."""
        orders = self._tables.orders
        ends = {row.order: [f"{row.order}.{step}" for step in self._recipes[row.product].last_steps] for row in orders}
        return tuple(self._job(order, ends) for order in orders)

    def records(self) -> Iterator[Machine]:
        """The machine records of the steps with no machine. They are always open, until the calendars are laid out."""
        departments = {row.machine: row.department for row in self._tables.machines}
        steps = {
            product: [(step, _department(step, recipe, departments)) for step in recipe.steps if not step.machines]
            for product, recipe in self._recipes.items()
        }
        for order in self._tables.orders:
            for step, department in steps[order.product]:
                name = record_id(order.order, step.name)
                yield Machine(name, department, resumable=step.row.elapsed is None, stands_for=step.name)

    def times(self, order: OrderRow) -> list[dict[str, int]]:
        """The minutes by machine of each of the order's steps."""
        steps = self._recipes[order.product].steps
        if (key := (order.product, order.quantity)) not in self._times:
            self._times[key] = [step.times(order.quantity) for step in steps]
        return [
            times.copy() or {record_id(order.order, step.name): minutes_of(step.row)}
            for step, times in zip(steps, self._times[key], strict=True)
        ]

    def _job(self, order: OrderRow, ends: Mapping[str, list[str]]) -> Job:
        clock = self._clock
        steps = self._recipes[order.product].steps
        prefix = f"{order.order}."
        family = next((step for step in steps if step.machines), steps[0]).variant
        taken = self.bills.taken_by(order)
        inputs = [name for needed in order.needs for name in ends.get(needed, ())]
        operations = []
        for step, times in zip(steps, self.times(order), strict=True):
            operation = Operation(
                id=prefix + step.name,
                times=times,
                after=tuple([prefix + name for name in step.after] + (inputs if step.takes_input else [])),
                min_wait=step.min_wait,
                max_wait=step.max_wait,
                tools=step.tools,
                family=step.variant if step.machines and step.variant != family else None,
                materials=taken.get(step.name) or {},
                crew=step.crew,
                size=step.size_for(order.quantity),
                same_machine_as=step.same_machine_as and prefix + step.same_machine_as,
            )
            if pin := self.pins.get((order.order, step.name)):
                start = clock.minute(pin.start) if pin.start else None
                operation = replace(operation, pinned_machine=pin.machine, pinned_start=start)
            if step.takes_input and order.needs:
                operation = self._finished.taken_by(operation, order)
            operations.append(self.lags.applied(operation, order, step.name))
        due, deadline = (clock.minute(end) if end and end != NEVER else None for end in (order.due, order.deadline))
        return Job(
            id=order.order,
            operations=tuple(operations),
            family=family,
            release=clock.minute(order.release) if order.release else 0,
            due=due,
            deadline=deadline,
            priority=order.priority,
            product=order.product,
            quantity=order.quantity,
            value=order.value,
            notes=order.notes,
        )


def _department(step: RecipeStep, recipe: ProductRecipe, departments: Mapping[str, str]) -> str:
    """The lot stays in the department of the step before, so the way to the next department still counts."""
    steps = {one.name: one for one in recipe.steps}
    while step.after and not step.machines:
        step = steps[step.after[0]]
    machines = [*step.machines, *(name for one in recipe.steps for name in one.machines), *departments]
    return departments[machines[0]]
