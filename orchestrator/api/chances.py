"""The API's function for the chances of a plan."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path

from orchestrator.api.arguments import AnyPath, optional_path
from orchestrator.planning.plan import Plan
from orchestrator.workflows.chances import ChancesResult, sample_plan
from orchestrator.workflows.scenarios.read_risk import DEFAULT_SAMPLES, DEFAULT_SPREAD
from orchestrator.workflows.stored_plan import read_plan
from solvers.errors import InputError


def chances(
    plan: Plan | AnyPath,
    *,
    samples: int = DEFAULT_SAMPLES,
    time_spread: float | str = DEFAULT_SPREAD,
    breakdowns: Iterable[tuple[str, int | str, int | str]] = (),
    seed: int = 0,
    out: AnyPath | None = None,
) -> ChancesResult:
    """Give each open order's chance of being on time, by replaying a plan with random times and breakdowns.

    Args:
        plan: A plan, or its folder.
        samples: How many times to replay it.
        time_spread: The standard deviation of a process time as a share of it, such as 0.1 or "10%".
        breakdowns: Each is a machine or department, the mean time between stops, and their mean length, such as
            `("press1", "5 d", "4 h")`.
        seed: The seed of the draws.
        out: The folder for risk.csv. Without it nothing is written.

    Raises:
        InputError: If a setting is wrong, or the folder holds no plan.
    """
    stops = []
    for one in breakdowns:
        if not isinstance(one, tuple | list) or len(one) != 3:
            raise InputError(f'breakdowns: expected a list of entries like ("press1", "5 d", "4 h"), found {one!r}')
        stops.append(dict(zip(("resource", "every", "lasts"), one, strict=True)))
    if isinstance(plan, str | PathLike):
        plan = read_plan(Path(plan))
    settings = {"samples": samples, "time_spread": time_spread, "breakdowns": stops}
    return sample_plan(plan, settings, seed, optional_path(out))
