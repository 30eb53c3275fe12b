"""Follows the materials through the runs that have started, to find those that cannot have."""

from collections import Counter

from msgspec.structs import replace

from orchestrator.workflows.replan.situation import Situation
from solvers.model.materials import Supply, units
from solvers.model.problem import Material
from solvers.model.schedule import Placement


class AssumedSupply:
    """What has come of each material, and what the runs so far have taken. Runs are given in order of time."""

    def __init__(self, situation: Situation) -> None:
        self._situation = situation
        self._shelves = {material.id: _Shelf(material) for material in situation.problem.materials}

    def lacking(self, run: Placement) -> str | None:
        """A material of which too little was usable when the run was to start, if there is one."""
        needs = self._needs(run).items()
        return next((name for name, amount in needs if amount > self._shelves[name].usable(run.start)), None)

    def take(self, run: Placement) -> None:
        """Book what the run takes."""
        for name, amount in self._needs(run).items():
            self._shelves[name].take(amount, run.start)

    def _needs(self, run: Placement) -> dict[str, int]:
        """The past took what its recipe asked for then. The stock is of minute 0, so earlier runs take none of it."""
        situation = self._situation
        if not self._shelves or not 0 <= run.start < situation.now:
            return {}
        _, op = situation.old_steps.get(run.id) or situation.steps[run.id]
        return {name: units(amount) for name, amount in op.materials.items() if name in self._shelves and amount}


class _Shelf:
    """One material, in millionths. Dated lots go first, and the undated stock may be overdrawn."""

    def __init__(self, material: Material) -> None:
        self._undated = Supply(
            replace(material, receipts=tuple(one for one in material.receipts if one.expires is None))
        )
        self._taken = 0
        self._dated: Counter[tuple[int, int]] = Counter()  # by expiry and arrival
        for receipt in material.receipts:
            if receipt.expires is not None:
                self._dated[receipt.expires, receipt.at] += units(receipt.quantity)

    def usable(self, minute: int) -> int:
        return self._undated.by(minute) - self._taken + sum(self._dated[lot] for lot in self._lots_at(minute))

    def take(self, amount: int, minute: int) -> None:
        for lot in self._lots_at(minute):
            part = min(amount, self._dated[lot])
            self._dated[lot] -= part
            amount -= part
        self._taken += amount

    def _lots_at(self, minute: int) -> list[tuple[int, int]]:
        return sorted((expires, at) for expires, at in self._dated if at <= minute < expires)
