"""What all records share. Times are minutes; intervals are [from, to)."""

from msgspec import Struct

Interval = tuple[int, int]


class Record(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """Plain, immutable data that round-trips through JSON and msgpack."""
