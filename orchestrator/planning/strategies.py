"""The strategies that a user can choose: the solvers' methods, and the composite ones that run in the orchestrator.

A composite method's module has a function `search` of the type `orchestrator.planning.subproblems.Search`.
The command line reads this list for its help, so it imports nothing heavy.
"""

from solvers.algorithms.registry import METHODS, Method, MethodKind, RacedFor


def _composite(name: str, summary: str, module: str, *params: str) -> Method:
    return Method(name, summary, MethodKind.COMPOSITE, f"orchestrator.planning.{module}", params)


_ROLLOUT = ("pilots", "rollout_width")
_RACED = (name for method in METHODS.values() if method.raced_for is not RacedFor.NONE for name in method.params)
_AUTO = tuple(dict.fromkeys(("methods", "race_share", "long_share", *_RACED)))

STRATEGIES = {
    method.name: method
    for method in (
        _composite("auto", "Chooses the methods that suit the problem.", "auto", *_AUTO),
        _composite("paper", "Rollout, then vns or ils, as in the paper.", "paper", *_ROLLOUT, *METHODS["ils"].params),
        _composite("rollout", "Looks ahead with list schedules at each step.", "rollouts", *_ROLLOUT),
        _composite("beam", "A rollout that keeps several partial plans.", "beam", "beam_width", *_ROLLOUT),
        *METHODS.values(),
    )
}

LISTS = tuple(name for name, method in STRATEGIES.items() if method.kind is MethodKind.LIST)
