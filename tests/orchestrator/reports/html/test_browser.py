"""The report in real Chromium. `open_report` fails a test on any console error or network request."""

import re

import pytest
from playwright.sync_api import expect

from orchestrator.planning.progress import Milestone
from solvers.model.problem import History, Machine, Problem, Tool, Worker
from tests.builders import lot
from tests.orchestrator.reports.gmp_plan import gmp_plan
from tests.orchestrator.reports.html.plans import planned, small_plant
from tests.plans import at

WHOLE_PLAN = "Sat 2027-03-27 12:00 to Sun 2027-03-28 09:04"


def rows(page):
    return page.evaluate("view.lines.filter((line) => line.bars).map((row) => row.name)")


def spot(page, row, minute):
    """Where a minute of a row lies on the canvas."""
    return page.evaluate(
        """([name, minute]) => ({
            x: gantt.painter.x(minute), y: AXIS + (view.lines.findIndex((line) => line.name === name) + 0.5) * LINE
        })""",
        [row, minute],
    )


def colour(page, row, minute):
    """Read from a copy, since Chromium warns about reading a canvas twice."""
    return page.evaluate(
        """async ({x, y}) => {
            await new Promise(requestAnimationFrame);
            const pen = new OffscreenCanvas(1, 1).getContext("2d");
            pen.drawImage(gantt.canvas, -Math.round(x), 6 - Math.round(y));
            return "#" + [...pen.getImageData(0, 0, 1, 1).data.slice(0, 3)].map((n) => n.toString(16)).join("");
        }""",
        spot(page, row, minute),
    )


def test_bars_are_drawn_in_place_and_told_in_plant_time(open_report):
    page = open_report(planned(small_plant()))
    first, second, closed = page.evaluate("[...FAMILY_COLOURS.slice(0, 2), SHADE.closed]")
    assert [colour(page, "press", minute) for minute in (250, 550, 650, 1000)] == [first, second, closed, second]
    page.hover("#chart canvas", position=spot(page, "press", 500))
    tip = page.locator("#tip")
    expect(tip).to_contain_text("FromSat 2027-03-27 18:00ToSun 2027-03-28 07:00Run10 h, and 2 h pausedCrewAnn, Bo")
    page.hover("#chart canvas", position=spot(page, "press", 330))
    expect(tip).to_contain_text("Major clean before slow.0")
    hours = page.evaluate("plant.clock.ticks(720, 901, 60).map((tick) => tick.label)")
    assert hours == ["Sun 28 Mar", "01:00", "03:00", "04:00"]

    page.get_by_label("Workers").check()
    assert rows(page) == ["Ann", "Bo"]
    assert [colour(page, "Bo", minute) for minute in (550, 1000)] == [closed, second]
    page.get_by_label("Machines", exact=True).check()
    page.select_option("#department", label="packing")
    assert rows(page) == ["pack"]


def test_it_zooms_about_the_pointer_and_pans(open_report):
    page = open_report(planned(small_plant()))
    period = page.locator("#period")
    expect(period).to_have_text(WHOLE_PLAN)
    before = spot(page, "press", 900)
    page.hover("#chart canvas", position=before)
    page.keyboard.down("Control")
    page.mouse.wheel(0, -100)
    page.keyboard.up("Control")
    expect(period).not_to_have_text(WHOLE_PLAN)
    assert spot(page, "press", 900)["x"] == pytest.approx(before["x"], abs=2)

    chart = page.locator("#chart canvas")
    chart.drag_to(chart, source_position=before, target_position={**before, "x": before["x"] + 100})
    assert spot(page, "press", 900)["x"] == pytest.approx(before["x"] + 100, abs=3)
    expect(page.locator("#order")).to_be_hidden()
    page.get_by_text("Whole plan", exact=True).click()
    expect(period).to_have_text(WHOLE_PLAN)
    page.get_by_label("Zoom in").click()
    assert page.evaluate("plant.until / view.span") == pytest.approx(1.6)


def test_it_finds_an_order_and_follows_it(open_report):
    page = open_report(planned(small_plant()))
    page.fill("#find", "nothing")
    expect(page.locator("#matches")).to_have_text("No order matches.")
    page.fill("#find", "BRENA")
    page.press("#find", "Enter")
    expect(page.locator("#order-name")).to_have_text("slow 3 h late")
    expect(page.locator("#order .scrolls tbody td:nth-child(3)")).to_have_text(["press", "pack"])
    expect(page.locator("#order")).to_contain_text("behind rush")
    assert colour(page, "press", 290) != page.evaluate("FAMILY_COLOURS[0]")
    page.click("#unfollow")
    expect(page.locator("#period")).to_have_text(WHOLE_PLAN)
    assert colour(page, "press", 290) == page.evaluate("FAMILY_COLOURS[0]")
    page.click("#chart canvas", position=spot(page, "pack", 350))
    expect(page.locator("#order-name")).to_have_text("rush at risk, 50 min to spare")


