"""A problem while a scenario's changes are applied to it."""

from msgspec.structs import replace

from orchestrator.workflows.scenarios.draft import Draft
from orchestrator.workflows.scenarios.values import Place
from solvers.model.problem import Problem
from solvers.preprocessing.people import with_known_names
from solvers.preprocessing.step_records import with_own_records, without_unused_records


class ProblemDraft(Draft):
    """A problem's machines, workers, tools and jobs by id, and its choices, open to change.

    The `records` of the steps with no machine are kept apart, so that no change to machines reaches them.
    """

    def __init__(self, base: Problem, place: Place) -> None:
        super().__init__(base, place)
        self.machines = {machine.id: machine for machine in base.machines if machine.stands_for is None}
        self.workers = {worker.id: worker for worker in base.workers}
        self.choices = base.choices
        self.tools = {tool.id: tool for tool in base.tools}
        self.jobs = {job.id: job for job in base.jobs}
        self.copies: set[str] = set()  # the jobs that were copied from others
        self.records = {machine.id: machine for machine in base.machines if machine.stands_for is not None}
        self.horizon = 0  # weekly hours are laid out up to here

    def departments(self) -> dict[str, str]:
        """The department of each machine."""
        return {machine.id: machine.department for machine in self.machines.values()}

    def problem(self) -> Problem:
        """The problem as it now stands."""
        machines = self.records | self.machines
        in_order = dict.fromkeys([*(machine.id for machine in self.base.machines), *machines])
        changed = replace(
            self.base,
            machines=tuple(machines[name] for name in in_order if name in machines),
            workers=tuple(self.workers.values()),
            tools=tuple(self.tools.values()),
            jobs=tuple(self.jobs.values()),
            choices=self.choices,
        )
        return without_unused_records(with_own_records(with_known_names(changed), self.copies))
