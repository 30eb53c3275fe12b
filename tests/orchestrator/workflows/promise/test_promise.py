import csv
import json
from pathlib import Path

import pytest
from click.testing import CliRunner
from msgspec.structs import replace

from orchestrator import api
from orchestrator.cli.main import main
from orchestrator.inputs.plan_folder import read_plan_folder
from solvers.model.problem import Job, Machine, Material, Operation, Problem, Worker
from solvers.preprocessing.postponed import postpone
from tests.builders import lot
from tests.plans import at, on_paper, plan_of
from tests.random_problems import random_problem

EXAMPLE = Path(__file__).parents[4] / "examples" / "plant"
QUICK = ("--strategy", "edd")


class Desk:
    def __init__(self, folder, broker):
        self.folder, self.broker = folder, broker
        self.plan, self.out = folder / "plan", folder / "plan" / "promise"

    def run(self, *words):
        return CliRunner().invoke(main, [*map(str, words), "--broker", self.broker])

    def planned(self, problem):
        api.write_plan(api.solve(problem, strategy="edd", broker=self.broker), self.plan)

    def ask(self, orders, *words, name="urgent.csv", code=0):
        (self.folder / name).write_text(orders)
        before = {file: file.read_bytes() for file in self.plan.iterdir() if file.is_file()}
        result = self.run("promise", self.plan, "--orders", self.folder / name, *(words or QUICK))
        assert result.exit_code == code, result.output
        assert {file: file.read_bytes() for file in self.plan.iterdir() if file.is_file()} == before
        return result.output

    def rows(self):
        with (self.out / "promise.csv").open(encoding="utf-8-sig") as file:
            return list(csv.DictReader(file))

    def answers(self):
        """For each answer: the new orders' ends, the slips, and the extra cleaning. Its folder must bear them out."""
        found = {}
        for row in self.rows():
            ends, slips, _ = found.setdefault(row["folder"], ({}, {}, int(row["extra_cleaning_minutes"])))
            assert finishes(self.out / row["folder"])[row["order"]] == int(row["finish_minute"])
            if row["kind"] == "new":
                ends[row["order"]] = int(row["finish_minute"])
            else:
                slips[row["order"]] = int(row["late_minutes"])
        assert sorted(folder.name for folder in self.out.glob("answer-*")) == list(found)
        return list(found.values())


def finishes(folder):
    problem, schedule = read_plan_folder(folder)  # which checks it
    ends = {run.id: run.end for run in schedule.operations}
    return {job.id: max(ends[op.id] for op in job.operations) for job in problem.jobs}


@pytest.fixture
def desk(tmp_path, broker):
    return Desk(tmp_path, broker)


def press(*jobs, **fields):
    return Problem((Machine("m", **fields),), jobs)


# a runs to 100, b to 200 and c to 300. Only c has room for a lot in front of it.
THREE = press(lot("a", {"m": 100}, due=100), lot("b", {"m": 100}, due=250), lot("c", {"m": 100}, due=400))


@pytest.mark.parametrize("budget", [QUICK, ("--iterations", 1)])
def test_each_earlier_date_has_its_cost(budget, desk):
    desk.planned(THREE)
    said = desk.ask("order,product,due\nrush,a,220\n", *budget)
    assert desk.answers() == [
        ({"rush": 300}, {}, 0),
        ({"rush": 200}, {"b": 50}, 0),
        ({"rush": 100}, {"a": 100, "b": 50}, 0),
    ]
    assert said.index("First answer: rush by minute 300.") < said.index("Answer 1")
    assert "rush is wanted by minute 220. Answer 2 meets that, at a cost." in said
    dues = [read_plan_folder(desk.out / f"answer-{n}")[0].jobs[-1].due for n in (1, 2, 3)]
    assert dues == [300, 220, 220]


