"""A plan on paper in which every rule of cleaning validation and equipment shows."""

from msgspec.structs import replace

from solvers.model.problem import Job, Lag, Machine, Maintenance, Material, Operation, Problem, Receipt, Worker
from solvers.model.schedule import Segment
from tests.builders import lot
from tests.plans import at, on_paper, plan_of

PRESS = Machine(
    "press",
    "making",
    minor_clean=10,
    major_clean=60,
    setup_crew=1,
    last_family="A",
    max_dirty_hold=100,
    max_clean_hold=50,
    reclean=20,
    max_campaign_minutes=200,
    banned={"B": ("A",)},
    room="R1",
    maintenance=(Maintenance("calibration", 30, latest=400, crew=1),),
)
TESTS = tuple(Machine(f"record-{name}", "quality", stands_for="QC release") for name in "ab")


def gmp_plan(**fields):
    """The calibration is 90 minutes late, the press stays dirty 40 too long, and 3 of api expire."""
    a, b = (lot(name, {"press": 100}, {"oven": 120}, {f"record-{name}": 600}, family="B", due=1000) for name in "ab")
    a = replace(a, release=200, operations=(replace(a.operations[0], materials={"api": 2}), *a.operations[1:]))
    sieved = Operation("c.1", {"mill": 30}, lags=(Lag("c.0", min=20, max=60),), same_machine_as="c.0")
    problem = Problem(
        (PRESS, Machine("mill", "making", room="R1"), Machine("oven", "making", capacity=4, run_crew=1), *TESTS),
        (a, b, Job("c", (Operation("c.0", {"mill": 50}), sieved), "C", release=200, due=500)),
        (Worker("ann", ("press",), ((0, 2000),)), Worker("bob", ("oven",), ((0, 2000),))),
        materials=(Material("api", receipts=(Receipt(0, 5, expires=250),)),),
        **fields,
    )
    schedule = on_paper(
        problem,
        at("a.0", "press", (200, 300), setup="major", clean=[(0, 60, "ann")], reclean=[(180, 200, "ann")]),
        at("b.0", "press", (360, 460), setup="major", clean=[(300, 360, "ann")]),
        at("a.1", "oven", (460, 580, "bob"), leader="b.1"),
        at("b.1", "oven", (460, 580, "bob")),
        at("a.2", "record-a", (580, 1180)),
        at("b.2", "record-b", (600, 1200)),
        at("c.0", "mill", (460, 510)),
        at("c.1", "mill", (530, 560), setup="minor"),
        closing_cleans={"press": (Segment(600, 660, ("ann",)),)},
        maintenance={"calibration": (Segment(460, 490, ("ann",)),)},
    )
    return plan_of(problem, schedule)
