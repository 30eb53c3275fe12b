"""What a replan is asked to do."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class ReplanRequest:
    """What to replan, from when, and the files that say what has changed.

    Attributes:
        folder: The folder of the old plan.
        now: A local date and time, or a minute of the plan. Nothing new starts before it.
        freeze: A duration such as `24h`. The runs and cleans that start within it are held.
        actuals: The table of what went otherwise than planned.
        pins: The table of steps whose machine or start is decided.
        downtime: The table of breakdowns and absences.
        orders: The new orders table, in place of the plan's own.
        plant: The plant as it is now, in place of the plan's own.
        move_price: The minutes of lateness that one move is worth; None for the default.
        stock: The stock table as of `now`, in place of the plant's.
        archives: Whether orders that have long been over leave the plan.
        announce: A duration. The shifts that begin within it have been announced, and stay. None for the default.
    """

    folder: Path
    now: str
    freeze: str = "0"
    actuals: Path | None = None
    pins: Path | None = None
    downtime: Path | None = None
    orders: Path | None = None
    plant: Path | None = None
    move_price: int | None = None
    stock: Path | None = None
    archives: bool = True
    announce: str | None = None
