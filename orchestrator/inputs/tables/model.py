"""The plant tables as typed rows. The reader, the checks of names and the example's guide all follow from these.

A moment with no offset is local time. A date that stood alone in its cell is already the start or the end of its day.
The docstring of each row class is shown to users, in the guide sheet of the example workbook.
"""

from datetime import date, datetime
from typing import Annotated, Any, Literal, get_args, get_type_hints

from msgspec import Struct

from orchestrator.inputs.tables import kinds
from orchestrator.inputs.tables.adopted import Adopted
from orchestrator.inputs.tables.cleaning_model import CampaignLimitRow, ChangeoverRuleRow, ProductRow
from orchestrator.inputs.tables.equipment_model import LagRow, MaintenanceRow
from orchestrator.inputs.tables.findings import Spot
from orchestrator.inputs.tables.flow_model import BillRow, BufferRow, PinRow, ReceiptRow, StockRow
from orchestrator.inputs.tables.kinds import END, LEAST_MINUTES, NAME, NAMES, START, TIME_OF_DAY, whole
from orchestrator.inputs.tables.schema import Column, Row
from orchestrator.inputs.tables.wip_model import WipRow
from solvers.model.limits import MAX_CAMPAIGN, MAX_CREW, MAX_PRIORITY

TABLES_FORMAT = "pharmsched-tables/1"
INPUT = "@input"  # In `after`: the orders that this one needs.
FREE_WEEK = "-"  # in a rota

Names = tuple[str, ...]
_CALENDAR = Column(NAME, "Its hours: a calendar or a rota. Empty: always.", refers="calendars.calendar")
_CREW = whole(0, MAX_CREW)
_COMBINE = kinds.one_of({"sum": "sum", "longest": "longest", "max": "longest"}, "sum or longest")
_NO_MACHINE = ("elapsed", "working_days")


class OrderRow(Row, frozen=True):
    """One row for each lot to make."""

    table = "orders"
    required = True

    order: Annotated[str, Column(NAME, "The order's id.", also=("order id", "order no", "order number"), unique=True)]
    product: Annotated[str, Column(NAME, "What to make, from the recipes table.", refers="recipes.product")]
    quantity: Annotated[float | None, Column(kinds.AMOUNT, "Units, for minutes_per_unit.", also=("qty",))] = None
    release: Annotated[
        datetime | None, Column(START, "Not before this. A date alone: the start of that day.", also=("release date",))
    ] = None
    due: Annotated[
        datetime | None, Column(END, "Late after this. A date alone: the end of that day.", also=("due date",))
    ] = None
    deadline: Annotated[
        datetime | None, Column(END, "Must be met, before any due date is.", also=("deadline date",))
    ] = None
    priority: Annotated[
        int, Column(whole(-MAX_PRIORITY, MAX_PRIORITY), "A larger one is postponed last. Empty: 1.", also=("prio",))
    ] = 1
    value: Annotated[float | None, Column(kinds.MONEY, "What the order is worth.")] = None
    needs: Annotated[
        Names, Column(NAMES, "Orders or finished lots that it needs, such as a pack's bulk.", refers="orders.order")
    ] = ()


class RecipeRow(Row, frozen=True):
    """One row for each step of a product. Repeat a step to give each machine its own minutes."""

    table = "recipes"
    required = True

    product: Annotated[str, Column(NAME, "The product that the step belongs to.")]
    step: Annotated[str, Column(NAME, "The step's name.")]
    machines: Annotated[
        Names,
        Column(
            NAMES,
            "The machines that can do it: press1|press2. Empty for a step with elapsed or working_days.",
            also=("machine",),
            refers="machines.machine",
            blank_if=_NO_MACHINE,
        ),
    ]
    minutes: Annotated[
        float, Column(kinds.MINUTES, "Its run time: 90, 1:30 or 1.5 h.", blank_if=("minutes_per_unit", *_NO_MACHINE))
    ]
    minutes_per_unit: Annotated[float, Column(kinds.RATE, "Added for each unit of the order's quantity.")] = 0
    family: Annotated[str | None, Column(NAME, "Within a family a minor clean is enough. Empty: the product.")] = None
    after: Annotated[
        Names | None,
        Column(kinds.STEPS, "The steps it follows. Empty: the row above. - is none, @input the orders it needs."),
    ] = None
    min_wait: Annotated[int | None, Column(LEAST_MINUTES, "The least time between those steps and this one.")] = None
    max_wait: Annotated[int | None, Column(kinds.MOST_MINUTES, "The hold time: the most between them.")] = None
    tools: Annotated[
        Names, Column(NAMES, "Tools that it holds while it runs.", also=("tool",), refers="tools.tool")
    ] = ()
    size: Annotated[
        float | None, Column(kinds.QUANTITY, "Its share of a machine's capacity. Empty: 1.", everyday=True)
    ] = None
    size_per_unit: Annotated[
        float | None, Column(kinds.QUANTITY, "Added to its size for each unit of the order's quantity.", everyday=True)
    ] = None
    same_machine_as: Annotated[str | None, Column(NAME, "A step whose machine it stays in, such as a vessel.")] = None
    elapsed: Annotated[
        int | None,
        Column(LEAST_MINUTES, "For a step with no machine: the time that it takes, like 2 d.", everyday=True),
    ] = None
    working_days: Annotated[
        float | None, Column(kinds.DAY_COUNT, "For a step with no machine: the working days that it takes.")
    ] = None
    calendar: Annotated[
        str | None,
        Column(NAME, "Whose working days count. Empty: Monday to Friday.", refers="calendars.calendar", everyday=True),
    ] = None


