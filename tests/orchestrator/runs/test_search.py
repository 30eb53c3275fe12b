"""Searches that are stopped and resumed, on real workers."""

import asyncio
from contextlib import suppress

import pytest
from msgspec import json, structs

from orchestrator.planning.budget import Budget
from orchestrator.planning.options import Options
from orchestrator.planning.planner import Planner
from orchestrator.runs.checkpoint import Checkpoint
from orchestrator.runs.folder import RunFolder
from orchestrator.runs.resumable_search import search_durably
from orchestrator.stored import read_stored
from tests.builders import lines_with_shared_rooms
from tests.orchestrator.cluster.rig import in_loop, open_run, until
from tests.orchestrator.runs.helpers import Eventful

PLANT = lines_with_shared_rooms(lines=2, lots=15)


class Watched:
    """A real cluster, whose replies are noted."""

    def __init__(self, cluster, slots=2):
        self.share, self.forget, self._submit = cluster.share, cluster.forget, cluster.submit
        self.slots, self.asked, self.answered = slots, [], []

    def submit(self, key, request):
        self.asked.append((key, request))
        future = self._submit(key, request)
        future.add_done_callback(lambda _: future.cancelled() or self.answered.append((key, request)))
        return future


async def attempt(run, cluster, stop_at=None, names=("search",)):
    async def searches():
        for name in names:
            await search_durably(run, name, planner, cluster)

    planner = Planner(PLANT, run.options, Eventful({stop_at: lambda: task.cancel()}))
    task = asyncio.ensure_future(searches())
    with suppress(asyncio.CancelledError):
        await task
    assert task.cancelled() == (stop_at is not None)
    return planner


async def undisturbed(options, cluster, searches=1):
    planner = Planner(PLANT, options, Eventful({}))
    for _ in range(searches):
        await planner.search(cluster)
    return planner


@pytest.mark.parametrize("strategy", ["auto", "rollout"])
@in_loop
async def test_iterations_resume_to_the_same_plan_and_redo_nothing(tmp_path, broker, strategy, monkeypatch):
    monkeypatch.setattr("orchestrator.planning.rollouts.SMALLEST_TASK", 1000)  # so that steps split by the slots
    options = Options(iterations=6, strategy=strategy)
    async with open_run(broker) as link:
        whole = await undisturbed(options, Watched(link.cluster, slots=4))
        first, second, third = Watched(link.cluster, slots=4), Watched(link.cluster, slots=1), Watched(link.cluster)
        with RunFolder.create(tmp_path, "solve", options) as run:
            await attempt(run, first, stop_at=whole.progress.replies // 2)
            resumed = await attempt(run, second)
            again = await attempt(run, third)
    assert whole.best == resumed.best == again.best
    assert whole.progress.work == resumed.progress.work == again.progress.work
    assert len(first.answered) >= whole.progress.replies // 2
    assert not any(task in first.answered for task in second.asked)
    assert (third.asked, list(run.searches.glob("*.journal"))) == ([], [])


@pytest.mark.parametrize("damage", [lambda data: data[:-9], lambda data: data[:-1] + bytes([data[-1] ^ 1, 0, 0] * 9)])
@in_loop
async def test_a_torn_journal_loses_only_its_last_reply(tmp_path, broker, damage):
    options = Options(iterations=6, strategy="annealing")
    async with open_run(broker) as link:
        first, second, third = (Watched(link.cluster) for _ in range(3))
        with RunFolder.create(tmp_path, "solve", options) as run:
            await attempt(run, first, stop_at=2)
            journal = run.searches / "search.journal"
            journal.write_bytes(damage(journal.read_bytes()))
            await attempt(run, second, stop_at=5)
            resumed = await attempt(run, third)
        assert resumed.best == (await undisturbed(options, link.cluster)).best
    assert len([task for task in second.asked if task in first.answered]) == 1
    assert not [task for task in third.asked if task in second.answered]


@in_loop
async def test_iterations_keep_the_stored_plan_of_another_build(tmp_path, broker, monkeypatch):
    options = Options(iterations=1, strategy="annealing")
    async with open_run(broker) as link:
        better = (await undisturbed(Options(iterations=20, strategy="annealing"), link.cluster)).best
        assert better.score < (await undisturbed(options, link.cluster)).best.score
        with RunFolder.create(tmp_path, "solve", options) as run:
            await attempt(run, link.cluster, stop_at=1)
            path = run.searches / "search.json"
            path.write_bytes(json.encode(structs.replace(read_stored(path, Checkpoint), best=better.solution)))
            path.with_suffix(".journal").unlink()
            stored = []

            def note(folder, files):
                stored.append(json.decode(files[path.name], type=Checkpoint).best)

            monkeypatch.setattr("orchestrator.runs.resumable_search.CHECKPOINT_SECONDS", 0)
            monkeypatch.setattr("orchestrator.runs.resumable_search.write_files", note)
            resumed = await attempt(run, link.cluster)
    assert resumed.best == better
    assert len(stored) > 1
    assert set(stored) == {better.solution}


@in_loop
async def test_a_planner_whose_first_search_had_ended_repeats_its_second(tmp_path, broker):
    options, names = Options(iterations=2, strategy="annealing"), ("round 1", "round 2")
    async with open_run(broker) as link:
        whole, rest = await undisturbed(options, every := Watched(link.cluster), searches=2), Watched(link.cluster)
        with RunFolder.create(tmp_path, "scenarios", options) as run:
            await attempt(run, link.cluster, names=names[:1])
            resumed = await attempt(run, rest, names=names)
    assert (resumed.best, rest.asked) == (whole.best, every.asked[-2:])


@in_loop
async def test_a_timed_search_keeps_what_its_departments_gained(tmp_path, broker, monkeypatch):
    monkeypatch.setattr("orchestrator.runs.resumable_search.CHECKPOINT_SECONDS", 0.05)
    async with open_run(broker) as link:
        with RunFolder.create(tmp_path, "solve", Options(time_limit=3600, strategy="annealing")) as run:
            first, second, path = Watched(link.cluster), Watched(link.cluster), run.searches / "search.json"
            planner = Planner(PLANT, run.options, Eventful({}))
            listed = planner.best
            searching = asyncio.ensure_future(search_durably(run, "search", planner, first))
            await until(lambda: (saved := read_stored(path, Checkpoint)) and saved.evaluations)
            left_by_a_kill, saved = path.read_bytes(), read_stored(path, Checkpoint)
            searching.cancel()
            await asyncio.wait([searching])
            path.write_bytes(left_by_a_kill)
            resumed = await attempt(run, second, stop_at=1)
    (key, began), (same_key, went_on) = first.asked[0], second.asked[0]
    assert (saved.best, same_key) == (listed.solution, key)
    assert went_on.state.best in saved.parts.values()
    assert went_on.state.best != began.state.best
    assert went_on.progress[0] >= saved.seconds / 3600
    assert resumed.progress.evaluations > saved.evaluations
    assert read_stored(path, Checkpoint).seconds > saved.seconds


def test_a_resumed_budget_is_in_the_phase_where_it_stopped(monkeypatch):
    monkeypatch.setattr("orchestrator.cluster.search_clock.SearchClock.now", lambda _: 1000.0)
    budget = Budget(100, None)
    budget.skip(35, 0)
    assert budget.take(0.2).spent
    lanes = budget.take(0.25).side_by_side([1, 3])
    assert [(lane.seconds_left, lane.used()) for lane in lanes] == [(5, 0.75)] * 2
    assert lanes[0].take(0.5).spent
    assert (budget.seconds_left, budget.take(1).used()) == (65, 0)
