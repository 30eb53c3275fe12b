"""Warnings about a problem file that is valid."""

import pytest

from orchestrator.inputs.problem_doubts import doubts_about
from solvers.model.problem import Job, Machine, Operation, Problem


def two_jobs(family, **machine):
    jobs = tuple(Job(name, (Operation(name, {"m": 5}),), family=family) for name in "ab")
    return Problem(machines=(Machine("m", **machine),), jobs=jobs)


@pytest.mark.parametrize(("family", "count"), [("n/a", 1), ("#N/D", 1), ("0", 0), ("ibu", 0)])
def test_a_placeholder_that_jobs_share_as_their_family(family, count):
    assert ["looks like no name" in doubt for doubt in doubts_about(two_jobs(family))] == [True] * count


@pytest.mark.parametrize(("minor", "count"), [(0, 0), (20, 1)])
def test_a_diagonal_that_is_shorter_than_the_minor_clean(minor, count):
    problem = two_jobs("F", minor_clean=minor, changeovers={"F": {"F": 0}})
    assert ["to itself" in doubt for doubt in doubts_about(problem)] == [True] * count


@pytest.mark.parametrize(
    ("machine", "words"),
    [({"banned": {"F": ("F",)}}, "forbids only a major clean"), ({"banned": {"G": ("f",)}}, "look alike")],
)
def test_a_ban_that_does_less_than_it_seems_to(machine, words):
    (doubt,) = doubts_about(two_jobs("F", **machine))
    assert words in doubt


def test_rooms_that_look_alike_and_a_size_with_no_capacity():
    machines = Machine("m", room="Suite 1"), Machine("n", room="suite1", capacity=4)
    rooms, size = doubts_about(Problem(machines, (Job("a", (Operation("a", {"m": 5}, size=2),)),)))
    assert "the rooms" in rooms
    assert "has no effect" in size
