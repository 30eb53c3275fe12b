"""A scenario file as plain data, with every date as a minute and every file read. It is all that a run needs."""

from msgspec import field, structs

from orchestrator.inputs.tables.model import OrderRow
from orchestrator.runs.plan_records import StoredPlant
from orchestrator.stored import Stored
from solvers.model.problem import Job, Record

BASE = "base"

Names = tuple[str, ...]


class Period(Record, frozen=True):
    """Minutes of the plan or, with `days`, minutes after midnight on those days of every week."""

    resources: Names
    start: int
    end: int
    days: tuple[int, ...] = ()


class NewMachine(Record, frozen=True):
    id: str
    like: str
    calendar: str | None = None
    scale_times: float = 1.0


class NewWorker(Record, frozen=True):
    id: str
    like: str | None = None
    machines: Names | None = None
    calendar: str | None = None


class NewOrder(Record, frozen=True, tag="order"):
    id: str
    like: str | None = None
    product: str | None = None
    quantity: float | None = None
    needs: Names | None = None
    terms: dict[str, int] = field(default_factory=dict)  # release, due, deadline, priority


class OrderList(Record, frozen=True, tag="file"):
    """What another file holds: rows for plant tables, or jobs for a problem file."""

    file: str
    rows: tuple[OrderRow, ...] = ()
    jobs: tuple[Job, ...] = ()


class Redating(Record, frozen=True):
    orders: Names
    terms: dict[str, int] = field(default_factory=dict)
    by: int = 0  # moves the due date and the deadline


class MachineSetting(Record, frozen=True):
    resource: str | None  # a machine or a department; None for all
    value: float


class ScenarioChanges(Record, frozen=True):
    """The fields are the keys of the file, in the order in which they are applied."""

    replace_orders: OrderList | None = None
    add_orders: tuple[NewOrder | OrderList, ...] = ()
    scale_quantities: float | None = None
    drop_orders: Names = ()
    redate_orders: tuple[Redating, ...] = ()
    scale_demand: float | None = None
    add_machines: tuple[NewMachine, ...] = ()
    add_workers: tuple[NewWorker, ...] = ()
    remove_shifts: tuple[Period, ...] = ()
    add_shifts: tuple[Period, ...] = ()
    downtime: tuple[Period, ...] = ()
    scale_times: tuple[MachineSetting, ...] = ()
    scale_cleaning: tuple[MachineSetting, ...] = ()
    max_campaign: tuple[MachineSetting, ...] = ()
    remove_machines: Names = ()
    remove_workers: Names = ()
    objectives: Names = ()

    def given(self) -> dict[str, object]:
        return {key: value for key, value in structs.asdict(self).items() if value not in (None, ())}

    def then(self, later: "ScenarioChanges") -> "ScenarioChanges":
        """Lists join and factors multiply. A later list of objectives or of all orders takes the earlier's place."""
        both = self.given()
        for key, value in later.given().items():
            earlier = both.get(key)
            if isinstance(earlier, tuple) and isinstance(value, tuple) and key != "objectives":
                value = earlier + value
            elif isinstance(earlier, float) and isinstance(value, float):
                value *= earlier
            both[key] = value
        return structs.replace(self, **both)

    @property
    def only_adds(self) -> bool:
        """Whether all that it does is add capacity."""
        return self.given().keys() <= {"add_machines", "add_workers", "add_shifts"}


class Scenario(Record, frozen=True):
    name: str
    folder: str
    changes: ScenarioChanges = ScenarioChanges()


class Breakdown(Record, frozen=True):
    resources: Names
    every: int  # mean minutes, on each machine
    lasts: int


class Risk(Record, frozen=True):
    samples: int
    time_spread: float  # the standard deviation of a process time, as a share of it
    breakdowns: tuple[Breakdown, ...] = ()


class ScenarioSet(Stored, frozen=True, tag="pharmsched-night/1"):
    base: StoredPlant
    scenarios: tuple[Scenario, ...]  # the base is the first
    risk: Risk | None = None
