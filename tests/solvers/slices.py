"""What must hold for any slice of any method, tried with random tasks."""

from random import Random

from solvers.algorithms.registry import improving_methods
from solvers.checker import check
from solvers.evaluation.decode import decode
from solvers.executor import perform, prepare
from solvers.kernel.state import SCORE_SIZE
from solvers.model.tasks import BuildList, Scored, SearchSlice, SearchState
from solvers.preprocessing.remaining_work import remaining_work, with_history
from tests.builders import random_solution

ON_RELAXATIONS = (
    *("block-tabu", "parallel-machines", "flow-shop", "stages"),
    *("timetabling", "job-reinsertion", "forward-backward"),
)


def sound(evaluator, plan, problem=None):
    """Assert that the plan has the score that it claims, and that the checker agrees if it is feasible."""
    assert evaluator.load(plan.solution) == plan.score
    if not plan.score[0]:
        problem = problem or evaluator.problem
        schedule = decode(evaluator, plan.solution)
        assert check(problem, with_history(problem, schedule)) == []
        assert (0, *schedule.kpis.score()) == evaluator.parts(plan.score)[:SCORE_SIZE]


def _memory(random, jobs):
    """None, another method's, or nonsense."""
    order = tuple(map(float, random.sample(range(jobs), jobs)))
    return random.choice([(), (), order, (*order, 1.0), order[1:], (1e300, -1e300, 0.5) * jobs, (0.0,) * jobs])


def try_slices(problem, seed, work, methods=ON_RELAXATIONS, twice=True):
    """Let the methods that apply take turns on one evaluator, each from the last one's plans. Return their names."""
    random = Random(seed)
    evaluator = prepare(remaining_work(problem))
    best = perform(evaluator, BuildList(rule=random.choice(("paced", "paced", "edd", "spt")))).best
    sound(evaluator, best, problem)
    names = [name for name in methods if name in improving_methods(evaluator)] if evaluator.arrays.n_ops else []
    current = random.choice((best.solution, random_solution(evaluator.arrays, random)))
    for name in random.sample(2 * names, 2 * len(names)):
        task = SearchSlice(
            method=name,
            state=SearchState(current, best.solution, memory=_memory(random, evaluator.arrays.n_jobs)),
            seed=random.choice((0, 1 << 60, random.getrandbits(40))),
            work=random.choice((0, 1, 40, work, work, work)),
            lane=random.randrange(2),
            lanes=2,
            focus=random.randrange(9),
            bound=random.choice(((), (0,) * 7, best.score[:3])),
        )
        reply = perform(evaluator, task)
        sound(evaluator, reply.best, problem)
        assert reply.best.score <= best.score, name
        sound(evaluator, Scored(reply.state.current, reply.current), problem)
        if twice:
            assert reply == perform(prepare(evaluator.problem), task), name
        best = reply.best
        current = reply.state.current
    return names