def walk(page, key):
    """Press an arrow key until the cursor stops. Returns the titles of the bars on the way, the first included."""
    title = page.locator("#tip strong")
    titles = [title.text_content()]
    while True:
        page.keyboard.press(key)
        if title.text_content() == titles[-1]:
            return titles
        assert title.text_content() not in titles, "the cursor goes in a circle"
        titles.append(title.text_content())


@pytest.mark.parametrize(
    ("view", "bars"),
    [
        ("Machines", [["rush.0", "Major clean before slow.0", "slow.0"], ["rush.1", "slow.1"]]),
        ("Workers", [["rush.0", "slow.0"], ["slow.0"]]),
    ],
)
def test_the_keyboard_reaches_every_bar(open_report, view, bars):
    page = open_report(planned(small_plant()))
    page.get_by_label(view, exact=True).check()
    assert page.evaluate("view.lines.filter((line) => line.bars).map((row) => row.bars.length)") == list(map(len, bars))
    page.focus("#chart")
    for row in bars:
        page.keyboard.press("ArrowDown")
        expect(page.locator("#tip")).to_be_visible()
        walk(page, "ArrowLeft")
        assert walk(page, "ArrowRight") == row
        assert walk(page, "ArrowLeft") == row[::-1]
    page.keyboard.press("ArrowUp")
    assert page.evaluate("view.cursor.row.name") == rows(page)[0]


def test_the_keyboard_zooms_and_follows_an_order(open_report):
    page = open_report(planned(small_plant()))
    page.focus("#chart")
    page.keyboard.press("ArrowRight")
    expect(page.locator("#tip strong")).to_have_text("rush.0")
    page.keyboard.press("+")
    expect(page.locator("#period")).not_to_have_text(WHOLE_PLAN)
    page.keyboard.press("Enter")
    expect(page.locator("#order-name")).to_contain_text("rush")
    page.keyboard.press("Escape")
    expect(page.locator("#order")).to_be_hidden()


def test_users_text_stays_text(open_report):
    names = ["<script>", "</script><img src=x onerror=alert(1)>", "=1+1", "<!--<script>", "\"'&amp; {{7*7}} 50% #ü"]
    machine, worker, tool = (f"<u>{kind}</script>" for kind in ("machine", "worker", "tool"))
    problem = Problem(
        machines=(Machine(machine, "<u>department", run_crew=1), Machine("other")),
        workers=(Worker(worker, (machine,), ((0, 900),)),),
        tools=(Tool(tool),),
        jobs=tuple(lot(name, {machine: 9}, tools=(tool,), family="<u>f", product="<u>p", due=0) for name in names),
        name="</title><u>",
    )
    page = open_report(planned(problem))
    assert page.title() == "Production plan: </title><u>"
    for name in names:
        page.locator("#orders").get_by_role("link", name=name, exact=True).click()
        assert page.input_value("#find") == name
    page.keyboard.press("ArrowRight")
    expect(page.locator("#tip")).to_contain_text(f"Crew{worker}Tools{tool}")
    page.fill("#find", "<")
    expect(page.locator("#matches b")).to_have_count(5)
    assert page.locator("u, img").count() == 0


def test_long_lists_unfold_and_sort(open_report):
    jobs = tuple(lot(f"L{n}", {"m": 10}, due=n) for n in range(12))
    page = open_report(planned(Problem((Machine("m"),), jobs)), "#order=L7")
    expect(page.locator("#order-name")).to_have_text("L7 1 h 13 min late")
    shown = page.locator("#orders tbody th:visible")
    expect(shown).to_have_text([f"L{n}" for n in range(11, 1, -1)])
    page.get_by_role("button", name="Order", exact=True).click()
    page.get_by_text("Show all 12 orders").click()
    expect(shown).to_have_text([f"L{n}" for n in range(12)])
    page.click("#orders a[href='#why-0']")
    expect(page.locator("#why-0")).to_be_in_viewport()