def test_an_earlier_date_breaks_a_campaign(desk):
    jobs = [lot(name, {"m": 10}, family="A", due=due) for name, due in (("a", 10), ("b", 20))]
    desk.planned(press(*jobs, lot("c", {"m": 10}, family="B", due=70), major_clean=30, last_family="A"))
    desk.ask("order,product\nrush,B\n", "--iterations", 1)
    answers = desk.answers()
    assert answers[0] == ({"rush": 60}, {}, 0)
    assert answers[-1][0::2] == ({"rush": 40}, 30)  # rush and c, a second clean, then a and b
    assert answers[-1][1] in ({"a": 80, "b": 80}, {"b": 70, "a": 90})


def test_a_late_order_may_not_get_later_and_a_deadline_is_never_for_sale(desk):
    desk.planned(press(lot("firm", {"m": 100}, deadline=100), lot("late", {"m": 100}, due=150)))
    said = desk.ask("order,product,due\nrush,late,150\n")
    assert desk.answers() == [({"rush": 300}, {}, 0), ({"rush": 200}, {"late": 100}, 0)]
    assert "No plan was found that meets that" in said


def test_a_date_that_an_empty_plant_cannot_meet_is_called_impossible(desk):
    desk.planned(THREE)
    assert "impossible even in an empty plant, which needs until minute 130" in desk.ask(
        "order,product,release,due\nrush,a,30,129\n"
    )


def test_what_has_started_stays_and_old_answers_go(desk):
    desk.planned(THREE)
    desk.ask("order,product\nrush,a\n")
    desk.ask("order,product\nrush,a\n", "--now", 50, *QUICK)
    assert desk.answers() == [({"rush": 300}, {}, 0), ({"rush": 200}, {"b": 50}, 0)]
    assert [run.id for run in read_plan_folder(desk.out / "answer-2")[0].history.operations] == ["a.0"]


def test_a_plan_keeps_its_history_and_its_postponed_orders(desk):
    desk.planned(THREE)
    desk.run("replan", desk.plan, "--now", 150, "--horizon", 250, "--out", desk.plan, *QUICK)
    desk.ask("order,product\nrush,c\n")
    assert desk.answers() == [({"rush": 300}, {}, 0)]
    assert [entry.job.id for entry in read_plan_folder(desk.out / "answer-1")[0].postponed] == ["c"]


PACK = Job("pack", (Operation("pack.box", {"n": 10}, ("bulk.0",)),), "F", due=60)
LINE = Problem((Machine("m"), Machine("n")), (lot("bulk", {"m": 50}, family="F"), PACK))


def test_a_copy_gets_lots_of_its_own_unless_it_names_some(desk):
    desk.planned(LINE)
    assert "=<i> is a copy of pack, and of bulk for it." in desk.ask("order,product\n=<i>,F\n")
    assert finishes(desk.out / "answer-1") == {"bulk": 50, "pack": 60, "=<i>/bulk": 100, "=<i>": 110}
    assert desk.rows()[0]["order"] == "'=<i>"
    assert "=<i>" not in (desk.out / "promise.html").read_text()
    desk.ask("order,product,needs\nrush,pack,bulk\n")
    assert desk.answers()[0] == ({"rush": 70}, {}, 0)


def test_new_jobs_can_come_as_a_problem_file_and_their_dates_hold_together(desk):
    desk.planned(THREE)
    jobs = [
        {"id": name, "due": due, "operations": [{"id": f"{name}.0", "times": {"m": 50}}]}
        for name, due in (("second", 900), ("first", 150))
    ]
    desk.ask(json.dumps({"format": "pharmsched-problem/1", "jobs": jobs}), "--iterations", 1, name="urgent.json")
    assert desk.answers()[0] == ({"second": 300, "first": 150}, {}, 0)


