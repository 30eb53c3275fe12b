"""The units that a cell, its number format or its header can name: of time, of amount, and thousands or millions."""

import re
from functools import lru_cache
from typing import NamedTuple

from orchestrator.inputs.tables.cells import CellError, folded, quoted
from orchestrator.inputs.tables.languages import magnitudes, plain, unit_meanings

_ENGLISH = {
    word: minutes
    for words, minutes in (
        ("s sec secs second seconds", 1 / 60),
        ("m min mins mn minute minutes", 1),
        ("h hr hrs hour hours std", 60),
        ("d day days", 1440),
        ("w wk wks week weeks", 10080),
    )
    for word in words.split()
}
_MINUTES = {
    "duration-second": 1 / 60,
    "duration-minute": 1,
    "duration-hour": 60,
    "duration-day": 1440,
    "duration-week": 10080,
    "duration-month": None,
    "duration-year": None,
}
_SYMBOLS = {
    "mass-kilogram": "kg",
    "mass-gram": "g",
    "mass-milligram": "mg",
    "mass-tonne": "t",
    "mass-pound": "lb",
    "volume-liter": "l",
    "volume-milliliter": "ml",
}
_PER = re.compile(r"/|\b(?:per|pro|je|par|por)\b")
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_WORD = re.compile(r"[^\W\d_]+")
# Babel has the words for a thousand and a million as they follow a number, but not their plurals or these short forms.
_MONEY = r"(?:[$€£]|eur|euro|usd|gbp|chf)"
_THOUSAND = re.compile(rf"[kt]{_MONEY}|{_MONEY}k|thousands|ths|tsd|tst|milliers|migliaia|miles|milhares")
_MILLION = re.compile(rf"m{_MONEY}|{_MONEY}m|millions|mn")
_POWER_OF_TEN = re.compile(r"(?:^|\b(?:in|en|em|x)|[\u00d7*$€£]|eur|usd|gbp|chf) ?1?((?:[.,' ]?000){1,2})s?(?![\d.,])")
# M and mil are a thousand to some and a million to others.
_UNCLEAR = re.compile(r"m|mm|mi|mil|dozens?|doz|hundreds?|lakhs?|lacs?|crores?|billions?|bn|mrd")


class Unit(NamedTuple):
    """What a header or a number format says of the numbers under it."""

    factor: float = 1  # to minutes, or to single units
    symbol: str = ""  # of a mass or a volume
    unclear: str = ""  # words that may change the numbers, and are not understood

    @property
    def is_known(self) -> bool:
        """Whether it is a multiple, a mass or a volume."""
        return self.factor != 1 or bool(self.symbol)


def minutes_in(word: str) -> float | None:
    """The minutes of a unit of time, or None if the word is none. Raises CellError if its length is not clear."""
    key = plain(word).rstrip(".")
    if key in _ENGLISH:
        return _ENGLISH[key]
    meanings = unit_meanings(*_MINUTES).get(key, set())
    names = " or a ".join(sorted(unit.removeprefix("duration-") for unit in meanings))
    if len(meanings) > 1:
        raise CellError(f"{quoted(word)} could be a {names}; write the unit in full")
    if meanings and _MINUTES[min(meanings)] is None:
        raise CellError(f"a {names} has no fixed length; write days or weeks")
    return _MINUTES[min(meanings)] if meanings else None


def symbol_of(word: str) -> str:
    """The symbol of a unit of mass or volume, such as kg for Kilogramm. Empty if the word is none."""
    key = plain(word).rstrip(".")
    if key in _SYMBOLS.values():
        return key
    meanings = unit_meanings(*_SYMBOLS).get(key, set())
    return _SYMBOLS[min(meanings)] if len(meanings) == 1 else ""


@lru_cache
def time_unit(text: str) -> float | None:
    """The minutes of the unit in a label such as `h`, `in Stunden` or `min/unit`. None if it is no such label."""
    head = _PER.split(folded(text))[0]
    words = [word for word in _WORD.findall(head) if word not in ("in", "en", "em")]
    if len(words) != 1 or re.search(r"\d", text):
        return None
    try:
        return minutes_in(words[0])
    except CellError:
        return None


@lru_cache
def amount_unit(text: str) -> Unit:
    """The unit in a label such as `kg`, `thousands`, `x 1000` or `kEUR`. Other words, like `tablets`, say nothing."""
    label = plain(folded(text)).strip()
    words = re.findall(r"(?:[^\W\d_]|[$€£])+", _POWER_OF_TEN.sub(" ", label))
    factors = [10 ** zeros.count("0") for zeros in _POWER_OF_TEN.findall(label)]
    unclear = any(one.isnumeric() or one == "%" for one in _POWER_OF_TEN.sub("", re.sub(r"\bc?m[23²³]", "", label)))
    for word in words:
        if _UNCLEAR.fullmatch(word):
            unclear |= text.strip() != "m"  # metres
        elif _THOUSAND.fullmatch(word) or _MILLION.fullmatch(word):
            factors.append(10**3 if _THOUSAND.fullmatch(word) else 10**6)
        elif word in magnitudes():
            factors.append(magnitudes()[word])
    if unclear or len(factors) > 1 or (factors and _PER.search(label)):
        return Unit(unclear=text.strip())
    symbol = next(filter(None, map(symbol_of, _WORD.findall(_PER.split(label)[0]))), "")
    return Unit(factors[0] if factors else 1, symbol)


def duration_header(header: str) -> Unit:
    """The unit in the header of a duration: `Dauer (Std)`, `Run hours` or `hours per unit`."""
    if labels := _BRACKETS.findall(header):
        if minutes := next(filter(None, map(time_unit, labels)), None):
            return Unit(minutes)
        return Unit(unclear="" if re.fullmatch(r"(?i)hh?:(?:mm|min)(?::ss)?", labels[-1]) else labels[-1])
    head, *rest = _PER.split(folded(header).replace("_", " "))
    if rest and re.search(r"\d", rest[-1]):
        return Unit(unclear=header)
    words = [word for word in _WORD.findall(head) if len(word) > 1 or word == "h"]
    # In front, "Std time" is a standard time, "Second clean" no second, and "Min wait" the least.
    first = [word for word in words[:1] if word not in ("std", "second", "sec", "day", "week")]
    return Unit(next(filter(None, map(time_unit, [*words[-1:], *first])), 1))


def amount_header(header: str) -> Unit:
    """The unit in the header of a quantity or a value: `Quantity (thousands)`, `Menge in kg`."""
    if labels := _BRACKETS.findall(header):
        return amount_unit(" ".join(labels))
    # Outside brackets a number may be a plant's or a year's, so only what is understood counts.
    last = re.split(r"[ _](?=per[ _]|pro[ _])|[ _](?:in|en|em)[ _]", header, maxsplit=1)
    if len(last) > 1:
        return amount_unit(last[1].replace("_", " "))
    word = re.split("[ _]", header)[-1]
    return Unit() if word == header or word.isdecimal() else amount_unit(word)._replace(unclear="")
