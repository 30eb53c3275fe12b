"""Each missed hold is told with its kind and its cause."""

from msgspec.structs import replace

from solvers.analysis.missed_holds import missed_holds
from solvers.analysis.overruns import describe_overruns
from solvers.model.problem import History, Job, Lag, Machine, Maintenance, Operation, Problem, Worker
from solvers.model.schedule import Segment
from tests.builders import lot
from tests.plans import at, on_paper


def told(problem, *runs, **upkeep):
    return describe_overruns(problem, on_paper(problem, *runs, **upkeep))


def test_a_machine_stays_dirty_while_it_is_closed():
    problem = Problem(
        (Machine("M", closed=((100, 1000),), major_clean=60, max_dirty_hold=120),), (lot("a", {"M": 100}),)
    )
    assert told(problem, at("a.0", "M", (0, 100)), closing_cleans={"M": (Segment(1000, 1060),)}) == [
        "dirty hold: M stands dirty 13 h too long after a.0 (the limit is 2 h); main cause: 15 h for working hours at M"
    ]


def test_a_machine_stays_dirty_for_want_of_a_crew_whether_or_not_its_next_lot_is_there():
    machines = Machine("M", last_family="A", major_clean=10, setup_crew=1, max_dirty_hold=30), Machine("N", run_crew=1)
    problem = Problem(
        machines, (lot("a", {"N": 90}), lot("b", {"M": 10}, release=100)), (Worker("ann", ("M", "N"), ((0, 999),)),)
    )
    runs = at("a.0", "N", (0, 90, "ann")), at("b.0", "M", (100, 110), setup="major", clean=[(90, 100, "ann")])
    (line,) = told(problem, *runs, closing_cleans={"M": (Segment(110, 120, ("ann",)),)})
    assert line.endswith("main cause: 1 h 30 min for a free crew at M, with ann busy on a")


def test_a_clean_expires_before_the_lot_comes():
    machines = Machine("M"), Machine("N", last_family="A", major_clean=10, max_clean_hold=30)
    runs = at("a.0", "M", (0, 100)), at("a.1", "N", (100, 110), setup="major", clean=[(0, 10)])
    assert told(Problem(machines, (lot("a", {"M": 100}, {"N": 10}),)), *runs) == [
        "clean hold: N stands clean 1 h too long before a.1 (the limit is 30 min); "
        "main cause: 1 h 30 min while a.1 waits for a.0"
    ]


def test_a_clean_had_expired_before_the_plan():
    problem = Problem((Machine("M", max_clean_hold=30, last_used=-60),), (lot("a", {"M": 10}),))
    (line,) = told(problem, at("a.0", "M", (0, 10)))
    assert line.endswith("main cause: 1 h before the plan begins")


def test_a_lag_and_a_late_maintenance():
    steps = (
        Operation("a.0", {"M": 10}),
        Operation("a.1", {"N": 20}, ("a.0",), lags=(Lag("a.0", "start", "end", max=60),)),
    )
    problem = Problem((Machine("M"), Machine("N", maintenance=(Maintenance("oil", 90, 80),))), (Job("a", steps),))
    assert told(
        problem, at("a.0", "M", (0, 10)), at("a.1", "N", (90, 110)), maintenance={"oil": (Segment(0, 90),)}
    ) == [
        "maintenance oil of N ends at minute 90, 10 min after its latest end (minute 80)",
        "lag: a takes 50 min too long from the start of a.0 to the end of a.1 (the limit is 1 h); "
        "main cause: 1 h 20 min for the maintenance oil of N",
    ]


def test_what_the_past_has_missed_is_kept_apart():
    problem = Problem((Machine("M", max_clean_hold=30),), (lot("a", {"M": 10}, deadline=5),))
    run = at("a.0", "M", (50, 60))
    problem = replace(problem, history=History(70, (run,)))
    assert told(problem, run) == []
    (miss,) = missed_holds(problem, on_paper(problem, run), in_past=True)
    assert miss.predicate == "stood clean 20 min too long before a.0 (the limit is 30 min)"
