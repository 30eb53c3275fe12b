"""A problem while a scenario's changes are applied to it."""

from msgspec.structs import replace

from orchestrator.workflows.scenarios.draft import Draft
from orchestrator.workflows.scenarios.values import Place
from solvers.model.problem import Problem


class ProblemDraft(Draft):
    """A problem's machines, workers, tools and jobs by id, open to change."""

    def __init__(self, base: Problem, place: Place) -> None:
        super().__init__(base, place)
        self.machines = {machine.id: machine for machine in base.machines}
        self.workers = {worker.id: worker for worker in base.workers}
        self.tools = {tool.id: tool for tool in base.tools}
        self.jobs = {job.id: job for job in base.jobs}
        self.horizon = 0  # weekly hours are laid out up to here

    def departments(self) -> dict[str, str]:
        """The department of each machine."""
        return {machine.id: machine.department for machine in self.machines.values()}

    def problem(self) -> Problem:
        """The problem as it now stands."""
        return replace(
            self.base,
            machines=tuple(self.machines.values()),
            workers=tuple(self.workers.values()),
            tools=tuple(self.tools.values()),
            jobs=tuple(self.jobs.values()),
        )
