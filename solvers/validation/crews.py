"""Crews: their sizes, the workers who can form them, and why a machine may never have one."""

from solvers.error_collector import listing
from solvers.model import limits
from solvers.model.calendars import EmptyPlant
from solvers.model.problem import Machine, Worker
from solvers.model.when import When
from solvers.validation.calendars import check_intervals
from solvers.validation.field_checks import FieldChecks, place_of


def check_machine(checks: FieldChecks, place: str, machine: Machine) -> None:
    """Check the sizes of a machine's crews."""
    checks.in_range(place, "run_crew", machine.run_crew, 0, limits.MAX_CREW)
    checks.in_range(place, "setup_crew", machine.setup_crew, 0, limits.MAX_CREW)


def check_worker(checks: FieldChecks, worker: Worker) -> None:
    """Check a worker's machines and shifts."""
    place = place_of("worker", worker.id)
    checks.all_known(place, "machines", "machine", worker.machines)
    check_intervals(checks, place, "shifts", worker.shifts)


def crew_shortage(plant: EmptyPlant, machine: Machine, crew: int, start: int, when: When) -> str:
    """Why the machine has too little time with a crew of this size from `start` on, as part of a message."""
    qualified = [worker.id for worker in plant.qualified[machine.id]]
    if not qualified:
        return f"that needs a crew of {crew} and no worker is qualified for the machine"
    if len(qualified) < crew:
        return f"that needs a crew of {crew} and the only qualified workers are: {listing(qualified)}"
    room = plant.working_time(machine, crew).room(start)
    since = f" from the release at {when(start)} on" if start else ""
    if room == 0:
        return f"the machine is never open with a crew of {crew} on shift{since}"
    if machine.resumable:
        return f"the machine is open with a crew of {crew} for only {room} minutes in all{since}"
    return f"the machine is not resumable and its longest open stretch with a crew{since} is {room} minutes"


def cleaning_shortage(plant: EmptyPlant, machine: Machine, minutes: int, when: When) -> str | None:
    """Why a major clean of so many minutes fits no time on the machine, if it does not."""
    if minutes <= (room := plant.cleaning_time(machine).room(0)):
        return None
    if room and machine.setup_in_one_shift:
        return f"it must stay within one shift, and the longest has {room:,}"
    return crew_shortage(plant, machine, machine.setup_crew, 0, when)
