"""A cluster in this process that notes its slices, and can answer them with made-up scores."""

import asyncio
from random import Random

from orchestrator.planning.context import SearchContext
from orchestrator.planning.options import Options
from orchestrator.planning.planner import Planner
from orchestrator.planning.progress import Progress
from solvers.construction.lists import best_list
from solvers.executor import perform, prepare
from solvers.model.params import Params
from solvers.model.tasks import Reply, Scored, SearchSlice, SearchState


class NotingCluster:
    """With more than one slot, the replies come in a random order."""

    def __init__(self, slots=1, answer=perform):
        self.slots = slots
        self.slices = []
        self._answer = answer
        self._delays = Random(slots)

    def share(self, problem):
        return prepare(problem)

    def forget(self, key):
        pass

    def submit(self, key, request):
        if isinstance(request, SearchSlice):
            self.slices.append(request)
        return asyncio.ensure_future(self._reply(key, request))

    async def _reply(self, key, request):
        for _ in range(self._delays.randrange(self.slots**2)):
            await asyncio.sleep(0)
        return self._answer(key, request)

    @property
    def methods(self):
        return [task.method for task in self.slices]


def scripted(makespan_of):
    """A cluster whose slices reach that makespan. Each adds its lane to the state's memory, as a trail."""

    def answer(evaluator, task):
        score = (0, 0, 0, makespan_of(task), 0, 0, 0)
        state = SearchState(task.state.current, task.state.best, memory=(*task.state.memory, task.lane))
        return Reply(Scored(state.best, score), 1, task.work, state, current=score)

    return NotingCluster(answer=answer)


def in_context(cluster, problem, search, **settings):
    """Run `search(context)` from a plan whose makespan counts as 10,000, under a bound of 0."""
    evaluator = prepare(problem)
    options = Options(params=Params(**settings))
    first = Scored(best_list(evaluator, options.params).solution, (0, 0, 0, 10_000, 0, 0, 0))
    context = SearchContext(cluster, options, Progress(), evaluator, first, Random(0), (0,) * 7)
    with context.shared():
        asyncio.run(search(context))


def planned(cluster, problem, **options):
    planner = Planner(problem, Options(**options), Progress())
    asyncio.run(planner.search(cluster))
    return planner.best
