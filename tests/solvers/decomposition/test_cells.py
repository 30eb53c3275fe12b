import pytest
from msgspec.structs import replace

from solvers.construction.lists import best_list
from solvers.decomposition import cells as splitting
from solvers.decomposition.subproblems import cut, join
from solvers.executor import prepare
from solvers.kernel.compiler.bundle import zeros
from solvers.model.params import Params
from solvers.model.problem import Maintenance
from tests.builders import checked, lines_with_shared_rooms


@pytest.fixture(autouse=True)
def small_cells(monkeypatch):
    monkeypatch.setattr(splitting, "LEAST_OPS", 10)


def test_lines_are_split_by_dealing_out_the_rooms_that_they_share():
    whole = prepare(lines_with_shared_rooms(lines=3, lots=6))
    cells = splitting.cells(whole)
    assert [(len(cell.ops), len(cell.machines)) for cell in cells] == [(12, 3)] * 3
    assert len(frozenset().union(*(cell.machines for cell in cells))) == 9
    parts = [cut(whole, cell.ops, cell.machines, zeros(36)) for cell in cells]
    evaluators = [prepare(part.problem) for part in parts]
    plans = [best_list(evaluator, Params()) for evaluator in evaluators]
    joined = join(whole, list(zip(parts, evaluators, [plan.solution for plan in plans], strict=True)))
    assert checked(whole, joined).kpis.makespan == max(plan.score[3] for plan in plans)


def test_each_maintenance_and_closing_clean_is_planned_once():
    problem = lines_with_shared_rooms(lines=3, lots=6)
    machines = (
        replace(m, max_dirty_hold=500, maintenance=(Maintenance(f"check {m.id}", 15, 200),)) for m in problem.machines
    )
    whole = prepare(replace(problem, machines=tuple(machines)))
    parts = [cut(whole, cell.ops, cell.machines, zeros(36)) for cell in splitting.cells(whole)]
    solved = [(part, own := prepare(part.problem), best_list(own, Params()).solution) for part in parts]
    apart = [checked(own, solution) for _, own, solution in solved]
    joined = checked(whole, join(whole, solved))
    for upkeep in ("maintenance", "closing_cleans"):
        assert sorted(getattr(joined, upkeep).items()) == sorted(
            one for s in apart for one in getattr(s, upkeep).items()
        )


def test_lines_that_share_a_room_are_not_split():
    problem = lines_with_shared_rooms(lines=3, lots=6)
    machines = tuple(replace(m, room="hall") if m.id.startswith("press") else m for m in problem.machines)
    assert splitting.cells(prepare(replace(problem, machines=machines))) == []


def test_a_plant_that_holds_together_is_not_split():
    assert splitting.cells(prepare(lines_with_shared_rooms(lines=1, lots=30))) == []
