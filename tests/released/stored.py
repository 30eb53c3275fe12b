"""The files that release 0.1 wrote, and ways to compare today's with them."""

import dataclasses
import json
import shutil
from pathlib import Path

import msgspec
from click.testing import CliRunner

from orchestrator import api
from orchestrator.cli.main import main
from orchestrator.inputs.schedule_file import read_schedule_file

RELEASE = Path(__file__).with_name("0.1")


def copy_of(name, tmp_path):
    return shutil.copytree(RELEASE / name, tmp_path / name)


def read_json(path):
    return json.loads(path.read_bytes())


def succeeds(*words):
    """Run a command in this process, which has the kernel loaded, and return its output."""
    result = CliRunner().invoke(main, list(map(str, words)))
    assert result.exit_code == 0, result.output
    return result.output


def checked_score(folder):
    """The score of the plan in a folder, which must keep every rule."""
    schedule = read_schedule_file(folder / "schedule.json")
    assert api.check(api.load_problem(folder / "problem.json"), schedule) == []
    return schedule.kpis.score()


def as_json(value):
    """A record as JSON data, with every field, also those that hold their default."""
    if isinstance(value, msgspec.Struct):
        fields = {field.encode_name: getattr(value, field.name) for field in msgspec.structs.fields(value)}
        config = value.__struct_config__
        if config.array_like:
            return as_json(list(fields.values()))
        if config.tag is not None:
            fields[config.tag_field] = config.tag
        return as_json(fields)
    if dataclasses.is_dataclass(value):
        return {field.name: as_json(getattr(value, field.name)) for field in dataclasses.fields(value)}
    if isinstance(value, dict):
        return {str(key): as_json(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [as_json(inner) for inner in value]
    return msgspec.to_builtins(value)


def lost(stored, today, path="$"):
    """The places in the stored JSON data that today's lacks or has changed. Today's may have more keys."""
    if isinstance(stored, dict) and isinstance(today, dict):
        places = [f"{path}.{key}" for key in stored if key not in today]
        for key in stored.keys() & today.keys():
            places += lost(stored[key], today[key], f"{path}.{key}")
        return places
    if isinstance(stored, list) and isinstance(today, list) and len(stored) == len(today):
        places = []
        for index, pair in enumerate(zip(stored, today, strict=True)):
            places += lost(*pair, f"{path}[{index}]")
        return places
    return [] if stored == today else [path]
