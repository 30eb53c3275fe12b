"""The example's shared rooms, its tray oven, and the maintenance that the plan finds a time for."""

from datetime import timedelta

from msgspec.structs import replace

from orchestrator.example.tables import START
from orchestrator.inputs.tables.equipment_model import MaintenanceRow
from orchestrator.inputs.tables.model import PlantTables

ROOMS = {"compactor1": "milling room", "mill2": "milling room", "sorter1": "inspection", "sorter2": "inspection"}
CAPACITIES = {"dryer4": 700}  # kg: two lots
MOVABLE = ("calibration", "filter change", "camera check")


def with_equipment_rules(tables: PlantTables) -> PlantTables:
    """The tables with rooms and loads. Some fixed downtime becomes maintenance that may fall anywhere in its week."""
    maintenance = []
    for row in (row for row in tables.downtime if row.reason in MOVABLE):
        (machine,) = row.resources
        monday = START + timedelta(weeks=(row.start - START).days // 7)
        maintenance.append(
            MaintenanceRow(f"{machine} {row.reason}", machine, 240, monday + timedelta(days=5), monday, 1)
        )
    machines = (
        replace(row, room=ROOMS.get(row.machine), capacity=CAPACITIES.get(row.machine)) for row in tables.machines
    )
    return replace(
        tables,
        machines=tuple(machines),
        downtime=tuple(row for row in tables.downtime if row.reason not in MOVABLE),
        maintenance=tuple(maintenance),
    )
