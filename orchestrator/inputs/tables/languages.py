"""The names of months, days and units in the languages that tables may be written in. They come from Babel.

Babel is loaded when the first word is looked up, which a table in English hardly needs.
"""

import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    from babel import Locale

LANGUAGES = {
    "German": ("de", "de_AT"),
    "French": ("fr",),
    "Italian": ("it",),
    "Spanish": ("es",),
    "Portuguese": ("pt", "pt_PT"),
}
_LENGTHS: tuple[Literal["long", "short", "narrow"], ...] = ("long", "short", "narrow")


def plain(text: str) -> str:
    """The text in small letters and without accents, as words are looked up."""
    if text.isascii():
        return text.lower()
    return "".join(one for one in unicodedata.normalize("NFD", text.casefold()) if not unicodedata.combining(one))


def _key(word: str) -> str:
    return plain(word).strip().rstrip(".")


def _locales(*more: str) -> Iterator[tuple[str, "Locale"]]:
    from babel import Locale

    for language, codes in [*LANGUAGES.items(), *((code, (code,)) for code in more)]:
        for code in codes:
            yield language, Locale.parse(code)


def _calendar_names(names: Any, widths: tuple[str, ...]) -> Iterator[tuple[str, int]]:
    for context in ("format", "stand-alone"):
        for width in widths:
            for number, name in names[context][width].items():
                yield _key(name), number


@cache
def day_numbers() -> dict[str, dict[str, int]]:
    """For each language, the number of each name of a weekday. Monday is 0."""
    days: defaultdict[str, dict[str, int]] = defaultdict(dict)
    for language, locale in _locales():
        days[language].update(_calendar_names(locale.days, ("wide", "abbreviated", "short")))
    return dict(days)


@cache
def month_numbers() -> dict[str, int]:
    """The number of each name of a month, and of its first three letters. A word for two months is left out."""
    meanings = defaultdict(set, mrz={3}, maerz={3})  # as Excel, and exports in ASCII, write März
    for _, locale in _locales():
        for name, number in _calendar_names(locale.months, ("wide", "abbreviated")):
            meanings[name].add(number)
            meanings[name[:3]].add(number)
    return {name: min(numbers) for name, numbers in meanings.items() if len(numbers) == 1}


@cache
def unit_meanings(*units: str) -> dict[str, set[str]]:
    """For each name and symbol of these units, such as `duration-hour`, all of them that it can mean."""
    from babel.units import format_unit

    meanings = defaultdict(set)
    for _, locale in _locales("en"):
        for unit in units:
            for length in _LENGTHS:
                for amount in (1, 2):
                    meanings[_key(format_unit(amount, unit, length, locale=locale).lstrip("12"))].add(unit)
    return dict(meanings)


@cache
def magnitudes() -> dict[str, int]:
    """The words for a thousand and a million, with their values."""
    return {
        _key(patterns[str(value)].pattern.strip("0").replace("'", "")): value
        for _, locale in _locales("en")
        for length in ("long", "short")
        for patterns in locale.compact_decimal_formats[length].values()
        for value in (10**3, 10**6)
        if str(value) in patterns and patterns[str(value)].pattern != "0"
    }
