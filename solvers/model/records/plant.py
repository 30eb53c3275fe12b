"""The equipment and the stores of a plant."""

from solvers.model.records.base import Interval, Record

DEFAULT_DEPARTMENT = "plant"


class Maintenance(Record, frozen=True):
    """A service or a calibration, which takes its machine once and leaves the machine's family as it is.

    Attributes:
        id: Its name, unique among the maintenance of all machines.
        minutes: How long it takes.
        latest: The minute by which it must end. A schedule may miss it, which counts in `Kpis.deadline_overrun`.
        earliest: The minute before which it cannot start.
        crew: The workers that each minute of it needs, from those who may set the machine up.
    """

    id: str
    minutes: int
    latest: int
    earliest: int = 0
    crew: int = 0


class CampaignLimit(Record, frozen=True):
    """The limits of one family's campaigns on a machine. The machine's own limits apply as well.

    Attributes:
        lots: The most runs between two major cleans; None for no limit.
        minutes: The most minutes from the start of the first run to the end of any other; None for no limit.
    """

    lots: int | None = None
    minutes: int | None = None


class Machine(Record, frozen=True):
    """A machine or a room, which does one setup or one run at a time.

    Attributes:
        id: Its name, unique among the machines.
        department: The department that it belongs to.
        closed: The intervals in which it neither runs nor is set up. They may overlap, in any order.
        resumable: Whether work may pause when the machine closes or one of its crew goes off shift.
        minor_clean: The minutes of the setup between two lots of one family.
        major_clean: The minutes of the setup between two families, or after a full campaign.
        changeovers: Major setups that differ from `major_clean`, as `{previous family: {next family: minutes}}`.
        max_campaign: The most runs between two major cleans; None for no limit.
        run_crew: The workers that each minute of a run needs.
        setup_crew: The workers that each minute of a setup needs.
        last_family: The family that it ran last before minute 0; None if it is clean.
        last_campaign: The runs so far in the campaign that is open at minute 0.
        no_buffer: Whether a lot blocks it until the lot's next steps have started.
        setup_in_one_shift: Whether a setup must end without a pause, and before any qualified worker goes off
            shift.
        max_dirty_hold: The most minutes from the end of a run to the start of the next clean; None for no limit.
            With it, the last run gets a closing clean. Minutes past it count in `Kpis.wait_overrun`.
        max_clean_hold: The most minutes from the end of a clean to the start of its run, likewise.
        reclean: The minutes of a second clean between a setup and its run; None for those of `major_clean`.
        last_used: The minute, 0 or earlier, at which `last_family` ended or the clean machine was cleaned.
        max_campaign_minutes: The most minutes from the start of a campaign's first run to the end of any other.
        campaign_began: The start of the campaign that is open at minute 0, which is 0 or earlier.
        banned: For a family, the families that may never follow it directly.
        room: The room that it stands in. Runs in one room overlap only if they have the same family.
        capacity: The most that the sizes of the operations in one load add up to; None if it takes one at a time.
        maintenance: The services and calibrations that the plan must find a time for.
        campaign_limits: The campaign limits of single families.
        stands_for: If it is no equipment, the name of the step with no machine that it times, such as a QC release.
            Each such operation has a record of its own, so that any number of them go on at once.
        setup_percent_by_crew: For a larger crew's size, as text, the percentage of a clean's minutes that it needs.
    """

    id: str
    department: str = DEFAULT_DEPARTMENT
    closed: tuple[Interval, ...] = ()
    resumable: bool = False
    minor_clean: int = 0
    major_clean: int = 0
    changeovers: dict[str, dict[str, int]] = {}
    max_campaign: int | None = None
    run_crew: int = 0
    setup_crew: int = 0
    last_family: str | None = None
    last_campaign: int = 1
    no_buffer: bool = False
    setup_in_one_shift: bool = False
    max_dirty_hold: int | None = None
    max_clean_hold: int | None = None
    reclean: int | None = None
    last_used: int = 0
    max_campaign_minutes: int | None = None
    campaign_began: int = 0
    banned: dict[str, tuple[str, ...]] = {}
    room: str | None = None
    capacity: float | None = None
    maintenance: tuple[Maintenance, ...] = ()
    campaign_limits: dict[str, CampaignLimit] = {}
    stands_for: str | None = None
    setup_percent_by_crew: dict[str, int] = {}

    @property
    def reclean_minutes(self) -> int:
        """The minutes of a reclean."""
        return self.major_clean if self.reclean is None else self.reclean

    def ways_to_clean(self, minutes: int) -> dict[int, int]:
        """The minutes that a clean of so many takes, for each size of crew that may do it, the smallest first."""
        faster = sorted(
            (int(crew), -(-minutes * percent // 100)) for crew, percent in self.setup_percent_by_crew.items()
        )
        return {self.setup_crew: minutes, **dict(faster)}


class ToolDowntime(Record, frozen=True):
    """A time in which copies of a tool are away. The copies of such times add up where they overlap.

    Attributes:
        start: The minute at which they go.
        end: The minute at which they are back.
        copies: How many are away; None for all.
    """

    start: int
    end: int
    copies: int | None = None


class Tool(Record, frozen=True):
    """Equipment, such as a set of punches, of which a run holds one copy from its start to its end.

    Attributes:
        id: Its name, unique among the tools.
        copies: How many runs can hold it at once.
        downtime: The times in which some or all of the copies are away.
    """

    id: str
    copies: int = 1
    downtime: tuple[ToolDowntime, ...] = ()


class Receipt(Record, frozen=True):
    """A delivery of a material.

    Attributes:
        at: The minute from which it can be used.
        quantity: How much arrives, in the material's unit.
        expires: The minute from which no run may start with it, if any. The earliest expiry is used first.
    """

    at: int
    quantity: float
    expires: int | None = None


class Material(Record, frozen=True):
    """Something that operations use up. Quantities count to a millionth.

    Attributes:
        id: Its name, unique among the materials.
        stock: The quantity at minute 0.
        receipts: The deliveries still to come.
    """

    id: str
    stock: float = 0
    receipts: tuple[Receipt, ...] = ()


class Buffer(Record, frozen=True):
    """The way from one department to another. A lot waits there from its end until its next steps have started.

    Attributes:
        source: The department that lots come from.
        target: The department that they go to.
        limit: The most lots that may wait at once, which is the number of bins; None for no limit.
        transport: The minutes that the way takes.
    """

    source: str
    target: str
    limit: int | None = None
    transport: int = 0
