import hashlib
import json
import os

import pytest
from msgspec import Struct

from orchestrator.inputs.load import load_source
from orchestrator.planning.options import Options
from orchestrator.runs.folder import RunFolder
from orchestrator.runs.manifest import read_manifest
from orchestrator.stored import Stored
from solvers.errors import InputError
from solvers.model.params import Params
from tests.orchestrator.runs.helpers import EXAMPLE, contents


class Note(Stored, frozen=True, tag="test-note/1"):
    text: str


class LaterNote(Stored, frozen=True, tag="test-note/2"):
    text: str


class Tuning(Struct):
    trials: int


def create(path, **more):
    return RunFolder.create(path, "tune", Options(), **more)


def test_a_run_opens_as_it_was_made_though_its_input_has_changed(tmp_path):
    options = Options(iterations=7, seed=5, strategy="tabu", params=Params(kick_strength=9))
    (week := tmp_path / "week.txt").write_text("as it was")
    with RunFolder.create(tmp_path / "out", "tune", options, inputs=[week], settings=Tuning(3)) as run:
        run.save("trial", Note("kept"))
    week.write_text("changed")
    with RunFolder.open(tmp_path / "out") as run:
        assert (run.options, run.settings(Tuning), run.manifest.state) == (options, Tuning(3), "running")
        assert (run.load("trial", Note), run.load("other", Note)) == (Note("kept"), None)
        [entry] = run.manifest.inputs
        assert (entry.original, entry.sha256) == (str(week), hashlib.sha256(b"as it was").hexdigest())
        assert (run.path / entry.copy).read_text() == "as it was"
    assert json.loads((tmp_path / "out/run.json").read_text())["options"]["params"]["beam_width"] == Params().beam_width


def test_copied_tables_are_an_input_and_a_namesake_does_not_replace_one(tmp_path):
    source = load_source(EXAMPLE)
    (namesake := tmp_path / "orders.csv").write_text("another file")
    with create(tmp_path / "out", inputs=[*source.files, namesake]) as run:
        copies = {entry.original: run.path / entry.copy for entry in run.manifest.inputs}
        copy = load_source(copies[str(EXAMPLE / "orders.csv")].parent)
    assert (copy.problem.jobs, copy.problem.machines) == (source.problem.jobs, source.problem.machines)


def test_any_text_names_a_record_of_its_own(tmp_path):
    names = ["a", "A", "a/b", "a_b", "../../../up", "", "\0", "é" * 500, "é" * 501]
    with create(tmp_path / "out") as run:
        for name in names:
            run.save(name, Note(name))
        assert [run.require(name, Note).text for name in names] == names
    assert len({path.name.lower() for path in (tmp_path / "out/run.d/1/records").iterdir()}) == len(names)


def test_a_record_of_another_version_is_refused(tmp_path):
    with create(tmp_path, records={"note": LaterNote("new")}) as run, pytest.raises(InputError, match="test-note/2"):
        run.load("note", Note)


def test_a_second_writer_is_refused_but_not_a_reader(tmp_path):
    with create(tmp_path):
        before = contents(tmp_path)
        for second in (create(tmp_path), RunFolder.open(tmp_path)):
            with pytest.raises(InputError, match="in use by another run"), second:
                pytest.fail("let in")
        assert (contents(tmp_path), read_manifest(tmp_path).kind) == (before, "tune")


def test_bad_input_takes_the_run_back(tmp_path):
    with create(tmp_path / "used", records={"note": Note("last night")}):
        pass
    before = contents(tmp_path)
    for path in (tmp_path / "used", tmp_path / "new/deep"):
        with pytest.raises(InputError, match="late"), create(path, records={"note": Note("tonight")}):
            raise InputError("found late")
    assert (contents(tmp_path), os.listdir(tmp_path)) == (before, ["used"])  # noqa: PTH208


def test_an_earlier_run_is_out_of_sight_and_stays_until_the_new_one_finishes(tmp_path):
    with create(tmp_path, records={"note": Note("earlier")}) as earlier:
        pass
    (draft := tmp_path / ".pharmsched-1-0.draft").touch()
    with create(tmp_path) as run:
        assert (run.load("note", Note), earlier.load("note", Note)) == (None, Note("earlier"))
        assert run.searches != earlier.searches
        run.finish(3)
    assert (earlier.load("note", Note), draft.exists(), read_manifest(tmp_path).exit_code) == (None, False, 3)


def test_a_users_own_run_json_is_not_replaced(tmp_path):
    (tmp_path / "run.json").write_text('{"mine": 1}')
    with pytest.raises(InputError, match="not the record of a run"), create(tmp_path):
        pytest.fail("let in")
    assert contents(tmp_path) == {"run.json": b'{"mine": 1}'}


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("pharmsched-run/1", "pharmsched-run/2", "cannot read the format 'pharmsched-run/2'"),
        ('"kind"', "kind", "damaged"),
        ('"auto"', '"magic"', "damaged.*magic"),
    ],
)
def test_a_run_that_cannot_be_read_says_why_and_can_be_replaced(tmp_path, old, new, cause):
    with create(tmp_path):
        (tmp_path / "run.json").write_text((tmp_path / "run.json").read_text().replace(old, new))
    with pytest.raises(InputError, match=rf"run\.json: .*{cause}"), RunFolder.open(tmp_path):
        pytest.fail("opened")
    with create(tmp_path):
        assert read_manifest(tmp_path).number == 2
