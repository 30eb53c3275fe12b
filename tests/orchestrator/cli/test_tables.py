"""`example` and `validate` as a user runs them."""

import pytest
from click.testing import CliRunner

from orchestrator import api
from orchestrator.cli.main import main
from tests.plant_files import folder


@pytest.fixture
def pharmsched(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *words: CliRunner().invoke(main, words)


@pytest.mark.parametrize(("words", "name"), [((), "plant.xlsx"), (("csv",), "csv"), (("p.json",), "p.json")])
def test_each_form_of_the_example_is_the_same_plant(pharmsched, words, name):
    assert pharmsched("example", *words, "--lots", "13").exit_code == 0
    assert api.load_problem(name) == api.example_plant(lots=13)
    result = pharmsched("validate", name)
    assert (result.exit_code, result.stderr) == (0, "")
    assert "2027-01-11 00:00 in Europe/Rome" in result.stdout


def test_the_example_replaces_no_table(pharmsched, tmp_path):
    before = (folder(tmp_path / "plant") / "orders.csv").read_text()
    assert [pharmsched("example", name).exit_code for name in ("plant", "plant.csv")] == [2, 2]
    assert ((tmp_path / "plant/orders.csv").read_text(), len(list(tmp_path.glob("**/*.csv")))) == (before, 4)


def test_validate_lists_the_mistakes_of_an_export(pharmsched, tmp_path):
    folder(tmp_path / "plant")
    (tmp_path / "week.csv").write_text("order,product,priority\n1,B,\n2,A,high")
    result = pharmsched("validate", "plant", "--orders", "week.csv")
    assert result.exit_code == 2
    assert "week.csv, row 2, column product" in result.stderr
    assert "week.csv, row 3, column priority" in result.stderr


def test_the_api_takes_orders_and_logs_warnings(tmp_path, caplog):
    (tmp_path / "week.csv").write_text("order,product,100% site\n1,A,Ulm")
    assert api.load_problem(folder(tmp_path / "plant"), orders=tmp_path / "week.csv").jobs[0].id == "1"
    assert "'100% site'" in caplog.text
