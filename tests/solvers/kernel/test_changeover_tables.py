from random import Random

from solvers.executor import prepare
from solvers.kernel.constraints import setups
from solvers.model.problem import Machine, Problem
from tests.builders import checked, lot, random_solution


def sparse_changeovers(seed):
    """Few of the pairs of families are listed, and some of those take no time."""
    random = Random(seed)
    families = [f"F{n}" for n in range(12)]

    def machine(name):
        rows = {last: {own: random.choice((0, 7, 90)) for own in random.sample(families, 2)} for last in families[:6]}
        return Machine(name, major_clean=40, max_campaign=1, changeovers=rows, last_family=random.choice(families))

    jobs = (lot(f"J{n}", {"a": 5, "b": 6, "c": 7}, family=families[n % 12]) for n in range(36))
    return Problem((machine("a"), machine("b"), Machine("c", major_clean=3)), tuple(jobs))


def test_the_full_and_the_hashed_table_give_the_same_schedules(monkeypatch):
    problems = [sparse_changeovers(seed) for seed in range(20)]
    with_full_tables = list(map(prepare, problems))
    monkeypatch.setattr(setups, "SMALL_TABLE", 0)
    for seed, full in enumerate(with_full_tables):
        hashed = prepare(full.problem)
        assert full.arrays.changeover_mask == 0 < hashed.arrays.changeover_mask
        solution = random_solution(full.arrays, Random(seed))
        assert checked(full, solution) == checked(hashed, solution)
