"""The plant tables as typed rows. The reader, the checks of names and the example's guide all follow from these.

A moment with no offset is local time. A date that stood alone in its cell is already the start or the end of its day.
The docstring of each row class is shown to users, in the guide sheet of the example workbook.
"""

from datetime import datetime
from typing import Any, Literal, get_args, get_type_hints

from msgspec import Struct

from orchestrator.inputs.tables.adopted import Adopted
from orchestrator.inputs.tables.cleaning_model import CampaignLimitRow, ChangeoverRuleRow, ProductRow
from orchestrator.inputs.tables.equipment_model import LagRow, MaintenanceRow
from orchestrator.inputs.tables.findings import Spot
from orchestrator.inputs.tables.flow_model import BillRow, BufferRow, PinRow, ReceiptRow, StockRow
from orchestrator.inputs.tables.hours_model import CalendarRow, DowntimeRow, ExtraShiftRow, RotaRow
from orchestrator.inputs.tables.people_model import OvertimeRow, QualificationRow, ShiftChoiceRow
from orchestrator.inputs.tables.plant_model import ChangeoverRow, MachineRow, OrderRow, RecipeRow, ToolRow, WorkerRow
from orchestrator.inputs.tables.schema import Row
from orchestrator.inputs.tables.wip_model import WipRow

__all__ = [
    "FREE_WEEK",
    "INPUT",
    "ROW_TYPES",
    "TABLES_FORMAT",
    "CalendarRow",
    "ChangeoverRow",
    "DowntimeRow",
    "ExtraShiftRow",
    "MachineRow",
    "OrderRow",
    "PlantTables",
    "RecipeRow",
    "RotaRow",
    "Settings",
    "ToolRow",
    "WorkerRow",
]

TABLES_FORMAT = "pharmsched-tables/1"
INPUT = "@input"  # In `after`: the orders that this one needs.
FREE_WEEK = "-"  # in a rota


class Settings(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """The settings table: when the plan starts, and how the other tables are written."""

    start: datetime
    time_zone: str
    name: str = ""
    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    columns: tuple[tuple[str, str], ...] = ()  # a column, or "table.column", and the user's header for it
    objectives: tuple[str, ...] = ()
    margin: int = 0
    min_rest: int | None = None


class PlantTables(Struct, frozen=True, forbid_unknown_fields=True):
    """A plant's tables as typed rows, with a field for each table."""

    settings: Settings
    orders: tuple[OrderRow, ...] = ()
    recipes: tuple[RecipeRow, ...] = ()
    machines: tuple[MachineRow, ...] = ()
    calendars: tuple[CalendarRow, ...] = ()
    workers: tuple[WorkerRow, ...] = ()
    changeovers: tuple[ChangeoverRow, ...] = ()
    downtime: tuple[DowntimeRow, ...] = ()
    tools: tuple[ToolRow, ...] = ()
    stock: tuple[StockRow, ...] = ()
    receipts: tuple[ReceiptRow, ...] = ()
    bill_of_materials: tuple[BillRow, ...] = ()
    buffers: tuple[BufferRow, ...] = ()
    pins: tuple[PinRow, ...] = ()
    places: dict[str, str] = {}  # where each table was read from, for messages
    format: Literal["pharmsched-tables/1"] = "pharmsched-tables/1"
    rotas: tuple[RotaRow, ...] = ()
    extra_shifts: tuple[ExtraShiftRow, ...] = ()
    work_in_progress: tuple[WipRow, ...] = ()
    as_of: datetime | None = None  # in a replan, the start that the plant's own settings gave
    adopted: Adopted | None = None  # in the plan of a scenario, and its replans
    products: tuple[ProductRow, ...] = ()
    changeover_rules: tuple[ChangeoverRuleRow, ...] = ()
    campaign_limits: tuple[CampaignLimitRow, ...] = ()
    maintenance: tuple[MaintenanceRow, ...] = ()
    lags: tuple[LagRow, ...] = ()
    qualifications: tuple[QualificationRow, ...] = ()
    overtime: tuple[OvertimeRow, ...] = ()
    shift_choices: tuple[ShiftChoiceRow, ...] = ()

    def spot(self, row: Row, header: str = "") -> Spot:
        """The place of a row, or of one of its cells, for a message."""
        return Spot(self.places.get(row.table, row.table), row.row, header)

    def rows(self, table: str) -> tuple[Any, ...]:
        """The rows of the table with this name."""
        return tuple(getattr(self, table))

    def finished_lots(self) -> dict[str, WipRow]:
        """The row of each lot that is given as finished."""
        return {row.order: row for row in self.work_in_progress if row.is_finished_lot}

    def worker_names(self) -> list[str]:
        """The names of the workers, of the head counts, and of their places."""
        return list(dict.fromkeys(name for row in self.workers for name in (row.worker, *row.ids)))

    def calendars_in_use(self) -> set[str]:
        """The names that other tables give as their calendars."""
        named = [row.calendar for table in ("machines", "workers", "recipes") for row in self.rows(table)]
        return set(filter(None, named)).union(
            *(row.calendars for row in self.rotas), *(row.calendars for row in self.shift_choices)
        )

    def calendar_names(self) -> list[str]:
        """The names that a machine or a worker can have as its calendar: those of calendars, and of rotas."""
        return list(dict.fromkeys([*(row.calendar for row in self.calendars), *(row.rota for row in self.rotas)]))


ROW_TYPES: dict[str, type[Row]] = {
    name: get_args(hint)[0] for name, hint in get_type_hints(PlantTables).items() if get_args(hint)[1:] == (...,)
}
