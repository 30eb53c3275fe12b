"""Small seeded problems for property tests. Each is valid, and can be scheduled in any order on any machines."""

from random import Random

from msgspec.structs import replace

from solvers.model.problem import (
    Buffer,
    Interval,
    Job,
    Machine,
    Material,
    Operation,
    Problem,
    Receipt,
    Tool,
    ToolDowntime,
    Worker,
)

FEATURES = (
    *("alternatives", "zero_minutes", "releases", "dues", "deadlines", "assembly", "min_waits", "holds", "tools"),
    *("setups", "changeovers", "campaigns", "closed", "crews", "ragged_shifts", "departments"),
)
FAMILIES = ("A", "B", "C")
CALENDAR_END = 600
# No step takes 200 minutes with its setup and wait. The rest is room for delays that meet hold times.
LAST_SHIFT_PER_STEP = 2000


def random_problem(
    seed: int,
    *,
    jobs: tuple[int, int] = (1, 6),
    steps: tuple[int, int] = (1, 4),
    machines: tuple[int, int] = (1, 4),
    features: tuple[str, ...] = FEATURES,
) -> Problem:
    """The ranges include both ends. The problem has some of the features."""
    draw = _Draw(seed)
    draw.features &= set(features)
    plant = tuple(draw.machine(f"M{number}") for number in range(draw.randint(*machines)))
    tools = tuple(
        Tool(f"T{number}", draw.randint(1, 2)) for number in range(draw.randint(1, 2)) if draw.uses("tools", 1)
    )
    lots = [draw.job(f"J{number}", draw.randint(*steps), plant, tools) for number in range(draw.randint(*jobs))]
    draw.shuffle(lots)  # So that `after` also points forward in the file.
    return Problem(plant, tuple(lots), draw.workers(plant), tools, name=f"random-{seed}")


