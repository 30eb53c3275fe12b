"""Why a run cannot take place as planned, by its earlier steps, its lags, its vessel or its room."""

from collections.abc import Mapping

from orchestrator.workflows.replan.situation import Situation
from orchestrator.workflows.replan.started_runs import StartedRuns
from solvers.model.links import Links
from solvers.model.same_machine import common_machines, same_machine_groups
from solvers.model.schedule import Placement
from solvers.preprocessing.past_links import minute_of


class LinkedRuns:
    """Each conflict is the cause in words, or None if there is none. `kept` are the runs that stay so far."""

    def __init__(self, situation: Situation, started: StartedRuns, family: Mapping[str, str]) -> None:
        self._situation = situation
        self._started = started
        self._family = family
        self._links = Links(situation.problem)
        self._groups = {name: group for group in same_machine_groups(situation.problem) for name in group}

    def is_as_planned(self, run: Placement) -> bool:
        """Whether it has its planned machine and times."""
        planned = self._started.planned.get(run.id)
        return planned is not None and (planned.machine, planned.start, planned.end) == (
            run.machine,
            run.start,
            run.end,
        )

    def predecessor_conflict(self, run: Placement, kept: Mapping[str, Placement]) -> str | None:
        """A step that it follows has not run, or has ended too late."""
        situation = self._situation
        op = self._started.operations[run.id]
        for name in op.after:
            is_rework = name in situation.rework and run.start >= situation.old.told.now
            if name not in self._started.planned and not is_rework and run.start < situation.now:
                continue  # a step that was added since cannot have held up the past
            if (earlier := kept.get(name)) is None:
                return f"it follows {name}, which is still to do"
            if earlier.end + self._links.wait(name, op) > run.start and not self.is_as_planned(earlier):
                return f"it follows {name}, which ends at {situation.when(earlier.end)}"
        return None

    def lag_conflict(self, run: Placement, kept: Mapping[str, Placement]) -> str | None:
        """A step from which a lag counts has not run, or has run too late. Only a start can be held up in the past."""
        situation = self._situation
        is_ahead = run.start >= situation.now
        for lag in self._started.operations[run.id].lags:
            planned = self._started.planned.get(lag.after)
            other = kept.get(lag.after)
            if not is_ahead and (lag.to == "end" or planned is None):
                continue
            if other is None:
                if is_ahead or lag.min >= 0:
                    return f"it follows {lag.after}, which is still to do"
                continue
            minute = minute_of(other, lag.from_)
            is_as_planned = planned is not None and minute == minute_of(planned, lag.from_)
            if minute + lag.min > minute_of(run, lag.to) and not is_as_planned:
                return f"it follows {lag.after}, which {lag.from_}s at {situation.when(minute)}"
        return None

    def vessel_conflict(self, run: Placement) -> str | None:
        """A step whose machine it must share has run on another, or can no longer run on this one."""
        started = self._started
        for name in self._groups.get(run.id, ()):
            planned = started.planned.get(name)
            if name in started.certain:
                machine = started.runs[name].machine if name in started.runs else run.machine
                if machine != run.machine and planned and planned.machine == run.machine:
                    return f"it shares its machine with {name}, which is on {machine}"
            elif run.start >= self._situation.now and run.machine not in common_machines([started.operations[name]]):
                return f"it shares its machine with {name}, which cannot run on {run.machine}"
        return None

    def room_conflict(self, run: Placement, other: Placement) -> str | None:
        """A run that overlaps this one has another family in its room."""
        machines = self._started.hours.machines
        room = machines[run.machine].room
        if room is None or room != machines[other.machine].room or self._family[run.id] == self._family[other.id]:
            return None
        return f"its room {room} is taken by {other.id}" if run.start < run.end and other.start < other.end else None