class MachineRow(Row, frozen=True):
    """One row for each machine or room."""

    table = "machines"
    required = True

    machine: Annotated[str, Column(NAME, "The machine's name.", also=("machine id",), unique=True)]
    department: Annotated[str, Column(NAME, "Plans and figures are grouped by it.", also=("dept",))]
    calendar: Annotated[str | None, _CALENDAR] = None
    resumable: Annotated[bool, Column(kinds.FLAG, "yes if work may pause overnight or between shifts.")] = False
    minor_clean: Annotated[int, Column(LEAST_MINUTES, "Minutes between two lots of one family.")] = 0
    major_clean: Annotated[int, Column(LEAST_MINUTES, "Minutes between families, and after a full campaign.")] = 0
    max_campaign: Annotated[int | None, Column(whole(1, MAX_CAMPAIGN), "The most lots between major cleans.")] = None
    run_crew: Annotated[int, Column(_CREW, "Workers needed while it runs. Empty: none.")] = 0
    setup_crew: Annotated[int, Column(_CREW, "Workers needed while it is cleaned. Empty: none.")] = 0
    last_family: Annotated[str | None, Column(NAME, "What it ran last. Empty: it is clean.")] = None
    last_campaign: Annotated[int, Column(whole(0, MAX_CAMPAIGN), "Lots since its last major clean. Empty: 1.")] = 1
    no_buffer: Annotated[bool, Column(kinds.FLAG, "yes if a lot blocks it until the lot's next step starts.")] = False
    setup_in_one_shift: Annotated[bool, Column(kinds.FLAG, "yes if a clean must begin and end in one shift.")] = False
    max_dirty_hold: Annotated[
        int | None, Column(kinds.MOST_MINUTES, "The most time from a run's end to the next clean, like 3 d.")
    ] = None
    max_clean_hold: Annotated[
        int | None, Column(kinds.MOST_MINUTES, "The most time from a clean's end to the next run, like 7 d.")
    ] = None
    reclean: Annotated[
        int | None,
        Column(
            LEAST_MINUTES, "Minutes to clean it again when its clean hold is over. Empty: major_clean.", everyday=True
        ),
    ] = None
    last_used: Annotated[
        datetime | None,
        Column(START, "When last_family ended, or it was cleaned. Empty: at the plan's start.", everyday=True),
    ] = None
    max_campaign_minutes: Annotated[
        int | None,
        Column(
            kinds.MOST_MINUTES,
            "The most time from a campaign's first start to its last end, like 5 d.",
            also=("max campaign time",),
        ),
    ] = None
    campaign_began: Annotated[
        datetime | None, Column(START, "When the campaign of last_family began. Empty: at last_used.")
    ] = None
    room: Annotated[str | None, Column(NAME, "Machines in one room run one family at a time.", everyday=True)] = None
    capacity: Annotated[
        float | None,
        Column(kinds.ABOVE_ZERO, "Lots of one family share a load, up to this sum of their sizes.", everyday=True),
    ] = None
    combine: Annotated[
        Literal["sum", "longest"],
        Column(_COMBINE, "sum or longest: of the changeover rules that apply. Empty: sum.", everyday=True),
    ] = "sum"
    rule_factor: float = 1  # by which scenarios have scaled the minutes of its changeover rules


class CalendarRow(Row, frozen=True):
    """Working hours in local time, each week or on a date. A calendar may have several rows."""

    table = "calendars"

    calendar: Annotated[str, Column(NAME, "The calendar's name.")]
    days: Annotated[
        tuple[int | date, ...],
        Column(kinds.DAYS, "The days that the hours begin on: Mon-Fri, Sat, Mon|Wed, or a date like 2027-02-06."),
    ]
    start: Annotated[int, Column(TIME_OF_DAY, "When they begin.", header="from")]
    end: Annotated[int, Column(kinds.CLOSING_TIME, "When they end. At or before 'from': on the next day.", header="to")]


