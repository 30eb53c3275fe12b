"""Chooses the lot that leads each load that stays, and lets it stand for its planned load in the machine's order."""

from collections import defaultdict
from collections.abc import Collection

from orchestrator.workflows.replan.loads import load_of
from orchestrator.workflows.replan.started_runs import StartedRuns
from solvers.model.schedule import Placement


class KeptLoads:
    """The loads of the runs that stay so far. Most loads are one run.

    Attributes:
        leader: For each run, the one that leads its load: that which ends last.
        sure: The leaders of the loads with a certain run.
        planned_on: Each machine's loads in the old plan, in order of time, each as one of its runs.
        previous: For each planned run, the one of `planned_on` in front of its load.
    """

    def __init__(self, started: StartedRuns, staying: Collection[str]) -> None:
        def rank(name: str) -> tuple[int, int, bool, bool]:
            run = started.runs[name]
            return -run.end, run.start, name not in started.certain, run.leader is not None

        self.leader = {name: name for name in staying}
        for name in self.leader.keys() & started.loads.keys():
            self.leader[name] = min((other for other in started.loads[name] if other in staying), key=rank)
        self.sure = {self.leader[name] for name in started.certain if name in staying}

        def stands_for_load(run: Placement) -> tuple[bool, bool]:
            leads_there = self.leader.get(run.id) == run.id and started.runs[run.id].machine == run.machine
            return leads_there, run.id not in staying

        self.planned_on: defaultdict[str, list[Placement]] = defaultdict(list)
        self.previous: dict[str, str] = {}
        for load in _planned_loads(started):
            run = max(load, key=stands_for_load)
            queue = self.planned_on[run.machine]
            self.previous.update((member.id, queue[-1].id) for member in load if queue)
            queue.append(run)


def _planned_loads(started: StartedRuns) -> list[list[Placement]]:
    loads: dict[str, list[Placement]] = {}
    for run in sorted(started.planned.values(), key=lambda run: (run.start, run.end)):
        if not run.is_before_start:
            loads.setdefault(load_of(run), []).append(run)
    return [sorted(load, key=lambda run: run.leader is not None) for load in loads.values()]
