"""For each field of the model, a small problem in which that field takes effect.

Each sample is BASE with the field set on line 0, and with whatever else the field needs to matter: a campaign limit
needs cleaning times, and a shift needs a crew. Every fast path applies to BASE itself.
"""

from functools import reduce

from msgspec.structs import fields, replace

from solvers.model import problem as model
from solvers.model.problem import (
    Buffer,
    CampaignLimit,
    Choice,
    Clean,
    History,
    InitialState,
    Lag,
    Machine,
    Maintenance,
    Material,
    Option,
    Postponed,
    Prepared,
    Problem,
    Receipt,
    Record,
    Tool,
    ToolDowntime,
    Worker,
)
from solvers.model.schedule import Placement, Segment, Setup
from tests.builders import lot

MODEL_FIELDS = {
    f"{record.__name__}.{field.name}"
    for record in vars(model).values()
    if isinstance(record, type) and issubclass(record, Record)
    for field in fields(record)
} - {"InitialState.reference"}  # it changes only the score, and only the method `steady` searches with it

# A plain shop of three lines. Each lot is dispensed in any of the rooms, and then pressed on its own line.
ROOMS = [f"room{n}" for n in range(6)]
BASE = Problem(
    machines=(
        *(Machine(name, "dispensing") for name in ROOMS),
        *(Machine(f"press{line}", f"line {line}") for line in range(3)),
    ),
    jobs=tuple(
        lot(f"L{line}-{n}", dict.fromkeys(ROOMS, 30 + n), {f"press{line}": 20 + n})
        for line in range(3)
        for n in range(6)
    ),
)


def plant(**values):
    return lambda problem: replace(problem, **values)


def press(**values):
    """Set fields of the press of line 0."""
    return lambda problem: replace(
        problem, machines=tuple(replace(m, **values) if m.id == "press0" else m for m in problem.machines)
    )


def rooms(**values):
    return lambda problem: replace(
        problem, machines=tuple(replace(m, **values) if m.id in ROOMS else m for m in problem.machines)
    )


def job(**values):
    """Set fields of the first job."""
    return lambda problem: replace(problem, jobs=(replace(problem.jobs[0], **values), *problem.jobs[1:]))


def pressing(**values):
    """Set fields of the first job's second step."""

    def change(problem):
        first, second = problem.jobs[0].operations
        return job(operations=(first, replace(second, **values)))(problem)

    return change


def sample(*changes):
    return reduce(lambda problem, change: change(problem), changes, BASE)


CLOSED = press(closed=((40, 70),))
CLEANS = press(minor_clean=5, major_clean=40)
WORKER = plant(workers=(Worker("ann", ("press0",), ((0, 45), (100, 9000))),))
CREW = (WORKER, press(run_crew=1))
TOOL = (plant(tools=(Tool("punch", copies=2),)), pressing(tools=("punch",)))
MATERIAL = (plant(materials=(Material("api", 1, (Receipt(300, 2),)),)), pressing(materials={"api": 2}))
TRANSPORT = plant(buffers=(Buffer("dispensing", "line 0", transport=15),))
DISPENSED = Placement(id="L0-0.0", machine="room0", segments=(Segment(0, 30),))
BEGUN_SETUP = (
    press(major_clean=40, last_family="other"),
    plant(history=History(10, setups=(Prepared("L0-0.1", "press0", Setup("major", (Segment(0, 40),))),))),
)
BROKEN_OFF = Prepared("L0-0.1", "press0", Setup("major", (Segment(0, 40),)), ran=(Segment(40, 45),))
CLEANED = plant(history=History(10, cleans=(Clean("press0", Setup("major", (Segment(0, 40),)), ""),)))
POSTPONED = plant(postponed=(Postponed(lot("later", {"press0": 5}), "there is no room", until=900),))
SERVICE = press(maintenance=(Maintenance("oil", 30, latest=90, earliest=20, crew=1),))
MAJOR = Setup("major", (Segment(0, 40),))
RECLEAN = (Segment(40, 50),)
SUITE = press(room="suite"), rooms(room="suite"), pressing(family="other")
EXTRA_SHIFT = Option("yes", 5, {"ann": ((45, 100),)}, {"press0": ((40, 70),)}, {"sunday": ("yes",)})
OVERTIME = plant(
    choices=(Choice("saturday", (EXTRA_SHIFT, Option("no"))), Choice("sunday", (Option("no"), Option("yes"))))
)


def ann(**values):
    return lambda problem: replace(problem, workers=(replace(problem.workers[0], **values),))


