"""Small plans whose times can be worked out on paper."""

from dataclasses import replace

from orchestrator.planning.options import Options
from orchestrator.planning.planner import Planner
from orchestrator.planning.progress import Progress
from solvers.model.problem import Machine, Problem, Worker
from tests.builders import lot


def planned(problem, **fields):
    return replace(Planner(problem, Options(strategy="edd"), Progress()).finish(), **fields)


def small_plant(**fields):
    """From Saturday noon; Rome's clocks go forward at minute 840.

    press: rush 0-300, a major clean 300-360, slow 360-600 and 720-1080.  pack: rush 300-400, slow 1080-1180.
    So rush has 50 minutes to spare, and slow is 180 late.
    """
    return Problem(
        machines=(
            Machine("press", "making", closed=((600, 720),), resumable=True, major_clean=60, run_crew=1),
            Machine("pack", "packing"),
        ),
        workers=(Worker("Ann", ("press",), ((0, 600),)), Worker("Bo", ("press",), ((720, 1100),))),
        jobs=(
            lot("rush", {"press": 300}, {"pack": 100}, family="A", due=450),
            lot("slow", {"press": 600}, {"pack": 100}, family="B", due=1000, product="Brenazol 5 mg"),
        ),
        **{"start": "2027-03-27T12:00+01:00", "time_zone": "Europe/Rome"} | fields,
    )
