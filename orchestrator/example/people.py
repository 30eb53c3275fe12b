"""The example's cleaners, its trainee, the overtime and the shifts that the plan may choose, and its margin."""

from datetime import timedelta

from msgspec.structs import replace

from orchestrator.example.site import HOUR, MACHINES_OF_KIND
from orchestrator.example.tables import START
from orchestrator.inputs.tables.model import PlantTables, RecipeRow, WorkerRow
from orchestrator.inputs.tables.people_model import OvertimeRow, QualificationRow, ShiftChoiceRow

MARGIN = 8 * HOUR
MIN_REST = 11 * HOUR
SATURDAY = 5
SATURDAY_PACKERS = tuple(f"packer-early{number}" for number in range(1, 5))


def with_people_rules(tables: PlantTables) -> PlantTables:
    """The tables with a little of each rule on people, and with room to slip before each date."""
    presses = MACHINES_OF_KIND["press"]
    wet = (*MACHINES_OF_KIND["granulator"], *MACHINES_OF_KIND["dryer"], *MACHINES_OF_KIND["coater"])
    machines = (
        replace(row, setup_percent_by_crew={"3": 75}) if row.machine in presses else row for row in tables.machines
    )
    saturday = OvertimeRow("Saturday packing", SATURDAY_PACKERS, (SATURDAY,), 6 * HOUR, 14 * HOUR, 200, 45, True)
    return replace(
        tables,
        settings=replace(tables.settings, margin=MARGIN, min_rest=MIN_REST),
        machines=tuple(machines),
        recipes=tuple(map(_with_crew, tables.recipes)),
        workers=(*tables.workers, WorkerRow("cleaner-late", (), "late", wet, head_count=2)),
        qualifications=(QualificationRow(("weigher-late1",), MACHINES_OF_KIND["counter"], START + timedelta(weeks=1)),),
        overtime=(saturday,),
        shift_choices=(ShiftChoiceRow(("relief-late1",), ("night",), cost=150),),
    )


def _with_crew(row: RecipeRow) -> RecipeRow:
    """A second person checks each weighing of the most potent product."""
    return replace(row, crew=2) if (row.family, row.step) == ("estrafen", "dispense") else row
