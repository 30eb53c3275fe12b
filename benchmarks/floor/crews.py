"""Who attends which machine on the simulated floor, at one moment."""

from collections.abc import Mapping, Sequence


class Crews:
    """The workers on shift, each at one machine at most. They change places if that frees someone who is needed."""

    def __init__(self, qualified: Mapping[str, Sequence[str]], present: set[str]) -> None:
        self._qualified = qualified
        self._present = present
        self._machine_of: dict[str, str] = {}

    def staff(self, machine: str, size: int) -> bool:
        """Give the machine a whole crew, if there is one beside the crews so far."""
        before = dict(self._machine_of)
        if all(self._add_worker(machine, set()) for _ in range(size)):
            return True
        self._machine_of = before
        return False

    def _add_worker(self, machine: str, asked: set[str]) -> bool:
        for worker in self._qualified[machine]:
            elsewhere = self._machine_of.get(worker)
            if worker in self._present and worker not in asked and elsewhere != machine:
                asked.add(worker)
                if elsewhere is None or self._add_worker(elsewhere, asked):
                    self._machine_of[worker] = machine
                    return True
        return False
