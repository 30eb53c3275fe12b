"""The problems that a run has shared, and which of them the server has yet to get or to drop."""

from collections import Counter
from typing import NewType

from solvers.model.problem import Problem
from workers import keys, wire
from workers.connection import Command

ProblemKey = NewType("ProblemKey", str)


class ProblemStore:
    """The shared problems of one run, by content hash. Each stays for as long as something holds it."""

    def __init__(self, run_id: str, deflate: bool) -> None:
        self._deflate = deflate
        self._run_id = run_id
        self._packed: dict[ProblemKey, bytes] = {}
        self._holders: Counter[ProblemKey] = Counter()
        self._changed: set[ProblemKey] = set()

    def add(self, problem: Problem) -> ProblemKey:
        """Stores a problem and holds it once."""
        data = wire.pack(problem)
        key = ProblemKey(wire.content_hash(data))
        if key not in self._packed:
            self._packed[key] = data
            self._changed.add(key)
        self._holders[key] += 1
        return key

    def hold(self, key: ProblemKey) -> None:
        """Keeps a stored problem until a matching release()."""
        self._require(key)
        self._holders[key] += 1

    def release(self, key: ProblemKey) -> None:
        """Lets go of a problem once, and drops it if nothing holds it any more."""
        self._require(key)
        self._holders[key] -= 1
        if not self._holders[key]:
            del self._holders[key], self._packed[key]
            self._changed.add(key)

    def resend(self, key: ProblemKey | None = None) -> None:
        """Marks one problem, or all of them, to be sent to the server again."""
        self._changed.update(self._packed if key is None else [key])

    def take_changes(self) -> list[Command]:
        """The commands that bring the server up to date. Each change is returned once."""
        commands: list[Command] = []
        for key in self._changed:
            if key in self._packed:
                data = wire.deflated(self._packed[key]) if self._deflate else self._packed[key]
                commands.append(("SET", self._name(key), data, "EX", keys.DATA_EXPIRY))
            else:
                commands.append(("DEL", self._name(key)))
        self._changed.clear()
        return commands

    def names(self) -> list[str]:
        """Every key that the server may hold."""
        return [self._name(key) for key in self._packed.keys() | self._changed]

    def _name(self, key: ProblemKey) -> str:
        return keys.problem(self._run_id, key)

    def _require(self, key: ProblemKey) -> None:
        if key not in self._packed:
            raise KeyError(f"problem {key} is not shared")
