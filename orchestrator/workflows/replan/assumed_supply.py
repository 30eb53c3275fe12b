"""Follows the materials through the runs that have started, to find those that cannot have."""

from collections import Counter

from orchestrator.workflows.replan.situation import Situation
from solvers.model.materials import Supply, units
from solvers.model.schedule import Placement


class AssumedSupply:
    """What has come of each material, and what the runs so far have taken. Runs are given in order of time."""

    def __init__(self, situation: Situation) -> None:
        self._situation = situation
        self._supplies = {material.id: Supply(material) for material in situation.problem.materials}
        self._taken: Counter[str] = Counter()

    def lacking(self, run: Placement) -> str | None:
        """A material of which too little had come when the run was to start, if there is one."""
        needs = self._needs(run).items()
        short = (name for name, amount in needs if self._taken[name] + amount > self._supplies[name].by(run.start))
        return next(short, None)

    def take(self, run: Placement) -> None:
        """Book what the run takes."""
        self._taken.update(self._needs(run))

    def _needs(self, run: Placement) -> dict[str, int]:
        """The past took what its recipe asked for then. The stock is of minute 0, so earlier runs take none of it."""
        situation = self._situation
        if not self._supplies or not 0 <= run.start < situation.now:
            return {}
        _, op = situation.old_steps.get(run.id) or situation.steps[run.id]
        return {name: units(amount) for name, amount in op.materials.items() if name in self._supplies and amount}
