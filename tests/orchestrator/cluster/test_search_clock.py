import asyncio
import time

from orchestrator.cluster.search_clock import USUAL_WAIT, SearchClock, timed_by
from orchestrator.planning.budget import Budget
from orchestrator.planning.context import GRACE_SECONDS, in_time
from orchestrator.planning.progress import Progress
from tests.orchestrator.cluster.rig import in_loop, until


@in_loop
async def test_budgets_and_progress_stand_still_until_a_late_answer_comes():
    with timed_by(clock := SearchClock()):
        budget, progress = Budget(100, None).take(0.5), Progress()
        progress.start()
    clock.note_tasks(True)
    await until(lambda: clock.seconds_standing)
    before = budget.seconds_left, progress.seconds
    await asyncio.sleep(0.05)
    assert (budget.seconds_left, progress.seconds) == before
    clock.note_answer(0)
    assert clock.seconds_lost >= 0.05
    assert budget.seconds_left < before[0]


@in_loop
async def test_an_answer_is_awaited_past_the_budget_only_while_the_clock_stands():
    with timed_by(clock := SearchClock()):
        budget = Budget(0, None)
    answers = asyncio.Queue()
    assert await in_time(answers.get, budget) is None

    clock.note_tasks(True)
    loop = asyncio.get_running_loop()
    loop.call_soon(clock.note_delay)
    loop.call_later(2 * GRACE_SECONDS, answers.put_nowait, "late")
    assert await in_time(answers.get, budget) == "late"


@in_loop
async def test_the_seconds_of_a_long_task_count():
    clock = SearchClock()
    clock.note_tasks(True)
    clock.note_delay()
    await asyncio.sleep(0.05)
    clock.note_answer(60)
    assert clock.seconds_lost == 0


@in_loop
async def test_the_runs_own_work_counts():
    clock = SearchClock()
    clock.note_delay()
    clock.note_tasks(True)
    time.sleep(USUAL_WAIT + 0.05)
    clock.note_answer(0)
    assert clock.seconds_lost == 0


@in_loop
async def test_a_time_of_day_does_not_wait_for_the_cluster():
    with timed_by(clock := SearchClock()):
        budget = Budget(100, None, ends_by=time.time() + 0.05).take(1)
    clock.note_tasks(True)
    clock.note_delay()
    await asyncio.sleep(0.06)
    assert budget.spent