def test_a_plan_that_no_list_gives_back_still_gets_an_answer(desk):
    # The planner chose the major clean, which is quicker here. A schedule alone does not tell a list to do so.
    problem = press(
        lot("a", {"m": 10}, family="A", due=40), lot("b", {"m": 10}, family="A", due=50), minor_clean=99, major_clean=30
    )
    schedule = on_paper(problem, at("a.0", "m", (0, 10)), at("b.0", "m", (40, 50), setup="major", clean=[(10, 40)]))
    api.write_plan(plan_of(problem, schedule), desk.plan)
    desk.ask("order,product\nrush,a\n")
    assert desk.answers()[0][1] == {}


@pytest.mark.parametrize("seed", range(5))
def test_the_first_answer_harms_nobody_in_any_plant(seed, desk):
    problem = random_problem(seed)
    desk.planned(problem)
    desk.ask(f"order,product\nrush,{problem.jobs[0].id}\n")
    old, new = finishes(desk.plan), finishes(desk.out / "answer-1")
    for job in problem.jobs:
        assert all(new[job.id] <= max(date, old[job.id]) for date in (job.due, job.deadline) if date is not None)


def test_orders_use_the_recipes_and_an_answer_can_be_replanned(desk):
    desk.run("solve", EXAMPLE, "--out", desk.plan, *QUICK)
    model = read_plan_folder(desk.plan)[0].jobs[0]
    desk.ask(f"order,product,quantity\nrush,{model.product},{model.quantity or ''}\n", "--now", 600, *QUICK)
    promised = desk.answers()[0][0]["rush"]
    result = desk.run("replan", desk.out / "answer-1", "--now", 700, "--out", desk.folder / "next", *QUICK)
    assert result.exit_code == 0, result.output
    rush = next(job for job in read_plan_folder(desk.folder / "next")[0].jobs if job.id == "rush")
    assert (rush.due, [op.times for op in rush.operations]) == (promised, [op.times for op in model.operations])


SHORT_SHIFT = replace(press(lot("a", {"m": 60}), run_crew=1), workers=(Worker("w", ("m",), ((0, 100),)),))
STARCH = Job("a", (Operation("a.0", {"m": 10}, materials={"starch": 6}),))


@pytest.mark.parametrize(
    ("problem", "orders", "cause"),
    [
        (THREE, "order,product\nb,a\n", "row 2, column order: the plan has 'b' already"),
        (THREE, "order,product\nx,a\nx,a\n", "row 3, column order: 'x' is in row 2 already"),
        (LINE, "order,product\nx,pakc\n", "unknown job, product or family 'pakc'; did you mean 'pack'?"),
        (THREE, "order,product,due\nx,a,2027-01-31\n", "this plan has no dates"),
        (THREE, "order,product,needs\nx,a,y\ny,a,x\n", "run in a circle"),
        (replace(THREE, start="2027-01-11T00:00+00:00"), "order,product,due\nx,a,46400\n", "a spreadsheet's date"),
        (THREE, "order,product\n", "has no orders"),
        (postpone(THREE, {"c": "full"}), "order,product,needs\nx,a,c\n", "'x' needs 'c', which is postponed"),
        (
            press(lot("a", {"m": 9}, {"m": 9}, max_wait=0), minor_clean=5, major_clean=5),
            "order,product\nx,a\n",
            "hold times",
        ),
        (SHORT_SHIFT, "order,product\nx,a\n", "no date can be promised"),
        (replace(press(STARCH), materials=(Material("starch", 10),)), "order,product\nx,a\n", "not enough starch"),
    ],
)
def test_a_question_with_no_answer_is_refused(problem, orders, cause, desk):
    desk.planned(problem)
    assert cause in desk.ask(orders, code=2)
    assert not desk.out.exists()


def test_answers_never_replace_a_plan(desk):
    desk.planned(THREE)
    assert "holds a plan" in desk.ask("order,product\nx,a\n", "--out", desk.plan, code=2)
    desk.ask("order,product\nx,a\n")
    desk.plan = desk.out / "answer-1"
    assert "is a plan in use" in desk.ask("order,product\ny,a\n", "--out", desk.out, code=2)
