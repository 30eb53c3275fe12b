"""Turns the lags table into the lags of operations, and lifts the `after` links of steps that overlap."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from msgspec.structs import replace

from orchestrator.inputs.tables.cells import folded, quoted
from orchestrator.inputs.tables.equipment_model import LagRow
from orchestrator.inputs.tables.findings import Findings
from orchestrator.inputs.tables.finished_lots import FinishedLots
from orchestrator.inputs.tables.model import INPUT, OrderRow, PlantTables
from orchestrator.inputs.tables.names import Names
from orchestrator.inputs.tables.recipes import ProductRecipe, RecipeStep
from solvers.model.precedence import cycles
from solvers.model.problem import Lag, Operation

_OF_INPUT = f"{INPUT}."


class Lags:
    """The rows of the lags table, checked against the recipes and the orders."""

    def __init__(
        self, tables: PlantTables, recipes: Mapping[str, ProductRecipe], finished: FinishedLots, findings: Findings
    ) -> None:
        self._tables = tables
        self._recipes = recipes
        self._finished = finished
        self._findings = findings
        self._product_of = {row.order: row.product for row in tables.orders} if tables.lags else {}
        self._steps = {
            product: Names("step", (step.name for step in recipe.steps)) for product, recipe in recipes.items()
        }
        self._rows: defaultdict[str, defaultdict[str, list[LagRow]]] = defaultdict(lambda: defaultdict(list))
        for row in tables.lags:
            if row.product in recipes and row.step and row.after:
                row = self._spelt(row)
                self._rows[row.product][row.step].append(row)
        for product, by_step in self._rows.items():
            self._check_cycles(recipes[product], by_step)
            for step in recipes[product].steps:
                self._check_step(step, by_step.get(step.name, []), recipes[product])
        for order in tables.orders:
            if order.product in self._rows:
                self._check_order(order)

    def applied(self, operation: Operation, order: OrderRow, step: str) -> Operation:
        """An order's operation with its lags."""
        if order.product not in self._rows or not (rows := self._rows[order.product].get(step)):
            return operation
        lags = []
        overlapped: dict[str, None] = {}
        release = operation.release
        for row in rows:
            for other in self._others(row, order):
                lags.append(Lag(other, row.since, row.until, row.min, row.max))
                if row.overlap:
                    overlapped[other] = None
            if row.after.startswith(INPUT) and row.min:
                # Only the end of a finished lot is known. None of its steps lies later.
                release = max([release, *(end + row.min for end in self._finished.ends_for(order).values())])
        for other in overlapped:  # It still neither starts nor ends before that step does.
            given = {(lag.from_, lag.to) for lag in lags if lag.after == other}
            lags += (Lag(other, event, event) for event in ("start", "end") if (event, event) not in given)
        after = tuple(name for name in operation.after if name not in overlapped)
        return replace(operation, after=after, lags=tuple(lags), release=release)

    def row_of(self, operation: str, other: str) -> LagRow | None:
        """The row that gives one operation a lag from another. One with a `max` comes first."""
        found = (
            row
            for order in self._tables.orders
            if operation.startswith(f"{order.order}.") and order.product in self._rows
            for row in self._rows[order.product].get(operation.removeprefix(f"{order.order}."), ())
            if other in self._others(row, order)
        )
        return min(found, key=lambda row: row.max is None, default=None)

    def _others(self, row: LagRow, order: OrderRow) -> Iterator[str]:
        """The operations that a row's `after` means for an order."""
        if not row.after.startswith(INPUT):
            yield f"{order.order}.{row.after}"
            return
        for name in order.needs:
            if (product := self._product_of.get(name, "")) not in self._recipes:
                continue
            if row.after == INPUT:
                yield from (f"{name}.{step}" for step in self._recipes[product].last_steps)
            elif step := self._steps[product].find(row.after.removeprefix(_OF_INPUT)):
                yield f"{name}.{step}"

    def _spelt(self, row: LagRow) -> LagRow:
        steps = self._steps[row.product]
        step = steps.require(row.step, self._tables.spot(row, "step"), self._findings)
        if folded(row.after) == INPUT or folded(row.after).startswith(_OF_INPUT):
            return replace(row, step=step, after=INPUT + row.after[len(INPUT) :])
        return replace(row, step=step, after=steps.require(row.after, self._tables.spot(row, "after"), self._findings))

    def _check_cycles(self, recipe: ProductRecipe, rows: Mapping[str, list[LagRow]]) -> None:
        number = {step.name: index for index, step in enumerate(recipe.steps)}
        lagged = [[row for row in rows.get(step.name, ()) if row.after in number] for step in recipe.steps]
        before = [
            [number[name] for name in (*step.after, *(row.after for row in own))]
            for step, own in zip(recipe.steps, lagged, strict=True)
        ]
        for cycle in cycles(before):
            path = " after ".join(repr(recipe.steps[index].name) for index in [*cycle, cycle[0]])
            if own := [row for index in cycle for row in lagged[index] if number[row.after] in cycle]:
                row = max(own, key=lambda row: number[row.after] - number[row.step])
                cause = f"the steps run in a circle: {path}; 'after' is the earlier step"
                self._findings.mistake(self._tables.spot(row, "after"), cause)

    def _check_step(self, step: RecipeStep, rows: list[LagRow], recipe: ProductRecipe) -> None:
        follows = {*step.after, *([INPUT] if step.takes_input else [])}
        overlapped = {row.after for row in rows if row.overlap}
        for row in rows:
            if row.max is not None and row.max < row.min:
                self._findings.mistake(self._tables.spot(row, "max"), f"is less than the min of {row.min:,} minutes")
            elif row.overlap and (cause := _why_no_overlap(row, step, follows)):
                self._findings.mistake(self._tables.spot(row, "overlap"), cause)
            elif row.after in follows - overlapped and _is_void(row, recipe):
                cause = f"has no effect, as {quoted(step.name)} waits for the end of {quoted(row.after)} anyway"
                self._findings.warn(self._tables.spot(row), f"{cause}; to let them overlap, write yes under 'overlap'")

    def _check_order(self, order: OrderRow) -> None:
        for row in (row for rows in self._rows[order.product].values() for row in rows if row.after.startswith(INPUT)):
            planned = [name for name in order.needs if self._product_of.get(name) in self._recipes]
            if planned and not any(self._others(row, order)):
                product = self._product_of[planned[0]]
                step = row.after.removeprefix(_OF_INPUT)
                cause = f"no lot that an order needs has the step {quoted(step)}: see the recipe of {quoted(product)}"
                self._findings.mistake(self._tables.spot(row, "after"), cause + self._steps[product].hint(step))
            if row.min:
                self._finished.require_ends(order)
            if row.max is not None and (lot := next(filter(self._finished.has, order.needs), None)):
                cause = f"is not checked for {quoted(order.order)}, as its lot {quoted(lot)} is given as finished"
                advice = "give the order a deadline, or keep that lot among the orders with its steps as done"
                self._findings.warn(self._tables.spot(row, "max"), f"{cause}; {advice}")


def _why_no_overlap(row: LagRow, step: RecipeStep, follows: set[str]) -> str | None:
    if row.after not in follows:
        return f"{quoted(step.name)} does not directly follow {quoted(row.after)} in its recipe; clear this cell"
    if (row.since, row.until) == ("end", "start"):
        return "a lag from an end to a start leaves no overlap; write 'start' under 'from', or 'end' under 'to'"
    if step.min_wait or step.max_wait is not None:
        return f"the min_wait and max_wait of {quoted(step.name)} would no longer count; give them as lags"
    return None


def _is_void(row: LagRow, recipe: ProductRecipe) -> bool:
    """Whether a lag of start to start may ask for less than that the earlier step has ended."""
    if (row.since, row.until, row.max) != ("start", "start", None):
        return False
    earlier = [own for step in recipe.steps if step.name == row.after for own in step.machines.values()]
    return bool(earlier) and all(row.min <= own.minutes or own.minutes_per_unit for own in earlier)
