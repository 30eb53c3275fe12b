"""Finds the recipes, machines and products whose times are systematically off, and the corrections for them."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from statistics import median
from typing import Literal, NamedTuple

from orchestrator.workflows.adherence.runs import RecipeKey, ReportedRun
from orchestrator.workflows.adherence.statistics import FEWEST, centre_of, estimate, threshold, usual_noise

FALSE_SHARE = 0.05
LEAST_BIAS = math.log(1.05)  # less is not worth a change

Scope = Literal["machine", "product", "recipe"]
Verdict = Literal["systematic", "not proven", "as in the recipe", "too few runs"]
VERDICTS: tuple[Verdict, ...] = ("systematic", "not proven", "as in the recipe", "too few runs")


class Bias(NamedTuple):
    scope: Scope
    key: RecipeKey  # a machine's has no product and no step, a product's no step and no machine
    runs: int
    factor: float
    least: float
    most: float
    verdict: Verdict

    @property
    def name(self) -> str:
        product, step, machine = self.key
        return f"{product}, {step} on {machine}".removeprefix(", ") if self.scope == "recipe" else product or machine


class Correction(NamedTuple):
    recipe: RecipeKey
    factor: float
    runs: int
    minutes: int  # of a typical one of these runs, by the recipe
    because: Bias

    @property
    def proposed(self) -> int:
        return round(self.minutes * self.factor)


def biases(runs: Iterable[ReportedRun]) -> list[Bias]:
    """The systematic ones first, then the largest."""
    groups: defaultdict[tuple[Scope, RecipeKey], list[tuple[RecipeKey, float]]] = defaultdict(list)
    for run in runs:
        for group in _groups_of(run.recipe) if run.ratio else ():
            groups[group].append((run.recipe, math.log(run.ratio or 1)))
    # A machine with one product says no more than that recipe does, and the other way round.
    tested = {key: own for key, own in groups.items() if key[0] == "recipe" or len(_split(key[0], own)) > 1}
    usual = usual_noise([value for _, value in own] for key, own in groups.items() if key[0] == "recipe")
    estimates = {key: estimate([value for _, value in own], usual) for key, own in tested.items()}
    limit = threshold([estimates[key].chance for key, own in tested.items() if len(own) >= FEWEST], FALSE_SHARE)
    found = []
    for (scope, key), own in tested.items():
        (centre, chance), values = estimates[scope, key], [value for _, value in own]
        verdict: Verdict = "not proven"
        if len(own) < FEWEST:
            verdict = "too few runs"
        elif abs(centre) < LEAST_BIAS:
            verdict = "as in the recipe"
        elif chance <= limit and (scope == "recipe" or _is_shared(_split(scope, own), centre)):
            verdict = "systematic"
        found.append(
            Bias(scope, key, len(own), math.exp(centre), math.exp(min(values)), math.exp(max(values)), verdict)
        )
    return sorted(found, key=lambda bias: (VERDICTS.index(bias.verdict), -abs(math.log(bias.factor)), bias.key))


def _groups_of(recipe: RecipeKey) -> list[tuple[Scope, RecipeKey]]:
    groups: list[tuple[Scope, RecipeKey]] = [("recipe", recipe), ("machine", RecipeKey("", "", recipe.machine))]
    return [*groups, ("product", RecipeKey(recipe.product, "", ""))] if recipe.product else groups


def _split(scope: Scope, values: list[tuple[RecipeKey, float]]) -> list[list[float]]:
    """A machine's runs by product, or a product's by machine."""
    parts = defaultdict(list)
    for recipe, value in values:
        parts[recipe.machine if scope == "product" else recipe.product or recipe.step].append(value)
    return list(parts.values())


def _is_shared(parts: list[list[float]], centre: float) -> bool:
    """One slow product must not make its machine look slow, nor one slow machine its products."""
    off = sum(math.copysign(1, centre) * centre_of(part) >= LEAST_BIAS for part in parts)
    return off >= 2 and 3 * off >= 2 * len(parts)


def corrections(runs: Sequence[ReportedRun], found: Sequence[Bias]) -> list[Correction]:
    """A recipe with too little proof of its own follows its machine or its product, if its runs point the same way."""
    minutes: defaultdict[RecipeKey, list[int]] = defaultdict(list)
    for run in runs:
        if run.ratio and run.recipe_minutes:
            minutes[run.recipe].append(run.recipe_minutes)
    by_key, proposed = {(bias.scope, bias.key): bias for bias in found}, []
    for recipe, own in sorted(minutes.items()):
        seen = math.log(by_key["recipe", recipe].factor)
        for bias in filter(None, map(by_key.get, _groups_of(recipe))):
            if bias.verdict == "systematic" and abs(seen) >= LEAST_BIAS and seen * math.log(bias.factor) > 0:
                factor = math.exp(min(seen, math.log(bias.factor), key=abs))  # never further than its own runs go
                proposed.append(Correction(recipe, factor, len(own), round(median(own)), bias))
                break
    return [correction for correction in proposed if correction.proposed != correction.minutes]
