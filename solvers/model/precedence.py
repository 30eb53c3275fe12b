"""The `after` links between operations, which are numbered in `Problem.operations()` order."""

from collections.abc import Iterator

from solvers.model.problem import Problem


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
