"""Old history leaves the plan for its archive, and nothing changes for the open work."""

import csv
import gzip
import json
import shutil
from datetime import datetime, timedelta
from pathlib import Path

import pytest
from msgspec.structs import replace

from orchestrator import api
from orchestrator.inputs.problem_file import encode_problem
from orchestrator.workflows.replan.records import read_old_plan
from solvers.checker import check
from solvers.errors import InputError
from solvers.model.problem import Job, Machine, Operation, Problem
from tests.orchestrator.workflows.replan.helpers import notices, replanned, solved, times
from tests.plant_files import folder

DAY = 24 * 60
HEADER = "order,product,release,due,needs\n"
TABLES = {
    "calendars": "calendar,days,from,to\nday,Mon-Sun,06:00,18:00\n",
    "machines": "machine,department,calendar,minor_clean,major_clean,max_campaign,run_crew\n"
    "mixer,make,day,10,60,3,1\nline,pack,day,5,30,,0\n",
    "workers": "worker,machines,calendar\nAnn,mixer,day\n",
    "recipes": "product,step,machines,minutes,after,max_wait\n"
    "A,mix,mixer,100,,\nB,mix,mixer,100,,\npack,fill,line,50,@input,20 d\n",
    "bill_of_materials": "product,material,quantity\nA,api,1\nB,api,1\n",
    "stock": "material,quantity\napi,3\n",
    "receipts": "material,date,quantity\napi,2027-01-13,10\napi,2027-01-26,1000\n",
}


def date(day):
    return f"{datetime(2027, 1, 11) + timedelta(days=day):%Y-%m-%d}"


def orders(days):
    """A lot and its pack for each day."""
    rows = (f"L{d},{'AAAAB'[d % 5]},{date(d)},,\nP{d},pack,,{date(d)},L{d}\n" for d in range(days))
    return HEADER + "".join(rows)


@pytest.fixture(scope="module")
def rolled(tmp_path_factory):
    """The plan of day 12, in which the orders of the first five days are archived."""
    base = tmp_path_factory.mktemp("rolled")
    solved(folder(base / "plant", orders=orders(7), **TABLES), base / "plan")
    replanned(base / "plan", 8 * DAY, downtime="resource,from,to\nline,0,100\n")
    replanned(base / "plan", 12 * DAY)
    return base


@pytest.fixture
def plan(rolled, tmp_path):
    return shutil.copytree(rolled / "plan", tmp_path / "plan")


def archived_steps(folder):
    with (folder / "archive.csv").open(encoding="utf-8-sig") as file:
        return {row["operation"]: row for row in csv.DictReader(file)}


def open_runs(plan):
    return [run for run in plan.schedule.operations if run.end > plan.problem.history.now]


def test_rolling_on_keeps_the_plan_small_and_plans_as_if_nothing_had_left(tmp_path):
    """The exports grow. One lot waits five weeks for its pack, so that later lots leave before it."""
    plant = folder(tmp_path / "plant", orders=orders(7), **TABLES)
    solved(plant, live := tmp_path / "live")
    solved(plant, whole := tmp_path / "whole")
    sizes = {}
    for day in range(6, 61, 6):
        given = {
            "orders": orders(day + 7) + f"slow,pack,{date(35)},,L2\n",
            "downtime": "resource,from,to\n"
            + "".join(f"line,{date(d)} 07:00,{date(d)} 09:00\n" for d in range(6, day + 1, 6)),
        }
        new = replanned(live, day * DAY, **given)
        reference = replanned(whole, day * DAY, archives=False, **given)
        assert open_runs(new) == open_runs(reference)
        assert new.open_kpis == reference.open_kpis
        assert check(replace(new.problem, history=None), new.schedule) == []
        sizes[day] = [(live / f"{name}.json").stat().st_size for name in ("problem", "schedule", "tables", "replan")]
    assert all(last < 1.25 * first for first, last in zip(sizes[18], sizes[60], strict=True)), sizes
    kept = {
        name: (row["machine"], int(row["start_minute"]), int(row["end_minute"]))
        for name, row in archived_steps(live).items()
    }
    assert kept.keys().isdisjoint(times(new))
    assert kept | times(new) == times(reference)
    assert new.problem.start == reference.problem.start


def test_the_archive_names_its_format_and_has_what_left(plan):
    (batch,) = map(json.loads, gzip.decompress((plan / "archive.jsonl.gz").read_bytes()).splitlines())
    assert batch["format"] == "pharmsched-archive/1"
    assert sorted(order["job"]["id"] for order in batch["orders"]) == [
        f"{kind}{day}" for kind in "LP" for day in range(5)
    ]
    assert (batch["outages"][0]["resource"], batch["receipts"]) == ("line", {"api": [{"at": 2 * DAY, "quantity": 10}]})
    row = archived_steps(plan)["L0.mix"]
    assert [row[key] for key in ("start", "crew", "reported", "materials")] == [
        "2027-01-11 06:00",
        "Ann",
        "no",
        "api: 1",
    ]
    assert read_old_plan(plan).told.outages == ()


def test_exports_may_name_archived_orders_and_the_last_week_can_be_corrected(plan, rolled, capsys):
    actuals = f"order,step,end\nL0,mix,{date(0)} 08:00\nP6,fill,{date(6)} 11:00\n"
    pins = "operation,machine\nP1.fill,line\n"
    new = replanned(plan, 12 * DAY, plant=rolled / "plant", actuals=actuals, pins=pins)
    assert [job.id for job in new.problem.jobs] == ["L5", "P5", "L6", "P6"]
    assert times(new)["P6.fill"][2] == 6 * DAY + 660
    assert "Archived, so not planned again: L0, P0" in notices(new)
    assert "'L0' is archived" in capsys.readouterr().out
    assert (new.problem.machines[0].last_family, new.problem.materials[0].stock) == ("B", 8)


