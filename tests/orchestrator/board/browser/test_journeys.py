"""A planner's five journeys through the board."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from playwright.sync_api import expect

from orchestrator import api
from solvers.model.problem import Machine, Maintenance, Problem
from solvers.model.schedule import Segment
from tests.builders import lot
from tests.orchestrator.board.browser.desk import HOUR, PLANT, SEARCH_MILLISECONDS
from tests.orchestrator.board.server import serving
from tests.plans import at, on_paper, plan_of
from tests.plant_files import workbook

pytestmark = pytest.mark.slow


def stored(folder, operation):
    """Where a run is in the plan's folder, which is read and checked as the commands do it."""
    run = api.load_plan(folder).schedule.by_id()[operation]
    return run.machine, run.start


def test_start_from_a_workbook_with_a_mistake(open_desk, folder, tmp_path):
    desk = open_desk(token="wrong", name=None)
    expect(desk.page.locator("h2")).to_have_text("This board needs its token")
    desk = open_desk()
    page = desk.page
    desk.shows("Start a plan")
    wrong = {**PLANT, "orders": PLANT["orders"].replace("A2,A", "A2,Z")}
    desk.drop_file("The plant", workbook(tmp_path / "week.xlsx", **wrong))
    expect(page.locator("#verdict tbody td")).to_contain_text(["orders", "3", "product", "Z"])
    expect(page.get_by_role("button", name="Solve")).to_be_hidden()

    desk.press("Use the example plant")
    expect(page.locator("#verdict")).to_contain_text("No mistakes.", timeout=SEARCH_MILLISECONDS)
    page.get_by_label("Name of the plan").fill("first")
    page.get_by_label("Search time").select_option("600")
    desk.press("Solve")
    expect(page.locator(".progress")).to_contain_text("Late orders", timeout=SEARCH_MILLISECONDS)
    desk.press("Stop and keep the best")
    desk.shows("first draft")
    expect(desk.kpi("late_jobs").locator("b")).to_have_text(
        str(api.load_plan(folder / "first").schedule.kpis.late_jobs)
    )


def test_the_morning_adopts_last_nights_best_scenario(monday, open_desk, folder, broker):
    down = 'downtime = [{ resource = "mixer", from = "2027-01-11 00:00", to = "2027-01-11 08:00" }]'
    (folder / "night.toml").write_text(f'base = "monday"\n[[scenario]]\nname = "mixer-down"\n{down}\n')
    with ThreadPoolExecutor(1) as apart:  # Playwright keeps an event loop running in this thread.
        apart.submit(api.scenarios, folder / "night.toml", out=folder / "night", iterations=50, broker=broker).result()
    desk = open_desk()
    expect(desk.page.locator("#plans tbody a")).to_have_text(["monday"])
    desk.page.get_by_role("link", name="Compare").click()
    rows = desk.page.locator("#comparison tbody tr")
    expect(rows).to_contain_text(["base", "mixer-down worse"])
    expect(rows.last).to_contain_text("Now late: A")
    desk.press("Adopt mixer-down")
    desk.submit("Make the draft", Name_of_the_draft="tuesday")
    desk.shows("tuesday draft")
    assert desk.run("A1.mix") == stored(folder / "tuesday", "A1.mix") >= ("mixer", 8 * HOUR)


@pytest.fixture
def killed_run(broker, folder):
    with serving(folder, "--broker", broker) as board:
        plant = board.post("/example")["id"]
        run = board.post("/runs/solve", name="long", by="Ann", plant=plant, seconds=600)
        board.wait_for(run, lambda run: (run["progress"] or {}).get("kpis"))
        board.process.kill()


def test_the_morning_resumes_a_run_that_was_killed(killed_run, open_desk, folder):
    desk = open_desk()
    expect(desk.page.locator("#runs")).to_contain_text("interrupted")
    desk.press("Resume")
    expect(desk.page.locator(".progress")).to_contain_text("Late orders", timeout=SEARCH_MILLISECONDS)
    desk.press("Stop and keep the best")
    desk.shows("long draft")
    assert api.load_plan(folder / "long").schedule.operations


