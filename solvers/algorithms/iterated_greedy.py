"""Iterated greedy: take out a few jobs and all that they feed, insert them again, and accept or fall back.

After the algorithm of Ruiz and Stützle for the permutation flow shop (2007).
"""

from random import Random

from solvers.evaluation.evaluator import Evaluator
from solvers.evaluation.stopping import StoppingCriterion, usual_stall_work
from solvers.model.tasks import SearchSlice, SearchState
from solvers.search.reinsertion import rebuild


def search(evaluator: Evaluator, task: SearchSlice, stop: StoppingCriterion) -> SearchState:
    """Run one slice of iterated greedy."""
    job_from = evaluator.arrays.job_from.tolist()
    n_jobs = evaluator.arrays.n_jobs

    def a_few_jobs(order: list[int], random: Random) -> tuple[list[int], list[int]]:
        jobs = random.sample(range(n_jobs), min(n_jobs, random.randint(1, task.params.kick_strength)))
        leaving = {op for job in jobs for op in range(job_from[job], job_from[job + 1])}
        for op in order:
            if not leaving.isdisjoint(evaluator.before[op]):
                leaving.add(op)
        return [op for op in order if op not in leaving], [op for op in order if op in leaving]

    return rebuild(evaluator, task, stop, a_few_jobs)


def stall_work(evaluator: Evaluator) -> int:
    """The work with no gain after which a restart begins again from the elite pool."""
    return usual_stall_work(evaluator)
