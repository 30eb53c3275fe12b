"""A scenario file as plain data, with every date as a minute and every file read. It is all that a run needs."""

from msgspec import field, structs

from orchestrator.inputs.tables.model import OrderRow
from orchestrator.planning.steadiness import Steadiness
from orchestrator.runs.plan_records import StoredPlant
from orchestrator.stored import Stored
from orchestrator.workflows.replan.records import Baseline, OldPlan
from solvers.model.problem import Job, Record

BASE = "base"

Names = tuple[str, ...]


class Period(Record, frozen=True):
    """A time for which resources are opened or closed, once or every week.

    Attributes:
        resources: Machines, workers, tools, departments or calendars.
        start: A minute of the plan or, with `days`, the minutes after midnight.
        end: Likewise.
        days: The days of the week on which it repeats; Monday is 0.
        copies: How many copies of a tool are away; None for all.
    """

    resources: Names
    start: int
    end: int
    days: tuple[int, ...] = ()
    copies: int | None = None


class NewMachine(Record, frozen=True):
    """A machine to add, as a copy of another.

    Attributes:
        id: Its name.
        like: The machine that it copies.
        calendar: Its calendar, if not that machine's.
        scale_times: Its process times, as a multiple of that machine's.
    """

    id: str
    like: str
    calendar: str | None = None
    scale_times: float = 1.0


class NewWorker(Record, frozen=True):
    """A worker to add.

    Attributes:
        id: Their name.
        like: The worker whose machines and shifts they have.
        machines: The machines or departments that they can run, if not that worker's.
        calendar: Their calendar, if not that worker's.
    """

    id: str
    like: str | None = None
    machines: Names | None = None
    calendar: str | None = None


class NewOrder(Record, frozen=True, tag="order"):
    """An order to add, as a copy of another or from a product's recipe.

    Attributes:
        id: Its name.
        like: The order that it copies.
        product: Its product, if it copies no order.
        quantity: How much to make.
        needs: The orders whose output it uses.
        terms: Its `release`, `due` and `deadline` in minutes, and its `priority`, as far as they are given.
    """

    id: str
    like: str | None = None
    product: str | None = None
    quantity: float | None = None
    needs: Names | None = None
    terms: dict[str, int] = field(default_factory=dict)


class OrderList(Record, frozen=True, tag="file"):
    """The orders in another file.

    Attributes:
        file: The file's name, as it is written in the scenario.
        rows: Its rows, if the base is plant tables.
        jobs: Its jobs, if the base is a problem file.
    """

    file: str
    rows: tuple[OrderRow, ...] = ()
    jobs: tuple[Job, ...] = ()


class Redating(Record, frozen=True):
    """New dates or a new priority for some orders.

    Attributes:
        orders: The orders.
        terms: Their new `release`, `due` and `deadline` in minutes, and `priority`, as far as they are given.
        by: Minutes by which their due dates and deadlines move.
    """

    orders: Names
    terms: dict[str, int] = field(default_factory=dict)
    by: int = 0


class MachineSetting(Record, frozen=True):
    """A factor or a limit for some machines.

    Attributes:
        resource: A machine or a department; None for all machines.
        value: The factor or the limit.
    """

    resource: str | None
    value: float


class ScenarioChanges(Record, frozen=True):
    """What a scenario changes. The fields are the keys of the file, in the order in which they are applied.

    Attributes:
        replace_orders: Orders that take the place of all the base's.
        add_orders: Orders to add.
        scale_quantities: A factor on each order's quantity.
        drop_orders: Orders to remove.
        redate_orders: New dates and priorities.
        scale_demand: A factor on the number of lots.
        add_machines: Machines to add.
        add_workers: Workers to add.
        remove_shifts: Hours to take away.
        add_shifts: Hours to add.
        downtime: Stops of machines, and absences of workers.
        scale_times: Factors on process times.
        scale_cleaning: Factors on cleaning and changeover times.
        max_campaign: New limits on the lots of a campaign.
        remove_machines: Machines to remove.
        remove_workers: Workers to remove.
        objectives: The objectives to put first.
    """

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
        """The keys that are set, with their values."""
        return {key: value for key, value in structs.asdict(self).items() if value not in (None, ())}

    def periods(self) -> list[tuple[str, Period]]:
        """The changes to working hours with their keys, in the order in which they are applied."""
        return [(key, period) for key in ("remove_shifts", "add_shifts", "downtime") for period in getattr(self, key)]

    def then(self, later: "ScenarioChanges") -> "ScenarioChanges":
        """These changes followed by later ones.

        Lists join and factors multiply. A later list of objectives or of all orders takes the earlier's place.
        """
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
    """One what-if.

    Attributes:
        name: Its name.
        folder: The folder of its plan, inside the run's.
        changes: What it changes in the base.
    """

    name: str
    folder: str
    changes: ScenarioChanges = ScenarioChanges()


class Breakdown(Record, frozen=True):
    """Random stops of machines, for the risk samples.

    Attributes:
        resources: The machines.
        every: The mean minutes between stops, on each machine.
        lasts: The minutes that a stop takes.
    """

    resources: Names
    every: int
    lasts: int


class Risk(Record, frozen=True):
    """How to sample a plan for each order's chance of being on time.

    Attributes:
        samples: How many samples to draw.
        time_spread: The standard deviation of a process time, as a share of it.
        breakdowns: The random stops of machines.
    """

    samples: int
    time_spread: float
    breakdowns: tuple[Breakdown, ...] = ()

    def by_machine(self) -> tuple[tuple[str, int, int], ...]:
        """Each machine's breakdowns: its id, the mean minutes between them, and the mean minutes of one."""
        return tuple((name, one.every, one.lasts) for one in self.breakdowns for name in one.resources)


class LivePlan(Record, frozen=True):
    """The plan that people work to, as the base. The base and each scenario are a replan of it.

    Attributes:
        plan: The plan as it was read from its folder.
        baseline: What the replan of the base has made of it.
    """

    plan: OldPlan
    baseline: Baseline


class Variant(Stored, frozen=True, tag="pharmsched-night-variant/1"):
    """The plant with a scenario's changes.

    Attributes:
        plant: Its problem, and its tables if the base has any.
        baseline: The live plan as its replan sees it, if the base is one.
    """

    plant: StoredPlant
    baseline: Baseline | None = None

    @property
    def steadiness(self) -> Steadiness:
        """What its plan is to stay close to."""
        return self.baseline.steadiness if self.baseline else Steadiness({}, 0)


class ScenarioSet(Stored, frozen=True, tag="pharmsched-night/1"):
    """A base plant and the scenarios to plan on it.

    Attributes:
        base: The unchanged problem, with its tables if it has any.
        scenarios: The scenarios. The first is the base itself.
        risk: The risk samples to draw, if any.
        live: The live plan, if the base is one.
    """

    base: StoredPlant
    scenarios: tuple[Scenario, ...]
    risk: Risk | None = None
    live: LivePlan | None = None