def test_an_old_id_on_a_new_order_gets_a_warning(plan, capsys):
    replanned(plan, 13 * DAY, orders=HEADER + f"L0,A,{date(14)},,\n")
    assert "'L0' was finished at 2027-01-11 07:40 with another product or other dates" in capsys.readouterr().out


def test_a_run_that_has_just_been_reported_stays_for_another_replan(plan):
    new = replanned(plan, 14 * DAY, actuals=f"order,step,end\nP5,fill,{date(5)} 11:00\n")
    assert "P5.fill" in times(new)
    assert "P5.fill" not in times(replanned(plan, 14 * DAY))
    assert archived_steps(plan)["P5.fill"]["reported"] == "yes"


def test_the_hold_time_of_an_archived_lot_counts_for_a_new_order(plan):
    new = replanned(plan, 21 * DAY, orders=HEADER + "extra,pack,,,l0\n")
    assert new.open_kpis.wait_overrun == times(new)["extra.fill"][1] - 460 - 20 * DAY > 0
    assert replanned(plan, 21 * DAY).open_kpis == new.open_kpis


def test_a_promise_and_explain_know_the_archive(plan, tmp_path, broker):
    def promise(row):
        (tmp_path / "rush.csv").write_text(HEADER + row)
        return api.promise(
            plan, tmp_path / "rush.csv", now=13 * DAY, out=tmp_path / "out", strategy="edd", broker=broker
        )

    with pytest.raises(InputError, match="the plan has 'P0' already"):
        promise("P0,pack,,,\n")
    with pytest.raises(InputError, match=r"'P0' has left the plan; archive\.csv"):
        api.explain(plan, "P0")
    promise("rush,pack,,,L0\n")
    adopted = replanned(tmp_path / "out" / "answer-1", 13 * DAY)
    assert adopted.problem.jobs[-1].operations[0].held_since == {"L0": 460}
    assert adopted.told.archive.orders == 12


def test_a_lot_that_was_scrapped_is_archived_and_still_feeds_nothing(plan):
    replanned(plan, 12 * DAY, actuals="order,status\nL6,scrapped\n", orders=orders(13))
    assert "L6" in {job.id for job in replanned(plan, 18 * DAY).problem.dropped}
    assert replanned(plan, 20 * DAY).problem.dropped == ()
    assert archived_steps(plan)["L6.mix"]["order_status"] == "scrapped"
    new = replanned(plan, 20 * DAY, orders=HEADER + "extra,pack,,,L6\n", actuals="order,status\nL6,scrapped\n")
    assert [(entry.job.id, entry.reason) for entry in new.problem.postponed] == [
        ("extra", "needs L6, which is scrapped")
    ]


def test_a_problem_file_may_list_archived_jobs(tmp_path):
    made = Job("lot", (Operation("mix", {"m": 10}),), family="x")
    problem = Problem(
        (Machine("m", major_clean=7),), (made, Job("far", (Operation("far", {"m": 1}),), release=99 * DAY))
    )
    solved(problem, tmp_path)
    replanned(tmp_path, DAY)
    assert replanned(tmp_path, 9 * DAY).told.archive.orders == 1
    pack = Job("pack", (Operation("pack", {"m": 10}, ("mix",), min_wait=10 * DAY, max_wait=10 * DAY),), family="y")
    (tmp_path / "new.json").write_bytes(encode_problem(replace(problem, jobs=(made, pack))))
    new = replanned(tmp_path, 9 * DAY, plant=tmp_path / "new.json")
    assert times(new) == {"pack": ("m", 10 * DAY + 10, 10 * DAY + 20)}
    assert new.open_kpis.setup_time == 7


def test_the_archive_goes_along_into_a_new_folder(plan, tmp_path):
    api.write_plan(api.load_plan(plan), copy := tmp_path / "copy")
    shutil.rmtree(plan)
    assert len(replanned(copy, 13 * DAY, orders=orders(7)).problem.jobs) == 2
    assert len(archived_steps(copy)) == 12


@pytest.mark.parametrize("renamed", [1, 2, 5])
def test_a_kill_while_the_files_are_replaced_loses_nothing(plan, monkeypatch, renamed):
    before = read_old_plan(plan)
    rename = Path.replace
    done = []

    def dying(draft, target):
        if len(done) == renamed:
            raise KeyboardInterrupt
        done.append(rename(draft, target))

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Path, "replace", dying)
        replanned(plan, 13 * DAY)
    if renamed > 2:
        with pytest.raises(InputError, match="pharmsched resume"):
            read_old_plan(plan)
        assert len(archived_steps(plan)) == 12
    else:
        assert read_old_plan(plan) == before
        replanned(plan, 14 * DAY)
        assert sorted(path.name for path in plan.glob("archive*")) == ["archive.csv", "archive.jsonl.gz"]


@pytest.mark.parametrize("content", [None, b"", b"other"])
def test_a_lost_archive_is_refused(plan, content):
    (plan / "archive.jsonl.gz").unlink()
    if content is not None:
        (plan / "archive.jsonl.gz").write_bytes(content)
    with pytest.raises(InputError, match=r"archive\.jsonl\.gz: is (missing|not the one)"):
        replanned(plan, 13 * DAY)


def test_a_new_plan_in_the_folder_sets_the_archive_aside(plan, rolled):
    files = {path.read_bytes() for path in plan.glob("archive.*")}
    solved(rolled / "plant", plan)
    assert not list(plan.glob("archive.*"))
    assert {path.read_bytes() for path in plan.glob("archive-*")} == files