def test_a_plan_with_no_dates_is_edited_in_minutes(open_desk, folder):
    problem = Problem((Machine("m"), Machine("qc", stands_for="QC")), (lot("J", {"m": 90}, {"qc": 900}),))
    runs = at("J.0", "m", (0, 90)), at("J.1", "qc", (90, 990))
    (folder / "shop").mkdir()
    api.write_plan(plan_of(problem, on_paper(problem, *runs)), folder / "shop")
    desk = open_desk("plan/shop", name=None)
    desk.drag("J.1", "QC", 150)
    desk.submit("Go on", Your_name="Cy")
    expect(desk.page.locator("#changes")).to_contain_text("J.11 h later")
    desk.page.get_by_label("Start", exact=True).fill("30")
    desk.press("Move")
    desk.press("Move it to minute 90")
    expect(desk.page.locator("#changes")).to_contain_text("J.11 h earlier")


def test_edit_by_dragging(monday, open_desk):
    desk = open_desk("plan/monday")
    page = desk.page
    before = desk.run("A3.press")
    desk.drag("A3.press", "press2", 7 * HOUR)
    expect(desk.kpi("max_tardiness")).to_have_text("Max tardiness3 h▲ 3 h")
    expect(page.locator("#changes")).to_contain_text("1 order losesA3 now late")
    assert desk.run("A3.press") == ("press2", 7 * HOUR)

    desk.drag("A3.press", "mixer", 7 * HOUR)
    expect(desk.toast).to_contain_text("A3.press cannot run on mixer.")
    desk.settle()
    desk.drag("A3.press", "press2", 10 * HOUR)
    expect(desk.toast).to_contain_text("closed")
    desk.settle()
    desk.drag("A3.press", "press1", 12 * HOUR, drop=False)
    expect(page.locator("#tip")).to_contain_text("press1, Mon 11 Jan 12:00 (5 h later)")
    page.keyboard.press("Escape")
    page.mouse.up()

    page.reload()
    assert desk.run("A3.press") == stored(monday, "A3.press") == ("press2", 7 * HOUR)
    desk.press("Undo")
    expect(desk.kpi("late_jobs").locator("b")).to_have_text("0")
    assert desk.run("A3.press") == before
    desk.press("Redo")
    expect(desk.kpi("late_jobs").locator("b")).to_have_text("1")

    desk.press("Improve…")
    desk.submit("Search")
    expect(desk.toast).to_contain_text("The search", timeout=SEARCH_MILLISECONDS)
    assert desk.run("A3.press") == ("press2", 7 * HOUR)
    desk.press("A3.press", page.locator("#attention"))
    desk.press("Unpin")
    expect(page.locator("#selection")).not_to_contain_text("pinned")
    desk.press("Improve…")
    desk.submit("Search")
    expect(desk.kpi("late_jobs").locator("b")).to_have_text("0", timeout=SEARCH_MILLISECONDS)


def test_edit_by_keyboard_and_from_a_stale_tab(monday, open_desk):
    stale = open_desk("plan/monday")
    stale.shows("monday")
    desk = open_desk("plan/monday")
    page = desk.page
    page.focus("#chart")
    for key in ("ArrowRight", "ArrowRight", "ArrowRight", "Space", "Shift+ArrowRight"):
        page.keyboard.press(key)
    expect(page.locator("#tip")).to_contain_text("A3.mixmixer, Tue 12 Jan 02:00 (1 d later)")
    page.keyboard.press("Enter")
    expect(page.locator("#selection")).to_contain_text("A3.mix pinned")
    assert desk.run("A3.press")[1] == 27 * HOUR
    desk.settle()
    page.keyboard.press("p")
    expect(page.locator("#selection")).not_to_contain_text("pinned")
    page.keyboard.press("Control+z")
    expect(page.locator("#selection")).to_contain_text("pinned")
    page.get_by_label("Start", exact=True).fill("2027-01-11T05:00")
    page.get_by_label("Why").fill("the sieve is late")
    desk.press("Move")
    expect(page.locator("#changes")).to_contain_text("A3.mix21 h earlier")

    stale.drag("A1.press", "press1", 8 * HOUR)
    expect(stale.toast).to_contain_text("Your edit was not made")
    assert (stale.run("A3.mix"), stale.run("A1.press")[1]) == (("mixer", 5 * HOUR), HOUR)
    page.get_by_role("navigation", name="Views of the plan").get_by_text("Log").click()
    expect(page.locator("#log tbody tr").first).to_contain_text("the sieve is late")


