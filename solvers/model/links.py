"""What the plant's layout adds to an `after` link: transport, a bin to wait in, or a machine that stays blocked."""

from functools import cached_property

from solvers.model.problem import Operation, Problem


class Links:
    """The waits, buffers and blocking on a problem's `after` links.

    An operation that can run in several departments is treated as if it ran in each.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._machines = {machine.id: machine for machine in problem.machines}
        self._ended_before = problem.opening.ended_before if problem.opening else {}
        self._no_buffer = {machine.id for machine in problem.machines if machine.no_buffer}
        self._between = {(buffer.source, buffer.target): n for n, buffer in enumerate(problem.buffers)}

    @cached_property
    def operations(self) -> dict[str, Operation]:
        """Each operation, by its id."""
        return {op.id: op for _, op in self._problem.operations()}

    def _crossed(self, earlier: str, later: Operation) -> list[int]:
        if not self._between:
            return []
        sources, targets = (
            {self._machines[name].department for name in op.times} for op in (self.operations[earlier], later)
        )
        return sorted(self._between[a, b] for a in sources for b in targets if (a, b) in self._between)

    def wait(self, earlier: str, later: Operation) -> int:
        """The least minutes from the end of one to the start of the other. A lot rests while it travels."""
        wait = max([later.min_wait, *(self._problem.buffers[n].transport for n in self._crossed(earlier, later))])
        return max(0, wait - self._ended_before.get(earlier, 0))

    def limited_buffers(self, earlier: str, later: Operation) -> list[int]:
        """The numbers of the buffers with a limit that the lot may pass between the two steps."""
        return [n for n in self._crossed(earlier, later) if self._problem.buffers[n].limit is not None]

    def may_block(self, earlier: str) -> bool:
        """Whether the operation can run on a machine with no buffer."""
        return bool(self._no_buffer) and not self._no_buffer.isdisjoint(self.operations[earlier].times)

    def ties(self, later: Operation) -> list[str]:
        """The earlier steps whose own times, or whose followers on their machines, depend on when this one starts."""
        if later.max_wait is not None:
            return list(later.after)
        return [name for name in later.after if self.may_block(name) or self.limited_buffers(name, later)]
