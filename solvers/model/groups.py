"""Connected groups of things."""

from collections.abc import Hashable, Iterable, Mapping
from typing import TypeVar

Item = TypeVar("Item", bound=Hashable)


def connected(items: Iterable[Item], links: Iterable[Iterable[Item]]) -> list[list[Item]]:
    """Group the items so that the members of each link end up together. The items' order is kept."""
    leader = {item: item for item in items}

    def find(item: Item) -> Item:
        while leader[item] != item:
            leader[item] = item = leader[leader[item]]
        return item

    for link in links:
        leaders = [find(item) for item in link]
        for other in leaders[1:]:
            leader[other] = leaders[0]
    groups: dict[Item, list[Item]] = {}
    for item in leader:
        groups.setdefault(find(item), []).append(item)
    return list(groups.values())


def reached(items: Iterable[Item], links: Mapping[Item, Iterable[Item]]) -> list[Item]:
    """These items, then all that the links lead to from them, directly or not."""
    found = dict.fromkeys(items)
    queue = list(found)
    for item in queue:
        fresh = dict.fromkeys(other for other in links[item] if other not in found)
        found |= fresh
        queue += fresh
    return queue
