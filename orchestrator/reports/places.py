"""Where steps run, as users see it: on a machine, or under the name of a step that needs none."""

from solvers.model.problem import Machine, Problem


def equipment(problem: Problem) -> list[Machine]:
    """The real machines."""
    return [machine for machine in problem.machines if machine.stands_for is None]


def place_name(machine: Machine) -> str:
    """What a list shows in a column of machines."""
    return machine.id if machine.stands_for is None else f"{machine.stands_for} (no machine)"


def places(problem: Problem) -> list[list[Machine]]:
    """Each machine alone, and then the records of each step with no machine together, if they share a department."""
    steps: dict[tuple[str, str], list[Machine]] = {}
    for machine in problem.machines:
        if machine.stands_for is not None:
            steps.setdefault((machine.department, machine.stands_for), []).append(machine)
    return [*([machine] for machine in equipment(problem)), *steps.values()]
