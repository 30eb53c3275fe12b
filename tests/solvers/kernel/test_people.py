"""Cleaners, the crews of operations, faster setups and dated skills, in cases that can be worked out on paper."""

from msgspec.structs import replace

from solvers.construction.warm_start import entry_of, follow
from solvers.executor import prepare
from solvers.model.problem import Job, Machine, Maintenance, Operation, Problem, Worker
from tests.builders import checked, listed, lot
from tests.solvers.kernel.test_limits import best, span

ALL_DAY = ((0, 2000),)
PRESS = Machine("M", major_clean=50, last_family="A", run_crew=1, setup_crew=1)
FITTED = replace(PRESS, run_crew=0, setup_percent_by_crew={"2": 61})
OTHER = Machine("N", run_crew=1)
PAIR = tuple(Worker(name, ("M", "N"), ALL_DAY) for name in "uv")


def crews(segments):
    return [(segment.start, segment.end, *segment.workers) for segment in segments]


def needing(name, crew, times):
    return Job(name, (Operation(f"{name}.0", times, crew=crew),))


def test_cleaners_clean_and_maintain_and_operators_run():
    machine = replace(PRESS, max_dirty_hold=500, maintenance=(Maintenance("service", 20, 2000, 600, crew=1),))
    workers = (Worker("operator", ("M",), ALL_DAY, cleans=()), Worker("cleaner", (), ((100, 2000),), cleans=("M",)))
    schedule = listed(Problem((machine,), (lot("a", {"M": 80}),), workers))
    (run,) = schedule.operations
    assert crews((*run.setup.segments, *run.segments)) == [(100, 150, "cleaner"), (150, 230, "operator")]
    after = (*schedule.closing_cleans["M"], *schedule.maintenance["service"])
    assert crews(after) == [(230, 280, "cleaner"), (600, 620, "cleaner")]


def test_an_operation_has_its_own_crew_even_on_a_machine_with_none():
    jobs = (needing("a", 2, {"M": 80}), needing("b", 0, {"N": 80}), needing("c", None, {"N": 30}))
    schedule = best(Problem((Machine("M"), OTHER), jobs, PAIR))
    assert {run.id: len(run.segments[0].workers) for run in schedule.operations} == {"a.0": 2, "b.0": 0, "c.0": 1}
    assert schedule.kpis.makespan == 110


def test_a_lot_does_not_join_a_load_with_too_few_people():
    jobs = (needing("a", 1, {"M": 80}), needing("b", 2, {"M": 30}))
    assert not any(run.leader for run in best(Problem((Machine("M", capacity=2), OTHER), jobs, PAIR)).operations)


def test_a_rule_takes_the_larger_crew_only_for_a_run_that_waits_for_it():
    plans = (listed(Problem((FITTED, OTHER), (lot("a", {"M": 80}, release=release),), PAIR)) for release in (0, 50))
    assert [crews(plan.operations[0].setup.segments) for plan in plans] == [[(0, 31, "u", "v")], [(0, 50, "u")]]


def test_the_search_leaves_the_second_fitter_to_work_that_is_more_pressing():
    problem = Problem((FITTED, OTHER), (lot("a", {"M": 80}), lot("b", {"N": 200})), PAIR)
    schedule = best(problem)
    assert (schedule.kpis.makespan, span(schedule.by_id()["a.0"].setup.segments)) == (200, (0, 50))
    evaluator = prepare(problem)
    entries = tuple(entry_of(schedule.by_id()[name]) for name in ("a.0", "b.0"))
    assert checked(evaluator, follow(evaluator, entries).solution).kpis == schedule.kpis


def test_a_larger_crew_does_a_setup_that_no_shift_is_long_enough_for():
    workers = tuple(replace(worker, shifts=((0, 40), (100, 140))) for worker in PAIR)
    problem = Problem((replace(FITTED, max_dirty_hold=60), OTHER), (lot("a", {"M": 10}, release=60),), workers)
    schedule = listed(problem)
    assert (span(schedule.operations[0].setup.segments), span(schedule.closing_cleans["M"])) == ((0, 31), (100, 131))


def test_a_run_is_handed_over_when_a_qualification_ends():
    workers = (
        Worker("old", ("M",), ALL_DAY, runs_during={"M": ((0, 60),)}),
        Worker("new", ("M",), ALL_DAY, runs_during={"M": ((60, 2000),)}),
    )
    (run,) = listed(Problem((Machine("M", run_crew=1),), (lot("a", {"M": 80}),), workers)).operations
    assert crews(run.segments) == [(0, 60, "old"), (60, 80, "new")]


def test_the_end_of_a_qualification_is_no_reason_to_pause():
    workers = (Worker("w", ("M",), ALL_DAY, runs_during={"M": ((0, 60), (500, 2000))}),)
    (run,) = listed(Problem((Machine("M", resumable=True, run_crew=1),), (lot("a", {"M": 80}),), workers)).operations
    assert crews(run.segments) == [(500, 580, "w")]


def test_a_worker_stays_on_a_run_while_another_qualification_ends():
    workers = (replace(PAIR[0], runs_during={"N": ((0, 40),)}), replace(PAIR[1], shifts=((30, 2000),)))
    machines = (Machine("M", run_crew=1), OTHER)
    (run,) = listed(Problem(machines, (lot("a", {"M": 80}),), workers)).operations
    assert crews(run.segments) == [(0, 80, "u")]
