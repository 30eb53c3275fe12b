"""Crews: their sizes, the workers who can form them, and why a machine may never have one."""

import re

from solvers.error_collector import listing, shortened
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
    for size, percent in machine.setup_percent_by_crew.items():
        label = f"setup_percent_by_crew[{shortened(size)!r}]"
        if not re.fullmatch("[1-9][0-9]{0,8}", size) or not machine.setup_crew < int(size) <= limits.MAX_CREW:
            sizes = f"larger than setup_crew ({machine.setup_crew}) and at most {limits.MAX_CREW:,}"
            checks.mistakes.add(place, f"{label}: the key must be the size of a crew in digits, {sizes}")
        checks.in_range(place, label, percent, 1, 100)


def check_worker(checks: FieldChecks, worker: Worker) -> None:
    """Check a worker's skills, their dates, and the shifts."""
    place = place_of("worker", worker.id)
    checks.all_known(place, "machines", "machine", worker.machines)
    check_intervals(checks, place, "shifts", worker.shifts)
    checks.all_known(place, "cleans", "machine", worker.cleans or ())
    for key, dates, cleaning in (
        ("runs_during", worker.runs_during, False),
        ("cleans_during", worker.cleans_during, True),
    ):
        skills = set(worker.skills(cleaning))
        for machine, intervals in dates.items():
            check_intervals(checks, place, f"{key}[{shortened(machine)!r}]", intervals)
            if machine not in skills:
                task = "set up" if cleaning else "run"
                checks.mistakes.add(place, f"{key} names {shortened(machine)!r}, which the worker may not {task}")
    if worker.stands_for is not None and not worker.stands_for.strip():
        checks.mistakes.add(place, "stands_for is empty; give a name, or leave the key out")


def crew_shortage(
    plant: EmptyPlant, machine: Machine, crew: int, start: int, when: When, cleaning: bool = False
) -> str:
    """Why the machine has too little time with a crew of this size from `start` on, as part of a message."""
    qualified = [worker.id for worker in (plant.cleaners if cleaning else plant.qualified)[machine.id]]
    if not qualified:
        has_other_skill = plant.qualified[machine.id] or plant.cleaners[machine.id]
        task = ("to set up" if cleaning else "to run") if has_other_skill else "for"
        return f"that needs a crew of {crew} and no worker is qualified {task} the machine"
    if len(qualified) < crew:
        return f"that needs a crew of {crew} and the only qualified workers are: {listing(qualified)}"
    room = plant.working_time(machine, crew, cleaning).room(start)
    since = f" from the release at {when(start)} on" if start else ""
    if room == 0:
        return f"the machine is never open with a crew of {crew} on shift{since}"
    if machine.resumable:
        return f"the machine is open with a crew of {crew} for only {room} minutes in all{since}"
    return f"the machine is not resumable and its longest open stretch with a crew{since} is {room} minutes"


def cleaning_shortage(plant: EmptyPlant, machine: Machine, minutes: int, when: When) -> str | None:
    """Why a major clean of so many minutes fits no time on the machine, if it does not."""
    if minutes <= plant.longest_clean(machine):
        return None
    if machine.setup_in_one_shift and (room := plant.cleaning_time(machine).room(0)):
        return f"it must stay within one shift, and the longest has {room:,}"
    return crew_shortage(plant, machine, machine.setup_crew, 0, when, cleaning=True)
