"""Refuses a problem in which some operation could not run even with the plant to itself.

These tests are necessary, not sufficient: operations that each fit may still outlast the shifts together.
"""

from collections import defaultdict
from functools import cached_property

from solvers.error_collector import ErrorCollector, listing, shortened
from solvers.errors import InputError
from solvers.model.calendars import EmptyPlant
from solvers.model.limits import MAX_MINUTES
from solvers.model.problem import Job, Machine, Operation, Problem
from solvers.model.schedule import Schedule
from solvers.preprocessing.remaining_work import remaining_work
from solvers.validation.house_feasibility import IN_MINUTES, When, dead_ends


def require_schedulable(problem: Problem, when: When = IN_MINUTES) -> None:
    """Raise InputError naming each operation that fits none of its machines, and each house rule that cannot be kept.

    The problem must be valid.
    """
    problem = remaining_work(problem)
    obstacles = _Obstacles(problem)
    mistakes = ErrorCollector()
    for job, operation in problem.operations():
        causes = []
        for machine in operation.times:
            if (cause := obstacles.find(job, operation, machine)) is None:
                break
            causes.append(cause)
        else:
            more = f"; its {len(causes) - 3} other machines cannot take it either" if len(causes) > 3 else ""
            mistakes.add(f"operation {shortened(operation.id)!r} can never run", "; ".join(causes[:3]) + more)
    for end in () if mistakes.count else dead_ends(problem, when):
        mistakes.add(end.rule, end.cause)
    mistakes.raise_if_any()


def require_known_time(problem: Problem, schedule: Schedule) -> None:
    """A problem file cannot say "closed for good", only "closed until the last minute that it can count"."""
    closed = {machine.id for machine in problem.machines if machine.closed and machine.closed[-1][1] == MAX_MINUTES}
    beyond = [one for one in schedule.operations if one.machine in closed and one.segments[-1].end > MAX_MINUTES]
    if beyond:
        first = min(beyond, key=lambda one: one.segments[0].start)
        raise InputError(
            f"machine {first.machine!r} is never open for long enough to be cleaned for {first.id!r} and run it; "
            f"lengthen its hours, or make it resumable. Left without a time: {listing(one.id for one in beyond)}"
        )


class _Obstacles:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.plant = EmptyPlant(problem)
        self._shut_out: dict[str, set[str]] = {}

    def find(self, job: Job, operation: Operation, machine_id: str) -> str | None:
        """Why the machine cannot take the operation, if it cannot."""
        machine = self.plant.machines[machine_id]
        minutes, release = operation.times[machine_id], job.release_of(operation)
        # Closed times come to an end, so only a crew can be missing for good.
        if machine.run_crew and minutes > self.plant.working_time(machine, machine.run_crew).room(release):
            cause = self.shortage(machine, machine.run_crew, release)
            return f"it takes {minutes} minutes on machine {machine_id!r}, but {cause}"
        if machine_id not in self._shut_out:
            self._shut_out[machine_id] = self.families_shut_out(machine)
        if (family := job.family_of(operation)) in self._shut_out[machine_id]:
            cause = self.shortage(machine, machine.setup_crew, 0)
            change = f"from family {machine.last_family!r} to {family!r}"
            return f"machine {machine_id!r} must first be set up {change}, but {cause}"
        return None

    def shortage(self, machine: Machine, crew: int, start: int) -> str:
        qualified = [worker.id for worker in self.plant.qualified[machine.id]]
        if not qualified:
            return f"that needs a crew of {crew} and no worker is qualified for the machine"
        if len(qualified) < crew:
            return f"that needs a crew of {crew} and the only qualified workers are: {listing(qualified)}"
        room = self.plant.working_time(machine, crew).room(start)
        since = f" from the release at minute {start} on" if start else ""
        if room == 0:
            return f"the machine is never open with a crew of {crew} on shift{since}"
        if machine.resumable:
            return f"the machine is open with a crew of {crew} for only {room} minutes in all{since}"
        return f"the machine is not resumable and its longest open stretch with a crew{since} is {room} minutes"

    def families_shut_out(self, machine: Machine) -> set[str]:
        """The families that no chain of setups leads to. A detour through another family may be shorter."""
        if machine.last_family is None or machine.setup_crew == 0:
            return set()
        room = self.plant.working_time(machine, machine.setup_crew).room(0)
        if max([machine.major_clean, *machine.changeovers.get(machine.last_family, {}).values()]) <= room:
            return set()
        shut_out = set(self.families_by_machine[machine.id])
        campaign_is_open = machine.max_campaign is None or machine.last_campaign < machine.max_campaign
        if campaign_is_open and machine.minor_clean <= room:
            shut_out.discard(machine.last_family)
        reached = [machine.last_family]
        for family in reached:
            row = machine.changeovers.get(family, {})
            candidates = shut_out if machine.major_clean <= room else shut_out.intersection(row)
            entered = [other for other in candidates if row.get(other, machine.major_clean) <= room]
            shut_out.difference_update(entered)
            reached += entered
        return shut_out

    @cached_property
    def families_by_machine(self) -> dict[str, set[str]]:
        families = defaultdict(set)
        for job, operation in self.problem.operations():
            for machine in operation.times:
                families[machine].add(job.family_of(operation))
        return families
