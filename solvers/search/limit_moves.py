"""The moves that only machines with limits need: share a load, or overrule the forward pass by a flag."""

from solvers.kernel.candidate import Candidate, below, touch
from solvers.kernel.compiler.jit import kernel
from solvers.kernel.constraints.loads import takes_loads
from solvers.kernel.constraints.same_machine import option_on
from solvers.kernel.constraints.setup_crews import crews_to_try, flags_of_crew
from solvers.kernel.flags import (
    AWAITED,
    CLAIMS_CREW,
    CREW_BITS,
    EARLY_MAJOR,
    FEWEST_CLEANS,
    ONE_MORE_TASK,
    TASK_BITS,
    UNDELAYED,
)
from solvers.kernel.problem_arrays import NONE, ProblemArrays
from solvers.search.edits import EARLIER, LATER, assign, put_beside

# The changes to an operation's flags: four switches, then three for its tasks, and three for the crew of its cleans
FIRST_TASK_MOVE, FIRST_CREW_MOVE, FLAG_MOVES = 4, 7, 10


@kernel
def _change_crew(arrays: ProblemArrays, candidate: Candidate, op: int, move: int) -> bool:
    """Leave the crew of an operation's cleans open, or name the next smaller or the next larger one, in a circle."""
    flags = candidate.kept.flags[op]
    if not candidate.open_flags[op] & CREW_BITS:
        return False
    machine = candidate.machine[op]
    first = arrays.crews_from[machine]
    count = arrays.crews_from[machine + 1] - first
    crew, stop = crews_to_try(arrays, machine, flags)
    smaller, larger = (crew - 1, crew + 1) if flags & CREW_BITS else (crew, stop - 1)
    wanted = smaller if move == 1 else larger
    named = flags_of_crew(arrays, first + (wanted - first + count) % count) if move else 0
    if named == flags & CREW_BITS:
        return False
    candidate.state.flags[op] = flags & ~CREW_BITS | named
    touch(candidate, candidate.state.position[op])
    return True


@kernel
def change_flag(arrays: ProblemArrays, candidate: Candidate, op: int, move: int) -> bool:
    """Make one of the FLAG_MOVES changes to an operation's flags. False if it could not change the plan."""
    if move >= FIRST_CREW_MOVE:
        return _change_crew(arrays, candidate, op, move - FIRST_CREW_MOVE)
    is_switch = move < FIRST_TASK_MOVE
    switches = (AWAITED, FEWEST_CLEANS, UNDELAYED, CLAIMS_CREW)
    bits = switches[move] if is_switch else (1 + move - FIRST_TASK_MOVE) * ONE_MORE_TASK
    matters = candidate.open_flags[op] | candidate.kept.flags[op]
    if not matters & (bits if is_switch else TASK_BITS):
        return False
    candidate.state.flags[op] ^= bits
    touch(candidate, candidate.state.position[op])
    return True


@kernel
def change_any_flag(arrays: ProblemArrays, candidate: Candidate, op: int) -> bool:
    """Make a random change to the flags that could change the plan. False if there is none."""
    first = below(candidate, FLAG_MOVES)
    tried = 0
    while tried < FLAG_MOVES and not change_flag(arrays, candidate, op, (first + tried) % FLAG_MOVES):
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
    state.flags[follower] = state.flags[follower] & ~EARLY_MAJOR | AWAITED
    touch(candidate, state.position[leader])
    return True
