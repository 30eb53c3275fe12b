"""The example's rooms, machines, people and weekly calendars."""

from typing import NamedTuple

HOUR = 60
DAY = 24 * HOUR
WEEK = 7 * DAY


class WeeklyHours(NamedTuple):
    """The same hours on the first `days` days of each week. Hours past 24 fall on the next day."""

    days: int
    from_hour: int
    to_hour: int


CALENDARS = {
    "early": WeeklyHours(5, 6, 14),
    "late": WeeklyHours(5, 14, 22),
    "night": WeeklyHours(5, 22, 30),
    "two shifts": WeeklyHours(5, 6, 22),
    "three shifts": WeeklyHours(5, 6, 30),
}


class MachineGroup(NamedTuple):
    """Machines of one kind, numbered from 1."""

    kind: str
    size: int
    department: str
    calendar: str | None
    minor_clean: int
    major_clean: int
    max_campaign: int | None
    run_crew: int = 1
    setup_crew: int = 1
    resumable: bool = True

    @property
    def machines(self) -> tuple[str, ...]:
        """The names of its machines."""
        return tuple(f"{self.kind}{number}" for number in range(1, self.size + 1))


MACHINE_GROUPS = (
    MachineGroup("booth", 2, "dispensing", "two shifts", 20, 90, 5, resumable=False),
    MachineGroup("counter", 2, "counting", "two shifts", 10, 35, None),
    MachineGroup("granulator", 3, "manufacturing", "three shifts", 35, 270, 4, setup_crew=2, resumable=False),
    MachineGroup("dryer", 4, "manufacturing", None, 25, 160, 4, run_crew=0, resumable=False),
    MachineGroup("compactor", 1, "manufacturing", "three shifts", 30, 210, 5),
    MachineGroup("mill", 2, "manufacturing", "three shifts", 15, 100, 6),
    MachineGroup("blender", 3, "manufacturing", "three shifts", 20, 130, 6, resumable=False),
    MachineGroup("press", 4, "manufacturing", "three shifts", 45, 330, 4, setup_crew=2),
    MachineGroup("encapsulator", 2, "manufacturing", "three shifts", 40, 290, 4),
    MachineGroup("coater", 3, "manufacturing", "three shifts", 35, 220, 3, resumable=False),
    MachineGroup("sorter", 2, "manufacturing", None, 10, 55, None, run_crew=0),
    MachineGroup("blister", 2, "packaging", "two shifts", 30, 170, 8, run_crew=2, setup_crew=2),
    MachineGroup("bottler", 1, "packaging", "two shifts", 25, 140, 8, run_crew=2),
)
MACHINES_OF_KIND = {group.kind: group.machines for group in MACHINE_GROUPS}


class Team(NamedTuple):
    """People with the same skills. Each of its shifts has `size` of them."""

    name: str
    size: int
    shifts: tuple[str, ...]
    skills: tuple[str, ...]


TEAMS = (
    Team("weigher", 1, ("early", "late"), ("booth",)),
    Team("storekeeper", 2, ("early", "late"), ("counter", "booth")),
    Team("granulation", 3, ("early", "late", "night"), ("granulator", "dryer", "compactor", "mill", "blender")),
    Team("compression", 3, ("early", "late", "night"), ("press", "encapsulator", "blender")),
    Team("coating", 1, ("early", "late", "night"), ("coater", "sorter")),
    Team("relief", 1, ("early", "late"), ("press", "encapsulator", "coater", "sorter", "mill")),
    Team("packer", 6, ("early", "late"), ("blister", "bottler")),
)


class Downtime(NamedTuple):
    """A time in which machines, workers or calendars are out of use."""

    resources: tuple[str, ...]
    start: int
    end: int
    reason: str


DOWNTIME = (
    Downtime(("press2",), 2 * DAY + 6 * HOUR, 2 * DAY + 22 * HOUR, "turret service"),
    Downtime(("granulator1",), 3 * DAY + 6 * HOUR, 3 * DAY + 14 * HOUR, "calibration"),
    Downtime(("coater3",), 8 * DAY + 6 * HOUR, 9 * DAY + 14 * HOUR, "filter change"),
    Downtime(("blister1",), 10 * DAY + 6 * HOUR, 10 * DAY + 14 * HOUR, "camera check"),
    Downtime(("packer-late6",), 15 * DAY, 17 * DAY, "leave"),
    Downtime(("two shifts", "three shifts"), 77 * DAY, 78 * DAY, "public holiday"),
)

TOOL_COPIES = {"punch-round": 2, "punch-oval": 1, "punch-oblong": 2, "dosing-disc": 2}
