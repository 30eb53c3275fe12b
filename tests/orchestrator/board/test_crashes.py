"""An edit that is cut short at any point leaves the old plan, or the new one with its entry in the log."""

import os
import shutil
from itertools import count

import pytest

import pharmsched
from orchestrator.board import edits
from orchestrator.board.edits import Author, Editor
from orchestrator.board.folder import LOG, BoardFolder
from orchestrator.board.log import LogEntry, append_entry, read_log
from orchestrator.board.plans import Plans


class Killed(BaseException):
    pass


def edit(folder, change):
    plans = Plans(BoardFolder(folder))
    with plans.held_for_writing("mon") as plan:
        return change(Editor(plans, plan, Author("Ada")))


def state(folder):
    """As a new server finds it."""
    plans = Plans(BoardFolder(folder))
    plans.recover_all()
    plan = pharmsched.load_plan(folder / "mon")
    with plans.held("mon") as held:
        log = tuple(entry.action for entry in read_log(plans.folder))
        return plan.schedule, plan.problem, plan.sequence, plan.told, len(held.draft.undo), bool(held.release), log


@pytest.mark.parametrize("error", [Killed(), OSError(28, "No space left on device")], ids=["killed", "disk full"])
@pytest.mark.parametrize("change", [lambda editor: editor.move("a.0", None, 50), Editor.undo, Editor.release])
def test_a_change_is_whole_or_not_there(tmp_path, small_plan, monkeypatch, change, error):
    shutil.copytree(small_plan, tmp_path / "old" / "mon")
    edit(tmp_path / "old", lambda editor: editor.move("b.0", None, 70))
    edit(shutil.copytree(tmp_path / "old", tmp_path / "new"), change)
    old, new = state(tmp_path / "old"), state(tmp_path / "new")
    found = []
    for step in count():
        folder = shutil.copytree(tmp_path / "old", tmp_path / str(step))
        calls = count()

        def failing(real, calls=calls, step=step):
            def call(*args):
                if next(calls) == step:
                    raise error
                return real(*args)

            return call

        with monkeypatch.context() as patch:
            patch.setattr(os, "replace", failing(os.replace))
            patch.setattr(os, "fsync", failing(lambda _: None))
            try:
                edit(folder, change)
            except (Killed, pharmsched.SystemFailure):
                found.append(state(folder))
        if next(calls) <= step:
            break
    assert old in found and new in found
    assert all(one in (old, new) for one in found)


def test_only_so_many_revisions_are_kept(tmp_path, small_plan, monkeypatch):
    monkeypatch.setattr(edits, "MOST_UNDONE", 2)
    shutil.copytree(small_plan, tmp_path / "mon")
    for start in (40, 50, 60):
        edit(tmp_path, lambda editor, start=start: editor.move("a.0", None, start))
    assert sorted(path.name for path in (tmp_path / "mon" / "board.d").iterdir()) == ["1", "2"]


def test_a_torn_line_of_the_log_is_shown_and_hides_no_other(tmp_path):
    board = BoardFolder(tmp_path)
    (tmp_path / LOG).write_bytes(b'{"format": "pharmsched-log-en')
    append_entry(board, LogEntry(by='Ada\n{"by": "Bo"}', plan="mon", action="pin"))
    assert [(entry.action, entry.by) for entry in read_log(board)] == [("damaged", ""), ("pin", 'Ada\n{"by": "Bo"}')]
