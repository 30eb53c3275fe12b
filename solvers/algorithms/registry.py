"""The one list of the solvers' methods, from which the command line, the workers, `auto` and `tune` learn of them.

To add an improving method, write a module with a function `search` (see `Improver`), and enter it in `METHODS`.
A method's module may also define these functions, each of an `Evaluator`:

- `applies`: whether the method can search that problem. Without it, the method can search any.
- `stall_work`: after how much work with no gain a restart begins again from the elite pool. Without it, never.
- `least_window`: the fewest operations that are worth a slice of their own. Without it, the list is never split.
- `params_used`: the fields of `Params` that matter for that problem. Without it, all that the entry names.

A module is imported only when it is first needed, so that reading this list does not load numba.
"""

from collections.abc import Collection
from dataclasses import dataclass
from enum import Enum, auto
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Protocol, cast

if TYPE_CHECKING:
    from solvers.evaluation.evaluator import Evaluator
    from solvers.evaluation.stopping import StoppingCriterion
    from solvers.model.tasks import SearchSlice, SearchState


class Improver(Protocol):
    """The `search` function of an improving method."""

    def __call__(self, evaluator: "Evaluator", task: "SearchSlice", stop: "StoppingCriterion") -> "SearchState":
        """Go on from `task.state` until `stop.spent`, and return the state for the next slice.

        Any worker may get any slice, so the result must depend on the problem and the task alone.
        """


class MethodKind(Enum):
    """How a method is run."""

    LIST = auto()  # builds one list schedule, with no workers
    IMPROVING = auto()  # improves a plan, a slice at a time on the workers
    COMPOSITE = auto()  # runs in the orchestrator, and directs other tasks


class RacedFor(Enum):
    """The KPIs for which `auto` tries a method."""

    NONE = auto()
    MAXIMA = auto()  # max tardiness and makespan
    ALL = auto()


@dataclass(frozen=True)
class Method:
    """A way to make a plan, which a user can choose as the strategy.

    Attributes:
        name: What `--strategy` calls it.
        summary: One line for the help.
        kind: How it is run.
        module: The dotted name of the module that implements it.
        params: The fields of `Params` that it reads, which `tune` searches.
        raced_for: The KPIs for which `auto` tries it.
    """

    name: str
    summary: str
    kind: MethodKind
    module: str
    params: tuple[str, ...] = ()
    raced_for: RacedFor = RacedFor.NONE

    def load(self) -> ModuleType:
        """Import the method's module."""
        return import_module(self.module)

    @property
    def search(self) -> Improver:
        """The implementation of an improving method."""
        return cast(Improver, self.load().search)

    def applies(self, evaluator: "Evaluator") -> bool:
        """Whether the method can search this problem."""
        condition = getattr(self.load(), "applies", None)
        return condition is None or bool(condition(evaluator))

    def stall_work(self, evaluator: "Evaluator") -> int | None:
        """The work with no gain after which a restart begins again from the elite pool, or None for never."""
        limit = getattr(self.load(), "stall_work", None)
        return None if limit is None else cast(int | None, limit(evaluator))

    def least_window(self, evaluator: "Evaluator") -> int | None:
        """The fewest operations of the list that are worth a slice of their own, or None if it is not to be split."""
        least = getattr(self.load(), "least_window", None)
        return None if least is None else cast(int | None, least(evaluator))

    def params_used(self, evaluator: "Evaluator") -> Collection[str]:
        """The fields of `Params` that the method reads on this problem."""
        used = getattr(self.load(), "params_used", None)
        return self.params if used is None else tuple(used(evaluator))


def _list(name: str, summary: str, *params: str) -> Method:
    return Method(name, summary, MethodKind.LIST, "solvers.construction.lists", params)


def _improving(name: str, summary: str, *params: str, module: str = "", raced_for: RacedFor = RacedFor.NONE) -> Method:
    module = f"solvers.algorithms.{module or name.replace('-', '_')}"
    return Method(name, summary, MethodKind.IMPROVING, module, params, raced_for)


