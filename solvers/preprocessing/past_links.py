"""Lags and shared machines between the open steps and those of a history."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from msgspec.structs import replace

from solvers.model.limits import MAX_MINUTES
from solvers.model.problem import Lag, Operation, RunEvent
from solvers.model.schedule import Placement


def minute_of(run: Placement, event: RunEvent) -> int:
    """The start or the end of a run."""
    return run.start if event == "start" else run.end


class PastLinks:
    """Restates each such link as a rule of its open step alone."""

    def __init__(self, steps: Iterable[Operation], fixed: Mapping[str, Placement], now: int) -> None:
        self._fixed = fixed
        self._turned: defaultdict[str, list[Lag]] = defaultdict(list)
        self._machines: dict[str, str] = {}
        for op in steps:
            run = fixed.get(op.id)
            mate = op.same_machine_as
            if run is None:
                if mate is not None and mate in fixed:
                    self._machines[op.id] = fixed[mate].machine
                continue
            if mate is not None and mate not in fixed:
                self._machines[mate] = run.machine
            for lag in op.lags:
                if lag.after not in fixed and minute_of(run, lag.to) - lag.min >= now:
                    self._turned[lag.after].append(_turned(lag, op.id))

    def restated(self, op: Operation) -> Operation:
        """An open step whose only links to the history are the lags that a release cannot stand for."""
        if not (op.lags or op.id in self._turned or op.id in self._machines):
            return op
        lags = []
        release = op.release
        for lag in (*op.lags, *self._turned.get(op.id, ())):
            run = self._fixed.get(lag.after)
            if run and lag.to == "start":
                release = max(release, minute_of(run, lag.from_) + lag.min)
            if run is None or lag.to == "end" or lag.max is not None:
                lags.append(lag)
        machine = self._machines.get(op.id)
        return replace(
            op,
            times={machine: op.times[machine]} if machine in op.times else op.times,
            release=release,
            lags=tuple(lags),
            same_machine_as=None if op.same_machine_as in self._fixed else op.same_machine_as,
        )


def _turned(lag: Lag, owner: str) -> Lag:
    """A fixed step's lag from an open one, as that one's. The least time becomes a limit that may be missed."""
    return Lag(owner, lag.to, lag.from_, -MAX_MINUTES if lag.max is None else -lag.max, -lag.min)