def test_react_to_the_floor_and_to_an_urgent_order(monday, open_desk, folder):
    desk = open_desk("plan/monday")
    page = desk.page
    desk.press("Replan…")
    desk.dialog.get_by_label("Replan from").fill("2027-01-11T01:30")
    for kind in ("Breakdown", "Absence", "Actual times", "Scrapped or held lot"):
        desk.press(f"+ {kind}")
    breakdown, absence, actual, scrap = (
        desk.dialog.get_by_role("group").filter(has=page.get_by_label("Remove")).all()[-4:]
    )
    breakdown.get_by_label("Machine").select_option("press2")
    breakdown.get_by_label("Until").fill("2027-01-11T01:00")
    absence.get_by_label("Person").select_option("Bo")
    absence.get_by_label("From").fill("2027-01-11T02:00")
    absence.get_by_label("Until").fill("2027-01-11T05:00")
    actual.get_by_label("Step").fill("A1.mix")
    actual.get_by_label("Started").fill("2027-01-11T00:05")
    actual.get_by_label("Ended").fill("2027-01-11T01:00")
    scrap.get_by_label("Order").fill("A2")
    desk.submit("Replan", Name_of_the_new_draft="noon")
    expect(desk.dialog.get_by_role("alert")).to_contain_text("Breakdown (press2), Until:", timeout=SEARCH_MILLISECONDS)
    breakdown.get_by_label("Until").fill("2027-01-11T09:00")
    desk.submit("Replan")
    desk.shows("noon draft")
    expect(page.locator("#changes")).to_contain_text("A3 now late")
    noon = api.load_plan(folder / "noon")
    assert ([job.id for job in noon.problem.dropped], desk.run("A1.mix"), desk.run("A3.mix")[1]) == (
        ["A2"],
        ("mixer", 5),
        5 * HOUR,
    )

    desk.press("Urgent order…")
    desk.submit("Ask", Order="rush", Product="A")
    desk.shows("When can it be ready?")
    expect(page.locator(".answer").first).to_contain_text("No other order slips")
    desk.press("Accept answer 1")
    desk.submit("Make the draft")
    desk.shows("noon-rush draft")
    assert desk.run("rush.press") == stored(folder / "noon-rush", "rush.press")


def test_react_to_a_clean_and_a_maintenance_that_were_not_done(open_desk, folder):
    machine = Machine("m", last_family="A", major_clean=60, maintenance=(Maintenance("oil", 30, 999),))
    problem = Problem((machine,), (lot("J", {"m": 90}, release=200),))
    run = at("J.0", "m", (200, 290), setup="major", clean=[(30, 90)])
    (folder / "shop").mkdir()
    api.write_plan(plan_of(problem, on_paper(problem, run, maintenance={"oil": (Segment(0, 30),)})), folder / "shop")
    desk = open_desk("plan/shop")
    desk.press("Replan…")
    desk.press("+ Clean")
    desk.dialog.get_by_label("Machine").select_option("m")
    desk.press("+ Actual times")
    desk.submit("Replan", Replan_from="100", Step_or_maintenance="oil")
    desk.shows("shop-2 draft")
    schedule = api.load_plan(folder / "shop-2").schedule
    assert min(schedule.maintenance["oil"][0].start, schedule.operations[0].setup.segments[0].start) >= 100


def test_release_and_print(monday, open_desk):
    desk = open_desk("plan/monday/lists")
    page = desk.page
    expect(page.locator(".sheet").first).to_contain_text("DRAFT")
    desk.press("Release…")
    expect(desk.dialog).to_contain_text("not an electronic signature")
    desk.submit("Release", Reason="<i>week 2</i>")
    desk.shows("monday released")
    expect(page.locator(".sheet h2")).to_have_text(["mixer", "press1", "press2", "store"])
    expect(page.locator(".sheet").last).to_contain_text("<b>S</b>.rest")
    assert page.pdf(prefer_css_page_size=True).count(b"/Type /Page\n") == 4
    page.get_by_label("Lists of").select_option(label="Bo")
    expect(page.locator(".sheet")).to_contain_text("Released by Ann")
    expect(page.locator(".sheet .task")).to_have_text(["A1.mix", "A2.mix", "A3.mix"])
    desk.press("Download ▾")
    with page.expect_download() as download:
        desk.press("Workbook")
    assert download.value.path().read_bytes() == (monday / "schedule.xlsx").read_bytes()

    page.get_by_role("link", name="Chart").click()
    before = desk.run("A3.press")
    desk.drag("A3.press", "press2", 7 * HOUR)
    assert desk.run("A3.press") == stored(monday, "A3.press") == before
    desk.press("Edit a copy…")
    desk.submit("Make the draft")
    desk.shows("monday-2 draft")
    page.get_by_role("navigation", name="Pages").get_by_text("Log").click()
    expect(page.locator("#log")).to_contain_text("<i>week 2</i>")
    assert page.locator("#page td :is(b, i)").count() == 0
