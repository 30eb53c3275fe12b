"""Reports the steps that fit the working hours of none of their machines."""

from orchestrator.inputs.tables.calendar_length import CalendarSizer
from orchestrator.inputs.tables.cells import quoted
from orchestrator.inputs.tables.findings import Findings
from orchestrator.inputs.tables.jobs import JobBuilder
from orchestrator.inputs.tables.model import PlantTables
from orchestrator.inputs.tables.recipes import ProductRecipe


def check_fit(
    tables: PlantTables, recipes: dict[str, ProductRecipe], jobs: JobBuilder, sizer: CalendarSizer, findings: Findings
) -> None:
    """Report each step that fits into the working hours of none of its machines."""
    for order in {(order.product, order.quantity): order for order in reversed(tables.orders)}.values():
        for step, step_times in zip(recipes[order.product].steps, jobs.times(order), strict=True):
            if sizer.can_run(step_times, step.crew):
                continue
            if not step.machines:
                findings.mistake(tables.spot(step.row, "calendar"), "has fewer working days than the step takes")
                continue
            causes = "; ".join(
                _obstacle(name, minutes, step.crew, sizer) for name, minutes in list(step_times.items())[:3]
            )
            operation = quoted(f"{order.order}.{step.name}")
            findings.mistake(tables.spot(step.row, "machines"), f"{operation} can never run: {causes}")


def _obstacle(name: str, minutes: int, own_crew: int | None, sizer: CalendarSizer) -> str:
    """Why a run of so many minutes never fits on this machine."""
    machine = sizer.plant.machines[name]
    crew = machine.run_crew if own_crew is None else own_crew
    longest = sizer.longest_run(name, own_crew)
    if (qualified := len(sizer.plant.qualified[name])) < crew:
        return f"{name!r} needs a crew of {crew}, and the workers table has {qualified} qualified for it"
    is_open = "open with its crew" if crew else "open"
    if not longest:
        return f"{name!r} is never {is_open}"
    if machine.resumable:
        return f"it takes {minutes:,} minutes on {name!r}, which is {is_open} for only {longest:,} in all"
    return f"it takes {minutes:,} minutes on {name!r}, which is not resumable and is {is_open} for {longest:,} at most"