def _job_order(name: str, summary: str) -> Method:
    return _improving(name, summary, "heat", module=f"job_order.{name.replace('-', '_')}", raced_for=RacedFor.ALL)


_ITERATED = ("kick_strength", "acceptance")
_STEERED = ("target_reach", "flow_weight", "setup_weight", "moves")
_COOLED = ("start_temperature", "end_temperature", "off_chain")

METHODS = {
    method.name: method
    for method in (
        _list("edd", "List schedule: earliest due date first."),
        _list("spt", "List schedule: shortest processing time first."),
        _list("mjs", "List schedule: deadlines first, then due dates."),
        _list("delta", "List schedule: like mjs, with longer campaigns.", "delta_interval"),
        _list("manufacture", "List schedule: backward from the due dates."),
        _list("paced", "List schedule: each job spread evenly up to its date."),
        _improving("insertion", "Inserts the jobs one by one, by urgency."),
        _improving("lds", "Limited discrepancy search around a rule.", "pilots"),
        _improving("grasp", "Randomised list schedules with local search."),
        _improving("vns", "Variable neighbourhood search.", *_ITERATED),
        _improving("ils", "Iterated local search.", *_ITERATED),
        _improving("iterated-greedy", "Removes a few jobs and inserts them again.", *_ITERATED),
        _improving("tabu", "Tabu search on critical operations.", "tabu_tenure", *_STEERED),
        _improving("annealing", "Simulated annealing.", *_COOLED, *_STEERED, raced_for=RacedFor.ALL),
        # The searches on relaxations. Where a race is a tie or too short to tell, `auto` takes the first that applies.
        _improving("parallel-machines", "For operations that wait for no other.", "heat", raced_for=RacedFor.ALL),
        _job_order("flow-shop", "One job order for a line of machines."),
        _improving("job-reinsertion", "For hold times and blocking.", "heat", raced_for=RacedFor.MAXIMA),
        _improving("forward-backward", "For crews and tools.", "heat", raced_for=RacedFor.MAXIMA),
        _improving("block-tabu", "Tabu search on critical blocks.", "tabu_tenure", raced_for=RacedFor.MAXIMA),
        _job_order("timetabling", "A job order, in which each job is placed whole."),
        _job_order("stages", "A job order for stages of parallel machines."),
    )
}
GENERAL = METHODS["annealing"]  # the raced method that knows every rule
# No strategies: a search runs them whenever moves have a price.
STEADY = _improving(
    "steady",
    "Annealing on lateness plus the price of moves.",
    "heat",
    module="steady.annealing",
    raced_for=RacedFor.ALL,
)
KNOCK_ON = _improving("knock-on", "Stops a delay from spreading.", module="steady.knock_on", raced_for=RacedFor.ALL)
# Nor this: it follows the strategy wherever flow time or earliness is an objective.
JUST_IN_TIME_ANNEALING = _improving(
    "just-in-time", "Annealing on flow time or earliness.", "heat", module="just_in_time.annealing"
)


def worker_methods() -> dict[str, Method]:
    """The methods that a worker can be asked to run, by name."""
    return improving_methods() | {method.name: method for method in (STEADY, KNOCK_ON, JUST_IN_TIME_ANNEALING)}


def improving_methods(evaluator: "Evaluator | None" = None) -> dict[str, Method]:
    """The improving methods by name: all of them, or those that apply to the evaluator's problem."""
    return {
        name: method
        for name, method in METHODS.items()
        if method.kind is MethodKind.IMPROVING and (evaluator is None or method.applies(evaluator))
    }


def raced_methods(evaluator: "Evaluator", for_maximum: bool = True, names: Collection[str] = ()) -> list[Method]:
    """The methods that `auto` tries on a problem: of those named, if any of them can search it."""
    kinds = (RacedFor.ALL, RacedFor.MAXIMA) if for_maximum else (RacedFor.ALL,)
    usual = [method for method in METHODS.values() if method.raced_for in kinds and method.applies(evaluator)]
    others = [method for method in METHODS.values() if method.name in names and method.raced_for is RacedFor.NONE]
    return [method for method in usual if method.name in names] + others or usual
