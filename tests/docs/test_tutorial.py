"""The tutorial's commands work on the shipped files, and print what it shows."""

import shlex
import shutil

from click.testing import CliRunner

from orchestrator.cli.main import main
from tests.docs.pages import DOCS, ROOT, code_blocks, prose

TUTORIAL = DOCS / "start" / "tutorial.md"


def single_spaced(text):
    return " ".join(text.split())


def test_the_commands_print_what_the_tutorial_shows(tmp_path, monkeypatch, broker):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PHARMSCHED_BROKER", broker)

    output = ""
    for language, text in code_blocks(TUTORIAL):
        if language == "sh":
            program, *words = shlex.split(text)
            assert program == "pharmsched"
            result = CliRunner().invoke(main, words)
            assert result.exit_code == 0, f"{text}{result.output}"
            output = single_spaced(result.output)
        else:
            for excerpt in text.split("...\n"):
                assert single_spaced(excerpt) in output

    named = [word for word in prose(TUTORIAL).split("`") if word.startswith("demo/")]
    assert named
    assert [path for path in named if not (tmp_path / path).exists()] == []