def test_a_large_plan_draws_only_what_is_in_sight_and_prints_every_row(open_report):
    machines = tuple(Machine(f"m{n}") for n in range(100))
    jobs = tuple(lot(f"L{n}", *({f"m{(n + step) % 100}": 30} for step in range(8))) for n in range(1000))
    page = open_report(planned(Problem(machines, jobs)))
    page.evaluate(
        """() => {
            window.drawn = new Set();
            const draw = Painter.prototype.bar;
            Painter.prototype.bar = function (bar, ...place) { drawn.add(bar); draw.call(this, bar, ...place); };
            gantt.draw();
        }"""
    )
    assert 1000 < page.evaluate("drawn.size") < 2500
    assert len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True))) > 5
    assert page.evaluate("drawn.size") == 8000


def test_a_narrow_screen_needs_no_sideways_scrolling(open_report):
    history = (Milestone(0, "first plan", (0, 380, 1180, 1, 0, 0)), Milestone(1, "search", (0, 180, 1180, 1, 0, 0)))
    plan = planned(small_plant(name="week" * 30), history=history, bound=(0, 60, 900, 0, 0, 0))
    page = open_report(plan, "#order=slow", viewport={"width": 360, "height": 700})
    expect(page.locator("#search svg")).to_have_count(3)
    assert page.evaluate("document.documentElement.scrollWidth") == 360


@pytest.mark.parametrize(
    ("jobs", "headline", "period"),
    [
        ((), "There are no orders to plan", []),
        ((lot("J", {"m": 0}, due=0),), "Every order is on time", ["minute 0 to minute 1"]),
        ((lot("J", {"m": 20}, {"m": 29}),), "All work is done in 49 min", ["minute 0 to minute 50"]),
        ((lot("J", {"m": 7200}),), "All work is done in 5 d", [re.compile(r"minute 7345 \(day 6, 02:25\)")]),
    ],
)
def test_plans_with_little_in_them(open_report, jobs, headline, period):
    page = open_report(planned(Problem((Machine("m"),), jobs)))
    expect(page.locator("h1")).to_have_text(headline)
    expect(page.locator("#period")).to_have_text(period)


def test_the_past_of_a_replan_is_veiled_up_to_now(open_report):
    problem = Problem((Machine("m"),), (lot("a", {"m": 1000}),), history=History(400, (at("a.0", "m", (0, 1000)),)))
    page = open_report(planned(problem))
    plain = page.evaluate("FAMILY_COLOURS[0]")
    assert [colour(page, "m", minute) == plain for minute in (380, 420)] == [False, True]
    expect(page.locator("#gantt")).to_contain_text("the past, until minute 400")


def test_the_legend_has_only_what_the_plan_has(open_report):
    page = open_report(planned(small_plant()))
    usual = ["major clean", "paused", "closed or off shift", "no crew on shift", "late order"]
    expect(page.locator("#legend > span")).to_have_text(usual)


def test_each_rule_of_cleaning_and_equipment_has_its_mark(open_report):
    page = open_report(gmp_plan())
    legend = page.locator("#legend").inner_text()
    words = (
        "reclean,closing clean,maintenance,one load,lag,same machine,not follow,campaign,room,dirty hold,past a,unused"
    )
    assert [word for word in words.split(",") if word not in legend] == []
    assert rows(page) == ["press", "mill", "oven", "QC release", "Expiry"]
    assert colour(page, "press", 462) == page.evaluate("MAINTENANCE_COLOUR")
    for row, minute, said in [
        ("press", 190, "Reclean before a.0"),
        ("press", 250, "Takes2 of api, which expires at minute 250"),
        ("press", 330, "Campaignthe one before was at its limit"),
        ("press", 475, "Windowminute 0 to minute 400Late by1 h 30 min"),
        ("press", 630, "Dirty for2 h 20 min, 40 min over the limit of 1 h 40 min"),
        ("mill", 545, "Lagstarts 20 min to 1 h after c.0 endsSame machineas c.0"),
        ("oven", 500, "Load2 of 4"),
        ("Expiry", 250, "Quantity5Unused3"),
    ]:
        page.hover("#chart canvas", position=spot(page, row, minute))
        expect(page.locator("#tip")).to_contain_text(said)
    for depth, name in [(-5, "a.2"), (4, "b.2")]:
        middle = spot(page, "QC release", 900)
        page.hover("#chart canvas", position={**middle, "y": middle["y"] + depth})
        expect(page.locator("#tip strong")).to_have_text(name)
    for order in "ba":
        page.click("#chart canvas", position=spot(page, "oven", 500))
        expect(page.locator("#find")).to_have_value(order)
    page.get_by_label("Workers").check()
    assert page.evaluate("plant.workers.map((row) => row.bars.map((bar) => bar.kind))") == [
        ["major", "reclean", "major", "maintenance", "closing"],
        ["run"],
    ]
