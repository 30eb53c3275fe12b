"""Any text as the name of a sheet."""

import re
from itertools import count

_LONGEST = 31
_FORBIDDEN = re.compile(r"[\[\]:*?/\\]|^'|'$|_(?=x[0-9A-Fa-f]{4}_)")


class SheetNames:
    """Hands out names that Excel accepts, each once, and as close to the wanted ones as it can."""

    def __init__(self) -> None:
        self._taken = {"history"}  # Excel keeps this one for itself.

    def claim(self, wanted: str) -> str:
        """A valid name that no other sheet has yet."""
        plain = "".join(char if char.isprintable() else " " for char in wanted).strip() or "Unnamed"
        endings = (f" ({number})" if number > 1 else "" for number in count(1))
        names = (_FORBIDDEN.sub("-", _cut(plain, _LONGEST - len(ending))) + ending for ending in endings)
        name = next(name for name in names if name.casefold() not in self._taken)
        self._taken.add(name.casefold())
        return name


def _cut(text: str, length: int) -> str:
    """Excel counts in UTF-16, where an emoji is two characters."""
    return text.encode("utf-16-le")[: 2 * length].decode("utf-16-le", errors="ignore")
