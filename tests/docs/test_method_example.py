"""The method that the developer's guide shows really searches."""

from orchestrator.example import example_plant
from solvers.evaluation.stopping import StoppingCriterion
from solvers.executor import perform, prepare
from solvers.model.tasks import BuildList, SearchSlice, SearchState
from tests.builders import checked
from tests.docs.pages import DOCS, code_blocks


def test_the_descent_improves_a_list_schedule():
    _, source = code_blocks(DOCS / "develop" / "adding-a-search-method.md")[0]
    module = {}
    exec(source, module)
    evaluator = prepare(example_plant(lots=3, basic=True))
    start = perform(evaluator, BuildList(rule="spt")).best
    task = SearchSlice(method="descent", state=SearchState(start.solution, start.solution), seed=1, work=20_000)

    state = module["search"](evaluator, task, StoppingCriterion(evaluator.state, task))

    assert evaluator.load(state.best) < start.score
    checked(evaluator, state.best)
