"""Reads a scenario file, and checks every scenario in it."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from itertools import product
from pathlib import Path
from typing import Any

from orchestrator.clock import clock_of, time_text, when_of
from orchestrator.inputs.json_shape import refuse_other_format
from orchestrator.inputs.load import load_source
from orchestrator.inputs.params_file import read_toml
from orchestrator.inputs.tables.cells import tidy
from orchestrator.inputs.tables.names import Names
from orchestrator.inputs.text import mistakes_in
from orchestrator.planning.options import Options
from orchestrator.runs.folder import OWN_NAMES
from orchestrator.runs.plan_records import StoredPlant
from orchestrator.workflows.replan.records import OldPlan
from orchestrator.workflows.scenarios import values
from orchestrator.workflows.scenarios.folders import Folders
from orchestrator.workflows.scenarios.live import frozen_until, is_plan_folder, read_live_plan
from orchestrator.workflows.scenarios.model import BASE, LivePlan, Scenario, ScenarioChanges, ScenarioSet
from orchestrator.workflows.scenarios.read_changes import KEYS, ChangeReader, path_in
from orchestrator.workflows.scenarios.read_risk import read_risk
from orchestrator.workflows.scenarios.values import Entry, Place, listed
from orchestrator.workflows.scenarios.variant import check_scenario
from solvers.analysis.shortages import supplied
from solvers.error_collector import ErrorCollector, shortened
from solvers.errors import InputError
from solvers.preprocessing.remaining_work import remaining_work
from solvers.suggest import Suggester
from solvers.validation.feasibility import require_schedulable

SCENARIOS_FORMAT = "pharmsched-scenarios/1"
RUN_FILES = (*OWN_NAMES, "metrics.prom")
MOST_SCENARIOS = 2_000
_LIVE_KEYS = ("now", "freeze", "move_price")
_BY_RESOURCE = ("scale_times", "scale_cleaning", "max_campaign")

Axis = list[tuple[str, ScenarioChanges]]  # each choice with its label


@dataclass(frozen=True)
class ScenarioFile:
    """A scenario file, read and checked.

    Attributes:
        scenario_set: The base and its scenarios.
        files: All the files that were read.
        warnings: What is allowed, but may not be meant.
    """

    scenario_set: ScenarioSet
    files: tuple[Path, ...]
    warnings: tuple[str, ...]


def read_scenario_file(path: Path, options: Options | None = None) -> ScenarioFile:
    """Reads a scenario file. Raises InputError with all its mistakes, each led by its scenario and key."""
    with mistakes_in(path):
        root = read_toml(path)
        refuse_other_format(root, SCENARIOS_FORMAT)
        return _ScenarioFileReader(path, root, options or Options()).result()


class _ScenarioFileReader:
    def __init__(self, path: Path, root: dict[str, Any], options: Options) -> None:
        self.place = Place(ErrorCollector())
        self.files = [path]
        self.warnings = list[str]()
        keys = ("base", "orders", *_LIVE_KEYS, "scenario", "grid", "risk", "format")
        self.root = Entry(root, self.place, keys, ["base"])
        self.live: LivePlan | None = None
        self.base = self._base(path.parent, options)
        self.reader = ChangeReader(self.base, path.parent)
        self.folders = Folders(RUN_FILES)
        self.scenarios = [Scenario(BASE, BASE)]

    def result(self) -> ScenarioFile:
        for entry in self._named("scenario", KEYS):
            changes = self.reader.changes(entry.table, entry.place)
            self._add(entry.get("name", _title), changes, entry.place)
        named = {scenario.name: scenario.changes for scenario in self.scenarios}
        for entry in self._named("grid", ("scenarios", *KEYS)):
            self._grid(entry, named)
        risk = read_risk(
            self.root.table.get("risk", []), self.base.problem if self.base else None, self.place.at("risk")
        )
        self.place.mistakes.raise_if_any()
        assert self.base
        scenario_set = ScenarioSet(self.base, tuple(self.scenarios), risk, self.live)
        files = tuple(dict.fromkeys([*self.files, *self.reader.files]))
        return ScenarioFile(scenario_set, files, (*self.warnings, *self.reader.warnings))

    def _base(self, folder: Path, options: Options) -> StoredPlant | None:
        base = self.root.get("base", values.name)
        orders = self.root.get("orders", values.name)
        if base is None:
            return None
        try:
            plant = self._read_base(path_in(folder, base), path_in(folder, orders) if orders else None)
            problem = supplied(options.applied_to(plant.problem))
            require_schedulable(remaining_work(problem), when_of(problem))
        except InputError as error:
            for mistake in error.mistakes:
                self.place.at("base").mistake(mistake)
            return None
        return StoredPlant(problem, plant.tables)

    def _read_base(self, path: Path, orders: Path | None) -> StoredPlant:
        if is_plan_folder(path):
            price = self.root.get("move_price", values.minutes)
            plant, self.live, files = read_live_plan(path, orders, self._moment, price, self._warn)
            self.files += files
            return plant
        source = load_source(path, orders)
        for key in _LIVE_KEYS:
            if key in self.root.table:
                self.place.at(key).mistake("needs the folder of a plan as the base")
        self.files += source.files
        self.warnings += source.warnings
        return StoredPlant(source.problem, source.tables)

    def _warn(self, warning: str) -> None:
        self.warnings.append(warning.removeprefix("Warning: "))

    def _moment(self, old: OldPlan) -> tuple[int, int]:
        """When the scenarios begin, and the minutes of their freeze. By default both are the live plan's."""
        clock = clock_of(old.problem)
        times = values.TimeReader(clock, old.tables.settings.date_order if old.tables else None)
        now = self.root.get("now", times.start)
        if now is not None and now < old.told.now:
            self.place.at("now").mistake(f"is before {time_text(clock, old.told.now)}, when the plan was made")
        now = max(now or 0, old.told.now)
        freeze = self.root.get("freeze", values.minutes)
        return now, max(0, frozen_until(old) - now) if freeze is None else freeze

    def _named(self, kind: str, keys: tuple[str, ...]) -> Iterator[Entry]:
        for number, table in enumerate(listed(self.root.table.get(kind, [])), 1):
            name = table.get("name") if isinstance(table, dict) else None
            place = self.place.at(f"{kind} {shortened(name)!r}" if isinstance(name, str) else f"{kind} {number}")
            if isinstance(table, dict):
                yield Entry(table, place, ("name", *keys), ["name"])
            else:
                place.mistake(f"expected a table that begins with [[{kind}]], found {values.shown(table)}")

    def _add(self, name: str | None, changes: ScenarioChanges, place: Place) -> None:
        if name and len(self.scenarios) > MOST_SCENARIOS:
            self.place.mistake(f"there are more than {MOST_SCENARIOS:,} scenarios; split the file")
            return
        scenario = Scenario(name or "", self.folders.claim(name, place.at("name")) if name else "", changes)
        if name:
            self.scenarios.append(scenario)
        if self.base:
            self.warnings += [
                f"scenario {name!r}: {one}" for one in check_scenario(self.base, scenario, self.live, place)
            ]

    def _grid(self, entry: Entry, named: dict[str, ScenarioChanges]) -> None:
        name = entry.get("name", _title)
        place = entry.place
        axes = [self._axis(key, value, place) for key, value in entry.table.items() if key in KEYS]
        if "scenarios" in entry.table:
            axes.insert(0, [])
            for other in entry.get("scenarios", values.names) or ():
                if other in named:
                    axes[0].append((other, named[other]))
                else:
                    place.at("scenarios").mistake(f"unknown scenario {other!r}{Suggester(named).hint(other)}")
        self._refuse_resources_as_labels(entry, axes)
        if not axes or any(value in ([], {}) for value in entry.table.values()):
            place.mistake("there is nothing to cross; give each key a list of values")
        elif (size := math.prod(map(len, axes))) > MOST_SCENARIOS:
            place.mistake(f"it has {size:,} scenarios; the limit is {MOST_SCENARIOS:,}")
        else:
            for choice in product(*filter(None, axes)):
                labels = [label for label, _ in choice if label != BASE]
                changes = reduce(ScenarioChanges.then, (changes for _, changes in choice), ScenarioChanges())
                self._add(name and "+".join([name, *labels]), changes, place)

    def _refuse_resources_as_labels(self, entry: Entry, axes: list[Axis]) -> None:
        """Reports a grid label that names a resource: what sets one department in a scenario sets all in a grid."""
        machines = self.base.problem.machines if self.base else ()
        added = (new.id for axis in axes for _, changes in axis for new in changes.add_machines)
        known = Names("resource", [*added, *(name for one in machines for name in (one.id, one.department))])
        for key in _BY_RESOURCE:
            choices = entry.table.get(key)
            if not isinstance(choices, dict):
                continue
            for label, value in choices.items():
                if isinstance(value, dict | list):
                    continue
                if any(known.find(tidy(one)) for one in (label, *label.split("|"))):
                    name = label if re.fullmatch(r"[\w-]+", label, re.ASCII) else repr(label)
                    entry.place.at(key).mistake(
                        f"{shortened(label)!r} is a machine or department, but in a grid it would be a label for "
                        f"the whole plant; write {key} = [{{ {name} = ... }}], or use another label"
                    )

    def _axis(self, key: str, choices: Any, place: Place) -> Axis:
        """One axis of a grid, from a list of values or from a table that gives each a label."""
        if isinstance(choices, dict):
            labelled = list(choices.items())
        else:
            word = key.removeprefix("scale_")
            labelled = [(f"{word}={_label(value, number)}", value) for number, value in enumerate(listed(choices), 1)]
        return [(label, self.reader.changes({key: value}, place)) for label, value in labelled]


def _title(value: Any) -> str:
    return values.name(value).strip()


def _label(value: Any, number: int) -> str:
    """The value itself if it is a word, a number or a list of them; else its place in the list."""
    items = listed(value)
    if any(isinstance(item, list | dict) for item in items):
        return str(number)
    return ",".join(map(str, items)) or "none"