class _Draw(Random):
    def __init__(self, seed: int) -> None:
        super().__init__(seed)
        share = self.choice((0.25, 0.6, 0.9))
        self.features = {feature for feature in FEATURES if self.random() < share}
        # On a coarse grid events often coincide, which is where off-by-one mistakes show.
        self.grid = self.choice((1, 5, 10))
        self.operations: list[str] = []

    def uses(self, feature: str, chance: float = 0.6) -> bool:
        return feature in self.features and self.random() < chance

    def time(self, least: int, most: int) -> int:
        return self.randint(-(-least // self.grid), most // self.grid) * self.grid

    def minutes(self, most: int) -> int:
        return 0 if self.uses("zero_minutes", 0.25) else self.time(1, most)

    def some(self, items: list[str]) -> list[str]:
        return self.sample(items, self.randint(1, len(items)))

    def intervals(self, count: int, longest: int) -> list[Interval]:
        """Unsorted, and free to touch, overlap or start before minute 0."""
        starts = [self.time(-40, CALENDAR_END - longest) for _ in range(count)]
        return [(start, start + self.time(1, longest)) for start in starts]

    def machine(self, name: str) -> Machine:
        cleans = self.uses("setups", 0.85)
        pairs = FAMILIES if self.uses("changeovers") else ()
        return Machine(
            id=name,
            department=self.choice(("making", "packing")) if self.uses("departments", 1) else "plant",
            closed=tuple(self.intervals(self.randint(1, 6), 80)) if self.uses("closed", 0.8) else (),
            resumable=self.random() < 0.5,
            minor_clean=self.minutes(20) if cleans else 0,
            major_clean=self.minutes(60) if cleans else 0,
            changeovers={a: {b: self.minutes(90) for b in FAMILIES if self.random() < 0.6} for a in pairs},
            max_campaign=self.randint(1, 3) if self.uses("campaigns", 0.8) else None,
            run_crew=self.choice((1, 1, 2)) if self.uses("crews", 0.75) else 0,
            setup_crew=self.choice((1, 1, 2)) if self.uses("crews") else 0,
            last_family=self.choice((*FAMILIES, "unused")) if self.uses("setups") else None,
            last_campaign=self.randint(0, 4) if self.uses("campaigns") else 1,
        )

    def workers(self, machines: tuple[Machine, ...]) -> tuple[Worker, ...]:
        if "crews" not in self.features:
            return ()
        needed = {machine.id: max(machine.run_crew, machine.setup_crew) for machine in machines}
        names = [f"W{number}" for number in range(max(1, *needed.values()) + self.randint(0, 2))]
        qualified = {machine: self.sample(names, self.randint(crew, len(names))) for machine, crew in needed.items()}
        return tuple(Worker(name, tuple(m for m in qualified if name in qualified[m]), self.shifts()) for name in names)

    def shifts(self) -> tuple[Interval, ...]:
        end = CALENDAR_END + LAST_SHIFT_PER_STEP * len(self.operations) + 1
        if self.uses("ragged_shifts", 0.9):
            return (*self.intervals(self.randint(0, 7), 150), (CALENDAR_END, end))
        return ((0, end),)

    def job(self, name: str, steps: int, machines: tuple[Machine, ...], tools: tuple[Tool, ...]) -> Job:
        operations = tuple(self.operation(name, step, machines, tools) for step in range(steps))
        return Job(
            id=name,
            operations=operations[::-1] if self.uses("assembly", 0.2) else operations,
            family=self.choice(FAMILIES) if self.features & {"setups", "changeovers"} else "",
            release=self.time(-60, 200) if self.uses("releases") else 0,
            due=self.time(-60, 500) if self.uses("dues", 0.8) else None,
            deadline=self.time(-20, 900) if self.uses("deadlines", 0.4) else None,
            priority=self.randint(1, 3),
        )

    def operation(self, job: str, step: int, machines: tuple[Machine, ...], tools: tuple[Tool, ...]) -> Operation:
        names = [machine.id for machine in machines]
        options = self.some(names) if self.uses("alternatives") else [self.choice(names)]
        after = [self.operations[-1]] if step and not self.uses("assembly", 0.2) else []
        if self.operations and self.uses("assembly", 0.35):
            after.append(self.choice(self.operations))  # It may repeat the entry before it.
        min_wait = self.time(0, 40) if self.uses("min_waits", 0.5) else 0
        self.operations.append(f"{job}.{step}")
        return Operation(
            id=self.operations[-1],
            times={machine: self.minutes(60) for machine in options},
            after=tuple(after),
            min_wait=min_wait,
            max_wait=min_wait + self.choice((0, self.time(0, 90))) if self.uses("holds", 0.4) else None,
            tools=tuple(self.some([tool.id for tool in tools])) if self.uses("tools") else (),
            family=self.choice(FAMILIES) if self.uses("setups", 0.15) else None,
            release=self.time(-60, 300) if self.uses("releases", 0.2) else 0,
        )


def with_all_constraints(problem: Problem, seed: int) -> Problem:
    """Unlike the problem itself, the result may have no valid plan."""
    random = Random(seed)

    def sometimes(chance: float = 0.25) -> bool:
        return random.random() < chance

    def operation(op: Operation) -> Operation:
        return replace(
            op,
            materials={"api": random.choice((0, 0.1, 0.2))} if sometimes() else {},
            pinned_machine=random.choice(list(op.times)) if sometimes(0.1) else None,
            pinned_start=random.randint(0, 900) if sometimes(0.05) else None,
        )

    departments = problem.departments()
    return replace(
        problem,
        machines=tuple(replace(m, no_buffer=sometimes(), setup_in_one_shift=sometimes()) for m in problem.machines),
        jobs=tuple(replace(job, operations=tuple(map(operation, job.operations))) for job in problem.jobs),
        materials=(Material("api", 0.3, tuple(Receipt(random.randint(-9, 600), 0.3) for _ in range(4))),),
        buffers=tuple(
            Buffer(source, target, random.choice((None, 1, 2, 3)), random.choice((0, 15)))
            for source in departments
            for target in departments
            if sometimes(0.5)
        ),
        tools=tuple(with_downtime(tool, random) for tool in problem.tools),
    )


def with_downtime(tool: Tool, random: Random) -> Tool:
    starts = (random.randint(-30, 500) for _ in range(random.randint(0, 4)))
    copies = (None, 1, random.randint(1, tool.copies))
    downtime = (ToolDowntime(start, start + random.randint(1, 120), random.choice(copies)) for start in starts)
    return replace(tool, downtime=tuple(downtime))