# Fields that share a line are set by the same sample.
_SAMPLES = {
    "Problem.machines Problem.jobs Machine.id Machine.department Job.id Job.operations Operation.id": BASE,
    "Problem.name": sample(plant(name="site")),
    "Problem.start Problem.time_zone": sample(plant(start="2027-01-14T06:00+01:00", time_zone="Europe/Rome")),
    "Problem.objectives": sample(plant(objectives=("setup_time",))),
    "Problem.postponed Postponed.job Postponed.reason Postponed.until": sample(POSTPONED),
    "Job.priority Job.value": sample(job(priority=3, value=10.0)),
    "Job.product Job.quantity Job.notes": sample(job(product="gel", quantity=5.0, notes={"customer": "Rossi"})),
    "Problem.dropped": sample(plant(dropped=(lot("gone", {"press0": 5}, status="cancelled"),))),
    "Job.status Job.held_until": sample(job(status="on hold", held_until=400)),
    "Operation.part_of Operation.share": sample(pressing(part_of="L0-0.2", share=0.5)),
    "Problem.margin": sample(job(due=200), plant(margin=180)),
    "InitialState.began": sample(plant(objectives=("flow_time",), opening=InitialState(began={"L0-0": -30}))),
    "Job.due": sample(job(due=20)),
    "Job.deadline": sample(job(deadline=20)),
    # BASE has machine options and chains of steps. These two go beyond it: no minutes, and two earlier steps.
    "Operation.times": sample(pressing(times={"press0": 0})),
    "Operation.after": sample(pressing(after=("L0-0.0", "L0-5.0"))),
    # precedence
    "Job.release": sample(job(release=400)),
    "Operation.release": sample(pressing(release=400)),
    "Operation.min_wait": sample(pressing(min_wait=400)),
    # hold_times
    "Operation.max_wait": sample(pressing(max_wait=0)),
    "Operation.held_since": sample(pressing(max_wait=0, held_since={"bulk": -30})),
    # calendars
    "Machine.closed": sample(CLOSED),
    "Machine.resumable": sample(CLOSED, press(resumable=True)),
    # setups
    "Machine.minor_clean": sample(press(minor_clean=5)),
    "Machine.major_clean Machine.last_family": sample(press(major_clean=40, last_family="other")),
    "Machine.changeovers": sample(press(changeovers={"other": {"": 90}}, last_family="other")),
    "Machine.max_campaign": sample(CLEANS, press(max_campaign=2)),
    "Machine.last_campaign": sample(CLEANS, press(max_campaign=2, last_family="", last_campaign=2)),
    "Machine.setup_in_one_shift": sample(CLEANS, CLOSED, press(setup_in_one_shift=True)),
    "Job.family": sample(CLEANS, job(family="other")),
    "Operation.family": sample(CLEANS, pressing(family="other")),
    "Machine.max_campaign_minutes Machine.campaign_began": sample(
        CLEANS, press(max_campaign_minutes=90, campaign_began=-30, last_family="")
    ),
    "Machine.campaign_limits CampaignLimit.lots CampaignLimit.minutes": sample(
        CLEANS, press(campaign_limits={"": CampaignLimit(2, 90)})
    ),
    "Machine.banned": sample(job(family="other"), press(banned={"other": ("",)})),
    # cleaning limits
    "Machine.max_dirty_hold Machine.last_used": sample(press(max_dirty_hold=0, last_family="", last_used=-10)),
    "Machine.max_clean_hold Machine.reclean": sample(press(max_clean_hold=0, reclean=5)),
    # maintenance
    "Machine.maintenance Maintenance.id Maintenance.minutes Maintenance.latest": sample(
        press(maintenance=(Maintenance("oil", 30, latest=60),))
    ),
    "Maintenance.earliest Maintenance.crew": sample(
        plant(workers=(Worker("ann", ("press0",), ((0, 9000),)),)), SERVICE
    ),
    # loads, rooms, lags and shared machines
    "Machine.capacity Operation.size": sample(press(capacity=3), pressing(size=2)),
    "Machine.room": sample(*SUITE),
    "Machine.stands_for": sample(press(stands_for="release")),
    "Operation.lags Lag.after Lag.from_ Lag.to Lag.min Lag.max": sample(
        pressing(lags=(Lag("L0-5.0", "start", "end", 400, 450),))
    ),
    "Operation.same_machine_as": sample(pressing(times={"press0": 20, "room3": 90}, same_machine_as="L0-0.0")),
    # choices
    "Problem.choices Choice.id Choice.options Option.id Option.cost Option.shifts Option.opens Option.excludes": sample(
        *CREW, CLOSED, OVERTIME
    ),
    "History.chosen": sample(*CREW, CLOSED, OVERTIME, plant(history=History(0, chosen={"saturday": "no"}))),
    # crews
    "Worker.cleans": sample(WORKER, ann(machines=(), cleans=("press0",)), CLEANS, press(setup_crew=1)),
    "Worker.runs_during": sample(*CREW, ann(runs_during={"press0": ((300, 9000),)})),
    "Worker.cleans_during": sample(WORKER, CLEANS, press(setup_crew=1), ann(cleans_during={"press0": ((300, 9000),)})),
    "Worker.stands_for": sample(*CREW, ann(stands_for="operators")),
    "Operation.crew": sample(WORKER, pressing(crew=1)),
    "Machine.setup_percent_by_crew": sample(WORKER, CLEANS, press(setup_percent_by_crew={"1": 50})),
    "Machine.run_crew Problem.workers Worker.id Worker.machines Worker.shifts": sample(*CREW),
    "Machine.setup_crew": sample(WORKER, CLEANS, press(setup_crew=1)),
    # tools
    "Operation.tools Problem.tools Tool.id Tool.copies": sample(*TOOL),
    "Tool.downtime ToolDowntime.start ToolDowntime.end ToolDowntime.copies": sample(
        *TOOL, plant(tools=(Tool("punch", 2, (ToolDowntime(0, 400, copies=2),)),))
    ),
    # materials
    "Operation.materials Problem.materials Material.id Material.stock": sample(*MATERIAL),
    "Material.receipts Receipt.at Receipt.quantity": sample(*MATERIAL),
    "Receipt.expires": sample(*MATERIAL, plant(materials=(Material("api", 0, (Receipt(0, 2, 9), Receipt(300, 2))),))),
    # buffers
    "Problem.buffers Buffer.source Buffer.target Buffer.transport": sample(TRANSPORT),
    "Buffer.limit": sample(plant(buffers=(Buffer("dispensing", "line 0", limit=1),))),
    # blocking
    "Machine.no_buffer": sample(rooms(no_buffer=True)),
    # pins
    "Operation.pinned_machine": sample(pressing(times={"press0": 20, "press1": 5}, pinned_machine="press0")),
    "Operation.pinned_start": sample(pressing(pinned_start=400)),
    # history
    "Problem.history History.now": sample(plant(history=History(10))),
    "History.operations": sample(plant(history=History(10, (DISPENSED,)))),
    "History.setups Prepared.id Prepared.machine Prepared.setup": sample(*BEGUN_SETUP),
    "Prepared.ran": sample(BEGUN_SETUP[0], plant(history=History(50, setups=(BROKEN_OFF,)))),
    "History.cleans Clean.machine Clean.setup Clean.family": sample(BEGUN_SETUP[0], CLEANED),
    "Prepared.reclean": sample(
        BEGUN_SETUP[0], plant(history=History(45, setups=(Prepared("L0-0.1", "press0", MAJOR, reclean=RECLEAN),)))
    ),
    "Clean.reclean": sample(BEGUN_SETUP[0], plant(history=History(45, cleans=(Clean("press0", MAJOR, "", RECLEAN),)))),
    "History.earlier_cleans": sample(
        BEGUN_SETUP[0], plant(history=History(45, earlier_cleans=(Clean("press0", MAJOR),)))
    ),
    "History.maintenance": sample(SERVICE, plant(history=History(30, maintenance={"oil": (Segment(20, 50),)}))),
    "InitialState.cleaned_at": sample(
        press(max_clean_hold=0, last_used=5), plant(opening=InitialState(cleaned_at={"press0": 5}))
    ),
    "InitialState.rooms_taken": sample(
        press(room="suite"), plant(opening=InitialState(rooms_taken={"suite": ("A", 90)}))
    ),
    "InitialState.ran": sample(
        pressing(times={"press0": 0}, pinned_start=400),
        plant(opening=InitialState(markers=("L0-0.1",), ran={"L0-0.1": (380, 400)})),
    ),
    "InitialState.open_campaigns": sample(
        CLEANS,
        press(last_family="cleaned", last_campaign=0, changeovers={"cleaned": {"": 0}}),
        plant(opening=InitialState(open_campaigns={"cleaned": ""})),
    ),
    "Problem.opening InitialState.free_from": sample(plant(opening=InitialState(free_from={"press0": 90}))),
    "InitialState.first_on": sample(plant(opening=InitialState(first_on={"press0": "L0-0.1"}))),
    "InitialState.workers_taken": sample(*CREW, plant(opening=InitialState(workers_taken={"ann": ((100, 200),)}))),
    "InitialState.tools_taken": sample(*TOOL, plant(opening=InitialState(tools_taken={"punch": (400, 300)}))),
    "InitialState.markers": sample(
        pressing(times={"press0": 0}, pinned_start=400), plant(opening=InitialState(markers=("L0-0.1",)))
    ),
    "InitialState.ended_before": sample(
        pressing(times={"press0": 0}, pinned_start=400),
        plant(opening=InitialState(markers=("L0-0.1",), ended_before={"L0-0.1": 60})),
    ),
}
SAMPLES = {field: problem for names, problem in _SAMPLES.items() for field in names.split()}
