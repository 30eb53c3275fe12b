from solvers.analysis.overruns import describe_overruns
from solvers.checker import check, measure
from solvers.model.problem import Job, Machine, Operation, Problem, Tool, Worker
from solvers.model.schedule import Placement, Schedule, Segment, Setup

MACHINES = (Machine("M"), Machine("N"))


def lot(name, machine, minutes, deadline=None, **step):
    return Job(name, (Operation(f"{name}.1", {machine: minutes}, **step),), deadline=deadline)


def overruns(problem, *starts):
    """Describe the plan in which the lots, given in machine order, start at these minutes."""
    plan = []
    for (_, operation), start in zip(problem.operations(), starts, strict=True):
        ((machine, minutes),) = operation.times.items()
        setup = Setup("minor" if any(other.machine == machine for other in plan) else "none")
        segment = Segment(start, start + minutes, tuple(worker.id for worker in problem.workers))
        plan.append(Placement(id=operation.id, machine=machine, setup=setup, segments=(segment,)))
    schedule = Schedule(measure(problem, plan), tuple(plan))
    assert check(problem, schedule) == []
    return describe_overruns(problem, schedule)


def test_nothing_to_say_when_all_is_met():
    assert overruns(Problem(MACHINES, (lot("a", "M", 60, 60),)), 0) == []


def test_rivals_with_deadlines_come_first():
    jobs = lot("stock", "M", 90), lot("firm", "M", 10, 100), lot("late", "M", 50, 120), lot("other", "N", 99)
    assert overruns(Problem(MACHINES, jobs), 0, 90, 100, 0) == [
        "job late ends at minute 150, 30 min after its deadline (120); "
        "it competes with firm (deadline 100, machine M), stock (machine M)"
    ]


def test_the_rivals_of_an_upstream_lot_count():
    jobs = lot("stock", "M", 90), lot("bulk", "M", 10), lot("pack", "N", 10, 50, after=("bulk.1",))
    assert overruns(Problem(MACHINES, jobs), 0, 90, 100)[0].endswith("it competes with stock (machine M)")


def test_a_rival_may_hold_a_tool():
    jobs = lot("a", "M", 60, tools=("punch",)), lot("b", "N", 60, 60, tools=("punch",))
    assert overruns(Problem(MACHINES, jobs, tools=(Tool("punch"),)), 0, 60)[0].endswith("a (tool punch)")


def test_a_rival_may_hold_the_crew():
    machines = Machine("M", run_crew=1), Machine("N", run_crew=1)
    problem = Problem(machines, (lot("a", "M", 60), lot("b", "N", 60, 60)), (Worker("ann", ("M", "N"), ((0, 999),)),))
    assert overruns(problem, 0, 60)[0].endswith("a (worker ann)")


def test_a_deadline_that_the_calendar_rules_out():
    (line,) = overruns(Problem((Machine("M", closed=((50, 200),)),), (lot("a", "M", 60, 100),)), 200)
    assert line.endswith("even alone in the plant it could not end before minute 260")


def test_a_missed_hold_time():
    jobs = lot("wet", "M", 10), lot("stock", "N", 90), lot("dry", "N", 10, after=("wet.1",), max_wait=30)
    assert overruns(Problem(MACHINES, jobs), 0, 0, 90) == [
        "hold time: dry waits 50 min too long between wet.1 and dry.1 (the limit is 30 min); "
        "main cause: 1 h 20 min in the queue for N, behind stock"
    ]
