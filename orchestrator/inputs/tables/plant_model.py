"""The tables of orders, recipes, machines, workers and tools. As in `model`, users read the rows' docstrings."""

from datetime import datetime
from typing import Annotated, Literal

from msgspec import field

from orchestrator.inputs.tables import kinds
from orchestrator.inputs.tables.kinds import END, LEAST_MINUTES, NAME, NAMES, START, whole
from orchestrator.inputs.tables.schema import Column, Row
from solvers.model.limits import MAX_CAMPAIGN, MAX_CREW, MAX_PRIORITY, MAX_WORKERS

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
    crew: Annotated[
        int | None, Column(_CREW, "Workers needed while it runs. Empty: the machine's run_crew.", everyday=True)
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
    setup_percent_by_crew: Annotated[
        dict[str, int],
        Column(kinds.PERCENTS, "Larger crews that clean faster, with their share of the time: 2=60%|3=45%."),
    ] = field(default_factory=dict)


class WorkerRow(Row, frozen=True):
    """One row for each person, or for each shift's head count, if machines need crews."""

    table = "workers"

    worker: Annotated[str, Column(NAME, "The name of the worker, or of the head count.", unique=True)]
    machines: Annotated[
        Names,
        Column(NAMES, "The machines they may run.", also=("machine",), refers="machines.machine", blank_if=("cleans",)),
    ]
    calendar: Annotated[str | None, _CALENDAR] = None
    cleans: Annotated[
        Names | None,
        Column(
            kinds.STEPS,
            "Those they may clean and set up. Empty: the same. - is none.",
            refers="machines.machine",
            everyday=True,
        ),
    ] = None
    head_count: Annotated[
        int | None,
        Column(whole(0, MAX_WORKERS), "So many people with no names. Empty: one with this name.", everyday=True),
    ] = None

    @property
    def ids(self) -> list[str]:
        """The ids of its workers in the problem: its own name, or one for each place of its head count."""
        if self.head_count is None:
            return [self.worker]
        return [f"{self.worker} #{number}" for number in range(1, self.head_count + 1)]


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


class ToolRow(Row, frozen=True):
    """Punch sets, moulds and whatever else machines share."""

    table = "tools"

    tool: Annotated[str, Column(NAME, "The tool's name.", unique=True)]
    copies: Annotated[int, Column(kinds.COPIES, "How many there are. Empty: 1.")] = 1
