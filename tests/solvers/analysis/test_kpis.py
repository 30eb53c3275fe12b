from solvers.analysis.kpis import Figures, summarize
from solvers.checker import check, measure
from solvers.model.problem import Job, Machine, Operation, Problem
from solvers.model.schedule import Placement, Schedule, Segment, Setup


def test_figures_worked_out_on_paper():
    problem = Problem(
        machines=(Machine("press", "making", major_clean=10), Machine("line", "packing"), Machine("idle", "spare")),
        jobs=(
            Job("bulk", (Operation("b.1", {"press": 30}), Operation("b.2", {"press": 60}, ("b.1",))), release=20),
            Job("pack", (Operation("p.1", {"line": 50}, ("b.2",), min_wait=5),), due=160),
        ),
    )
    plan = (
        Placement(id="b.1", machine="press", segments=(Segment(20, 50),)),
        Placement(id="b.2", machine="press", setup=Setup("major", (Segment(50, 60),)), segments=(Segment(60, 120),)),
        Placement(id="p.1", machine="line", segments=(Segment(130, 180),)),
    )
    schedule = Schedule(measure(problem, plan), plan)
    assert check(problem, schedule) == []
    summary = summarize(problem, schedule)
    assert summary.plant == Figures(20, 180, 1, 10, 20, lead_time=140, operations=3)
    assert summary.departments == {
        "making": Figures(15, 120, 1, 10, 15, lead_time=100, operations=2),  # Due by 160 - 50 - 5.
        "packing": Figures(20, 180, 1, 0, 20, lead_time=55, operations=1),
        "spare": Figures(0, 0, 0, 0, 0, 0, 0),
    }
    for name in ("max_tardiness", "makespan", "late_jobs", "setup_time", "total_tardiness"):
        assert getattr(summary.plant, name) == getattr(schedule.kpis, name)
