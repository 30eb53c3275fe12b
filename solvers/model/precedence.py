"""The links between operations, which are numbered in `Problem.operations()` order."""

from collections.abc import Callable, Container, Iterator

from msgspec.structs import replace

from solvers.model.problem import Operation, Problem


def predecessors(problem: Problem) -> list[list[int]]:
    """For each operation, those it comes after. Unknown names are left out."""
    number = {operation.id: index for index, (_, operation) in enumerate(problem.operations())}
    return [[number[name] for name in operation.after if name in number] for _, operation in problem.operations()]


def topological_order(before: list[list[int]]) -> list[int]:
    """Each operation behind its predecessors. Those on a cycle, or downstream of one, are left out."""
    followers: list[list[int]] = [[] for _ in before]
    for operation, earlier in enumerate(before):
        for other in earlier:
            followers[other].append(operation)
    waiting = [len(earlier) for earlier in before]
    order = [operation for operation, count in enumerate(waiting) if not count]
    for operation in order:
        for follower in followers[operation]:
            waiting[follower] -= 1
            if not waiting[follower]:
                order.append(follower)
    return order


def cycles(before: list[list[int]]) -> Iterator[list[int]]:
    """Cycles that share no operation. Each operation comes after the next, and the last after the first."""
    stuck = set(range(len(before))).difference(topological_order(before))
    seen: set[int] = set()
    for operation in sorted(stuck):
        trail = []
        while operation not in seen:
            seen.add(operation)
            trail.append(operation)
            operation = next(other for other in before[operation] if other in stuck)
        if operation in trail:
            yield trail[trail.index(operation) :]


def pulled_forward(before: list[list[int]] | dict[int, list[int]], wanted: list[int]) -> list[int]:
    """The operations in the order wanted, but that each has those that it must follow in front of it."""
    listed: dict[int, None] = {}
    stack = wanted[::-1]
    while stack:
        missing = [earlier for earlier in before[stack[-1]] if earlier not in listed]
        stack += missing
        if not missing:
            listed[stack.pop()] = None
    return list(listed)


def held_back(before: list[list[int]], wanted: list[int]) -> list[int]:
    """The operations in the order wanted, but that each waits until those that it must follow are listed."""
    listed: dict[int, None] = {}
    waiting_for: dict[int, list[int]] = {}
    stack = wanted[::-1]
    while stack:
        op = stack.pop()
        missing = next((earlier for earlier in before[op] if earlier not in listed), None)
        if missing is None:
            listed[op] = None
            stack += waiting_for.pop(op, [])[::-1]
        else:
            waiting_for.setdefault(missing, []).append(op)
    return list(listed)


def linked_to(op: Operation) -> tuple[str, ...]:
    """The ids of the operations that this one names: in `after`, in a lag, or as the one whose machine it shares."""
    if not op.lags and op.same_machine_as is None:
        return op.after
    shared = () if op.same_machine_as is None else (op.same_machine_as,)
    return tuple(dict.fromkeys((*op.after, *(lag.after for lag in op.lags), *shared)))


def relinked(op: Operation, new_id: Callable[[str], str | None]) -> Operation:
    """The operation with each id of `linked_to` replaced by its new one. A link whose new id is None is dropped."""
    return replace(
        op,
        after=tuple(name for name in map(new_id, op.after) if name is not None),
        lags=tuple(replace(lag, after=name) for lag in op.lags if (name := new_id(lag.after)) is not None),
        same_machine_as=None if op.same_machine_as is None else new_id(op.same_machine_as),
    )


def linked_within(op: Operation, kept: Container[str]) -> Operation:
    """The operation with only its links to these operations."""
    return relinked(op, lambda name: name if name in kept else None)