class RotaRow(Row, frozen=True):
    """Calendars that take turns week by week. A machine or a worker can have a rota as its calendar."""

    table = "rotas"

    rota: Annotated[str, Column(NAME, "The rota's name.", unique=True)]
    calendars: Annotated[
        Names, Column(kinds.TURNS, "One for each week, and so on: early|late|night. - is a free week.")
    ]
    start: Annotated[datetime, Column(START, "The first day of a week in which it has the first calendar.")]


class ExtraShiftRow(Row, frozen=True):
    """Hours that are added once, such as overtime on a Saturday. Downtime applies to them too."""

    table = "extra_shifts"

    resources: Annotated[Names, Column(NAMES, "Machines, workers, departments, calendars or rotas.", header="resource")]
    start: Annotated[datetime, Column(START, "A date alone: the start of that day.", header="from")]
    end: Annotated[datetime, Column(kinds.UNTIL, "A date alone: the end of that day.", header="to")]
    reason: Annotated[str, Column(kinds.TEXT, "For your own use.")] = ""


class WorkerRow(Row, frozen=True):
    """One row for each person, if machines need crews."""

    table = "workers"

    worker: Annotated[str, Column(NAME, "The worker's name.", unique=True)]
    machines: Annotated[
        Names, Column(NAMES, "The machines they are qualified for.", also=("machine",), refers="machines.machine")
    ]
    calendar: Annotated[str | None, _CALENDAR] = None


class ChangeoverRow(Row, frozen=True):
    """Major cleans that differ from the machine's major_clean, or are banned. They count before changeover rules."""

    table = "changeovers"

    machines: Annotated[
        Names,
        Column(NAMES, "One machine or several.", header="machine", also=("machines",), refers="machines.machine"),
    ]
    from_family: Annotated[str, Column(NAME, "The family before the clean.")]
    to_family: Annotated[str, Column(NAME, "The family after it.")]
    minutes: Annotated[int, Column(LEAST_MINUTES, "How long the clean takes.", blank_if=("banned",), may_lack=True)]
    banned: Annotated[bool, Column(kinds.FLAG, "yes if the one may never follow the other directly.")] = False


class DowntimeRow(Row, frozen=True):
    """Holidays, absences, and maintenance whose time is fixed."""

    table = "downtime"

    resources: Annotated[
        Names, Column(NAMES, "Machines, workers, tools, departments, calendars or rotas.", header="resource")
    ]
    start: Annotated[datetime, Column(START, "A date alone: the start of that day.", header="from")]
    end: Annotated[datetime, Column(kinds.UNTIL, "A date alone: the end of that day.", header="to")]
    reason: Annotated[str, Column(kinds.TEXT, "For your own use.")] = ""
    copies: Annotated[int | None, Column(kinds.COPIES, "For a tool: how many of its copies are away. Empty: all.")] = (
        None
    )


class ToolRow(Row, frozen=True):
    """Punch sets, moulds and whatever else machines share."""

    table = "tools"

    tool: Annotated[str, Column(NAME, "The tool's name.", unique=True)]
    copies: Annotated[int, Column(kinds.COPIES, "How many there are. Empty: 1.")] = 1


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

    def spot(self, row: Row, header: str = "") -> Spot:
        """The place of a row, or of one of its cells, for a message."""
        return Spot(self.places.get(row.table, row.table), row.row, header)

    def rows(self, table: str) -> tuple[Any, ...]:
        """The rows of the table with this name."""
        return tuple(getattr(self, table))

    def finished_lots(self) -> dict[str, WipRow]:
        """The row of each lot that is given as finished."""
        return {row.order: row for row in self.work_in_progress if row.is_finished_lot}

    def calendars_in_use(self) -> set[str]:
        """The names that machines, workers, steps and rotas give as their calendars."""
        named = [row.calendar for table in ("machines", "workers", "recipes") for row in self.rows(table)]
        return set(filter(None, named)).union(*(row.calendars for row in self.rotas))

    def calendar_names(self) -> list[str]:
        """The names that a machine or a worker can have as its calendar: those of calendars, and of rotas."""
        return list(dict.fromkeys([*(row.calendar for row in self.calendars), *(row.rota for row in self.rotas)]))


ROW_TYPES: dict[str, type[Row]] = {
    name: get_args(hint)[0] for name, hint in get_type_hints(PlantTables).items() if get_args(hint)[1:] == (...,)
}
