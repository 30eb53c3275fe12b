"""Finds the recipes, machines and products whose times are systematically off, and the corrections for them."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from statistics import median
from typing import Literal, NamedTuple

from orchestrator.workflows.adherence.runs import RecipeKey, ReportedRun
from orchestrator.workflows.adherence.statistics import FEWEST_RUNS, estimate, p_value_limit, trimmed_mean, usual_noise

FALSE_DISCOVERY_RATE = 0.05
LEAST_BIAS = math.log(1.05)  # less is not worth a change

Scope = Literal["machine", "product", "recipe"]
Verdict = Literal["systematic", "not proven", "as in the recipe", "too few runs"]
VERDICTS: tuple[Verdict, ...] = ("systematic", "not proven", "as in the recipe", "too few runs")


class Bias(NamedTuple):
    """How the run times of one recipe, machine or product compare with the recipes.

    Attributes:
        scope: Whether it is about a `recipe`, a `machine` or a `product`.
        key: Which one. A machine's key has no product and no step, and a product's no step and no machine.
        runs: How many timed runs it rests on.
        factor: The typical ratio of worked minutes to recipe minutes.
        least: The lowest such ratio.
        most: The highest.
        verdict: `systematic`, `not proven`, `as in the recipe` or `too few runs`.
    """

    scope: Scope
    key: RecipeKey
    runs: int
    factor: float
    least: float
    most: float
    verdict: Verdict

    @property
    def name(self) -> str:
        """The recipe, machine or product, in words."""
        product, step, machine = self.key
        if self.scope != "recipe":
            return product or machine
        where = step if step == machine else f"{step} on {machine}"
        return f"{product}, {where}" if product else where


class Correction(NamedTuple):
    """A proposed change to one time of the recipes table.

    Attributes:
        recipe: The product, step and machine.
        factor: What to multiply its time by.
        runs: How many timed runs it has.
        minutes: The recipe's time for a typical one of these runs.
        because: The systematic bias that shows it.
    """

    recipe: RecipeKey
    factor: float
    runs: int
    minutes: int
    because: Bias

    @property
    def proposed(self) -> int:
        """The corrected minutes of a typical run."""
        return round(self.minutes * self.factor)


def biases(runs: Iterable[ReportedRun]) -> list[Bias]:
    """Test each recipe, machine and product for a bias. The systematic ones come first, then the largest."""
    groups: defaultdict[tuple[Scope, RecipeKey], list[ReportedRun]] = defaultdict(list)
    for run in runs:
        if run.ratio:
            for group in _groups_of(run.recipe):
                groups[group].append(run)
    # A machine with one product says no more than that recipe does, and the other way round.
    tested = {
        (scope, key): _log_ratios(members)
        for (scope, key), members in groups.items()
        if scope == "recipe" or len(_split(scope, members)) > 1
    }
    usual = usual_noise(values for (scope, _), values in tested.items() if scope == "recipe")
    estimates = {group: estimate(values, usual) for group, values in tested.items()}
    p_values = [estimates[group].p_value for group, values in tested.items() if len(values) >= FEWEST_RUNS]
    limit = p_value_limit(p_values, FALSE_DISCOVERY_RATE)
    found = []
    for (scope, key), values in tested.items():
        centre, p_value = estimates[scope, key]
        verdict: Verdict = "not proven"
        if len(values) < FEWEST_RUNS:
            verdict = "too few runs"
        elif abs(centre) < LEAST_BIAS:
            verdict = "as in the recipe"
        elif p_value <= limit and (scope == "recipe" or _is_shared(_split(scope, groups[scope, key]), centre)):
            verdict = "systematic"
        least = math.exp(min(values))
        most = math.exp(max(values))
        found.append(Bias(scope, key, len(values), math.exp(centre), least, most, verdict))
    return sorted(found, key=lambda bias: (VERDICTS.index(bias.verdict), -abs(math.log(bias.factor)), bias.key))


def _groups_of(recipe: RecipeKey) -> list[tuple[Scope, RecipeKey]]:
    groups: list[tuple[Scope, RecipeKey]] = [("recipe", recipe), ("machine", RecipeKey("", "", recipe.machine))]
    return [*groups, ("product", RecipeKey(recipe.product, "", ""))] if recipe.product else groups


def _log_ratios(runs: Iterable[ReportedRun]) -> list[float]:
    return [math.log(run.ratio) for run in runs if run.ratio]


def _split(scope: Scope, runs: Iterable[ReportedRun]) -> list[list[float]]:
    """The log ratios of a machine's runs by product, or of a product's by machine."""
    parts = defaultdict(list)
    for run in runs:
        product, step, machine = run.recipe
        part = machine if scope == "product" else product or step
        parts[part].append(run)
    return [_log_ratios(part) for part in parts.values()]


def _is_shared(parts: list[list[float]], centre: float) -> bool:
    """One slow product must not make its machine look slow, nor one slow machine its products."""
    off = sum(math.copysign(1, centre) * trimmed_mean(part) >= LEAST_BIAS for part in parts)
    return off >= 2 and 3 * off >= 2 * len(parts)


def corrections(runs: Sequence[ReportedRun], found: Sequence[Bias]) -> list[Correction]:
    """The recipe times to change.

    A recipe with too little proof of its own follows its machine or its product, if its runs point the same way.
    """
    minutes: defaultdict[RecipeKey, list[int]] = defaultdict(list)
    for run in runs:
        if run.ratio and run.recipe_minutes:
            minutes[run.recipe].append(run.recipe_minutes)
    by_key = {(bias.scope, bias.key): bias for bias in found}
    proposed = []
    for recipe, recipe_minutes in sorted(minutes.items()):
        seen = math.log(by_key["recipe", recipe].factor)
        for bias in filter(None, map(by_key.get, _groups_of(recipe))):
            if bias.verdict == "systematic" and abs(seen) >= LEAST_BIAS and seen * math.log(bias.factor) > 0:
                factor = math.exp(min(seen, math.log(bias.factor), key=abs))  # never further than its own runs go
                proposed.append(Correction(recipe, factor, len(recipe_minutes), round(median(recipe_minutes)), bias))
                break
    return [correction for correction in proposed if correction.proposed != correction.minutes]
