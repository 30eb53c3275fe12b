"""The moves that only machines with limits need: share a load, or overrule the forward pass by a flag."""

from solvers.kernel.candidate import Candidate, below, touch
from solvers.kernel.compiler.jit import kernel
from solvers.kernel.constraints.loads import takes_loads
from solvers.kernel.constraints.same_machine import option_on
from solvers.kernel.flags import AWAITED, EARLY_MAJOR, FEWEST_CLEANS, ONE_MORE_TASK, TASK_BITS, UNDELAYED
from solvers.kernel.problem_arrays import NONE, ProblemArrays
from solvers.search.edits import EARLIER, LATER, assign, put_beside

FLAG_MOVES = 6


@kernel
def change_flag(candidate: Candidate, op: int, move: int) -> bool:
    """Make one of the FLAG_MOVES changes to an operation's flags. False if it could not change the plan."""
    bits = (AWAITED, FEWEST_CLEANS, UNDELAYED)[move] if move < 3 else (move - 2) * ONE_MORE_TASK
    matters = candidate.open_flags[op] | candidate.kept.early_major[op]
    if not matters & (bits if move < 3 else TASK_BITS):
        return False
    candidate.state.early_major[op] ^= bits
    touch(candidate, candidate.state.position[op])
    return True


@kernel
def change_any_flag(candidate: Candidate, op: int) -> bool:
    """Make a random change to the flags that could change the plan. False if there is none."""
    first = below(candidate, FLAG_MOVES)
    tried = 0
    while tried < FLAG_MOVES and not change_flag(candidate, op, (first + tried) % FLAG_MOVES):
        tried += 1
    return tried < FLAG_MOVES


@kernel
def share_load(arrays: ProblemArrays, candidate: Candidate, op: int, other: int) -> bool:
    """Put a lot into the load of another, which waits for it. If it takes longer, it becomes the leader."""
    if other == NONE or candidate.leader[other] == candidate.leader[op]:
        return False
    machine = candidate.machine[other]
    option = option_on(arrays, op, machine)
    if option == NONE or not takes_loads(arrays, machine) or arrays.family[op] != arrays.family[other]:
        return False
    state = candidate.state
    leader = candidate.leader[other]
    assign(arrays, candidate, op, option)
    is_longer = arrays.option_minutes[option] > arrays.option_minutes[state.option[leader]]
    put_beside(arrays, candidate, op, leader, EARLIER if is_longer else LATER)
    follower = leader if is_longer else op
    state.early_major[follower] = state.early_major[follower] & ~EARLY_MAJOR | AWAITED
    touch(candidate, state.position[leader])
    return True
